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
