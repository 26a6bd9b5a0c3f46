//! A run in progress, whose future a step must keep safe too.

use std::sync::Arc;

use super::Engine;
use crate::budget::{Meter, Stop};
use crate::check::checker::{self, Checker, Position};
use crate::check::verdict::Verdict;
use crate::model::{JointAction, JointState, Plan, Progress};

/// The run so far is summed up by its position, so its memory does not grow.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub position: Position,
    /// Judges the run's continuations, as the engine's own checker judges all runs.
    pub checker: Arc<dyn Checker>,
    /// Whether the checker's roots lag behind `position`. They catch up only before a step.
    pub has_moved: bool,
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
        let checker = Arc::clone(&self.checker);
        self.run = Some(Run { position, checker, has_moved: true });
        Ok(())
    }

    /// Verifies the plan from `position`, and has the live run stand there.
    pub fn start_at(&mut self, position: Position) -> Result<(), RunError> {
        self.budget.check()?;
        let (properties, root) = (Arc::clone(&self.properties), Some(position.clone()));
        let meter = &mut Meter::new(&self.budget);
        let (checker, result) = self.strategy.engine.verify(&self.plan, properties, root, meter);
        result?;
        self.run = Some(Run { position, checker, has_moved: false });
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
        self.run.as_ref().map_or(&self.checker, |run| &run.checker).verdict(property)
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
