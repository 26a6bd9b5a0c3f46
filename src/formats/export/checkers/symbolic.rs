//! Facts about a plan that are worked out on its diagrams, with no search of its states.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{AgentId, Condition, Diagram, Plan, Row, StateId, Table, TooLarge, Variable};

/// The next states of one state, each with its guard. The guards are disjoint.
pub type Rules = Vec<(Condition, StateId)>;

/// The agents' tables with the `joint` edits folded in, so that a guard may test others' states.
pub struct Tables(Vec<Vec<Diagram>>);

impl Tables {
    pub fn of(plan: &Plan) -> Result<Self, TooLarge> {
        let diagram = |row: &Row| row.as_table().map(|table| table.diagram().clone());
        let tables = plan.agents.iter().map(|agent| agent.rows.iter().map(diagram).collect());
        let mut tables: Vec<Vec<_>> = tables.collect::<Option<_>>().ok_or(TooLarge)?;
        for (state, joint) in &plan.overlay {
            for (id, _) in plan.stateful() {
                let others = plan.stateful().filter(|&(other, _)| other != id);
                let there = others.map(|(other, _)| plan.is_in(other, state[other])).collect();
                let there = Condition::all(there)?;
                // 0 is "elsewhere", and any other value is one more than the new leaf.
                let patch = there.to_diagram()?.zip(joint.row.diagram(), |there, leaf| {
                    let next =
                        Table::entry_of(leaf).map(|target| joint.targets[target.index()][id]);
                    there * (Table::leaf(next) + 1)
                })?;
                let row = &mut tables[id.index()][state[id].index()];
                let patched = row.zip(&patch, |old, new| new.checked_sub(1).unwrap_or(old));
                *row = patched?;
            }
        }
        Ok(Self(tables))
    }

    /// The rules of each of `agent`'s states, in order.
    pub fn rules(&self, agent: AgentId) -> impl Iterator<Item = Rules> {
        let rules = |row: &Diagram| {
            let targets: BTreeSet<_> = row.leaves().filter_map(Table::entry_of).collect();
            let guard = |to| Condition::where_value(row, |leaf| leaf == Table::leaf(Some(to)));
            targets.into_iter().map(|target| (guard(target), target)).collect()
        };
        self.0[agent.index()].iter().map(rules)
    }

    /// The agents whose actions the table of `agent` depends on.
    pub fn observed(&self, agent: AgentId) -> BTreeSet<AgentId> {
        let variables = self.0[agent.index()].iter().flat_map(Diagram::variables);
        variables.filter_map(Variable::as_action).collect()
    }

    /// The joint states that enable nothing, reachable or not.
    pub fn dead_ends(&self, plan: &Plan) -> Result<Condition, TooLarge> {
        let mut last_observer = BTreeMap::new();
        for (id, _) in plan.stateful() {
            last_observer.extend(self.observed(id).into_iter().map(|observed| (observed, id)));
        }
        let mut blocked = Condition::FALSE;
        for (id, agent) in plan.stateful() {
            let rows = agent.states.ids().zip(&self.0[id.index()]);
            let cases = rows.map(|(state, row)| {
                plan.is_in(id, state).without(&Condition::where_value(row, |leaf| leaf != 0))
            });
            blocked = blocked.or(&Condition::any(cases.collect::<Result<_, _>>()?)?)?;
            // An action that no later table looks at goes at once, which keeps the diagram narrow.
            blocked = for_all_actions(&blocked, |of| last_observer.get(&of) == Some(&id))?;
        }
        Ok(blocked)
    }
}

/// Where `condition` holds whatever the `chosen` agents do.
pub fn for_all_actions(
    condition: &Condition,
    chosen: impl Fn(AgentId) -> bool,
) -> Result<Condition, TooLarge> {
    let mut cases: BTreeMap<Variable, BTreeSet<u32>> = BTreeMap::new();
    for (_, variable, branches) in condition.to_diagram()?.nodes() {
        if variable.as_action().is_some_and(&chosen) {
            cases.entry(variable).or_default().extend(branches.iter().map(|branch| branch.first));
        }
    }
    cases.into_iter().rev().try_fold(condition.clone(), |condition, (variable, values)| {
        let given = |value| condition.restrict(|tested| (tested == variable).then_some(value));
        Condition::all(values.into_iter().map(given).collect())
    })
}
