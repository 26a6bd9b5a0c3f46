//! Mends one property's ranks. The reach is closed again by now.

use super::mender::{Halt, Mender, reach_of};
use super::rerank::Reranker;
use crate::budget::{List, Stop};
use crate::model::Trace;
use crate::product::Product;
use crate::verify::{Bend, Effort, Evidence, Explorer, Graph, Link, Node, Prover, Ranks, lasso};

/// Enough states to keep the memory busy, if their successors' ranks are looked up together.
const STATES_AT_ONCE: usize = 64;

impl<P: Product> Mender<'_, '_, P> {
    /// Mends the ranks of `property`, or finds a run that its automaton accepts.
    pub(super) fn mend_ranks(&mut self, property: usize) -> Result<Option<Trace>, Halt> {
        let patience = self.patience(self.prover.monitors[property].phases());
        self.suspect_new_states(property)?;
        let mut next = 0;
        // A false cycle may lie upstream of the edge that led to it, so that edge is tried again.
        while let Some((bend, kept)) = self.cover_edges(property, &mut next, patience)? {
            if let Some(trace) = self.confirm_cycle(property, bend, kept)? {
                return Ok(Some(trace));
            }
        }
        Ok(None)
    }

    /// A state that is new to the reach is new in the idle phase, and so are its edges.
    fn suspect_new_states(&mut self, property: usize) -> Result<(), Stop> {
        let Prover { product, monitors, reach, evidence, .. } = &mut *self.prover;
        let (reach, ranks) = (reach_of(reach), ranks_of(evidence, property));
        let Some(idle) = ranks.idle else { return Ok(()) };
        let (mut graph, mut hops) =
            (Graph::new(product, &monitors[property], self.meter), List::default());
        let edges = &mut self.desk.suspects.edges[property];
        for states in reach.toggled().chunks(STATES_AT_ONCE) {
            let start = edges.len();
            for from in states.iter().map(|&state| Node::new(state, idle)) {
                hops.clear();
                graph.successors(from, |edge| edge.to != idle, &mut hops)?;
                edges.extend(hops.iter().map(|&hop| (from, hop)), graph.budget())?;
            }
            edges.retain_from(start, |(_, hop)| !ranks.contains(hop.node));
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
    ) -> Result<Option<(Bend, usize)>, Halt> {
        let Prover { product, monitors, reach, evidence, .. } = &mut *self.prover;
        let (reach, ranks) = (&reach_of(reach).states, ranks_of(evidence, property));
        let mut graph = Graph::new(product, &monitors[property], self.meter);
        let (mut explorer, mut reranker) = (Explorer::default(), Reranker::default());
        while let Some(&(from, hop)) = self.desk.suspects.edges[property].get(*next) {
            if graph.meter.visited() > patience {
                return Err(Halt::StartAfresh);
            }
            if reach.contains(from.state()) && ranks.contains(from) {
                let kept = ranks.changes();
                let bend = match explorer.explore(&mut graph, ranks, [hop.node])? {
                    None => reranker.cover(&mut graph, ranks, reach, (from, hop))?,
                    bend => bend,
                };
                if let Some(bend) = bend {
                    return Ok(Some((bend, kept)));
                }
            }
            *next += 1;
        }
        Ok(None)
    }

    /// A run through `bend`. If there is none, takes back all but `kept` changes to the ranks, and
    /// drops whatever leads to it.
    fn confirm_cycle(
        &mut self,
        property: usize,
        bend: Bend,
        kept: usize,
    ) -> Result<Option<Trace>, Stop> {
        let Prover { product, monitors, roots, reach, evidence, .. } = &mut *self.prover;
        let (reach, ranks) = (&reach_of(reach).states, ranks_of(evidence, property));
        let mut graph = Graph::new(product, &monitors[property], self.meter);
        let is_ranked = |node: Node| ranks.contains(node);
        let mut link =
            Link::new(roots.nodes(property), [bend.from], reach, is_ranked, graph.budget())?;
        if link.path(&mut graph, usize::MAX)?.is_some() {
            return lasso(&mut graph, roots.nodes(property), reach, bend, Effort::Quick).map(Some);
        }
        let (stale, idle) = (link.into_ancestors(&mut graph)?, ranks.idle);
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
