//! Moves the two ends of an edge that goes against the ranks past each other.
//!
//! An edge that agrees with the ranks has *slack*: how much farther they fall along it than they
//! must. Lifting a node by `x` lifts each ancestor that is less than `x` of slack away, and sinking
//! one drags its descendants in the same way. So this is Dijkstra's search from both ends, with
//! slack for length, until the two radii add up to what the edge lacks. The cheaper side does most
//! of the moving, and the sides meet exactly when the edge closes an accepting cycle.
//!
//! Under a ceiling neither side can move for ever. If both come to a stop too soon, the edge lies
//! on a path that is too long.
//!
//! Other edges that go against the ranks are left out. Each is a suspect, and has its turn.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::reverifier::Halt;
use crate::budget::{Budget, List, Reservation, Stop};
use crate::check::explicit::product::{HashIndex, Product, StateSet};
use crate::check::explicit::verify::{AcceptingEdge, Defect, Graph, Neighbour, Node, Ranks};

/// Finding a node's predecessors costs about this many times what finding its successors does.
const COST_OF_RISING: usize = 4;

/// The tightest path that a side has found between its end of the edge and `node`.
#[derive(Clone, Copy)]
struct Label {
    node: Node,
    slack: u32,
    /// An accepting edge on that path.
    accepting: Option<AcceptingEdge>,
}

#[derive(Default)]
struct Side {
    labels: List<Label>,
    index: HashIndex,
    /// Slacks, with places in `labels`. An entry is out of date if its label has less.
    queue: BinaryHeap<Reverse<(u32, u32)>>,
    queue_reservation: Reservation,
}

/// The buffers that one edge after another reuses.
#[derive(Default)]
pub struct Reranker {
    sinking: Side,
    rising: Side,
    neighbours: List<Neighbour>,
}

impl Reranker {
    /// Makes the ranks cover the edge from `from` to `neighbour`, unless it makes a defect.
    pub fn cover<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        ranks: &mut Ranks,
        reach: &StateSet,
        (from, neighbour): (Node, Neighbour),
    ) -> Result<Option<Defect>, Halt> {
        let Some(fall) = neighbour.fall else { return Ok(None) };
        let needed = ranks.get(neighbour.node) + u32::from(fall);
        let lack = needed.saturating_sub(ranks.get(from));
        let accepting = (fall == 1).then_some(AcceptingEdge { from, to: neighbour.node });
        if lack == 0 {
            return Ok(None);
        } else if from == neighbour.node {
            return Ok(accepting.map(Defect::Cycle));
        } else if needed > Ranks::MAX {
            return Err(Halt::StartAfresh);
        }
        self.sinking.start(Label { node: neighbour.node, slack: 0, accepting }, graph.budget())?;
        self.rising.start(Label { node: from, slack: 0, accepting: None }, graph.budget())?;
        Ok(self.move_apart(graph, ranks, reach, lack, (lack, from))?)
    }

    /// Sinks `node` to its ceiling, unless a path from it is too long for that.
    pub fn cap<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        ranks: &mut Ranks,
        reach: &StateSet,
        node: Node,
    ) -> Result<Option<Defect>, Stop> {
        let excess = ranks.get(node).saturating_sub(ranks.ceiling.at(node));
        self.sinking.start(Label { node, slack: 0, accepting: None }, graph.budget())?;
        self.rising.clear();
        self.move_apart(graph, ranks, reach, excess, (0, node))
    }

    /// Moves the two sides' ends by `lack` in all. The rising one can go `height` far, before the
    /// node `highest` meets its ceiling.
    fn move_apart<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        ranks: &mut Ranks,
        reach: &StateSet,
        lack: u32,
        (mut height, mut highest): (u32, Node),
    ) -> Result<Option<Defect>, Stop> {
        let (Self { sinking, rising, neighbours }, budget) = (self, graph.budget());
        // How far the sinking end can go before some descendant has no rank left.
        let mut depth = lack;
        while sinking.radius().min(depth) + rising.radius().min(height) < lack {
            let sinks = match (sinking.radius() < depth, rising.radius() < height) {
                (false, false) => return Ok(Some(Defect::Overdue(highest))),
                (true, true) => sinking.labels.len() <= COST_OF_RISING * rising.labels.len(),
                (can_sink, _) => can_sink,
            };
            let (side, other) =
                if sinks { (&mut *sinking, &*rising) } else { (&mut *rising, &*sinking) };
            let Some(near) = side.take_nearest() else { continue };
            neighbours.clear();
            if sinks {
                depth = depth.min(near.slack + ranks.get(near.node) - Ranks::LOWEST);
                graph.successors(near.node, |edge| edge.fall.is_some(), neighbours)?;
            } else {
                let room =
                    near.slack + ranks.ceiling.at(near.node).saturating_sub(ranks.get(near.node));
                (height, highest) = (height, highest).min((room, near.node));
                graph.predecessors(near.node, |edge| edge.fall.is_some(), reach, neighbours)?;
            }
            for &Neighbour { node, fall } in neighbours.iter() {
                let (from, to) = if sinks { (near.node, node) } else { (node, near.node) };
                let Some(slack) = ranks.slack(from, Neighbour { node: to, fall }) else { continue };
                let accepting =
                    near.accepting.or((fall == Some(1)).then_some(AcceptingEdge { from, to }));
                let far = Label { node, slack: near.slack + slack, accepting };
                if far.slack < lack
                    && side.offer(far, budget)?
                    && let Some(met) = other.find(node).filter(|met| far.slack + met.slack < lack)
                {
                    return Ok(Some(Defect::Cycle(
                        accepting.or(met.accepting).expect("ranks fall around this cycle"),
                    )));
                }
            }
        }
        let sink = sinking.radius().min(depth);
        for (node, by) in sinking.within(sink) {
            ranks.set(node, ranks.get(node) - by, budget)?;
        }
        for (node, by) in rising.within(lack - sink) {
            ranks.set(node, ranks.get(node) + by, budget)?;
        }
        Ok(None)
    }
}

