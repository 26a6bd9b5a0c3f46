//! Where the runs under judgement begin.

use super::Node;
use crate::budget::List;
use crate::check::explicit::product::{Id, StateSet};
use crate::model::{Plan, Progress, StateId};

#[derive(Clone, Debug, Default)]
pub struct Roots {
    pub states: List<Id>,
    /// What each property remembers of the run that led here.
    pub progress: Vec<Progress>,
    /// For each of the plan's assumptions, whether that run has left it pending.
    pub pending: Vec<bool>,
}

impl Roots {
    pub fn in_phases<'a>(&'a self, phases: &'a [StateId]) -> impl Iterator<Item = Node> + Clone {
        let nodes_of = move |&state| phases.iter().map(move |&phase| Node::new(state, phase));
        self.states.iter().flat_map(nodes_of)
    }

    /// The roots under a monitor with one phase.
    pub fn plain_nodes(&self) -> impl Iterator<Item = Node> + Clone {
        self.in_phases(&[StateId(0)])
    }
}

/// The runs that one search is about.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub plan: &'a Plan,
    pub roots: &'a Roots,
    /// The phases that the monitor starts in.
    pub starts: &'a [StateId],
    /// At least the reachable states.
    pub reach: &'a StateSet,
}

impl<'a> Scope<'a> {
    pub fn root_nodes(&self) -> impl Iterator<Item = Node> + Clone + use<'a> {
        self.roots.in_phases(self.starts)
    }
}
