//! Mends the proof of an `always possibly`, or of `stays fair`.

use std::sync::Arc;

use super::reverifier::{Mending, Reverifier, reach_of};
use crate::budget::{List, Stop};
use crate::check::explicit::product::Product;
use crate::check::explicit::verify::{
    Distances, Evidence, Goal, Graph, Kind, Obligation, Proofs, Way, Witness,
};
use crate::model::Trace;
use crate::model::learn::Change;

impl<P: Product> Reverifier<'_, '_, P> {
    pub(super) fn mend_distances(&mut self, at: usize, change: &Change) -> Result<Mending, Stop> {
        let obligations = Arc::clone(&self.proofs.problem.obligations);
        let Obligation { kind: Kind::Recovery(goal), monitor, .. } = &obligations[at] else {
            unreachable!("only a recovery has distances")
        };
        let mut touched = self.touched_states(false)?;
        touched.extend(self.log.suspects.cut_off[at].iter().copied(), self.meter.budget())?;
        let patience = self.patience(2 + self.plan.fairness.len());
        let Proofs { product, reach, evidence, .. } = &mut *self.proofs;
        let (reach, distances) = (&reach_of(reach).states, distances_of(evidence, at));
        let (mut graph, mut lost) = (Graph::new(product, monitor, self.meter), List::default());
        touched
            .extend(distances.drop_broken_cycles(self.plan, change).into_iter(), graph.budget())?;
        for &state in touched.iter().filter(|&&state| reach.contains(state)) {
            if !distances.has_way(&mut graph, goal, state)? {
                lost.push(state, graph.budget())?;
            }
        }
        // The way that is found for the nearest may serve those behind it.
        lost.sort_by_key(|&state| distances.get(state));
        for &state in lost.iter() {
            let Proofs { product, reach, evidence, .. } = &mut *self.proofs;
            let (reach, distances) = (&reach_of(reach).states, distances_of(evidence, at));
            let mut graph = Graph::new(product, monitor, self.meter);
            if graph.meter.visited() > patience {
                return Ok(Mending::GivenUp);
            } else if !reach.contains(state) || distances.has_way(&mut graph, goal, state)? {
                continue;
            }
            match distances.find_way(&mut graph, self.plan, goal, state)? {
                Way::Found => {}
                Way::NoRoom => return Ok(Mending::GivenUp),
                Way::None => {
                    if let Some(mut trace) = self.run_or_forget(state)? {
                        self.cut_at_the_trap(at, goal, &mut trace)?;
                        return Ok(Mending::Refuted(Witness::new(trace, self.plan)));
                    }
                }
            }
        }
        Ok(if lost.is_empty() { Mending::Needless } else { Mending::Done })
    }

    /// Ends `trace`, whose last state leads to no goal, as early as bisection finds such a state.
    fn cut_at_the_trap(
        &mut self,
        at: usize,
        goal: &Goal<P::Guard>,
        trace: &mut Trace,
    ) -> Result<(), Stop> {
        let Proofs { product, problem, evidence, .. } = &mut *self.proofs;
        let mut graph = Graph::new(product, &problem.obligations[at].monitor, self.meter);
        let (mut first, mut last) = (0, trace.prefix.len() - 1);
        while first < last {
            let middle = first.midpoint(last);
            let state = graph.product.id(&trace.prefix[middle].state, graph.budget())?;
            match distances_of(evidence, at).find_way(&mut graph, self.plan, goal, state)? {
                Way::None => last = middle,
                Way::Found | Way::NoRoom => first = middle + 1,
            }
        }
        trace.prefix.truncate(last + 1);
        trace.prefix[last].action = None;
        Ok(())
    }
}

fn distances_of(evidence: &mut [Evidence], at: usize) -> &mut Distances {
    let Evidence::Recoverable(distances) = &mut evidence[at] else {
        unreachable!("these are distances")
    };
    distances
}
