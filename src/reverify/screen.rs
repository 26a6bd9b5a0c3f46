//! The one pass over the joint states that contain an edited row. For most steps it is all the
//! work there is.

use crate::budget::{Budget, List, Meter, Stop};
use crate::learn::Change;
use crate::product::{Id, Move, Product, StateSet};
use crate::verify::{Evidence, Monitor, Prover, Ranks};

/// The joint states where a proof may no longer hold. The lists are kept from step to step.
#[derive(Clone, Debug, Default)]
pub struct Suspects {
    /// Those that may have a hazard, or that have a move that leaves the reach.
    pub safety: List<Id>,
    /// For each property, those with an edge that its ranks may not cover.
    pub liveness: Vec<List<Id>>,
    slice: List<Id>,
    bundle: List<Move>,
}

impl Suspects {
    pub fn clear(&mut self, properties: usize) {
        self.safety.reset();
        self.liveness.resize_with(properties, List::default);
        self.liveness.iter_mut().for_each(List::reset);
    }

    /// `gains` has what the product gained from each row of `change`.
    pub fn screen<P: Product>(
        &mut self,
        prover: &mut Prover<P>,
        change: &Change,
        gains: &[P::Gain],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let Prover { product, monitors, reach: Some(reach), evidence, hazards, .. } = prover else {
            return Ok(());
        };
        let (reach, budget) = (&reach.states, meter.budget());
        for (place, gain) in change.places().zip(gains) {
            self.slice.clear();
            product.slice(place, reach, &mut self.slice, budget)?;
            meter.visit(self.slice.len())?;
            let mut may_have_hazard = change.effect.clears && hazards.has_deadlock;
            if change.effect.adds_moves() {
                product.gained_moves(
                    &self.slice,
                    gain,
                    &mut self.bundle,
                    meter,
                    |moves, may_satisfy| {
                        may_have_hazard |= change.effect.fills && may_satisfy(&hazards.forbidden);
                        screen_closure(moves, reach, &mut self.safety, budget)?;
                        for (property, evidence) in evidence.iter().enumerate() {
                            if let Evidence::Ranked(ranks) = evidence {
                                screen_ranks(
                                    moves,
                                    may_satisfy,
                                    &monitors[property],
                                    ranks,
                                    &mut self.liveness[property],
                                    budget,
                                )?;
                            }
                        }
                        Ok(())
                    },
                )?;
            }
            if may_have_hazard {
                hazards.sift(product, &self.slice, &mut self.safety, meter)?;
            }
        }
        Ok(())
    }
}

fn screen_closure(
    moves: &[Move],
    reach: &StateSet,
    out: &mut List<Id>,
    budget: &Budget,
) -> Result<(), Stop> {
    moves.iter().filter(|it| !reach.contains(it.to)).try_for_each(|it| out.push(it.from, budget))
}

fn screen_ranks<Guard>(
    moves: &[Move],
    may_satisfy: &dyn Fn(&Guard) -> bool,
    monitor: &Monitor<Guard>,
    ranks: &Ranks,
    out: &mut List<Id>,
    budget: &Budget,
) -> Result<(), Stop> {
    for edge in
        monitor.edges.iter().filter(|edge| Some(edge.to) != ranks.idle && may_satisfy(&edge.guard))
    {
        let is_broken = ranks.is_broken_along(edge);
        moves.iter().filter(|&&it| is_broken(it)).try_for_each(|it| out.push(it.from, budget))?;
    }
    Ok(())
}
