//! Applies a step to a plan's tables.

use std::sync::Arc;

use super::operator::Tally;
use super::rewrite::{Entries, Rewrite, RewriteError, rewrite};
use super::{Change, Effect, Operator, RowChange};
use crate::model::{
    AgentId, Condition, Edit, JointState, Names, Operation, Plan, Row, Rule, Situation, StateId,
    Step, TooLarge, Updates, Variable,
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
        let at = |variable| (variable == Variable::state(agent)).then_some(state.0);
        if let Some(after) = self.operate(&before, state, at, operation, |&state| state)? {
            self.write(RowChange::Agent { agent, state, before, after });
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
                self.write(RowChange::Agent { agent: id, state, before, after });
            }
        }
        Ok(())
    }

    fn edit_product(
        &mut self,
        state: &JointState,
        operation: &Operation<JointState>,
    ) -> Result<(), Rejection> {
        let mut joint = self.plan.joint_row(state)?.into_owned();
        let (row, own) = (joint.row.clone().into(), joint.entry_for(state));
        let at = |variable: Variable| variable.in_state(state);
        let after = self.operate(&row, own, at, operation, |state| joint.entry_for(state))?;
        // Even a `change` that changes nothing marks the product as edited.
        let is_first =
            self.plan.overlay.is_empty() && matches!(operation, Operation::Change { .. });
        if let Some(row) = after.or(is_first.then_some(row)) {
            joint.row = row.as_table().ok_or(TooLarge)?.clone();
            let before = self.plan.overlay.get(state).cloned();
            self.write(RowChange::Joint {
                state: state.clone(),
                before,
                after: Some(Arc::new(joint)),
            });
        }
        Ok(())
    }

    /// The row after `operation`, if it differs. `at` gives what is known of a situation that the
    /// row applies in, and `entry` numbers a state as the row does.
    fn operate<State>(
        &mut self,
        before: &Row,
        own: StateId,
        at: impl Fn(Variable) -> Option<u32>,
        operation: &Operation<State>,
        mut entry: impl FnMut(&State) -> StateId,
    ) -> Result<Option<Row>, Rejection> {
        let mut tally = Tally::default();
        let mut edit = |row: &Row, on: &Condition, entries, target, updates: Option<&Updates>| {
            let (on, updates) = (on.restrict(&at), updates.map(|updates| updates.restrict(&at)));
            let edit = Rewrite { on: &on, entries, target, updates: updates.as_ref() };
            rewrite(row, edit, &self.plan.vars, &mut tally).map_err(|error| match error {
                RewriteError::TooLarge => Rejection::TooLarge,
                RewriteError::Overwrites(found) => {
                    let number_of = |it| at(it).or(found.get(&it).copied()).unwrap_or(0);
                    self.inapplicable(Reason::Overwrites(self.plan.situation(number_of)))
                }
            })
        };
        let after = match operation {
            Operation::Clear { target, on } => {
                edit(before, on, Entries::LeadingTo(entry(target)), None, None)?
            }
            Operation::Fill { target, on, updates } => {
                edit(before, on, Entries::Empty, Some(entry(target)), Some(updates))?
            }
            Operation::Move { from, to, on } => {
                edit(before, on, Entries::LeadingTo(entry(from)), Some(entry(to)), None)?
            }
            Operation::Change { on, entry: new, updates } => {
                edit(before, on, Entries::All, new.as_ref().map(entry), Some(updates))?
            }
            Operation::ChangeByCases { rules } => {
                rules.iter().try_fold(before.clone(), |row, Rule { on, target, updates }| {
                    edit(&row, on, Entries::All, Some(entry(target)), Some(updates))
                })?
            }
            &Operation::DeleteAction { agent, action } => {
                edit(before, &self.plan.does(agent, action), Entries::All, None, None)?
            }
            Operation::AddAction { rules, .. } => {
                rules.iter().try_fold(before.clone(), |row, Rule { on, target, updates }| {
                    edit(&row, on, Entries::Empty, Some(entry(target)), Some(updates))
                })?
            }
        };
        self.change.effect = self.change.effect.union(tally.effect);
        self.change.operator = match operation {
            Operation::DeleteAction { .. } => Operator::DeleteAction,
            Operation::AddAction { .. } => Operator::AddAction,
            _ => tally.operator(before, &after, own),
        };
        Ok((!tally.is_empty()).then_some(after))
    }

    fn write(&mut self, row: RowChange) {
        row.write(self.plan);
        self.change.rows.push(row);
    }

    fn inapplicable(&self, reason: Reason) -> Rejection {
        Rejection::Inapplicable(Inapplicable { edit: self.edit, reason })
    }
}
