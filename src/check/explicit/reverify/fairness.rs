//! Mends one obligation's proof that no fair run is accepted.

use super::reverifier::{Mending, Reverifier, reach_of};
use crate::budget::{List, Stop};
use crate::check::explicit::product::Product;
use crate::check::explicit::verify::{Coverage, Evidence, Graph, Proofs, Witness};

impl<P: Product> Reverifier<'_, '_, P> {
    pub(super) fn mend_blocks(&mut self, at: usize) -> Result<Mending, Stop> {
        let phases = self.proofs.problem.obligations[at].monitor.phases();
        // Dividing looks at a node once or twice for each assumption.
        let patience = self.patience(phases * (2 + self.plan.fairness.len()));
        let Proofs { product, problem, reach, evidence, .. } = &mut *self.proofs;
        let Evidence::Unfair(blocks) = &mut evidence[at] else { unreachable!("these are blocks") };
        let task = problem.task(at, self.plan, &reach_of(reach).states);
        let mut graph = Graph::new(product, &task.obligation.monitor, self.meter);
        let mut suspects = List::default();
        let sources = self.log.suspects.edges[at].chunk_by(|a, b| a.0 == b.0).map(|it| it[0].0);
        for node in sources {
            if blocks.contains(node) && !blocks.covers(&mut graph, node)? {
                suspects.push(node, graph.budget())?;
            }
        }
        if suspects.is_empty() && !blocks.has_debtors() {
            return Ok(Mending::Needless);
        }
        Ok(match blocks.cover(&mut graph, &task.scope, suspects, patience)? {
            Coverage::Whole => Mending::Done,
            Coverage::Run(trace) => Mending::Refuted(Witness::new(trace, self.plan)),
            Coverage::GivenUp => Mending::GivenUp,
        })
    }
}
