//! Turns an accepting edge that lies on a cycle into a short lasso.

use super::{AcceptingEdge, BidirectionalSearch, Graph, Neighbour, Node};
use crate::budget::{List, Stop};
use crate::check::explicit::product::{Product, StateSet};
use crate::model::Trace;

/// How hard to look for a short lasso.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// The shortest cycle through the given edge. This is on the path of a step.
    Quick,
    /// Also tries the accepting edges that leave the lasso's first nodes.
    Thorough,
}

const OTHER_EDGES_TRIED: usize = 32;

/// A run from one of `roots` that takes `accepting` for ever, with a shortest prefix to its cycle.
/// `accepting` is reachable, and `reach` holds every reachable joint state.
pub fn lasso<P: Product>(
    graph: &mut Graph<P>,
    roots: impl Iterator<Item = Node> + Clone,
    reach: &StateSet,
    accepting: AcceptingEdge,
    effort: Effort,
) -> Result<Trace, Stop> {
    let approach = |graph: &mut Graph<P>, cycle: &[Node]| {
        let mut search = BidirectionalSearch::new(
            roots.clone(),
            cycle.iter().copied(),
            reach,
            |_| true,
            graph.budget(),
        )?;
        Ok::<_, Stop>(search.path(graph, usize::MAX)?.expect("the cycle is reachable"))
    };
    let mut cycle =
        cycle_through(graph, reach, accepting, usize::MAX)?.expect("the edge is on a cycle");
    let mut prefix = approach(graph, &cycle)?;
    if effort == Effort::Thorough
        && let Some(better) = better_cycle(graph, reach, &prefix, &cycle)?
    {
        cycle = better;
        prefix = approach(graph, &cycle)?;
    }
    let entry = cycle.iter().position(|node| Some(node) == prefix.last());
    cycle.rotate_left(entry.expect("the prefix ends on the cycle"));
    cycle.push(cycle[0]);
    let mut trace = Trace { prefix: graph.steps(&prefix)?, cycle: graph.steps(&cycle)? };
    trace.shorten();
    Ok(trace)
}

/// The nodes of a shortest cycle through `accepting`, if it has at most `max_nodes`, which is not 0.
pub fn cycle_through<P: Product>(
    graph: &mut Graph<P>,
    reach: &StateSet,
    accepting: AcceptingEdge,
    max_nodes: usize,
) -> Result<Option<Vec<Node>>, Stop> {
    let monitor = graph.monitor;
    let is_ranked = |node: Node| monitor.is_ranked(node.phase());
    BidirectionalSearch::new([accepting.to], [accepting.from], reach, is_ranked, graph.budget())?
        .path(graph, max_nodes - 1)
}

/// A cycle that makes a shorter lasso than `prefix` and `cycle` do.
fn better_cycle<P: Product>(
    graph: &mut Graph<P>,
    reach: &StateSet,
    prefix: &[Node],
    cycle: &[Node],
) -> Result<Option<Vec<Node>>, Stop> {
    let (mut best, mut length) = (None, prefix.len() - 1 + cycle.len());
    let (mut neighbours, mut tries) = (List::default(), OTHER_EDGES_TRIED);
    let on_cycle = cycle.iter().map(|node| (prefix.len(), node));
    for (distance, &from) in prefix.iter().enumerate().chain(on_cycle) {
        neighbours.clear();
        graph.successors(from, |edge| edge.fall == Some(1), &mut neighbours)?;
        neighbours.sort_by_key(|neighbour| neighbour.node != from);
        for &Neighbour { node: to, .. } in neighbours.iter() {
            if tries == 0 || distance + 1 >= length {
                return Ok(best);
            }
            tries -= 1;
            if let Some(shorter) =
                cycle_through(graph, reach, AcceptingEdge { from, to }, length - distance - 1)?
            {
                length = distance + shorter.len();
                best = Some(shorter);
            }
        }
    }
    Ok(best)
}
