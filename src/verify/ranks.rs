//! The proof that a plan has no run that a monitor accepts.

use rustc_hash::FxHashMap;

use super::{Edge, Hop, Node};
use crate::budget::{Budget, Lease, List, Stop};
use crate::model::StateId;
use crate::product::{Id, Move, Pages};

/// Pages are small, since a byte for each state is soon more than the cache holds, and agents
/// that cooperate leave most combinations of their states unreached.
const PAGE_BITS: u32 = 8;
const PAGE_SIZE: usize = 1 << PAGE_BITS;

type Bytes = Pages<u8, PAGE_SIZE, PAGE_BITS>;

/// A rank for each node of a set that holds the roots and is closed under edges. No edge on a
/// cycle of the automaton goes up in rank, and each accepting one goes down, so no cycle accepts.
///
/// A rank starts as a level, which counts the most accepting edges on any path from its node. Unlike a
/// depth-first numbering, such levels survive most edits, and most fit in a byte.
#[derive(Clone, Debug)]
pub struct Ranks {
    /// The phase whose nodes are those of the reach, and are not stored here.
    pub idle: Option<StateId>,
    /// The rank that a new node gets if it has no edge to heed.
    pub floor: u32,
    /// How far above an accepting edge's target its new source is ranked.
    pub stride: u32,
    layers: Vec<Bytes>,
    /// The ranks whose byte is `HIGH`.
    high: FxHashMap<Node, u32>,
    high_lease: Lease,
    /// The ranks that the step in hand has replaced. `None` while the proof is first built.
    replaced: Option<List<(Node, u32)>>,
}

const HIGH: u8 = u8::MAX - 1;

/// The ranks in one phase. The idle phase has no pages.
#[derive(Clone, Copy)]
struct Layer<'a>(Option<&'a Bytes>);

impl Layer<'_> {
    #[inline]
    fn byte(self, state: Id) -> u8 {
        self.0.map_or(Ranks::LOWEST as u8, |pages| {
            pages.get(state).map_or(0, |page| page[slot(state)])
        })
    }
}

impl Ranks {
    /// The rank of a node that is not in the set.
    pub const ABSENT: u32 = 0;
    pub const LOWEST: u32 = 1;
    /// Marks a node whose rank a search has yet to settle.
    pub const OPEN: u32 = u32::MAX;

    pub fn new(phases: usize, idle: Option<StateId>) -> Self {
        let (high, high_lease) = Default::default();
        Self {
            idle,
            floor: Self::LOWEST,
            stride: 1,
            layers: vec![Pages::default(); phases],
            high,
            high_lease,
            replaced: None,
        }
    }

    /// The rank of `node`, whose joint state is in the reach or whose phase is not idle.
    #[inline(always)]
    pub fn get(&self, node: Node) -> u32 {
        match self.layer(node.phase()).byte(node.state()) {
            byte @ ..HIGH => byte.into(),
            HIGH => self.high_rank(node),
            _ => Self::OPEN,
        }
    }

    /// Appends those of `moves` along `edge` that leave the set, or go against the ranks.
    pub fn sift<Guard>(
        &self,
        edge: &Edge<Guard>,
        moves: &[Move],
        out: &mut List<(Node, Hop)>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (layers, fall) = ((self.layer(edge.from), self.layer(edge.to)), edge.fall);
        for &Move { from, to } in moves {
            let (above, below) = (layers.0.byte(from), layers.1.byte(to));
            let ends = || (Node::new(from, edge.from), edge.hop_to(to));
            let climbs = fall.is_some_and(|fall| match below {
                ..HIGH => above < below + fall,
                _ => self.get(ends().0) < self.get(ends().1.node) + u32::from(fall),
            });
            // Whether a node is in the set is close to random, and no branch depends on that alone.
            if above.min(u8::from((below == 0) | climbs)) != 0 {
                out.push(ends(), budget)?;
            }
        }
        Ok(())
    }

    #[cold]
    fn high_rank(&self, node: Node) -> u32 {
        self.high[&node]
    }

    #[inline]
    fn layer(&self, phase: StateId) -> Layer<'_> {
        Layer((Some(phase) != self.idle).then(|| &self.layers[phase.index()]))
    }

    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.layer(node.phase()).byte(node.state()) != 0
    }

    #[inline]
    pub fn set(&mut self, node: Node, rank: u32, budget: &Budget) -> Result<(), Stop> {
        self.layers[node.phase().index()].get_or_make(node.state(), budget)?;
        if (HIGH.into()..Self::OPEN).contains(&rank) && self.high.len() == self.high.capacity() {
            self.high_lease.cover(self.high.len() * 4 * size_of::<(Node, u32)>(), budget)?;
        }
        let old = self.get(node);
        if let Some(replaced) = &mut self.replaced {
            replaced.push((node, old), budget)?;
        }
        self.store(node, rank);
        Ok(())
    }

    /// Removes `node`, unless its phase is idle.
    pub fn remove(&mut self, node: Node, budget: &Budget) -> Result<(), Stop> {
        let is_stored = Some(node.phase()) != self.idle && self.contains(node);
        if is_stored { self.set(node, Self::ABSENT, budget) } else { Ok(()) }
    }

    /// The nodes over `state`, in or out of the set.
    pub fn nodes_over(&self, state: Id) -> impl Iterator<Item = Node> + use<> {
        (0..self.layers.len()).map(move |phase| Node::new(state, phase.into()))
    }

    /// How many ranks the step in hand has replaced.
    pub fn changes(&self) -> usize {
        self.replaced.as_ref().map_or(0, |replaced| replaced.len())
    }

    /// Takes back all but the first `kept` changes of the step in hand.
    pub fn roll_back(&mut self, kept: usize) {
        while self.changes() > kept
            && let Some((node, rank)) = self.replaced.as_mut().and_then(List::pop)
        {
            self.store(node, rank);
        }
    }

    /// Ends the first search. The levels are spread over half of a byte's range, so that the paths
    /// that later steps add can fit between them, and need lift nothing.
    pub fn finish(&mut self) {
        let bytes = self.layers.iter().flat_map(Pages::iter);
        let highest = bytes.map(|page| page.iter().copied().fold(0, u8::max)).max().unwrap_or(0);
        let spread = (u8::MAX / 2 / highest.max(1)).max(1);
        for page in self.layers.iter_mut().flat_map(Pages::iter_mut) {
            page.iter_mut().for_each(|byte| *byte *= spread);
        }
        self.floor = spread.into();
        self.stride = u32::from(spread).div_ceil(8);
        self.replaced = Some(List::default());
    }

    pub fn commit(&mut self) {
        self.replaced.iter_mut().for_each(List::reset);
    }

    #[inline]
    fn store(&mut self, node: Node, rank: u32) {
        let page = self.layers[node.phase().index()].get_mut(node.state());
        let byte = &mut page.expect("`set` has made the page")[slot(node.state())];
        if *byte == HIGH {
            self.high.remove(&node);
        }
        *byte = if rank == Self::OPEN { u8::MAX } else { rank.min(HIGH.into()) as u8 };
        if *byte == HIGH {
            self.high.insert(node, rank);
        }
    }
}

#[inline]
fn slot(state: Id) -> usize {
    state as usize % PAGE_SIZE
}
