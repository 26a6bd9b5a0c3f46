//! Lifts a node above an edge that goes against its rank, and its ancestors with it.
//!
//! This is Bellman and Ford's relaxation, backward from one edge. It goes on for ever exactly
//! when it meets an accepting cycle, and then the reasons for the lifts come to form such a cycle.

use super::mender::Halt;
use crate::budget::{Budget, List, Stop};
use crate::product::{HashIndex, Product, StateSet};
use crate::verify::{Bend, Graph, Hop, Node, Ranks};

/// Ranks that have drifted this high are renumbered by a fresh search, long before they overflow.
const MAX_RANK: u32 = u32::MAX / 2;

/// For each lifted node, the edge that last lifted it.
#[derive(Default)]
struct Reasons {
    edges: List<(Node, Hop)>,
    index: HashIndex,
}

/// The buffers that one lift after another reuses.
#[derive(Default)]
pub struct Lifter {
    reasons: Reasons,
    waiting: List<Node>,
    sources: List<Hop>,
}

impl Lifter {
    /// Makes the ranks cover the edge from `from` to `hop`, unless a cycle accepts.
    pub fn raise<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        ranks: &mut Ranks,
        reach: &StateSet,
        (from, hop): (Node, Hop),
        patience: u64,
    ) -> Result<Option<Bend>, Halt> {
        if needed_rank(ranks, from, hop).is_none() {
            return Ok(None);
        }
        let (Self { reasons, waiting, sources }, budget) = (self, graph.budget());
        reasons.clear();
        waiting.clear();
        sources.clear();
        sources.push(Hop { node: from, fall: hop.fall }, budget)?;
        let (mut below, mut next, mut lifts) = (hop.node, 0, 0_usize);
        loop {
            for &Hop { node: above, fall } in sources.iter() {
                let edge = Hop { node: below, fall };
                let Some(rank) = needed_rank(ranks, above, edge) else { continue };
                if rank > MAX_RANK {
                    return Err(Halt::StartAfresh);
                }
                ranks.set(above, rank, budget)?;
                reasons.set(above, edge, budget)?;
                waiting.push(above, budget)?;
                lifts += 1;
                // Most cycles come back to the edge that began it all. Others are looked for at
                // doubling intervals, which costs no more than the lifts did.
                if (above == hop.node || lifts.is_power_of_two())
                    && let Some(bend) = reasons.cycle_below(above)
                {
                    return Ok(Some(bend));
                }
            }
            let Some(&lifted) = waiting.get(next) else { return Ok(None) };
            if graph.meter.visited() > patience {
                return Err(Halt::StartAfresh);
            }
            (below, next) = (lifted, next + 1);
            sources.clear();
            graph.predecessors(below, |edge| edge.fall.is_some(), reach, sources)?;
        }
    }
}

/// The rank that `from` must rise to for its edge to `hop`, if it is ranked and too low.
#[inline]
fn needed_rank(ranks: &Ranks, from: Node, hop: Hop) -> Option<u32> {
    let needed = ranks.get(hop.node) + u32::from(hop.fall?);
    (Ranks::LOWEST..needed).contains(&ranks.get(from)).then_some(needed)
}

impl Reasons {
    fn clear(&mut self) {
        self.edges.iter().enumerate().for_each(|(at, &(node, _))| self.index.remove(node, at));
        self.edges.clear();
    }

    fn set(&mut self, node: Node, edge: Hop, budget: &Budget) -> Result<(), Stop> {
        match self.index.find_or_insert(node, self.edges.len(), |at| self.edges[at].0, budget)? {
            Some(at) => self.edges[at].1 = edge,
            None => self.edges.push((node, edge), budget)?,
        }
        Ok(())
    }

    /// An accepting edge of the cycle that the reasons lead into from `start`, if they do.
    fn cycle_below(&self, start: Node) -> Option<Bend> {
        let reason =
            |node: Node| self.index.find(node, |at| self.edges[at].0).map(|at| self.edges[at]);
        let chain = std::iter::successors(reason(start), |(_, edge)| reason(edge.node));
        // A chain longer than the list has entered a cycle, and ranks rose around that cycle.
        let mut cycle = chain.skip(self.edges.len()).take(self.edges.len());
        cycle
            .find(|(_, edge)| edge.fall == Some(1))
            .map(|(from, edge)| Bend { from, to: edge.node })
    }
}
