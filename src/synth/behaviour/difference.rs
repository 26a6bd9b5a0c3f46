//! The step from one plan to another.

use super::AgentRow;
use crate::model::{Condition, Edit, JointState, Operation, Plan, StateId, Step, Table, TooLarge};

/// The edits that turn `before` into `after`, which has the same agents, states and actions.
pub fn difference(before: &Plan, after: &Plan) -> Result<Step, TooLarge> {
    let mut edits = Vec::new();
    for (agent, table) in after.stateful() {
        let rows = table.states.ids().zip(before[agent].rows.iter().zip(&table.rows));
        for (state, (old, new)) in rows.filter(|(_, (old, new))| old != new) {
            let operations = match old.as_table().zip(new.as_table()) {
                Some((old, new)) => changes(old, new, |target| target)?.collect(),
                None => old.changes_to(new)?,
            };
            let operations = operations.into_iter();
            edits.extend(operations.map(|operation| Edit::Agent { agent, state, operation }));
        }
    }
    let mut edited: Vec<&JointState> = before.overlay.keys().chain(after.overlay.keys()).collect();
    edited.sort_unstable();
    edited.dedup();
    // The agents' edits come first, and their effect on the product is not to be made again.
    let between = Plan { overlay: before.overlay.clone(), ..after.clone() };
    for state in edited {
        let (mut old, new) = (between.joint_row(state)?, after.joint_row(state)?);
        let renumber = |leaf| {
            Table::leaf(
                Table::entry_of(leaf).map(|entry| old.entry_for(&new.targets[entry.index()])),
            )
        };
        let new = Table::from_diagram(new.row.diagram().map(renumber));
        let operations = changes(&old.row, &new, |entry| old.targets[entry.index()].clone())?;
        edits.extend(operations.map(|operation| Edit::Joint { state: state.clone(), operation }));
    }
    Ok(Step { edits })
}

/// The entries that an edit of a [`difference`] sets.
pub fn changed_entries(edit: &Edit) -> Option<&Condition> {
    match edit {
        Edit::Agent { operation: Operation::Change { on, .. }, .. }
        | Edit::Joint { operation: Operation::Change { on, .. }, .. } => Some(on),
        _ => None,
    }
}

pub fn in_one_row(first: &Edit, second: &Edit) -> bool {
    match (first, second) {
        (Edit::Agent { agent: a, state: s, .. }, Edit::Agent { agent: b, state: t, .. }) => {
            (a, s) == (b, t)
        }
        (Edit::Joint { state: s, .. }, Edit::Joint { state: t, .. }) => s == t,
        _ => false,
    }
}

/// One `change` for each entry that `new` has where `old` has another.
fn changes<State>(
    old: &Table,
    new: &Table,
    target: impl Fn(StateId) -> State,
) -> Result<impl Iterator<Item = Operation<State>>, TooLarge> {
    // A changed entry's leaf is raised by one, to leave 0 for those that stay.
    let changed =
        old.diagram().zip(new.diagram(), |old, new| if old == new { 0 } else { new + 1 })?;
    let mut values: Vec<u32> = changed.leaves().filter(|&value| value != 0).collect();
    values.sort_unstable();
    values.dedup();
    Ok(values.into_iter().map(move |value| {
        let on = Condition::where_value(&changed, |other| other == value);
        Operation::change(on, Table::entry_of(value - 1).map(&target))
    }))
}

/// Whether, in every row, each agent of `after` answers all that it answered `before`, and chooses
/// blind wherever it did. So a complete plan has stayed complete.
pub fn blocks_no_more(before: &Plan, after: &Plan) -> Result<bool, TooLarge> {
    for edit in difference(before, after)?.edits {
        let agent_rows = match edit {
            Edit::Agent { agent, state, .. } => vec![AgentRow::own(agent, state)],
            Edit::Joint { state, .. } => {
                before.stateful().map(|(id, _)| AgentRow::joint(id, &state)).collect()
            }
            Edit::DeleteActionEverywhere { .. } | Edit::Rows { .. } => Vec::new(),
        };
        for agent_row in agent_rows {
            let unanswered = agent_row.answered(before)?.without(&agent_row.answered(after)?)?;
            if !unanswered.is_false() || (agent_row.reacts(after)? && !agent_row.reacts(before)?) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
