//! The proof that a monitor accepts no fair run.
//!
//! A closed set of nodes is divided into *blocks*, each with an order. A ranked edge stays in its
//! block or leads to one of lower order, so every run ends up in one block. That block has an
//! [`Excuse`], which either rules the run out or divides the block again in the same way.
//!
//! Blocks start as components, but need not stay connected. So a lost edge costs nothing, and a
//! new one is tested where it stands.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::streett::{Excuse, successor_in};
use crate::budget::{Budget, List, Stop};
use crate::check::explicit::product::{Id, Product};
use crate::check::explicit::verify::{Graph, Labels, Neighbour, Node};

/// The label of a node that is not in the set, and the parent of an outermost block.
pub const ABSENT: u32 = 0;
/// The label of a node whose phase has no ranked edge.
pub const UNRANKED: u32 = 1;

#[derive(Clone, Copy, Debug, Default)]
pub struct Block {
    /// Compared only among the blocks of one parent.
    pub order: u64,
    pub parent: u32,
    pub excuse: u32,
}

/// A block with fair cycles, none of which answers `unanswered`. Its excuse holds only as long as
/// every way to it leaves one of those pending.
#[derive(Clone, Debug)]
pub struct Debtor {
    pub block: u32,
    pub members: List<Node>,
    pub unanswered: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Blocks {
    /// Each node's innermost block.
    pub(super) labels: Labels,
    pub(super) blocks: List<Block>,
    pub(super) excuses: IndexSet<Excuse, FxBuildHasher>,
    pub(super) debtors: Vec<Debtor>,
    /// The number of blocks after the first search, and after the last commit.
    pub(super) fresh: usize,
    pub(super) committed: usize,
}

impl Blocks {
    pub fn contains(&self, node: Node) -> bool {
        self.labels.get(node) != ABSENT
    }

    pub fn nodes_over(&self, state: Id) -> impl Iterator<Item = Node> + use<> {
        self.labels.nodes_over(state)
    }

    pub fn remove(&mut self, node: Node, budget: &Budget) -> Result<(), Stop> {
        if self.contains(node) { self.labels.set(node, ABSENT, budget) } else { Ok(()) }
    }

    /// Whether the proof rests on more than each node's own edges.
    pub fn has_debtors(&self) -> bool {
        !self.debtors.is_empty()
    }

    pub fn shrink(&mut self) {
        self.labels.shrink();
    }

    pub fn commit(&mut self) {
        self.labels.commit();
        let labels = &self.labels;
        self.debtors.retain(|it| it.members.iter().any(|&node| labels.get(node) == it.block));
        self.committed = self.blocks.len();
    }

    pub fn roll_back(&mut self) {
        self.labels.roll_back(0);
        self.blocks.truncate(self.committed);
        self.debtors.retain(|debtor| (debtor.block as usize) < self.committed);
    }

    /// Whether `node` is in the set, and each of its edges agrees with the proof.
    pub fn covers<P: Product>(&self, graph: &mut Graph<P>, node: Node) -> Result<bool, Stop> {
        let mut above = List::default();
        Ok(self.contains(node) && self.is_excused(graph, node, &mut above)? && above.is_empty())
    }

    /// Whether an edge to `to` may disagree with the proof, as far as its ends alone can tell.
    #[inline]
    pub fn doubts(&self, from: Node, to: Neighbour) -> bool {
        let leads_down = || {
            let ends = self.outermost(from).zip(self.outermost(to.node));
            ends.is_some_and(|(own, other)| self.is_above(own, other))
        };
        self.contains(from) && !(self.contains(to.node) && (to.fall.is_none() || leads_down()))
    }

    /// Whether the edges of `node` that stay in its blocks agree with their excuses. It appends
    /// to `above` the edges that leave the set or climb.
    pub(super) fn is_excused<P: Product>(
        &self,
        graph: &mut Graph<P>,
        node: Node,
        above: &mut List<Neighbour>,
    ) -> Result<bool, Stop> {
        let (mut lineage, mut start) =
            (self.lineage(node).collect::<SmallVec<[_; 4]>>(), above.len());
        graph.successors(node, |_| true, above)?;
        if lineage.is_empty() {
            above.retain_from(start, |it| !self.contains(it.node));
        }
        while let Some(own) = lineage.pop() {
            let Block { parent, excuse, .. } = self.blocks[own as usize];
            let climbs = |next| {
                let mut peers =
                    self.lineage(next).filter(|&it| self.blocks[it as usize].parent == parent);
                peers.any(|peer| self.is_above(peer, own))
            };
            above.retain_from(start, |it| {
                !self.contains(it.node) || it.fall.is_some() && climbs(it.node)
            });
            let Excuse { unseen, only_accepting, rest } = &self.excuses[excuse as usize];
            let monitor = graph.restriction(unseen)?;
            let is_inside = |next| self.lineage(next).any(|it| it == own);
            if successor_in(&mut graph.under(&monitor), node, *only_accepting, is_inside)?.is_some()
            {
                return Ok(false);
            } else if let Some(rest) = rest {
                let monitor = graph.restriction(rest)?;
                start = above.len();
                graph.under(&monitor).successors(node, |_| true, above)?;
            }
        }
        Ok(true)
    }

    /// Orders two blocks of one parent. Their numbers settle a tie.
    pub(super) fn is_above(&self, one: u32, other: u32) -> bool {
        (self.blocks[one as usize].order, one) > (self.blocks[other as usize].order, other)
    }

    pub(super) fn outermost(&self, node: Node) -> Option<u32> {
        self.lineage(node).last()
    }

    /// The blocks that `node` is in, the innermost first.
    fn lineage(&self, node: Node) -> impl Iterator<Item = u32> {
        let block = |label: u32| Some(label).filter(|&it| it > UNRANKED);
        let first = block(self.labels.get(node));
        std::iter::successors(first, move |&it| block(self.blocks[it as usize].parent))
    }

    /// That of the outermost block.
    pub(super) fn order(&self, node: Node) -> Option<u64> {
        self.outermost(node).map(|block| self.blocks[block as usize].order)
    }
}

#[cfg(test)]
impl Blocks {
    /// Panics unless one step along a ranked edge agrees with the proof, and the excuses that it
    /// meets follow from the assumptions in that situation.
    pub fn audit_step(
        &self,
        ends: [Node; 2],
        accepts: bool,
        (state, action): (&crate::model::JointState, &crate::model::JointAction),
        fairness: &[crate::model::Assumption],
    ) {
        let [mut from, mut to] = ends.map(|node| self.lineage(node).collect::<Vec<_>>());
        assert!(!from.is_empty() && !to.is_empty());
        while let (Some(own), Some(other)) = (from.pop(), to.pop()) {
            let block = self.blocks[own as usize];
            if own != other {
                return assert!(self.is_above(own, other), "an edge climbs");
            }
            let Excuse { unseen, only_accepting, rest } = &self.excuses[block.excuse as usize];
            assert!(!unseen.holds(state, action) || *only_accepting && !accepts);
            assert_eq!(rest.is_none(), from.is_empty());
            if rest.as_ref().is_some_and(|rest| !rest.holds(state, action)) {
                let mut triggers = fairness.iter().filter_map(|it| it.form.trigger());
                return assert!(triggers.any(|trigger| trigger.holds(state, action)));
            }
        }
    }
}
