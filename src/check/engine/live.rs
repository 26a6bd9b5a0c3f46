//! A run in progress, whose future a step must keep safe too.

use std::sync::Arc;

use super::{Engine, Mode};
use crate::budget::{Meter, Stop};
use crate::check::checker::{self, Checker, Position};
use crate::check::verdict::Verdict;
use crate::model::{JointAction, JointState, Progress};

/// The run so far is summed up by its position, so its memory does not grow.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub position: Position,
    /// Judges the run's continuations, as the engine's own checker judges all runs. There is none
    /// for as long as that one [covers](Checker::covers) the position.
    pub checker: Option<Arc<dyn Checker>>,
    /// Whether the checker's roots lag behind `position`. They catch up only before a step.
    pub has_moved: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RunError {
    #[error("a run starts in an initial state")]
    NotInitial,
    #[error("no run is live")]
    NoRun,
    #[error("the joint action is not enabled")]
    NotEnabled,
    #[error(transparent)]
    Stopped(#[from] Stop),
}

impl Engine {
    /// Begins a live run in `state`, in place of any other. The proofs cover the initial states,
    /// and from any other the plan is verified anew.
    pub fn start(&mut self, state: JointState) -> Result<(), RunError> {
        let progress = self.properties().iter().map(Progress::start).collect();
        let position = Position { state, progress, pending: vec![false; self.plan.fairness.len()] };
        if !self.plan.is_initial(&position.state) {
            return self.start_at(position);
        }
        let is_covered =
            self.strategy.mode == Mode::Incremental && self.checker.covers(&position, &self.budget);
        let checker = (!is_covered).then(|| Arc::clone(&self.checker));
        self.run = Some(Run { position, checker, has_moved: true });
        Ok(())
    }

    /// Readies the live run's evidence for a step, and returns the visits that took. With
    /// `needs_its_own`, it no longer shares the engine's.
    pub(super) fn catch_up(&mut self, needs_its_own: bool) -> Result<u64, Stop> {
        let Some(Run { position, checker, has_moved }) = &mut self.run else { return Ok(0) };
        let meter = &mut Meter::new(&self.budget);
        if checker.is_none() && !self.checker.covers(position, &self.budget) {
            let (properties, root) = (Arc::clone(&self.properties), Some(position.clone()));
            let (own, result) = self.strategy.engine.verify(&self.plan, properties, root, meter);
            result?;
            (*checker, *has_moved) = (Some(own), false);
        } else if checker.is_none() && needs_its_own {
            (*checker, *has_moved) = (Some(Arc::clone(&self.checker)), true);
        }
        if let Some(checker) = checker.as_mut().filter(|_| *has_moved) {
            checker::make_mut(checker).move_to(&self.plan, position, meter)?;
            *has_moved = false;
        }
        Ok(meter.visited())
    }

    /// The checker whose verdicts are those of the live run, or else of all runs.
    pub(super) fn live_checker(&self) -> &Arc<dyn Checker> {
        self.run.as_ref().and_then(|run| run.checker.as_ref()).unwrap_or(&self.checker)
    }

    /// Verifies the plan from `position`, and has the live run stand there.
    pub fn start_at(&mut self, position: Position) -> Result<(), RunError> {
        self.budget.check()?;
        let (properties, root) = (Arc::clone(&self.properties), Some(position.clone()));
        let meter = &mut Meter::new(&self.budget);
        let (checker, result) = self.strategy.engine.verify(&self.plan, properties, root, meter);
        result?;
        self.run = Some(Run { position, checker: Some(checker), has_moved: false });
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

    /// Takes `action` or one of `others`, it is not known which. All must leave the run the same
    /// but for the phases of automata, and it is then in all of those.
    pub fn act_any(
        &mut self,
        action: &JointAction,
        others: &[JointAction],
    ) -> Result<JointState, RunError> {
        let before = self.live_position().ok_or(RunError::NoRun)?.clone();
        let state = self.act(action)?.clone();
        let after = self.run.iter_mut().flat_map(|run| &mut run.position.progress);
        for ((property, before_step), after) in
            self.properties.iter().zip(&before.progress).zip(after)
        {
            let Some(automaton) = &property.automaton else { continue };
            for other in others {
                after.phases.extend(automaton.advance(&before_step.phases, &before.state, other));
            }
            after.phases.sort_unstable();
            after.phases.dedup();
        }
        Ok(state)
    }

    pub fn live_position(&self) -> Option<&Position> {
        self.run.as_ref().map(|run| &run.position)
    }

    /// The verdict for the runs from a position that the live run has passed, or else for all runs.
    pub fn live_verdict(&self, property: usize) -> Verdict {
        self.live_checker().verdict(property)
    }

    /// The names of the properties whose [`live_verdict`](Self::live_verdict) is that they fail.
    pub fn violated_by_run(&self) -> impl Iterator<Item = &str> {
        let properties = self.properties.iter().enumerate();
        properties
            .filter(|&(at, _)| self.live_verdict(at) == Verdict::Violated)
            .map(|it| &*it.1.name)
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
