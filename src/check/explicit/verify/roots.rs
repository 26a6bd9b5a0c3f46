//! Where the runs under judgement begin.

use super::Node;
use crate::budget::List;
use crate::check::explicit::product::Id;
use crate::model::StateId;

/// The nodes that runs start from.
#[derive(Clone, Debug, Default)]
pub struct Roots {
    pub states: List<Id>,
    /// For each property, the states that its automaton starts in.
    pub phases: Vec<Vec<StateId>>,
}

impl Roots {
    pub fn nodes(&self, property: usize) -> impl Iterator<Item = Node> + Clone {
        self.in_phases(&self.phases[property])
    }

    pub fn in_phases<'a>(&'a self, phases: &'a [StateId]) -> impl Iterator<Item = Node> + Clone {
        let nodes_of = move |&state| phases.iter().map(move |&phase| Node::new(state, phase));
        self.states.iter().flat_map(nodes_of)
    }

    /// The roots under [`Monitor::blind`].
    pub fn plain_nodes(&self) -> impl Iterator<Item = Node> {
        self.in_phases(&[StateId(0)])
    }
}
