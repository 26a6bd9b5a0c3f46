//! A run in progress, whose future a step must keep safe too.

use std::sync::Arc;

use super::Engine;
use crate::budget::{Meter, Stop};
use crate::check::checker::{self, Checker, Position};
use crate::model::{JointAction, JointState, Plan, Progress};

/// The run so far is summed up by its position, so its memory does not grow.
#[derive(Clone, Debug)]
pub(super) struct Run {
    position: Position,
    /// Judges the run's continuations, as the engine's own checker judges all runs.
    pub checker: Arc<dyn Checker>,
    /// Whether the checker's roots lag behind `position`. They catch up only before a step.
    has_moved: bool,
}

impl Run {
    pub fn catch_up(&mut self, plan: &Plan, meter: &mut Meter) -> Result<(), Stop> {
        if self.has_moved {
            checker::make_mut(&mut self.checker).move_to(plan, &self.position, meter)?;
            self.has_moved = false;
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RunError {
    #[error("a run starts in an initial state")]
    NotInitial,
    #[error("no run is live")]
    NoRun,
    #[error("the joint action is not enabled")]
    NotEnabled,
}

impl Engine {
    /// Begins a live run in `state`, in place of any other.
    pub fn start(&mut self, state: JointState) -> Result<(), RunError> {
        if !self.plan.is_initial(&state) {
            return Err(RunError::NotInitial);
        }
        let progress = self.properties().iter().map(Progress::start).collect();
        let position = Position { state, progress, pending: vec![false; self.plan.fairness.len()] };
        let checker = Arc::clone(&self.checker);
        self.run = Some(Run { position, checker, has_moved: true });
        Ok(())
    }

    /// Takes `action` in the live run, and returns where that leads.
    pub fn act(&mut self, action: &JointAction) -> Result<&JointState, RunError> {
        let run = self.run.as_mut().ok_or(RunError::NoRun)?;
        let Position { state, progress, pending } = &mut run.position;
        let next = self.plan.next(state, action).ok_or(RunError::NotEnabled)?;
        for (property, progress) in self.properties.iter().zip(progress) {
            progress.advance(property, state, action);
        }
        for (assumption, is_pending) in self.plan.fairness.iter().zip(pending) {
            *is_pending = assumption.form.is_pending_after(*is_pending, state, action);
        }
        (*state, run.has_moved) = (next, true);
        Ok(state)
    }

    /// Where the live run stands.
    pub fn position(&self) -> Option<&JointState> {
        self.run.as_ref().map(|run| &run.position.state)
    }

    /// Ends the live run, and says whether there was one.
    pub fn stop(&mut self) -> bool {
        self.run.take().is_some()
    }
}
