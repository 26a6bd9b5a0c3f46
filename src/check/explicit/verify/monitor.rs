//! A property's automaton, prepared for a search of its product with the plan.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::budget::Stop;
use crate::check::explicit::product::{Id, MAX_ID_BITS, Product};
use crate::model::{Automaton, Condition, JointState, StateId, Transition};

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
    pub on: Condition,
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

/// When a run fails by ending in some phase.
#[derive(Clone, Debug)]
pub enum Ending {
    /// At once. No edge leaves such a phase.
    Hopeless,
    /// At a dead end where every joint action satisfies this.
    IfEvery(Condition),
    /// At a dead end where some joint action satisfies this.
    IfSome(Condition),
}

impl Ending {
    pub fn fails_at_dead_end(&self, state: &JointState) -> Result<bool, Stop> {
        let answer = match self {
            Self::Hopeless => Ok(true),
            Self::IfEvery(condition) => condition.at(state).not().is_satisfiable().map(|it| !it),
            Self::IfSome(condition) => condition.at(state).is_satisfiable(),
        };
        answer.map_err(|_| Stop::Memory)
    }
}

#[derive(Debug)]
pub struct Monitor<Guard> {
    /// In order of `from`, the accepting ones first.
    pub edges: Vec<Edge<Guard>>,
    /// One for each phase, or none if only infinite runs count.
    pub endings: Vec<Ending>,
    pub anything: Guard,
    first_leaving: Vec<usize>,
    entering: Vec<Vec<usize>>,
    is_ranked: Vec<bool>,
    restrictions: Mutex<FxHashMap<Condition, Arc<Self>>>,
}

/// The most edges that a monitor's restrictions keep between them.
const MAX_RESTRICTED_EDGES: usize = 1 << 16;

impl<Guard: Clone> Monitor<Guard> {
    pub fn new(automaton: &Automaton, product: &impl Product<Guard = Guard>) -> Self {
        let component = automaton.components();
        let phases = || automaton.transitions.iter().enumerate();
        let mut accepts = vec![false; component.len()];
        for (from, leaving) in phases() {
            let stays = |to: StateId| component[to.index()] == component[from];
            accepts[component[from] as usize] |=
                leaving.iter().any(|it| it.accepting && stays(it.target));
        }
        // Edges with one condition share its guard, which is then compiled once.
        let (mut edges, mut guards) = (Vec::new(), FxHashMap::default());
        for (from, leaving) in phases() {
            let (accepting, others): (Vec<_>, Vec<_>) = leaving.iter().partition(|it| it.accepting);
            for transition in accepting.into_iter().chain(others) {
                let (own, to, on) = (component[from], transition.target, transition.on.clone());
                let is_ranked = accepts[own as usize] && component[to.index()] == own;
                let fall = is_ranked.then_some(transition.accepting.into());
                let guard = guards.entry(&transition.on).or_insert_with(|| product.guard(&on));
                edges.push(Edge { guard: guard.clone(), on, from: from.into(), to, fall });
            }
        }
        Self::of_edges(edges, component.iter().map(|&own| accepts[own as usize]).collect(), product)
    }

    fn of_edges(
        edges: Vec<Edge<Guard>>,
        is_ranked: Vec<bool>,
        product: &impl Product<Guard = Guard>,
    ) -> Self {
        let mut entering = vec![Vec::new(); is_ranked.len()];
        edges.iter().enumerate().for_each(|(at, edge)| entering[edge.to.index()].push(at));
        let first_from = |phase| edges.partition_point(|edge| edge.from.index() < phase);
        Self {
            first_leaving: (0..=is_ranked.len()).map(first_from).collect(),
            edges,
            endings: Vec::new(),
            anything: product.guard(&Condition::TRUE),
            entering,
            is_ranked,
            restrictions: Mutex::default(),
        }
    }

    /// The monitor that watches nothing: its product with the plan is the plan.
    pub fn blind(product: &impl Product<Guard = Guard>) -> Self {
        Self::with_one_phase(false, product)
    }

    /// As [`blind`](Self::blind), but it accepts every infinite run.
    pub fn of_any_run(product: &impl Product<Guard = Guard>) -> Self {
        Self::with_one_phase(true, product)
    }

    fn with_one_phase(accepting: bool, product: &impl Product<Guard = Guard>) -> Self {
        let any_step = Transition { on: Condition::TRUE, target: StateId(0), accepting };
        Self::new(
            &Automaton { initial: vec![StateId(0)], transitions: vec![vec![any_step]] },
            product,
        )
    }

    /// The monitor that follows only the steps that satisfy `condition`.
    pub fn restricted(
        &self,
        condition: &Condition,
        product: &impl Product<Guard = Guard>,
    ) -> Result<Arc<Self>, Stop> {
        let mut known = self.restrictions.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(monitor) = known.get(condition) {
            return Ok(Arc::clone(monitor));
        } else if known.len() * self.edges.len() > MAX_RESTRICTED_EDGES {
            known.clear();
        }
        let mut edges = Vec::new();
        for &Edge { ref on, from, to, fall, .. } in &self.edges {
            let on = on.and(condition).map_err(|_| Stop::Memory)?;
            if on != Condition::FALSE {
                edges.push(Edge { guard: product.guard(&on), on, from, to, fall });
            }
        }
        let monitor = Arc::new(Self::of_edges(edges, self.is_ranked.clone(), product));
        known.insert(condition.clone(), Arc::clone(&monitor));
        Ok(monitor)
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
    pub fn idle_phase(&self, starts: &[StateId]) -> Option<StateId> {
        starts.iter().copied().find(|&phase| {
            let mut leaving = self.leaving(phase).iter();
            !self.is_ranked(phase) && leaving.any(|it| it.to == phase && it.on.is_true())
        })
    }
}
