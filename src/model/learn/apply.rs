//! Applies a step to a plan's tables.

use std::sync::Arc;

use super::joint::AgentRows;
use super::operator::Tally;
use super::rewrite::{Entries, Rewrite, RewriteError, rewrite};
use super::{Change, Effect, Operator, RowChange};
use crate::model::{
    AgentId, Condition, Edit, JointState, Names, Operation, Plan, Row, RowPatch, Rule, Situation,
    StateId, Step, TooLarge, Updates, Variable,
};

/// Why a step was not applied.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rejection {
    Inapplicable(Inapplicable),
    TooLarge,
    Forbidden(Forbidden),
}

/// An edit that no plan of this kind takes, whatever its tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Forbidden {
    /// The agents' own tables no longer define the product.
    #[error("an agent cannot be edited once the joint plan has been")]
    AgentEditAfterJoint,
    #[error("a `fixed` agent cannot be edited")]
    FixedAgent,
    #[error("a `joint` edit needs a plan with no variables, `is` in guards or `fixed` agents")]
    JointEdit,
}

impl From<Forbidden> for Rejection {
    fn from(why: Forbidden) -> Self {
        Self::Forbidden(why)
    }
}

impl From<TooLarge> for Rejection {
    fn from(_: TooLarge) -> Self {
        Self::TooLarge
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inapplicable {
    /// The first edit of the step that does not apply.
    pub edit: usize,
    pub reason: Reason,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    ChangesNothing,
    /// This situation already has an entry with another target, or other values.
    Overwrites(Situation),
    /// Its text has this error under the states that the plan has by now.
    Unfit(String),
}

/// Applies every edit of `step`, or leaves `plan` as it was.
pub fn apply(plan: &mut Plan, step: &Step) -> Result<Change, Rejection> {
    let mut editor = Editor { plan, change: Change::new(Operator::None), edit: 0 };
    for (index, edit) in step.edits.iter().enumerate() {
        editor.edit = index;
        if let Err(rejection) = editor.apply(edit) {
            editor.change.take_back(editor.plan);
            return Err(rejection);
        }
    }
    if step.edits.len() > 1 && editor.change.operator != Operator::Revision {
        editor.change.operator = Operator::Batch;
    }
    Ok(editor.change)
}

struct Editor<'a> {
    plan: &'a mut Plan,
    change: Change,
    edit: usize,
}

impl Editor<'_> {
    fn apply(&mut self, edit: &Edit) -> Result<(), Rejection> {
        let rows_before = self.change.rows.len();
        let may_change_nothing = match edit {
            Edit::Joint { state, operation } => {
                if self.plan.overlay.is_empty() && !self.plan.takes_joint_edits() {
                    return Err(Forbidden::JointEdit.into());
                }
                self.edit_product(state, operation)?;
                matches!(operation, Operation::Change { .. })
            }
            _ if !self.plan.overlay.is_empty() => return Err(Forbidden::AgentEditAfterJoint.into()),
            Edit::Agent { agent, .. }
            | Edit::DeleteActionEverywhere { agent, .. }
            | Edit::Rows { agent, .. }
                if self.plan[*agent].is_fixed =>
            {
                return Err(Forbidden::FixedAgent.into());
            }
            Edit::Agent { agent, state, operation } => {
                self.edit_agent(*agent, *state, operation)?;
                matches!(operation, Operation::Change { .. } | Operation::ChangeByCases { .. })
            }
            &Edit::DeleteActionEverywhere { agent, action } => {
                for state in self.plan[agent].states.ids() {
                    self.edit_agent(agent, state, &Operation::DeleteAction { agent, action })?;
                }
                false
            }
            Edit::Rows { agent, states, rows, is_revision } => {
                self.replace_rows(*agent, states, rows)?;
                self.change.operator =
                    if *is_revision { Operator::Revision } else { Operator::NewState };
                true
            }
        };
        if self.change.rows.len() == rows_before && !may_change_nothing {
            return Err(self.inapplicable(Reason::ChangesNothing));
        }
        Ok(())
    }

    fn edit_agent(
        &mut self,
        agent: AgentId,
        state: StateId,
        operation: &Operation<StateId>,
    ) -> Result<(), Rejection> {
        let before = self.plan[agent].rows[state.index()].clone();
        let (mut after, mut tally) = (before.clone(), Tally::default());
        let at = |variable| (variable == Variable::state(agent)).then_some(state.0);
        self.operate(operation, at, |edit| {
            rewrite(&after, edit, &self.plan.vars, &mut tally).map(|row| after = row)
        })?;
        let operator = tally.operator([&before, &after], &state, |it, &to| Ok(it.leads_to(to)))?;
        self.note(operation, operator, tally.effect);
        if !tally.is_empty() {
            let within = operation.guard().filter(|on| on.mentions_states()).cloned().map(Arc::new);
            self.write(RowChange::Agent { agent, state, before, after, within });
        }
        Ok(())
    }

