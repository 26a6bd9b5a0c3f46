//! Mends the proof of an `always possibly`, or of `stays fair`.

use std::sync::Arc;

use super::reverifier::{Mending, Reverifier, reach_of};
use crate::budget::{List, Stop};
use crate::check::explicit::product::Product;
use crate::check::explicit::verify::{
    Distances, Evidence, Graph, Kind, Obligation, Proofs, Way, Witness,
};
use crate::model::learn::Change;

impl<P: Product> Reverifier<'_, '_, P> {
    pub(super) fn mend_distances(&mut self, at: usize, change: &Change) -> Result<Mending, Stop> {
        let obligations = Arc::clone(&self.proofs.problem.obligations);
        let Obligation { kind: Kind::Recovery(goal), monitor, .. } = &obligations[at] else {
            unreachable!("only a recovery has distances")
        };
        let mut touched = self.touched_states(change.effect.removes_moves())?;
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
                    if let Some(trace) = self.run_or_forget(state)? {
                        return Ok(Mending::Refuted(Witness::new(trace, self.plan)));
                    }
                }
            }
        }
        Ok(if lost.is_empty() { Mending::Needless } else { Mending::Done })
    }
}

fn distances_of(evidence: &mut [Evidence], at: usize) -> &mut Distances {
    let Evidence::Recoverable(distances) = &mut evidence[at] else {
        unreachable!("these are distances")
    };
    distances
}
