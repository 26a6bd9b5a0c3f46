//! The learning operators, and the names that their effects get.

use super::{Entry, Formula, Plan, Rule, Table};

#[derive(Clone, Debug)]
pub struct Step {
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug)]
pub struct Edit {
    pub table: Table,
    /// `None` only for a `delete action` that has no `in`.
    pub row: Option<usize>,
    pub operation: Operation,
}

#[derive(Clone, Debug)]
pub enum Operation {
    /// `delete`, or with a guard `specialize`.
    Delete {
        target: usize,
        guard: Option<Formula>,
    },
    /// `add` and `generalize`.
    Add {
        target: usize,
        guard: Formula,
    },
    /// `move` and `stay`.
    Move {
        from: usize,
        to: usize,
        guard: Option<Formula>,
    },
    Change {
        guard: Formula,
        entry: Entry,
    },
    DeleteAction {
        agent: usize,
        action: usize,
    },
    AddAction {
        agent: usize,
        action: usize,
        rules: Vec<Rule>,
    },
}

impl Step {
    pub fn edits_the_product(&self) -> bool {
        self.edits.iter().any(|edit| edit.table == Table::Joint)
    }

    /// The plan after this step and the step's operator, unless it is inapplicable.
    pub fn apply(&self, plan: &Plan) -> Option<(Plan, &'static str)> {
        let (mut plan, mut operator) = (plan.clone(), "none");
        for edit in &self.edits {
            let before = plan.rows(edit.table);
            let edited = |(state, row): (usize, &Vec<Entry>)| match edit.row {
                Some(chosen) if chosen != state => Some(row.clone()),
                _ => edit.operation.rewrite(&plan, row),
            };
            let after: Vec<_> = before.iter().enumerate().map(edited).collect::<Option<_>>()?;
            if after == before && !matches!(edit.operation, Operation::Change { .. }) {
                return None;
            }
            operator = match (&edit.operation, edit.row) {
                (Operation::DeleteAction { .. }, _) | (_, None) => "delete-action",
                (Operation::AddAction { .. }, _) => "add-action",
                (_, Some(state)) => name_effect(state, &before[state], &after[state]),
            };
            plan.replace(edit.table, after);
        }
        Some((plan, if self.edits.len() > 1 { "batch" } else { operator }))
    }
}

impl Operation {
    /// The new row, unless filling would overwrite an entry with another target.
    fn rewrite(&self, plan: &Plan, row: &[Entry]) -> Option<Vec<Entry>> {
        let filling = match self {
            Self::AddAction { agent, action, rules } => {
                plan.row_of(rules, |joint| joint[*agent] == *action).expect("no two rules disagree")
            }
            _ => Vec::new(),
        };
        let entry = |(column, &old): (usize, &Entry)| {
            let joint = &plan.joint_actions[column];
            let within = |guard: Option<&Formula>| guard.is_none_or(|g| g.holds(&[], joint));
            let fill = |new: Entry| (old.is_none() || old == new).then_some(new);
            match self {
                Self::Delete { target, guard }
                    if old == Some(*target) && within(guard.as_ref()) =>
                {
                    Some(None)
                }
                Self::Add { target, guard } if within(Some(guard)) => fill(Some(*target)),
                Self::Move { from, to, guard } if old == Some(*from) && within(guard.as_ref()) => {
                    Some(Some(*to))
                }
                Self::Change { guard, entry } if within(Some(guard)) => Some(*entry),
                Self::DeleteAction { agent, action } if joint[*agent] == *action => Some(None),
                Self::AddAction { .. } if filling[column].is_some() => fill(filling[column]),
                _ => Some(old),
            }
        };
        row.iter().enumerate().map(entry).collect()
    }
}

fn name_effect(state: usize, before: &[Entry], after: &[Entry]) -> &'static str {
    let mut changes = before.iter().zip(after).filter(|(old, new)| old != new);
    let Some((old, new)) = changes.next() else { return "none" };
    if changes.any(|change| change != (old, new)) {
        return "change";
    }
    match (old, new, after.contains(old), before.contains(new)) {
        (_, None, false, _) => "delete",
        (_, None, true, _) => "spec",
        (None, _, _, false) => "add",
        (None, _, _, true) => "gen",
        _ if *new == Some(state) => "stay",
        (_, _, false, false) => "delete+add",
        (_, _, false, true) => "delete+gen",
        (_, _, true, false) => "spec+add",
        (_, _, true, true) => "spec+gen",
    }
}
