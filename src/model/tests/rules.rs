//! Rows with variables, against a list of their entries.

use super::effect_between;
use crate::model::learn::{Operator, Reason, Rejection, apply};
use crate::model::random::{Dice, all_states};
use crate::model::{AgentId, Edit, JointAction, JointState, Operation, Plan, StateId, Updates};

/// A target, and the new value of each of the agent's variables.
type Entry = Option<(StateId, Vec<i64>)>;

fn values(
    plan: &Plan,
    agent: AgentId,
    updates: &Updates,
    at: &(JointState, JointAction),
) -> Vec<i64> {
    let value = |var| match updates.get(var) {
        Some(value) => value.evaluate(|variable| variable.read(&at.0, &at.1)),
        None => plan[var].value(at.0[var]),
    };
    plan.vars_of(agent).map(value).collect()
}

fn entry(plan: &Plan, agent: AgentId, at: &(JointState, JointAction)) -> Entry {
    let (target, updates) = plan[agent].rows[at.0[agent].index()].get(&at.0, &at.1)?;
    Some((target, values(plan, agent, updates, at)))
}

fn situations(plan: &Plan) -> Vec<(JointState, JointAction)> {
    let with_actions = |state: JointState| plan.joint_actions().map(move |it| (state.clone(), it));
    all_states(plan).into_iter().flat_map(with_actions).collect()
}

/// The entry after `operation`, or `None` if that would overwrite one.
fn edited(
    plan: &Plan,
    agent: AgentId,
    operation: &Operation<StateId>,
    at: &(JointState, JointAction),
) -> Option<Entry> {
    let old = entry(plan, agent, at);
    let leads_to = |state| old.as_ref().is_some_and(|(target, _)| target == state);
    Some(match operation {
        Operation::Clear { target, on } if on.holds(&at.0, &at.1) && leads_to(target) => None,
        Operation::Move { from, to, on } if on.holds(&at.0, &at.1) && leads_to(from) => {
            old.map(|(_, values)| (*to, values))
        }
        Operation::Change { on, entry, updates } if on.holds(&at.0, &at.1) => {
            entry.map(|target| (target, values(plan, agent, updates, at)))
        }
        Operation::Fill { target, on, updates } if on.holds(&at.0, &at.1) => {
            let new = Some((*target, values(plan, agent, updates, at)));
            return (old.is_none() || old == new).then_some(new);
        }
        _ => old,
    })
}

#[test]
fn an_edit_changes_the_entries_that_it_names_and_reports_how() {
    let (mut applied, mut rejected) = (0, 0);
    for seed in 0..40 {
        let mut dice = Dice::new(seed);
        let mut plan = dice.plan_with_vars(&[(2, 2), (0, 2), (2, 1)], 2, 0.5);
        for _ in 0..8 {
            let edit = dice.edit(&plan);
            let Edit::Agent { agent, state, ref operation } = edit else { unreachable!() };
            let mut here = situations(&plan);
            here.retain(|(at, _)| at[agent] == state);
            let entries =
                |plan: &Plan| Vec::from_iter(here.iter().map(|at| entry(plan, agent, at)));
            let old = entries(&plan);
            let wanted: Option<Vec<_>> =
                here.iter().map(|at| edited(&plan, agent, operation, at)).collect();
            let change = match apply(&mut plan, &edit.clone().into()) {
                Ok(change) => change,
                Err(Rejection::Inapplicable(why)) => {
                    rejected += 1;
                    match why.reason {
                        Reason::ChangesNothing => assert_eq!(wanted, Some(old), "seed {seed}"),
                        Reason::Unfit(_) => unreachable!("the edit has no text"),
                        Reason::Overwrites(at) => {
                            assert_eq!(
                                edited(&plan, agent, operation, &(at.state, at.action)),
                                None
                            );
                        }
                    }
                    continue;
                }
                Err(other) => panic!("seed {seed}: {other:?}"),
            };
            applied += 1;
            let new = entries(&plan);
            assert_eq!(Some(&new), wanted.as_ref(), "seed {seed}");
            let changes = || old.iter().zip(&new).filter(|(old, new)| old != new);
            assert_eq!(change.effect, effect_between(&old, &new), "seed {seed}");
            let target = |entry: &Entry| entry.as_ref().map(|(target, _)| *target);
            if changes().any(|(old, new)| target(old) == target(new)) {
                assert_eq!(change.operator, Operator::Change, "seed {seed}");
            }
            let row = &plan[agent].rows[state.index()];
            let mut targets: Vec<_> = new.iter().filter_map(target).collect();
            targets.sort_unstable();
            targets.dedup();
            assert_eq!(row.targets(), targets, "seed {seed}");
            let enabled = row.enabled();
            assert!(
                here.iter().zip(&new).all(|(at, it)| enabled.holds(&at.0, &at.1) == it.is_some())
            );
        }
    }
    assert!(applied > 100 && rejected > 30, "{applied}, {rejected}");
}

#[test]
fn the_row_of_the_product_has_each_next_state() {
    for seed in 0..40 {
        let mut dice = Dice::new(seed);
        let plan = dice.plan_with_vars(&[(2, 3), (0, 2), (2, 2)], 3, 0.6);
        for _ in 0..6 {
            let state = dice.joint_state(&plan);
            let (row, enabled) = (plan.joint_row(&state).unwrap(), plan.enabled(&state).unwrap());
            for action in plan.joint_actions() {
                let next = plan.next(&state, &action);
                assert_eq!(row.get(&action), next.as_ref(), "seed {seed}");
                assert_eq!(enabled.holds(&state, &action), next.is_some(), "seed {seed}");
            }
        }
    }
}