impl Side {
    fn clear(&mut self) {
        self.labels.iter().enumerate().for_each(|(at, label)| self.index.remove(label.node, at));
        self.labels.clear();
        self.queue.clear();
    }

    fn start(&mut self, end: Label, budget: &Budget) -> Result<(), Stop> {
        self.clear();
        self.offer(end, budget).map(drop)
    }

    /// Every node with less slack than this has its final label, and has been expanded.
    fn radius(&self) -> u32 {
        self.queue.peek().map_or(u32::MAX, |&Reverse((slack, _))| slack)
    }

    /// `None` if the nearest entry was out of date.
    fn take_nearest(&mut self) -> Option<Label> {
        let Reverse((slack, at)) = self.queue.pop()?;
        Some(self.labels[at as usize]).filter(|label| label.slack == slack)
    }

    fn find(&self, node: Node) -> Option<Label> {
        self.index.find(node, |at| self.labels[at].node).map(|at| self.labels[at])
    }

    /// Keeps `label` if it is its node's tightest so far, and says whether it was.
    fn offer(&mut self, label: Label, budget: &Budget) -> Result<bool, Stop> {
        let (end, labels) = (self.labels.len(), &mut self.labels);
        let known = self.index.find_or_insert(label.node, end, |at| labels[at].node, budget)?;
        match known {
            Some(at) if labels[at].slack <= label.slack => return Ok(false),
            Some(at) => labels[at] = label,
            None => labels.push(label, budget)?,
        }
        if self.queue.len() == self.queue.capacity() {
            self.queue_reservation.cover(2 * self.queue.len() * size_of::<(u32, u32)>(), budget)?;
        }
        self.queue.push(Reverse((label.slack, known.unwrap_or(end) as u32)));
        Ok(true)
    }

    /// The nodes that move when this side's end moves by `distance`, and how far each does.
    fn within(&self, distance: u32) -> impl Iterator<Item = (Node, u32)> {
        let moved = self.labels.iter().filter(move |label| label.slack < distance);
        moved.map(move |label| (label.node, distance - label.slack))
    }
}
