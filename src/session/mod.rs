//! A plan under adaptation, with the text that it came from. The one door to the engine.
//!
//! Invariant: the plan is the document's, with the kept steps applied in order. The agents of
//! revisions, and the states that steps declare, are part of the document as it is lowered.

mod amend;
mod blocked;
pub mod codes;
pub mod diff;
mod document;
mod fold;
mod names;
mod observe;
mod options;
mod replay;
mod revise;
mod snapshot;
mod summary;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use amend::AmendError;
pub use document::{Definition, Document, Invalid, ReadOptions};
pub use fold::Folded;
pub use names::{
    NameError, actions, check_editable, editable_agents, find_action, find_agent, find_agents,
    find_number, find_property, find_state, find_value, find_var, find_variable, joint_state,
    observations, starting_state, state_numbers,
};
pub use observe::{ActError, cannot_be, may_be};
pub use options::{Draws, Options};
pub use revise::{NO_WAYS_OUT, ReviseError, Revised};
pub use snapshot::{read_state, state_snapshot};
pub use summary::HistoryBound;

use crate::budget::{Budget, Stop};
use crate::check::engine::{
    Engine, History, Judgement, Outcome, RunError, StepError, Strategy, Verdict,
};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::{Lowered, NewState, StepText, Tested, WrittenStep};
use crate::lang::source::{Source, SourceId, Sources, Span};
use crate::lang::syntax::{self, StepKind};
use crate::model::learn::{Operator, RowChange};
use crate::model::{Edit, JointAction, JointState, Plan, Row, Step, VariableKind};

/// A clone takes constant time, and goes its own way from there.
#[derive(Clone, Debug)]
pub struct Session {
    document: Document,
    engine: Engine,
    /// One for each change in the engine's history.
    kept: History<KeptStep>,
    /// What the kept steps have tested for, and maybe more.
    tests_last_state: Tested,
    /// How often the text has been lowered anew, and the kept steps replayed on it.
    rebuilds: u64,
    /// The session before the latest of those, with its proofs, for undoing that.
    before_rebuild: Option<Arc<Self>>,
}

/// An admitted step that has not been undone.
#[derive(Clone, Debug)]
pub struct KeptStep {
    /// In the terms of `lowered`.
    pub step: Step,
    /// Where it was written, unless it was built as data.
    pub span: Option<Span>,
    /// The first step so far that edits the joint plan, if any does. An empty span if it has no text.
    first_joint: Option<Span>,
    /// No step so far points into this source or a later one.
    unused_sources: SourceId,
    operator: Operator,
    /// Whether it stands for many steps that a [`HistoryBound`] has dropped.
    is_summary: bool,
    text: Option<Arc<StepText>>,
    new_states: Box<[NewState]>,
    /// The document as it was lowered before the step, and the session's count of rebuilds then.
    lowered: Arc<Lowered>,
    rebuilds: u64,
}

impl Session {
    /// Verifies the document's plan as it is before any of its steps.
    pub fn verify(document: Document, strategy: impl Into<Strategy>, budget: Budget) -> Self {
        let Lowered { plan, properties, .. } = &*document.lowered;
        let engine = Engine::verify(plan.clone(), properties.clone(), strategy, budget);
        Self::new(document, engine)
    }

    fn new(document: Document, engine: Engine) -> Self {
        let (kept, tests_last_state) = Default::default();
        Self { document, engine, kept, tests_last_state, rebuilds: 0, before_rebuild: None }
    }

    /// The document's plan with no search to speak of, for a caller that needs no verdict.
    pub fn unverified(document: Document) -> Self {
        let spent = Budget::unlimited();
        spent.cancel();
        Self::verify(document, Strategy::default(), spent)
    }

    /// Judges the file's steps in order, and shows each to `observe` just after.
    pub fn judge_file(
        &mut self,
        mut observe: impl FnMut(&Self, &WrittenStep, Judgement),
    ) -> Result<(), StepError> {
        self.engine.stopped().map_or(Ok(()), Err)?;
        for written in &*Arc::clone(&self.lowered().steps) {
            let judgement = self.judge(written)?;
            observe(self, written, judgement);
        }
        Ok(())
    }

    pub fn sources(&self) -> &Sources {
        &self.document.sources
    }

    /// The plan as it was written, before any step.
    pub fn lowered(&self) -> &Arc<Lowered> {
        &self.document.lowered
    }

