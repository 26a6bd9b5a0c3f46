//! A live run as numbers, so that it can go on in another process.

use super::Session;
use crate::check::Position;
use crate::check::engine::RunError;
use crate::model::{JointState, Plan, Progress, Property, StateId};

impl Session {
    pub fn run_snapshot(&self) -> Option<Vec<u64>> {
        let Position { state, progress, pending } = self.engine.live_position()?;
        let mut numbers: Vec<_> = state_snapshot(state).collect();
        numbers.extend(pending.iter().map(|&it| u64::from(it)));
        for Progress { phases, prefix, waited } in progress {
            numbers.extend([
                *waited,
                prefix.map_or(0, |it| u64::from(it.0) + 1),
                phases.len() as u64,
            ]);
            numbers.extend(phases.iter().map(|phase| u64::from(phase.0)));
        }
        Some(numbers)
    }

    /// `None` if `snapshot` is not of this plan.
    pub fn resume_run(&mut self, snapshot: &[u64]) -> Option<Result<(), RunError>> {
        let (plan, numbers) = (self.plan(), &mut snapshot.iter().copied());
        let state = read_state(plan, numbers)?;
        let pending = plan.fairness.iter().map(|_| Some(below(2, numbers)? == 1));
        let pending = pending.collect::<Option<_>>()?;
        let progress = self.engine.properties().iter().map(|it| read_progress(it, numbers));
        let position = Position { state, pending, progress: progress.collect::<Option<_>>()? };
        numbers.next().is_none().then(|| self.engine.start_at(position))
    }
}

pub fn state_snapshot(state: &JointState) -> impl Iterator<Item = u64> {
    state.iter().map(|(_, own)| own.0).chain(state.numbers.iter().copied()).map(u64::from)
}

/// Takes what [`state_snapshot`] gives for some joint state of `plan`.
pub fn read_state(plan: &Plan, numbers: &mut impl Iterator<Item = u64>) -> Option<JointState> {
    let states = plan.agents.iter().map(|it| below(it.states.len().max(1), numbers).map(StateId));
    let states = states.collect::<Option<_>>()?;
    let values = plan.vars.iter().map(|var| below(var.count as usize, numbers));
    Some(JointState { states, numbers: values.collect::<Option<_>>()? })
}

fn read_progress(property: &Property, numbers: &mut impl Iterator<Item = u64>) -> Option<Progress> {
    let prefixes = property.prefixes.monitor().map_or(0, |monitor| monitor.fatal.len());
    let count = property.automaton.as_ref().map_or(0, |automaton| automaton.transitions.len());
    let (waited, prefix) = (numbers.next()?, below(prefixes + 1, numbers)?.checked_sub(1));
    let phases = (0..below(count + 1, numbers)?).map(|_| below(count, numbers).map(StateId));
    Some(Progress { phases: phases.collect::<Option<_>>()?, prefix: prefix.map(StateId), waited })
}

fn below(end: usize, numbers: &mut impl Iterator<Item = u64>) -> Option<u32> {
    numbers.next().filter(|&number| number < end as u64).map(|number| number as u32)
}
