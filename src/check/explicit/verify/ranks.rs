//! The proof that a plan has no run that a monitor accepts.

use rustc_hash::FxHashMap;

use super::{Edge, Neighbour, Node};
use crate::budget::{Budget, List, Reservation, Stop};
use crate::check::explicit::product::{Id, Move, Pages, ones};
use crate::model::StateId;

/// Pages are small, since a rank for each state is soon more than the cache holds, and agents
/// that cooperate leave most combinations of their states unreached.
const PAGE_BITS: u32 = 8;
const PAGE_SIZE: usize = 1 << PAGE_BITS;

/// A rank, or `HIGH`, or `OPEN`.
type Cell = u16;
type Cells = Pages<Cell, PAGE_SIZE, PAGE_BITS>;

/// Stands for a rank that no cell can hold. Unit tests have so little room that they meet both
/// this and the lowest rank.
const HIGH: Cell = if cfg!(test) { 12 } else { Cell::MAX - 1 };
const OPEN: Cell = Cell::MAX;

/// A rank for each node of a set that holds the roots and is closed under edges. No edge on a
/// cycle of the automaton goes up in rank, and each accepting one goes down, so no cycle accepts.
///
/// A rank starts as a level, which counts the most accepting edges on any path from its node.
/// Unlike a depth-first numbering, such levels survive most edits, and most fit in a cell.
///
/// Under a deadline each step of waiting accepts, and ranks have a [`Ceiling`]. They are then at
/// least one more than the steps that a run may yet wait.
#[derive(Clone, Debug)]
pub struct Ranks {
    /// The phase whose nodes are those of the reach, and are not stored here.
    pub idle: Option<StateId>,
    pub ceiling: Ceiling,
    /// Where levels start, which leaves room to sink them.
    ground: u32,
    layers: Vec<Cells>,
    /// The ranks whose cell is `HIGH`.
    high: FxHashMap<Node, u32>,
    high_reservation: Reservation,
    /// The ranks that the step in hand has replaced. `None` while the proof is first built.
    replaced: Option<List<(Node, u32)>>,
}

/// The highest ranks that there may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ceiling {
    pub top: u32,
    /// Where a live run has been waiting for a while, and the lower ceiling there.
    pub root: Option<(Node, u32)>,
}

impl Ceiling {
    pub const NONE: Self = Self { top: u32::MAX / 2, root: None };

    #[inline]
    pub fn at(self, node: Node) -> u32 {
        self.root.filter(|&(root, _)| root == node).map_or(self.top, |(_, lower)| lower)
    }
}

/// The ranks in one phase. The idle phase has no pages.
#[derive(Clone, Copy)]
struct Layer<'a>(Option<&'a Cells>);

impl Layer<'_> {
    #[inline]
    fn cell(self, state: Id) -> Cell {
        self.0.map_or(Ranks::LOWEST as Cell, |pages| pages.read(state, slot(state)))
    }

    #[inline]
    fn read(self, states: impl Iterator<Item = Id>, out: &mut [Cell; 64]) {
        out.iter_mut().zip(states).for_each(|(cell, state)| *cell = self.cell(state));
    }
}

impl Ranks {
    /// The rank of a node that is not in the set.
    pub const ABSENT: u32 = 0;
    pub const LOWEST: u32 = 1;
    /// Ranks that drift this high are renumbered by a fresh search, long before they overflow.
    pub const MAX: u32 = u32::MAX / 4;
    /// Marks a node whose rank a search has yet to settle.
    pub const OPEN: u32 = u32::MAX;

    pub fn new(phases: usize, idle: Option<StateId>, ceiling: Ceiling) -> Self {
        let (high, high_reservation) = Default::default();
        Self {
            idle,
            ceiling,
            ground: if ceiling == Ceiling::NONE { u32::from(HIGH) / 4 } else { Self::LOWEST },
            layers: vec![Pages::default(); phases],
            high,
            high_reservation,
            replaced: None,
        }
    }

    /// Whether the first search is still on, so that no rank is higher than it must be.
    pub fn are_levels(&self) -> bool {
        self.replaced.is_none()
    }

