//! The one pass over the joint states that contain an edited row. For most steps it is all the
//! work there is.

use smallvec::SmallVec;

use crate::budget::{List, Meter, Stop};
use crate::check::explicit::product::{Id, Move, Product};
use crate::check::explicit::verify::{
    Edge, Evidence, Monitor, Neighbour, Node, Proofs, Ranks, SafetyChecks,
};
use crate::model::learn::{Change, Effect};

/// Where a proof may no longer hold. The lists are kept from step to step.
#[derive(Clone, Debug, Default)]
pub struct Suspects {
    /// The states of the reach that may fail a safety check.
    pub bad_states: List<Id>,
    /// The moves that leave the reach.
    pub escapes: List<Move>,
    /// For each property, the edges that its ranks do not cover.
    pub edges: Vec<List<(Node, Neighbour)>>,
    slice: List<Id>,
    bundle: List<Move>,
}

/// What to look for in the new moves that satisfy some guard.
enum Watch<'a, Guard> {
    Escapes,
    BadStates,
    Ranks { property: usize, ranks: &'a Ranks, edge: &'a Edge<Guard> },
}

type Watches<'a, Guard> = (SmallVec<[&'a Guard; 8]>, SmallVec<[Watch<'a, Guard>; 8]>);

impl Suspects {
    pub fn clear(&mut self, properties: usize) {
        self.bad_states.reset();
        self.escapes.reset();
        self.edges.resize_with(properties, List::default);
        self.edges.iter_mut().for_each(List::reset);
    }

    pub fn threaten_safety(&self) -> bool {
        !(self.bad_states.is_empty() && self.escapes.is_empty())
    }

    /// `gains` has what the product gained from each row of `change`.
    pub fn screen<P: Product>(
        &mut self,
        proofs: &mut Proofs<P>,
        change: &Change,
        gains: &[P::Gain],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let Proofs { product, monitors, reach: Some(reach), evidence, checks, .. } = proofs else {
            return Ok(());
        };
        let (reach, budget) = (&mut reach.states, meter.budget());
        let (guards, watches) = watches(change.effect, checks, monitors, evidence);
        for (place, gain) in change.places().zip(gains) {
            self.slice.clear();
            product.slice(place, reach, &mut self.slice, budget)?;
            meter.visit(self.slice.len())?;
            let inspect = |watch: usize, moves: &[Move]| match watches[watch] {
                Watch::Escapes => {
                    let mut escapes = moves.iter().filter(|it| !reach.contains(it.to));
                    escapes.try_for_each(|&it| self.escapes.push(it, budget))
                }
                Watch::BadStates => self.bad_states.extend(moves.iter().map(|it| it.from), budget),
                Watch::Ranks { property, ranks, edge } => {
                    ranks.sift(edge, moves, &mut self.edges[property], budget)
                }
            };
            product.gained_moves(&self.slice, gain, &guards, &mut self.bundle, meter, inspect)?;
            if change.effect.clears && checks.has_deadlock {
                product.sift(&self.slice, &checks.anything, false, &mut self.bad_states, meter)?;
            }
        }
        Ok(())
    }
}

fn watches<'a, Guard>(
    effect: Effect,
    checks: &'a SafetyChecks<Guard>,
    monitors: &'a [Monitor<Guard>],
    evidence: &'a [Evidence],
) -> Watches<'a, Guard> {
    let mut watches = Watches::default();
    if effect.fills {
        watches.extend([(&checks.forbidden, Watch::BadStates)]);
    }
    if effect.adds_moves() {
        watches.extend([(&checks.anything, Watch::Escapes)]);
        for (property, (evidence, monitor)) in evidence.iter().zip(monitors).enumerate() {
            let Evidence::Ranked(ranks) = evidence else { continue };
            let edges = monitor.edges.iter().filter(|edge| Some(edge.to) != ranks.idle);
            watches.extend(edges.map(|edge| (&edge.guard, Watch::Ranks { property, ranks, edge })));
        }
    }
    watches
}
