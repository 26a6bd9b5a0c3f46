//! `joint` edits, against a list of the entries of the product's row.

use super::effect_between;
use crate::model::learn::{Operator, Reason, Rejection, apply};
use crate::model::random::{Dice, blank_agent};
use crate::model::{
    ActionId, Condition, Edit, JointAction, JointState, Operation, Plan, StateId, Table,
};

type Entry = Option<JointState>;

/// The entry after `operation`, or `None` if that would overwrite one.
fn edited(old: &Entry, operation: &Operation<JointState>, is_within: bool) -> Option<Entry> {
    let leads_to = |state| old.as_ref() == Some(state);
    Some(match operation {
        Operation::Clear { target, .. } if is_within && leads_to(target) => None,
        Operation::Move { from, to, .. } if is_within && leads_to(from) => Some(to.clone()),
        Operation::Change { entry, .. } if is_within => entry.clone(),
        Operation::Fill { target, .. } if is_within => {
            return (old.is_none() || leads_to(target)).then(|| Some(target.clone()));
        }
        _ => old.clone(),
    })
}

fn operator(old: &[Entry], new: &[Entry], own: &JointState) -> Operator {
    let mut changes = old.iter().zip(new).filter(|(old, new)| old != new);
    let Some((from, to)) = changes.next() else { return Operator::None };
    let had_edge = old.contains(to);
    match (from.as_ref().map(|_| new.contains(from)), to) {
        _ if changes.any(|other| other != (from, to)) => Operator::Change,
        (Some(_), Some(to)) if to == own => Operator::Stay,
        (None, _) if had_edge => Operator::Gen,
        (None, _) => Operator::Add,
        (Some(true), None) => Operator::Spec,
        (Some(false), None) => Operator::Delete,
        (Some(true), _) if had_edge => Operator::SpecGen,
        (Some(true), _) => Operator::SpecAdd,
        (Some(false), _) if had_edge => Operator::DeleteGen,
        (Some(false), _) => Operator::DeleteAdd,
    }
}

#[test]
fn a_joint_edit_changes_the_entries_that_it_names_and_reports_how() {
    let mut seen = Vec::new();
    for seed in 0..150 {
        let mut dice = Dice::new(seed);
        let mut plan = dice.plan(&[(2, 2), (0, 2), (3, 3)], 0.8);
        let (state, actions) = (dice.joint_state(&plan), Vec::from_iter(plan.joint_actions()));
        let entries = |plan: &Plan| Vec::from_iter(actions.iter().map(|it| plan.next(&state, it)));
        for _ in 0..6 {
            let (atoms, [target, to]) =
                (1 + dice.below(3), [(); 2].map(|()| dice.joint_state(&plan)));
            let on = dice.condition(&plan, atoms, 0.0);
            let unused = on.without(&plan.enabled(&state).unwrap()).unwrap();
            let operation = match dice.below(6) {
                0 => Operation::Clear { target, on },
                1 => Operation::fill(on, target),
                2 => Operation::fill(unused, target),
                3 | 4 => Operation::Move { from: target, to, on },
                _ => Operation::change(on, dice.chance(0.7).then_some(target)),
            };
            let is_within = |action: &JointAction| operation.guard().unwrap().holds(&state, action);
            let old = entries(&plan);
            let wanted =
                old.iter().zip(&actions).map(|(it, at)| edited(it, &operation, is_within(at)));
            let wanted: Option<Vec<_>> = wanted.collect();
            let edit = Edit::Joint { state: state.clone(), operation: operation.clone() };
            match apply(&mut plan, &edit.into()) {
                Ok(change) => {
                    let new = entries(&plan);
                    assert_eq!(Some(&new), wanted.as_ref(), "seed {seed}");
                    assert_eq!(change.operator, operator(&old, &new, &state), "seed {seed}");
                    assert_eq!(change.effect, effect_between(&old, &new), "seed {seed}");
                    let (row, enabled) =
                        (plan.joint_row(&state).unwrap(), plan.enabled(&state).unwrap());
                    for (action, entry) in actions.iter().zip(&new) {
                        assert_eq!(row.get(action), entry.as_ref(), "seed {seed}");
                        assert_eq!(enabled.holds(&state, action), entry.is_some(), "seed {seed}");
                    }
                    seen.extend((!seen.contains(&change.operator)).then_some(change.operator));
                }
                Err(Rejection::Inapplicable(why)) => match why.reason {
                    Reason::Overwrites(at) => {
                        let old = plan.next(&state, &at.action);
                        assert_eq!(edited(&old, &operation, is_within(&at.action)), None);
                    }
                    _ => assert_eq!(wanted, Some(old), "seed {seed}"),
                },
                Err(other) => panic!("seed {seed}: {other:?}"),
            }
        }
    }
    assert_eq!(seen.len(), 11, "{seen:?}");
}

#[test]
fn a_joint_edit_does_not_list_the_paths_of_a_row() {
    let mut plan = Plan::new([vec![blank_agent(0, 2); 60], vec![blank_agent(3, 1)]].concat());
    let each = (0..60_usize).map(|agent| plan.does(agent.into(), ActionId(0)));
    let odd = each.reduce(|odd, one| odd.combine(&one, |a, b| a != b).unwrap()).unwrap();
    plan.agents[60].rows[0] = Table::EMPTY.rewrite(&odd, |_| Some(StateId(1))).unwrap().into();
    let at =
        |last| JointState::of_states((0..=60).map(|it| StateId(if it < 60 { 0 } else { last })));
    let mut edit = |operation| apply(&mut plan, &Edit::Joint { state: at(0), operation }.into());
    assert_eq!(edit(Operation::fill(odd.not(), at(2))).unwrap().operator, Operator::Add);
    let merge = Operation::change(Condition::TRUE, Some(at(1)));
    assert_eq!(edit(merge).unwrap().operator, Operator::DeleteGen);
}
