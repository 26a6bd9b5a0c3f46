//! An accepting cycle with some of the nodes that lead to it, which serves many roots in turn.

use super::lasso::cycle_through;
use super::{
    AcceptingEdge, BidirectionalSearch, Ceiling, Defect, Explorer, Graph, Node, Ranks, Scope, Tree,
};
use crate::budget::{List, Stop};
use crate::check::explicit::product::Product;
use crate::model::Trace;

/// Edits do not update it, so each edge is tried again before it is used.
#[derive(Clone, Debug)]
pub struct Basin {
    accepting: AcceptingEdge,
    cycle: Vec<Node>,
    /// Searched backward from the cycle.
    tree: Tree,
}

impl Basin {
    /// That of some cycle which the roots lead to.
    pub fn find<P: Product>(graph: &mut Graph<P>, scope: &Scope) -> Result<Option<Self>, Stop> {
        let mut ranks = Ranks::new(graph.monitor.phases(), None, Ceiling::NONE);
        let defect = Explorer::default().explore(graph, &mut ranks, scope.root_nodes())?;
        let Some(Defect::Cycle(accepting)) = defect else { return Ok(None) };
        let cycle = cycle_through(graph, scope.reach, accepting, usize::MAX)?
            .expect("the edge is on a cycle");
        Ok(Some(Self { accepting, tree: Tree::new(cycle.iter().copied(), graph.budget())?, cycle }))
    }

    /// A run from a root round the cycle, unless none is found or it takes an edge that is gone.
    pub fn lasso<P: Product>(
        mut self,
        graph: &mut Graph<P>,
        scope: &Scope,
    ) -> Result<Option<(Trace, Self)>, Stop> {
        let mut accepted = List::default();
        graph.successors(self.accepting.from, |edge| edge.fall == Some(1), &mut accepted)?;
        if !accepted.iter().any(|neighbour| neighbour.node == self.accepting.to) {
            return Ok(None);
        }
        let search = BidirectionalSearch::new(
            scope.root_nodes(),
            [],
            scope.reach,
            |_| true,
            graph.budget(),
        )?;
        let mut search = search.resuming(self.tree);
        let Some(mut path) = search.path(graph, usize::MAX)? else { return Ok(None) };
        self.tree = search.into_backward();
        let (entry, last) = (path.len() - 1, path[path.len() - 1]);
        let round = self.cycle.iter().cycle().skip_while(|&&node| node != last);
        path.extend(round.skip(1).take(self.cycle.len()));
        let steps = path.windows(2).map(|pair| graph.step(pair[0], pair[1]));
        let steps: Option<Vec<_>> = steps.collect::<Result<_, _>>()?;
        Ok(steps.map(|mut prefix| (Trace { cycle: prefix.split_off(entry), prefix }, self)))
    }
}
