//! The searches from scratch for one property.

use std::sync::Arc;

use super::{
    Effort, Evidence, Explorer, Graph, Monitor, Node, Ranks, Roots, SafetyCheck, Tree, Witness,
    lasso,
};
use crate::budget::{List, Meter, Stop};
use crate::check::explicit::product::{Product, StateSet};
use crate::model::{Plan, StateId, Trace};

/// A shortest counterexample. Some reachable state fails `check`.
pub fn shortest_trace<P: Product>(
    product: &mut P,
    roots: &Roots,
    check: &SafetyCheck<P::Guard>,
    meter: &mut Meter,
) -> Result<Trace, Stop> {
    let blind = Monitor::blind(product);
    let mut graph = Graph::new(product, &blind, meter);
    let tree = Tree::new(roots.plain_nodes(), graph.budget())?;
    let path = tree
        .path_to(&mut graph, |graph, node| check.is_at(graph.product, node.state(), graph.meter))?;
    check.trace(&mut graph, &path.expect("a state that fails the check is reachable"))
}

/// Searches from the roots for a run that the monitor accepts, and stops at the first.
pub fn search<P: Product>(
    graph: &mut Graph<P>,
    roots: impl Iterator<Item = Node> + Clone,
    reach: &StateSet,
    plan: &Plan,
    effort: Effort,
) -> Result<Evidence, Stop> {
    let mut ranks = Ranks::new(graph.monitor.phases(), None);
    let Some(accepting) = Explorer::default().explore(graph, &mut ranks, roots.clone())? else {
        ranks.finish();
        return Ok(Evidence::Ranked(ranks));
    };
    drop(ranks);
    Ok(Evidence::Witnessed(Arc::new(Witness::new(
        lasso(graph, roots, reach, accepting, effort)?,
        plan,
    ))))
}

/// Ranks what the reach leads to on leaving the idle phase, unless a cycle accepts. Going through
/// the reach in order is faster than finding it again, and kinder to the cache.
pub fn rank_over_reach<P: Product>(
    graph: &mut Graph<P>,
    roots: impl Iterator<Item = Node>,
    reach: &StateSet,
    idle: StateId,
) -> Result<Option<Ranks>, Stop> {
    let mut ranks = Ranks::new(graph.monitor.phases(), Some(idle));
    let (mut explorer, mut neighbours) = (Explorer::default(), List::default());
    if explorer.explore(graph, &mut ranks, roots)?.is_some() {
        return Ok(None);
    }
    let mut batch = Vec::new();
    while reach.next_batch(&mut batch) {
        neighbours.clear();
        for &state in &batch {
            graph.successors(Node::new(state, idle), |edge| edge.to != idle, &mut neighbours)?;
        }
        neighbours.retain_from(0, |neighbour| !ranks.contains(neighbour.node));
        if explorer
            .explore(graph, &mut ranks, neighbours.iter().map(|neighbour| neighbour.node))?
            .is_some()
        {
            return Ok(None);
        }
    }
    ranks.finish();
    Ok(Some(ranks))
}
