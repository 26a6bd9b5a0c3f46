//! Applies a step to a plan's tables.

use std::sync::Arc;

use smallvec::SmallVec;

use super::operator::Tally;
use super::{Change, Effect, Operator, RowChange};
use crate::model::{
    AgentId, Condition, Edit, JointAction, JointState, Operation, Plan, Row, StateId, Step,
    TooLarge,
};

/// Why a step was not applied.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rejection {
    Inapplicable(Inapplicable),
    TooLarge,
    /// The product has been edited, so the agents' own tables no longer define it.
    AgentEditAfterJoint,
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
    /// This joint action already leads to another target.
    Overwrites(JointAction),
}

/// Applies every edit of `step`, or leaves `plan` as it was.
pub fn apply(plan: &mut Plan, step: &Step) -> Result<Change, Rejection> {
    let change =
        Change { operator: Operator::None, effect: Effect::default(), rows: SmallVec::new() };
    let mut editor = Editor { plan, change, edit: 0 };
    for (index, edit) in step.edits.iter().enumerate() {
        editor.edit = index;
        if let Err(rejection) = editor.apply(edit) {
            editor.change.take_back(editor.plan);
            return Err(rejection);
        }
    }
    if step.edits.len() > 1 {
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
                self.edit_product(state, operation)?;
                matches!(operation, Operation::Change { .. })
            }
            _ if !self.plan.overlay.is_empty() => return Err(Rejection::AgentEditAfterJoint),
            Edit::Agent { agent, state, operation } => {
                self.edit_agent(*agent, *state, operation)?;
                matches!(operation, Operation::Change { .. })
            }
            &Edit::DeleteActionEverywhere { agent, action } => {
                for state in self.plan[agent].states.ids() {
                    self.edit_agent(agent, state, &Operation::DeleteAction { agent, action })?;
                }
                false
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
        if let Some(after) = self.operate(&before, state, operation, |&state| state)? {
            self.write(RowChange::Agent { agent, state, before, after });
        }
        Ok(())
    }

    fn edit_product(
        &mut self,
        state: &JointState,
        operation: &Operation<JointState>,
    ) -> Result<(), Rejection> {
        let mut joint = self.plan.joint_row(state)?.into_owned();
        let (row, own) = (joint.row.clone(), joint.entry_for(state));
        if let Some(row) = self.operate(&row, own, operation, |state| joint.entry_for(state))? {
            joint.row = row;
            let before = self.plan.overlay.get(state).cloned();
            self.write(RowChange::Joint {
                state: state.clone(),
                before,
                after: Some(Arc::new(joint)),
            });
        }
        Ok(())
    }

    /// The row after `operation`, if it differs. `entry` numbers a state as the row does.
    fn operate<State>(
        &mut self,
        before: &Row,
        own: StateId,
        operation: &Operation<State>,
        mut entry: impl FnMut(&State) -> StateId,
    ) -> Result<Option<Row>, Rejection> {
        let mut tally = Tally::default();
        let after = match operation {
            Operation::Clear { target, on } => {
                let target = Some(entry(target));
                rewrite(before, on, &mut tally, |old| if old == target { None } else { old })?
            }
            Operation::Fill { target, on } => self.fill(before, on, entry(target), &mut tally)?,
            Operation::Move { from, to, on } => {
                let (from, to) = (Some(entry(from)), Some(entry(to)));
                rewrite(before, on, &mut tally, |old| if old == from { to } else { old })?
            }
            Operation::Change { on, entry: new } => {
                let new = new.as_ref().map(entry);
                rewrite(before, on, &mut tally, |_| new)?
            }
            &Operation::DeleteAction { agent, action } => {
                rewrite(before, &self.plan.does(agent, action), &mut tally, |_| None)?
            }
            Operation::AddAction { rules, .. } => {
                let fill = |row, (on, target): &_| self.fill(&row, on, entry(target), &mut tally);
                rules.iter().try_fold(before.clone(), fill)?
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

    fn fill(
        &self,
        row: &Row,
        on: &Condition,
        target: StateId,
        tally: &mut Tally,
    ) -> Result<Row, Rejection> {
        let filled = rewrite(row, on, tally, |_| Some(target))?;
        if tally.effect.redirects {
            let taken = row.enabled().without(&row.guard_of(Some(target)))?.and(on)?;
            let action = taken.example(self.plan.agents.len()).expect("an entry was overwritten");
            return Err(self.inapplicable(Reason::Overwrites(action)));
        }
        Ok(filled)
    }

    fn write(&mut self, row: RowChange) {
        row.write(self.plan);
        self.change.rows.push(row);
    }

    fn inapplicable(&self, reason: Reason) -> Rejection {
        Rejection::Inapplicable(Inapplicable { edit: self.edit, reason })
    }
}

fn rewrite(
    row: &Row,
    on: &Condition,
    tally: &mut Tally,
    new_entry: impl Fn(Option<StateId>) -> Option<StateId>,
) -> Result<Row, TooLarge> {
    row.rewrite(on, |old| {
        let new = new_entry(old);
        tally.record(old, new);
        new
    })
}
