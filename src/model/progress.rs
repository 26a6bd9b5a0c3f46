//! What a property remembers of a finite run, and whether that run is hopeless.

use super::{Claim, Condition, JointAction, JointState, Plan, Prefixes, Property, StateId};

/// All that the future of a run needs of its past, for one property.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Progress {
    /// The states that the property's automaton can be in.
    pub phases: Vec<StateId>,
    /// The state of its [`PrefixMonitor`](super::PrefixMonitor). `None` if it has none, or if the
    /// run can no longer become hopeless.
    pub prefix: Option<StateId>,
    /// The steps taken since the oldest unanswered trigger of a deadline, that one included.
    /// It stays at one more than the bound once the deadline is missed.
    pub waited: u64,
}

impl Progress {
    /// Before the first step.
    pub fn start(property: &Property) -> Self {
        Self {
            phases: property.automaton.iter().flat_map(|it| &it.initial).copied().collect(),
            prefix: property.prefixes.monitor().map(|monitor| monitor.automaton.initial[0]),
            waited: 0,
        }
    }

    pub fn advance(&mut self, property: &Property, state: &JointState, action: &JointAction) {
        if let Some(automaton) = &property.automaton {
            self.phases = automaton.advance(&self.phases, state, action);
        }
        if let (Some(monitor), Some(prefix)) = (property.prefixes.monitor(), self.prefix) {
            self.prefix = monitor.next(prefix, state, action);
        }
        if let Claim::Deadline { trigger, response, within } = &property.claim
            && self.waited <= *within
        {
            let is_running = self.waited > 0 || trigger.holds(state, action);
            let goes_on = is_running && !response.holds(state, action);
            self.waited = if goes_on { self.waited + 1 } else { 0 };
        }
    }

    /// Whether the run has missed a deadline, or violates an `ltl` property however it goes on.
    /// False for the other classes, and under [`Prefixes::TooComplex`], which callers must refuse.
    pub fn is_hopeless(&self, property: &Property) -> bool {
        match (&property.claim, &property.prefixes) {
            (Claim::Deadline { within, .. }, _) => self.waited > *within,
            (_, Prefixes::Monitored(monitor)) => self.prefix == Some(monitor.hopeless),
            _ => false,
        }
    }

    /// Whether the run violates a deadline or an `ltl` property, if `state`, which it has reached,
    /// is a dead end.
    pub fn fails_at_dead_end(&self, property: &Property, plan: &Plan, state: &JointState) -> bool {
        let always = |condition: &Condition| !plan.can_satisfy(&condition.at(state).not());
        match (&property.claim, property.prefixes.monitor(), self.prefix) {
            _ if self.is_hopeless(property) => true,
            (Claim::Deadline { response, .. }, ..) if self.waited > 0 => !always(response),
            (Claim::Deadline { trigger, response, .. }, ..) => {
                always(trigger) && always(&response.not())
            }
            (_, Some(monitor), Some(prefix)) => always(&monitor.fatal[prefix.index()]),
            _ => false,
        }
    }
}
