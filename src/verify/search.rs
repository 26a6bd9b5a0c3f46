//! The searches from scratch for one property.

use std::sync::Arc;

use super::{
    Effort, Evidence, Explorer, Graph, Hazard, Monitor, Node, Ranks, Roots, Tree, Witness, lasso,
};
use crate::budget::{List, Meter, Stop};
use crate::model::{Plan, StateId, Trace};
use crate::product::{Product, StateSet};

/// A shortest counterexample. Some reachable state has `hazard`.
pub fn shortest_trace<P: Product>(
    product: &mut P,
    roots: &Roots,
    hazard: &Hazard<P::Guard>,
    meter: &mut Meter,
) -> Result<Trace, Stop> {
    let blind = Monitor::blind(product);
    let mut graph = Graph::new(product, &blind, meter);
    let tree = Tree::new(roots.plain_nodes(), graph.budget())?;
    let path = tree.path_to(&mut graph, |graph, node| {
        hazard.is_at(graph.product, node.state(), graph.meter)
    })?;
    hazard.trace(&mut graph, &path.expect("the hazard is reachable"))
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
    let Some(bend) = Explorer::default().explore(graph, &mut ranks, roots.clone())? else {
        ranks.finish();
        return Ok(Evidence::Ranked(ranks));
    };
    drop(ranks);
    Ok(Evidence::Witnessed(Arc::new(Witness::new(lasso(graph, roots, reach, bend, effort)?, plan))))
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
    let (mut explorer, mut hops) = (Explorer::default(), List::default());
    if explorer.explore(graph, &mut ranks, roots)?.is_some() {
        return Ok(None);
    }
    let mut batch = Vec::new();
    while reach.next_batch(&mut batch) {
        hops.clear();
        for &state in &batch {
            graph.successors(Node::new(state, idle), |edge| edge.to != idle, &mut hops)?;
        }
        hops.retain_from(0, |hop| !ranks.contains(hop.node));
        if explorer.explore(graph, &mut ranks, hops.iter().map(|hop| hop.node))?.is_some() {
            return Ok(None);
        }
    }
    ranks.finish();
    Ok(Some(ranks))
}