    /// What reading the document warned of.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.document.warnings
    }

    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    pub fn plan(&self) -> &Plan {
        self.engine.plan()
    }

    pub fn set_budget(&mut self, budget: Budget) {
        self.engine.set_budget(budget);
    }

    /// The kept steps, the latest first, as [`Engine::history`] has their changes.
    pub fn kept(&self) -> impl Iterator<Item = &KeptStep> {
        self.kept.iter()
    }

    /// As [`kept`](Self::kept). A clone tells later whether the plan is still the same.
    pub fn kept_steps(&self) -> &History<KeptStep> {
        &self.kept
    }

    /// The kept steps that edit the joint plan, the latest first. No other step follows one.
    pub fn joint_steps(&self) -> impl Iterator<Item = &KeptStep> {
        self.kept().take_while(|kept| kept.first_joint.is_some())
    }

    /// The properties that the plan violates as it stands.
    pub fn violated(&self) -> impl Iterator<Item = usize> {
        let all = 0..self.engine.properties().len();
        all.filter(|&property| self.engine.verdict(property) == Verdict::Violated)
    }

    /// Whether a kept step edits the joint plan, so that no agent can be edited.
    pub fn has_joint_edits(&self) -> bool {
        self.first_joint().is_some()
    }

    /// Reads a step that is not in the file, and its warnings. Unless the step is then kept, its
    /// spans last only until the next is read, so that a learner's failures cost no memory.
    pub fn read_step(
        &mut self,
        source: Source,
    ) -> Result<(WrittenStep, Vec<Diagnostic>), Vec<Diagnostic>> {
        let id = self.unused_sources();
        self.document.sources.truncate(id);
        self.document.sources.add(source);
        let step = syntax::parse_step(id, self.sources()[id].text())?;
        match self.lowered().scope.lower_step(&step, self.first_joint(), self.engine.budget()) {
            (Some(written), diagnostics) if !diagnostics.iter().any(Diagnostic::is_error) => {
                Ok((written, diagnostics))
            }
            (_, diagnostics) => Err(diagnostics),
        }
    }

    /// Judges a step, and keeps it if it is an admitted `learn`.
    pub fn judge(&mut self, written: &WrittenStep) -> Result<Judgement, StepError> {
        match written.kind {
            StepKind::Learn if written.text.is_some() => self.judge_text(written, true),
            StepKind::Learn => self.learn_at(&written.step, Some(written.span), Some(written)),
            StepKind::Refuse => self.try_written(written),
        }
    }

    /// Judges a step, and does not keep it.
    pub fn try_written(&mut self, written: &WrittenStep) -> Result<Judgement, StepError> {
        if written.text.is_some() {
            self.judge_text(written, false)
        } else {
            self.try_step(&written.step)
        }
    }

    /// Judges a step that has no text, and keeps it if it is admitted.
    pub fn learn(&mut self, step: &Step) -> Result<Judgement, StepError> {
        self.learn_at(step, None, None)
    }

    /// Judges a step that has no text, and does not keep it.
    pub fn try_step(&mut self, step: &Step) -> Result<Judgement, StepError> {
        self.engine.try_step(step)
    }

    /// Takes back the last kept step, if there is one and no live run forbids it.
    pub fn undo(&mut self) -> Result<Option<Judgement>, Stop> {
        let added_text =
            self.kept().next().filter(|it| it.is_revision() || !it.new_states.is_empty()).cloned();
        if let Some(last) = added_text.as_ref().filter(|last| last.rebuilds != self.rebuilds) {
            return self.undo_by_rebuilding(last).map(Some);
        }
        let judgement = self.engine.undo()?;
        if let Some(Judgement { outcome: Outcome::Admitted, .. }) = judgement {
            added_text.into_iter().for_each(|last| self.document.lowered = last.lowered);
            self.kept.pop();
        }
        Ok(judgement)
    }

    /// Begins a live run in `state`, by default the first initial one, in place of any other run.
    pub fn start(&mut self, state: Option<JointState>) -> Result<JointState, RunError> {
        let state =
            state.or_else(|| self.plan().initial_states().next()).ok_or(RunError::NotInitial)?;
        self.engine.start(state.clone())?;
        Ok(state)
    }

    /// Takes `action` in the live run, and returns where that leads.
    pub fn act(&mut self, action: &JointAction) -> Result<JointState, RunError> {
        self.engine.act(action).cloned()
    }

    /// Where the live run stands.
    pub fn position(&self) -> Result<&JointState, RunError> {
        self.engine.position().ok_or(RunError::NoRun)
    }

    /// Ends the live run.
    pub fn stop(&mut self) -> Result<(), RunError> {
        if self.engine.stop() { Ok(()) } else { Err(RunError::NoRun) }
    }

    fn learn_at(
        &mut self,
        step: &Step,
        span: Option<Span>,
        written: Option<&WrittenStep>,
    ) -> Result<Judgement, StepError> {
        let judgement = self.engine.learn(step)?;
        if matches!(judgement.outcome, Outcome::Admitted) {
            self.keep(self.to_keep(step, span, &judgement), written);
        }
        Ok(judgement)
    }

    /// The record of an admitted step, before the document has anything that it adds.
    fn to_keep(&self, step: &Step, span: Option<Span>, judgement: &Judgement) -> KeptStep {
        self.record(step.clone(), span, judgement.operator.unwrap_or(Operator::None))
    }

    fn record(&self, step: Step, span: Option<Span>, operator: Operator) -> KeptStep {
        let own_joint = step.edits.iter().any(is_joint).then(|| span.unwrap_or_default());
        KeptStep {
            step,
            span,
            first_joint: self.first_joint().or(own_joint),
            unused_sources: self.sources().next_id(),
            operator,
            is_summary: false,
            text: None,
            new_states: Box::default(),
            lowered: Arc::clone(self.lowered()),
            rebuilds: self.rebuilds,
        }
    }

    fn keep(&mut self, kept: KeptStep, written: Option<&WrittenStep>) {
        let mut note = |agent| {
            if !self.tests_last_state.contains(&agent) {
                Arc::make_mut(&mut self.tests_last_state).insert(agent);
            }
        };
        match (written, self.engine.history().next()) {
            (Some(written), _) => written.tests_last_state.iter().copied().for_each(note),
            // Without a text, any test of a state may be one for the last.
            (None, change) => {
                let rows = change.into_iter().flat_map(|it| &it.rows).filter_map(|row| match row {
                    RowChange::Agent { after, .. } if after.as_table().is_none() => Some(after),
                    _ => None,
                });
                for variable in rows.flat_map(Row::variables) {
                    if let VariableKind::State(agent) = variable.kind() {
                        note(agent);
                    }
                }
            }
        }
        self.kept.push(kept);
    }

    fn first_joint(&self) -> Option<Span> {
        self.kept().next()?.first_joint
    }

    fn unused_sources(&self) -> SourceId {
        let of_steps = self.kept().next().map_or(SourceId::FIRST, |kept| kept.unused_sources);
        of_steps.max(self.document.unused_sources)
    }
}

fn is_joint(edit: &Edit) -> bool {
    matches!(edit, Edit::Joint { .. })
}
