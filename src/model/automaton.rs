//! Nondeterministic Büchi automata over the steps of a plan.

use super::{Condition, JointAction, JointState, StateId};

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
        const UNSEEN: u32 = u32::MAX;
        let count = self.transitions.len();
        let (mut component, mut place) = (vec![UNSEEN; count], vec![UNSEEN; count]);
        // Gabow's path-based search: `open` holds the states with no component yet, and `starts`
        // the places in it where a component may begin.
        let (mut open, mut starts, mut finished) = (Vec::new(), Vec::new(), 0);
        for root in 0..count {
            let mut path = if place[root] == UNSEEN { vec![(root, 0)] } else { Vec::new() };
            while let Some((state, next)) = path.pop() {
                if next == 0 {
                    place[state] = open.len() as u32;
                    starts.push(place[state]);
                    open.push(state);
                }
                if let Some(transition) = self.transitions[state].get(next) {
                    let target = transition.target.index();
                    path.push((state, next + 1));
                    if place[target] == UNSEEN {
                        path.push((target, 0));
                    } else if component[target] == UNSEEN {
                        while starts.pop_if(|start| *start > place[target]).is_some() {}
                    }
                } else if starts.pop_if(|start| *start == place[state]).is_some() {
                    for member in open.drain(place[state] as usize..) {
                        component[member] = finished;
                    }
                    finished += 1;
                }
            }
        }
        component
    }
}
