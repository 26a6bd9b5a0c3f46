//! Mends one obligation's ranks.

use super::rerank::Reranker;
use super::reverifier::{Halt, Mending, Reverifier, STATES_AT_ONCE, reach_of};
use crate::budget::{List, Stop};
use crate::check::explicit::product::Product;
use crate::check::explicit::verify::{
    BidirectionalSearch, Defect, Effort, Evidence, Explorer, Graph, Node, Proofs, Ranks, Witness,
    counterexample,
};

impl<P: Product> Reverifier<'_, '_, P> {
    pub(super) fn mend_ranks(&mut self, at: usize) -> Result<Mending, Halt> {
        let patience = self.patience(self.proofs.problem.obligations[at].monitor.phases());
        let is_clear = self.log.suspects.edges[at].is_empty();
        let ends = self.suspect_endings(at)?;
        self.suspect_new_states(at)?;
        let mut next = 0;
        // A false defect may lie upstream of the edge that led to it, so that edge is tried again.
        while let Some((defect, kept)) = self.cover_edges(at, &mut next, patience)? {
            if let Some(witness) = self.confirm_defect(at, defect, kept)? {
                return Ok(Mending::Refuted(witness));
            }
        }
        for &node in ends.iter() {
            let Proofs { reach, evidence, .. } = &mut *self.proofs;
            let (reach, ranks) = (&reach_of(reach).states, ranks_of(evidence, at));
            let kept = ranks.changes();
            if reach.contains(node.state())
                && ranks.contains(node)
                && let Some(witness) = self.confirm_defect(at, Defect::Ending(node), kept)?
            {
                return Ok(Mending::Refuted(witness));
            }
        }
        Ok(if is_clear { Mending::Needless } else { Mending::Done })
    }

    /// The nodes that end badly, among those over new dead ends and the new ones in the idle phase.
    /// Any other new node is tested as it is ranked.
    fn suspect_endings(&mut self, at: usize) -> Result<List<Node>, Stop> {
        let Proofs { product, problem, reach, evidence, .. } = &mut *self.proofs;
        let (monitor, ranks) = (&problem.obligations[at].monitor, ranks_of(evidence, at));
        let (mut graph, mut ends) = (Graph::new(product, monitor, self.meter), List::default());
        if !monitor.endings.is_empty() {
            let edited =
                self.log.suspects.dead_ends.iter().flat_map(|&state| ranks.nodes_over(state));
            let new = reach_of(reach)
                .toggled()
                .iter()
                .filter_map(|&state| Some(Node::new(state, ranks.idle?)));
            for node in edited.chain(new).filter(|&node| ranks.contains(node)) {
                if graph.ends_badly(node)? {
                    ends.push(node, graph.budget())?;
                }
            }
        }
        Ok(ends)
    }

    /// A state that is new to the reach is new in the idle phase, and so are its edges.
    fn suspect_new_states(&mut self, at: usize) -> Result<(), Stop> {
        let Proofs { product, problem, reach, evidence, .. } = &mut *self.proofs;
        let (reach, ranks) = (reach_of(reach), ranks_of(evidence, at));
        let Some(idle) = ranks.idle else { return Ok(()) };
        let mut graph = Graph::new(product, &problem.obligations[at].monitor, self.meter);
        let (edges, mut neighbours) = (&mut self.log.suspects.edges[at], List::default());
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

    /// Makes the ranks cover the suspect edges from `next` on. It stops at one that meets a defect,
    /// and gives that with the count of changes to the ranks before that edge.
    fn cover_edges(
        &mut self,
        at: usize,
        next: &mut usize,
        patience: u64,
    ) -> Result<Option<(Defect, usize)>, Halt> {
        let Proofs { product, problem, reach, evidence, .. } = &mut *self.proofs;
        let (reach, ranks) = (&reach_of(reach).states, ranks_of(evidence, at));
        let mut graph = Graph::new(product, &problem.obligations[at].monitor, self.meter);
        let (mut explorer, mut reranker) = (Explorer::default(), Reranker::default());
        while let Some(&(from, neighbour)) = self.log.suspects.edges[at].get(*next) {
            if graph.meter.visited() > patience {
                return Err(Halt::StartAfresh);
            }
            if reach.contains(from.state()) && ranks.contains(from) {
                let kept = ranks.changes();
                let mut defect = explorer.explore(&mut graph, ranks, [neighbour.node])?;
                // Each new waiting node is below one at which the explorer entered that phase.
                for &entry in explorer.arrivals() {
                    let is_too_high = ranks.get(entry) > ranks.ceiling.at(entry);
                    if defect.is_none() && is_too_high && graph.monitor.is_ranked(entry.phase()) {
                        defect = reranker.cap(&mut graph, ranks, reach, entry)?;
                    }
                }
                if defect.is_none() {
                    defect = reranker.cover(&mut graph, ranks, reach, (from, neighbour))?;
                }
                if let Some(defect) = defect {
                    return Ok(Some((defect, kept)));
                }
            }
            *next += 1;
        }
        Ok(None)
    }

    /// A run that shows `defect`. If there is none, takes back all but `kept` changes to the ranks,
    /// and drops whatever leads to it.
    fn confirm_defect(
        &mut self,
        at: usize,
        defect: Defect,
        kept: usize,
    ) -> Result<Option<Witness>, Stop> {
        let Proofs { product, problem, reach, evidence, .. } = &mut *self.proofs;
        let (reach, ranks) = (&reach_of(reach).states, ranks_of(evidence, at));
        let task = problem.task(at, self.plan, reach);
        let mut graph = Graph::new(product, &task.obligation.monitor, self.meter);
        let (roots, is_ranked) = (task.scope.root_nodes(), |node: Node| ranks.contains(node));
        let mut search =
            BidirectionalSearch::new(roots, [defect.node()], reach, is_ranked, graph.budget())?;
        if search.path(&mut graph, usize::MAX)?.is_some() {
            return counterexample(&mut graph, &task, defect, Effort::Quick).map(Some);
        }
        let (stale, idle) = (search.into_ancestors(&mut graph)?, ranks.idle);
        ranks.roll_back(kept);
        stale.iter().try_for_each(|&node| ranks.remove(node, graph.budget()))?;
        let mut unreachable = stale.iter().filter(|node| Some(node.phase()) == idle);
        unreachable.try_for_each(|node| self.forget(node.state()))?;
        Ok(None)
    }
}

fn ranks_of(evidence: &mut [Evidence], at: usize) -> &mut Ranks {
    let Evidence::Ranked(ranks) = &mut evidence[at] else { unreachable!("these are ranks") };
    ranks
}
