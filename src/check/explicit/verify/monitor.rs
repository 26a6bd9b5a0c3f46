//! A property's automaton, prepared for a search of its product with the plan.

use crate::check::explicit::product::{Id, MAX_ID_BITS, Product};
use crate::model::{Automaton, Condition, StateId};

/// A joint state paired with a phase, which is a state of the automaton.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u64);

impl Node {
    #[inline]
    pub fn new(state: Id, phase: StateId) -> Self {
        Self(u64::from(phase.0) << MAX_ID_BITS | state)
    }

    #[inline]
    pub fn state(self) -> Id {
        self.0 & ((1 << MAX_ID_BITS) - 1)
    }

    #[inline]
    pub fn phase(self) -> StateId {
        StateId((self.0 >> MAX_ID_BITS) as u32)
    }
}

#[derive(Clone, Debug)]
pub struct Edge<Guard> {
    pub guard: Guard,
    pub from: StateId,
    pub to: StateId,
    /// How far the rank must fall along this edge: 1 if it accepts, else 0. `None` if the edge
    /// lies on no accepting cycle of the automaton, so that ranks need not heed it.
    pub fall: Option<u8>,
}

impl<Guard> Edge<Guard> {
    #[inline]
    pub fn neighbour_to(&self, state: Id) -> Neighbour {
        Neighbour { node: Node::new(state, self.to), fall: self.fall }
    }
}

/// The far end of an edge, and that edge's [`fall`](Edge::fall).
#[derive(Clone, Copy, Debug, Default)]
pub struct Neighbour {
    pub node: Node,
    pub fall: Option<u8>,
}

#[derive(Clone, Debug)]
pub struct Monitor<Guard> {
    /// In order of `from`, the accepting ones first.
    pub edges: Vec<Edge<Guard>>,
    first_leaving: Vec<usize>,
    entering: Vec<Vec<usize>>,
    is_ranked: Vec<bool>,
}

impl<Guard> Monitor<Guard> {
    pub fn new(automaton: &Automaton, product: &impl Product<Guard = Guard>) -> Self {
        let component = automaton.components();
        let phases = || automaton.transitions.iter().enumerate();
        let mut accepts = vec![false; component.len()];
        for (from, leaving) in phases() {
            let stays = |to: StateId| component[to.index()] == component[from];
            accepts[component[from] as usize] |=
                leaving.iter().any(|it| it.accepting && stays(it.target));
        }
        let mut monitor = Self {
            edges: Vec::new(),
            first_leaving: vec![0],
            entering: vec![Vec::new(); component.len()],
            is_ranked: component.iter().map(|&own| accepts[own as usize]).collect(),
        };
        for (from, leaving) in phases() {
            let (accepting, others): (Vec<_>, Vec<_>) = leaving.iter().partition(|it| it.accepting);
            for transition in accepting.into_iter().chain(others) {
                let (own, to) = (component[from], transition.target);
                let is_ranked = accepts[own as usize] && component[to.index()] == own;
                let fall = is_ranked.then_some(transition.accepting.into());
                monitor.entering[to.index()].push(monitor.edges.len());
                monitor.edges.push(Edge {
                    guard: product.guard(&transition.on),
                    from: from.into(),
                    to,
                    fall,
                });
            }
            monitor.first_leaving.push(monitor.edges.len());
        }
        monitor
    }

    /// The monitor that watches nothing: its product with the plan is the plan.
    pub fn blind(product: &impl Product<Guard = Guard>) -> Self {
        let (guard, only) = (product.guard(&Condition::TRUE), StateId(0));
        let edges = vec![Edge { guard, from: only, to: only, fall: None }];
        Self { edges, first_leaving: vec![0, 1], entering: vec![vec![0]], is_ranked: vec![false] }
    }

    pub fn phases(&self) -> usize {
        self.entering.len()
    }

    #[inline]
    pub fn leaving(&self, phase: StateId) -> &[Edge<Guard>] {
        &self.edges[self.first_leaving[phase.index()]..self.first_leaving[phase.index() + 1]]
    }

    pub fn entering(&self, phase: StateId) -> impl Iterator<Item = &Edge<Guard>> {
        self.entering[phase.index()].iter().map(|&edge| &self.edges[edge])
    }

    /// Whether `phase` lies on an accepting cycle of the automaton.
    #[inline]
    pub fn is_ranked(&self, phase: StateId) -> bool {
        self.is_ranked[phase.index()]
    }

    /// A starting phase that the automaton may keep whatever happens, and that needs no ranks.
    /// It pairs with every reachable state, so its nodes need not be searched for or stored.
    pub fn idle_phase(&self, automaton: &Automaton, starts: &[StateId]) -> Option<StateId> {
        starts.iter().copied().find(|&phase| {
            let leaving = &automaton.transitions[phase.index()];
            !self.is_ranked(phase) && leaving.iter().any(|it| it.target == phase && it.on.is_true())
        })
    }
}
