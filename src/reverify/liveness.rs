//! Mends one property's ranks. The reach is closed again by now.

use super::mender::{Halt, Mender, reach_of};
use super::raise::raise;
use crate::budget::{List, Stop};
use crate::model::Trace;
use crate::product::{Id, Product};
use crate::verify::{
    Bend, Effort, Evidence, Explorer, Graph, Hop, Link, Node, Prover, Ranks, lasso,
};

/// What one property's mending reuses from node to node.
#[derive(Default)]
struct Buffers {
    explorer: Explorer,
    hops: List<Hop>,
}

impl<P: Product> Mender<'_, '_, P> {
    /// Mends the ranks of `property`, or finds a run that its automaton accepts.
    pub(super) fn mend_ranks(&mut self, property: usize) -> Result<Option<Trace>, Halt> {
        let patience = self.patience(self.prover.monitors[property].phases());
        let suspects = &mut self.desk.suspects.liveness[property];
        if ranks_of(&mut self.prover.evidence, property).idle.is_some() {
            // A state that is new to the reach is new in the idle phase.
            suspects.extend(
                reach_of(&mut self.prover.reach).toggled().iter().copied(),
                self.meter.budget(),
            )?;
        }
        suspects.sort_unstable();
        let mut buffers = Buffers::default();
        for at in 0..suspects.len() {
            let suspects = &self.desk.suspects.liveness[property];
            let state = suspects[at];
            if at > 0 && suspects[at - 1] == state {
                continue;
            }
            loop {
                let kept = ranks_of(&mut self.prover.evidence, property).changes();
                let Some(bend) = self.mend_state(property, state, &mut buffers, patience)? else {
                    break;
                };
                if let Some(trace) = self.confirm_cycle(property, bend, kept)? {
                    return Ok(Some(trace));
                }
                if self.meter.visited() > patience {
                    return Err(Halt::StartAfresh);
                }
                // The cycle may have been upstream of this state, so it is looked at again.
                buffers = Buffers::default();
            }
        }
        Ok(None)
    }

    /// Makes the ranks cover every edge from the nodes over `state`, unless a cycle accepts.
    fn mend_state(
        &mut self,
        property: usize,
        state: Id,
        buffers: &mut Buffers,
        patience: u64,
    ) -> Result<Option<Bend>, Halt> {
        let Prover { product, monitors, reach, evidence, .. } = &mut *self.prover;
        let (reach, ranks) = (&reach_of(reach).states, ranks_of(evidence, property));
        if !reach.contains(state) {
            return Ok(None);
        }
        let mut graph = Graph::new(product, &monitors[property], self.meter);
        let Buffers { explorer, hops } = buffers;
        for from in ranks.nodes_over(state) {
            if !ranks.contains(from) {
                continue;
            }
            hops.clear();
            graph.successors(from, |edge| Some(edge.to) != ranks.idle, hops)?;
            if let Some(bend) =
                explorer.explore(&mut graph, ranks, hops.iter().map(|hop| hop.node))?
            {
                return Ok(Some(bend));
            }
            for &hop in hops.iter() {
                if let Some(bend) = raise(&mut graph, ranks, reach, from, hop, patience)? {
                    return Ok(Some(bend));
                }
            }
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