    fn replace_rows(
        &mut self,
        id: AgentId,
        states: &Names<StateId>,
        rows: &[(StateId, Row)],
    ) -> Result<(), TooLarge> {
        let agent = &mut self.plan.agents[id.index()];
        if agent.states.len() < states.len() {
            let before = std::mem::replace(&mut agent.states, states.clone());
            agent.rows.resize(states.len(), Row::EMPTY);
            self.change.resized.push((id, [before, states.clone()]));
        }
        for (state, after) in rows.iter().cloned() {
            let before = self.plan[id].rows[state.index()].clone();
            if before != after {
                self.change.effect = self.change.effect.union(Effect::between(&before, &after)?);
                self.write(RowChange::Agent { agent: id, state, before, after, within: None });
            }
        }
        Ok(())
    }

    fn edit_product(
        &mut self,
        state: &JointState,
        operation: &Operation<JointState>,
    ) -> Result<(), Rejection> {
        let before = self.plan.overlay.get(state).cloned();
        let (rows, empty) = (AgentRows::new(self.plan, state)?, RowPatch::default());
        let old = before.as_deref().unwrap_or(&empty);
        let (mut after, mut tally) = (old.clone(), Tally::default());
        let at = |variable: Variable| variable.in_state(state);
        self.operate(operation, at, |edit| rows.rewrite(&mut after, edit, &mut tally))?;
        let operator = tally.operator([old, &after], state, |it, to| rows.leads_to(it, to))?;
        drop(rows);
        self.note(operation, operator, tally.effect);
        // Even a `change` that changes nothing marks the product as edited.
        let is_first =
            self.plan.overlay.is_empty() && matches!(operation, Operation::Change { .. });
        if is_first || !tally.is_empty() {
            let (state, after) = (state.clone(), Some(Arc::new(after)));
            self.write(RowChange::Joint { state, before, after });
        }
        Ok(())
    }

    /// Has `rewrite` make each part of `operation` in turn. `at` gives what is known of a situation
    /// that the row applies in.
    fn operate<State>(
        &self,
        operation: &Operation<State>,
        at: impl Fn(Variable) -> Option<u32>,
        mut rewrite: impl FnMut(Rewrite<'_, State>) -> Result<(), RewriteError>,
    ) -> Result<(), Rejection> {
        let mut edit = |on: &Condition, entries, target, updates: Option<&Updates>| {
            let (on, updates) = (on.restrict(&at), updates.map(|updates| updates.restrict(&at)));
            rewrite(Rewrite { on: &on, entries, target, updates: updates.as_ref() })
        };
        let result = match operation {
            Operation::Clear { target, on } => edit(on, Entries::LeadingTo(target), None, None),
            Operation::Fill { target, on, updates } => {
                edit(on, Entries::Empty, Some(target), Some(updates))
            }
            Operation::Move { from, to, on } => edit(on, Entries::LeadingTo(from), Some(to), None),
            Operation::Change { on, entry, updates } => {
                edit(on, Entries::All, entry.as_ref(), Some(updates))
            }
            Operation::ChangeByCases { rules } => {
                rules.iter().try_for_each(|Rule { on, target, updates }| {
                    edit(on, Entries::All, Some(target), Some(updates))
                })
            }
            &Operation::DeleteAction { agent, action } => {
                edit(&self.plan.does(agent, action), Entries::All, None, None)
            }
            Operation::AddAction { rules, .. } => {
                rules.iter().try_for_each(|Rule { on, target, updates }| {
                    edit(on, Entries::Empty, Some(target), Some(updates))
                })
            }
        };
        result.map_err(|error| match error {
            RewriteError::TooLarge => Rejection::TooLarge,
            RewriteError::Overwrites(found) => {
                let number_of = |it| at(it).or(found.get(&it).copied()).unwrap_or(0);
                self.inapplicable(Reason::Overwrites(self.plan.situation(number_of)))
            }
        })
    }

    /// Notes what `operation` did. Two kinds go by their keyword, and the rest by their effect.
    fn note<State>(&mut self, operation: &Operation<State>, by_effect: Operator, effect: Effect) {
        self.change.effect = self.change.effect.union(effect);
        self.change.operator = match operation {
            Operation::DeleteAction { .. } => Operator::DeleteAction,
            Operation::AddAction { .. } => Operator::AddAction,
            _ => by_effect,
        };
    }

    fn write(&mut self, row: RowChange) {
        row.write(self.plan);
        self.change.rows.push(row);
    }

    fn inapplicable(&self, reason: Reason) -> Rejection {
        Rejection::Inapplicable(Inapplicable { edit: self.edit, reason })
    }
}