    /// The rank of `node`, whose joint state is in the reach or whose phase is not idle.
    #[inline(always)]
    pub fn get(&self, node: Node) -> u32 {
        match self.layer(node.phase()).cell(node.state()) {
            cell @ ..HIGH => cell.into(),
            HIGH => self.high_rank(node),
            _ => Self::OPEN,
        }
    }

    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.layer(node.phase()).cell(node.state()) != 0
    }

    /// How much farther the ranks fall along an edge than they must. `None` if they do not cover it.
    #[inline]
    pub fn slack(&self, from: Node, neighbour: Neighbour) -> Option<u32> {
        let below = Some(self.get(neighbour.node)).filter(|&rank| rank != Self::ABSENT)?;
        self.get(from).checked_sub(below + u32::from(neighbour.fall?))
    }

    /// Appends those of `moves` along `edge` that leave the set, or go against the ranks.
    pub fn sift<Guard>(
        &self,
        edge: &Edge<Guard>,
        moves: &[Move],
        out: &mut List<(Node, Neighbour)>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (source, target) = (self.layer(edge.from), self.layer(edge.to));
        let ends = |it: &Move| (Node::new(it.from, edge.from), edge.neighbour_to(it.to));
        for moves in moves.chunks(64) {
            // No branch waits for a cell, so that their cache misses overlap.
            let (mut above, mut below) = ([0; 64], [0; 64]);
            source.read(moves.iter().map(|it| it.from), &mut above);
            target.read(moves.iter().map(|it| it.to), &mut below);
            let most = |above: Cell| {
                edge.fall.map_or(OPEN, |fall| above.min(HIGH - 1).saturating_sub(fall.into()))
            };
            let is_doubtful =
                |at: usize| (above[at] != 0) & (below[at].wrapping_sub(1) >= most(above[at]));
            if (0..64).fold(false, |any, at| any | is_doubtful(at)) {
                for at in
                    ones((0..moves.len()).fold(0, |all, at| all | u64::from(is_doubtful(at)) << at))
                {
                    let (from, to) = ends(&moves[at]);
                    if below[at] == 0 || self.slack(from, to).is_none() {
                        out.push((from, to), budget)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Drops those of `neighbours` from `start` on whose rank is settled, and returns the least
    /// rank that is above them as far as it must be.
    #[inline]
    pub fn drop_settled(&self, neighbours: &mut List<Neighbour>, start: usize) -> u32 {
        let (mut least, mut kept) = (self.ground, start);
        for at in start..neighbours.len() {
            let neighbour = neighbours[at];
            let cell = self.layer(neighbour.node.phase()).cell(neighbour.node.state());
            let is_settled = cell.wrapping_sub(1) < HIGH - 1;
            let needed = neighbour.fall.map_or(0, |fall| u32::from(cell) + u32::from(fall));
            least = least.max(needed * u32::from(is_settled));
            neighbours[kept] = neighbour;
            kept += usize::from(!is_settled);
        }
        neighbours.truncate(kept);
        least
    }

    #[inline(always)]
    pub fn set(&mut self, node: Node, rank: u32, budget: &Budget) -> Result<(), Stop> {
        let page = self.layers[node.phase().index()].get_or_make(node.state(), budget)?;
        let (cell, new) = (&mut page[slot(node.state())], cell_of(rank));
        if *cell == HIGH || new == HIGH {
            return self.set_high(node, rank, budget);
        }
        // The log already has what an open node was before.
        if let Some(replaced) = self.replaced.as_mut().filter(|_| *cell != OPEN) {
            replaced.push((node, (*cell).into()), budget)?;
        }
        *cell = new;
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

    /// Ends the first search. The levels are spread over the middle half of the room in a cell, so
    /// that the paths that later steps add can fit between them.
    pub fn finish(&mut self) {
        let ceiling = self.ceiling.root.map_or(self.ceiling.top, |(_, lower)| lower);
        let room = ceiling.min(u32::from(HIGH) - 1).saturating_sub(Self::LOWEST) as Cell;
        let cells = self.layers.iter().flat_map(Pages::iter);
        let highest = cells.map(|page| page.iter().copied().fold(0, Cell::max)).max().unwrap_or(0);
        let ground = self.ground as Cell;
        let levels = highest.saturating_sub(ground).max(1);
        let gap = (room / 2 / levels).max(1);
        // Under a ceiling the levels had to start at the very bottom.
        let lift = (room / 4).min(room.saturating_sub(levels * gap)).saturating_sub(ground - 1);
        for page in self.layers.iter_mut().flat_map(Pages::iter_mut) {
            let spread = |cell: Cell| {
                cell.checked_sub(ground).map_or(cell, |level| ground + lift + level * gap)
            };
            page.iter_mut().for_each(|cell| *cell = spread(*cell));
        }
        self.ground += u32::from(lift);
        self.replaced = Some(List::default());
    }

    pub fn shrink(&mut self) {
        self.layers.iter_mut().for_each(Pages::shrink);
        self.replaced.iter_mut().for_each(|replaced| replaced.shrink_to(0));
    }

    pub fn commit(&mut self) {
        self.replaced.iter_mut().for_each(List::reset);
    }

    #[inline]
    fn layer(&self, phase: StateId) -> Layer<'_> {
        Layer((Some(phase) != self.idle).then(|| &self.layers[phase.index()]))
    }

    #[cold]
    fn high_rank(&self, node: Node) -> u32 {
        self.high[&node]
    }

    #[cold]
    fn set_high(&mut self, node: Node, rank: u32, budget: &Budget) -> Result<(), Stop> {
        if self.high.len() == self.high.capacity() {
            self.high_reservation.cover(self.high.len() * 4 * size_of::<(Node, u32)>(), budget)?;
        }
        let old = self.get(node);
        if let Some(replaced) = &mut self.replaced {
            replaced.push((node, old), budget)?;
        }
        self.store(node, rank);
        Ok(())
    }

    #[inline]
    fn store(&mut self, node: Node, rank: u32) {
        let page = self.layers[node.phase().index()].get_mut(node.state());
        let cell = &mut page.expect("`set` has made the page")[slot(node.state())];
        if *cell == HIGH {
            self.high.remove(&node);
        }
        *cell = cell_of(rank);
        if *cell == HIGH {
            self.high.insert(node, rank);
        }
    }
}

#[inline]
fn cell_of(rank: u32) -> Cell {
    if rank == Ranks::OPEN { OPEN } else { rank.min(HIGH.into()) as Cell }
}

#[inline]
fn slot(state: Id) -> usize {
    state as usize % PAGE_SIZE
}
