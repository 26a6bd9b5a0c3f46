//! The learning operators, and the names that their effects get.

use super::{Effect, Entry, Fault, Formula, Local, Moment, Plan, Rule, Table};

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
        guard: Formula,
        /// Its target is a constant.
        effect: Effect,
    },
    /// `move` and `stay`.
    Move {
        from: usize,
        to: usize,
        guard: Option<Formula>,
    },
    Change {
        guard: Formula,
        effect: Effect,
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
                _ => edit.rewrite(&plan, state, row),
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

impl Edit {
    /// The error in its text, which no table can change.
    pub fn fault(&self, plan: &Plan) -> Option<Fault> {
        let columns = plan.columns(self.table, self.row?).into_iter();
        columns.map(|moment| self.says(plan, moment)).find_map(Result::err)
    }

    /// `None` if `moment` is outside its guard, and else the entry that its text gives, if any.
    fn says(&self, plan: &Plan, moment: Moment) -> Result<Option<Entry>, Fault> {
        let (mut scope, rows) = (plan.scope(moment, self.table), plan.rows(self.table).len());
        Ok(match &self.operation {
            Operation::Delete { guard, .. } | Operation::Move { guard, .. } => {
                guard.as_ref().map_or(Ok(true), |guard| scope.truth(guard))?.then_some(None)
            }
            Operation::Add { guard, effect } | Operation::Change { guard, effect } => {
                scope.truth(guard)?.then(|| scope.effect(effect, rows)).transpose()?
            }
            Operation::DeleteAction { agent, action } => {
                (scope.action[*agent] == *action).then_some(None)
            }
            Operation::AddAction { agent, action, rules } => {
                (scope.action[*agent] == *action).then(|| scope.entry(rules, rows)).transpose()?
            }
        })
    }

    /// The new row, unless filling would overwrite an entry with another target or other values.
    fn rewrite(&self, plan: &Plan, state: usize, row: &[Entry]) -> Option<Vec<Entry>> {
        let entry = |(moment, &old): (Moment, &Entry)| {
            let Some(new) = self.says(plan, moment).expect("the edit has no error") else {
                return Some(old);
            };
            match self.operation {
                Operation::Delete { target, .. } => Some(old.filter(|old| old.state != target)),
                Operation::Move { from, to, .. } => Some(
                    old.map(|old| if old.state == from { Local { state: to, ..old } } else { old }),
                ),
                Operation::Add { .. } | Operation::AddAction { .. } if new.is_none() => Some(old),
                Operation::Add { .. } | Operation::AddAction { .. } => {
                    (old.is_none() || old == new).then_some(new)
                }
                Operation::Change { .. } | Operation::DeleteAction { .. } => Some(new),
            }
        };
        plan.columns(self.table, state).into_iter().zip(row).map(entry).collect()
    }
}

fn name_effect(state: usize, before: &[Entry], after: &[Entry]) -> &'static str {
    let target = |entry: &Entry| entry.map(|entry| entry.state);
    let changed = before.iter().zip(after).filter(|(old, new)| old != new);
    let mut changes = changed.map(|(old, new)| (target(old), target(new)));
    let Some((old, new)) = changes.next() else { return "none" };
    if old == new || changes.any(|change| change != (old, new)) {
        return "change";
    }
    let leads_to = |row: &[Entry], wanted| row.iter().any(|entry| target(entry) == wanted);
    match (old, new, leads_to(after, old), leads_to(before, new)) {
        (_, None, false, _) => "delete",
        (_, None, true, _) => "spec",
        (None, _, _, false) => "add",
        (None, _, _, true) => "gen",
        _ if new == Some(state) => "stay",
        (_, _, false, false) => "delete+add",
        (_, _, false, true) => "delete+gen",
        (_, _, true, false) => "spec+add",
        (_, _, true, true) => "spec+gen",
    }
}
