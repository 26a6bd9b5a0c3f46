//! Nondeterministic Büchi automata over the steps of a plan.

use super::{Condition, JointAction, JointState, StateId, components};

/// Accepts the infinite runs on which it can take accepting transitions infinitely often.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Automaton {
    /// Empty if it accepts nothing.
    pub initial: Vec<StateId>,
    /// The transitions that leave each state. They may overlap, and need not cover every step.
    pub transitions: Vec<Vec<Transition>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Transition {
    pub on: Condition,
    pub target: StateId,
    pub accepting: bool,
}

impl Automaton {
    /// The states that it can be in after one step from any of `current`, in order.
    pub fn advance(
        &self,
        current: &[StateId],
        state: &JointState,
        action: &JointAction,
    ) -> Vec<StateId> {
        let leaving = current.iter().flat_map(|from| &self.transitions[from.index()]);
        let taken = leaving.filter(|transition| transition.on.holds(state, action));
        let mut next: Vec<_> = taken.map(|transition| transition.target).collect();
        next.sort_unstable();
        next.dedup();
        next
    }

    /// The strongly connected component of each state. No transition leads to a higher number.
    pub fn components(&self) -> Vec<u32> {
        let target = |state: usize, nth| {
            self.transitions[state].get(nth).map(|it: &Transition| it.target.index())
        };
        components(self.transitions.len(), target)
    }
}

/// A deterministic automaton that tells when a finite run has become hopeless for a formula.
#[derive(Clone, Debug)]
pub struct PrefixMonitor {
    /// It has one initial state. A step with no transition puts the run out of danger for good.
    pub automaton: Automaton,
    /// The state of the hopeless runs, which no step leaves.
    pub hopeless: StateId,
    /// For each state, the steps that lead from it to `hopeless`.
    pub fatal: Vec<Condition>,
}

impl PrefixMonitor {
    /// `automaton` has at most one transition from each state to `hopeless`.
    pub fn new(automaton: Automaton, hopeless: StateId) -> Self {
        let fatal = |leaving: &Vec<Transition>| {
            let found = leaving.iter().find(|transition| transition.target == hopeless);
            found.map_or(Condition::FALSE, |transition| transition.on.clone())
        };
        Self { fatal: automaton.transitions.iter().map(fatal).collect(), automaton, hopeless }
    }

    pub fn next(&self, from: StateId, state: &JointState, action: &JointAction) -> Option<StateId> {
        let mut leaving = self.automaton.transitions[from.index()].iter();
        leaving.find(|transition| transition.on.holds(state, action)).map(|it| it.target)
    }
}
