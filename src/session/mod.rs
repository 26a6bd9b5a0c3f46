//! A plan under adaptation, with the text that it came from. The one door to the engine.
//!
//! Invariant: the plan is the document's, with the kept steps applied in order.

mod amend;
mod blocked;
pub mod codes;
mod document;
mod fold;
mod names;
mod observe;
mod options;
mod snapshot;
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
pub use snapshot::{read_state, state_snapshot};

use crate::budget::{Budget, Stop};
use crate::check::engine::{
    Engine, History, Judgement, Outcome, RunError, StepError, Strategy, Verdict,
};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::{Lowered, WrittenStep};
use crate::lang::source::{Source, SourceId, Sources, Span};
use crate::lang::syntax::{self, StepKind};
use crate::model::{Edit, JointAction, JointState, Plan, Step};

/// A clone takes constant time, and goes its own way from there.
#[derive(Clone, Debug)]
pub struct Session {
    document: Document,
    engine: Engine,
    /// One for each change in the engine's history.
    kept: History<KeptStep>,
}

/// An admitted step that has not been undone.
#[derive(Clone, Debug)]
pub struct KeptStep {
    pub step: Step,
    /// Where it was written, unless it was built as data.
    pub span: Option<Span>,
    /// The first step so far that edits the joint plan, if any does. An empty span if it has no text.
    first_joint: Option<Span>,
    /// No step so far points into this source or a later one.
    unused_sources: SourceId,
}

impl Session {
    /// Verifies the document's plan as it is before any of its steps.
    pub fn verify(document: Document, strategy: impl Into<Strategy>, budget: Budget) -> Self {
        let Lowered { plan, properties, .. } = &*document.lowered;
        let engine = Engine::verify(plan.clone(), properties.clone(), strategy, budget);
        Self { document, engine, kept: History::default() }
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
        for written in &Arc::clone(self.lowered()).steps {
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
            StepKind::Learn => self.learn_at(&written.step, Some(written.span)),
            StepKind::Refuse => self.try_step(&written.step),
        }
    }

    /// Judges a step that has no text, and keeps it if it is admitted.
    pub fn learn(&mut self, step: &Step) -> Result<Judgement, StepError> {
        self.learn_at(step, None)
    }

    /// Judges a step, and does not keep it.
    pub fn try_step(&mut self, step: &Step) -> Result<Judgement, StepError> {
        self.engine.try_step(step)
    }

    /// Takes back the last kept step, if there is one and no live run forbids it.
    pub fn undo(&mut self) -> Result<Option<Judgement>, Stop> {
        let judgement = self.engine.undo()?;
        if let Some(Judgement { outcome: Outcome::Admitted, .. }) = judgement {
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

    fn learn_at(&mut self, step: &Step, span: Option<Span>) -> Result<Judgement, StepError> {
        let judgement = self.engine.learn(step)?;
        if matches!(judgement.outcome, Outcome::Admitted) {
            self.keep(step.clone(), span);
        }
        Ok(judgement)
    }

    fn keep(&mut self, step: Step, span: Option<Span>) {
        let own_joint = step.edits.iter().any(is_joint).then(|| span.unwrap_or_default());
        let first_joint = self.first_joint().or(own_joint);
        self.kept.push(KeptStep {
            step,
            span,
            first_joint,
            unused_sources: self.sources().next_id(),
        });
    }

    fn first_joint(&self) -> Option<Span> {
        self.kept().next()?.first_joint
    }

    fn unused_sources(&self) -> SourceId {
        self.kept().next().map_or(self.document.unused_sources, |kept| kept.unused_sources)
    }
}

fn is_joint(edit: &Edit) -> bool {
    matches!(edit, Edit::Joint { .. })
}
