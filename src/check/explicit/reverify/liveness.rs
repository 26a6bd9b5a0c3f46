//! Mends one property's ranks. The reach is closed again by now.

use super::rerank::Reranker;
use super::reverifier::{Halt, Reverifier, reach_of};
use crate::budget::{List, Stop};
use crate::check::explicit::product::Product;
use crate::check::explicit::verify::{
    AcceptingEdge, BidirectionalSearch, Effort, Evidence, Explorer, Graph, Node, Proofs, Ranks,
    lasso,
};
use crate::model::Trace;

/// Enough states to keep the memory busy, if their successors' ranks are looked up together.
const STATES_AT_ONCE: usize = 64;

impl<P: Product> Reverifier<'_, '_, P> {
    /// Mends the ranks of `property`, or finds a run that its automaton accepts.
    pub(super) fn mend_ranks(&mut self, property: usize) -> Result<Option<Trace>, Halt> {
        let patience = self.patience(self.proofs.monitors[property].phases());
        self.suspect_new_states(property)?;
        let mut next = 0;
        // A false cycle may lie upstream of the edge that led to it, so that edge is tried again.
        while let Some((accepting, kept)) = self.cover_edges(property, &mut next, patience)? {
            if let Some(trace) = self.confirm_cycle(property, accepting, kept)? {
                return Ok(Some(trace));
            }
        }
        Ok(None)
    }

    /// A state that is new to the reach is new in the idle phase, and so are its edges.
    fn suspect_new_states(&mut self, property: usize) -> Result<(), Stop> {
        let Proofs { product, monitors, reach, evidence, .. } = &mut *self.proofs;
        let (reach, ranks) = (reach_of(reach), ranks_of(evidence, property));
        let Some(idle) = ranks.idle else { return Ok(()) };
        let (mut graph, mut neighbours) =
            (Graph::new(product, &monitors[property], self.meter), List::default());
        let edges = &mut self.log.suspects.edges[property];
        for states in reach.toggled().chunks(STATES_AT_ONCE) {
            let start = edges.len();
            for from in states.iter().map(|&state| Node::new(state, idle)) {
                neighbours.clear();
                graph.successors(from, |edge| edge.to != idle, &mut neighbours)?;
                edges.extend(
                    neighbours.iter().map(|&neighbour| (from, neighbour)),
                    graph.budget(),
                )?;
            }
            edges.retain_from(start, |(_, neighbour)| !ranks.contains(neighbour.node));
        }
        Ok(())
    }

    /// Makes the ranks cover the suspect edges from `next` on. It stops at one that meets an
    /// accepting cycle, and gives that with the count of changes to the ranks before that edge.
    fn cover_edges(
        &mut self,
        property: usize,
        next: &mut usize,
        patience: u64,
    ) -> Result<Option<(AcceptingEdge, usize)>, Halt> {
        let Proofs { product, monitors, reach, evidence, .. } = &mut *self.proofs;
        let (reach, ranks) = (&reach_of(reach).states, ranks_of(evidence, property));
        let mut graph = Graph::new(product, &monitors[property], self.meter);
        let (mut explorer, mut reranker) = (Explorer::default(), Reranker::default());
        while let Some(&(from, neighbour)) = self.log.suspects.edges[property].get(*next) {
            if graph.meter.visited() > patience {
                return Err(Halt::StartAfresh);
            }
            if reach.contains(from.state()) && ranks.contains(from) {
                let kept = ranks.changes();
                let accepting = match explorer.explore(&mut graph, ranks, [neighbour.node])? {
                    None => reranker.cover(&mut graph, ranks, reach, (from, neighbour))?,
                    accepting => accepting,
                };
                if let Some(accepting) = accepting {
                    return Ok(Some((accepting, kept)));
                }
            }
            *next += 1;
        }
        Ok(None)
    }

    /// A run through `accepting`. If there is none, takes back all but `kept` changes to the ranks, and
    /// drops whatever leads to it.
    fn confirm_cycle(
        &mut self,
        property: usize,
        accepting: AcceptingEdge,
        kept: usize,
    ) -> Result<Option<Trace>, Stop> {
        let Proofs { product, monitors, roots, reach, evidence, .. } = &mut *self.proofs;
        let (reach, ranks) = (&reach_of(reach).states, ranks_of(evidence, property));
        let mut graph = Graph::new(product, &monitors[property], self.meter);
        let is_ranked = |node: Node| ranks.contains(node);
        let mut search = BidirectionalSearch::new(
            roots.nodes(property),
            [accepting.from],
            reach,
            is_ranked,
            graph.budget(),
        )?;
        if search.path(&mut graph, usize::MAX)?.is_some() {
            return lasso(&mut graph, roots.nodes(property), reach, accepting, Effort::Quick)
                .map(Some);
        }
        let (stale, idle) = (search.into_ancestors(&mut graph)?, ranks.idle);
        ranks.roll_back(kept);
        stale.iter().try_for_each(|&node| ranks.remove(node, graph.budget()))?;
        let mut unreachable = stale.iter().filter(|node| Some(node.phase()) == idle);
        unreachable.try_for_each(|node| self.forget(node.state()))?;
        Ok(None)
    }
}

fn ranks_of(evidence: &mut [Evidence], property: usize) -> &mut Ranks {
    evidence[property].ranks_mut().expect("only ranks are mended")
}
