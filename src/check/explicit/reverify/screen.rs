//! The one pass over the joint states that contain an edited row. For most steps it is all the
//! work there is.

use smallvec::SmallVec;

use crate::budget::{List, Meter, Stop};
use crate::check::explicit::product::{Id, Move, Product};
use crate::check::explicit::verify::{
    Edge, Evidence, Neighbour, Node, Obligation, Proofs, Ranks, SafetyChecks,
};
use crate::model::learn::{Change, Effect};

/// Where a proof may no longer hold. The lists are kept from step to step.
#[derive(Clone, Debug, Default)]
pub struct Suspects {
    /// The states of the reach that may fail a safety check.
    pub bad_states: List<Id>,
    /// The moves that leave the reach.
    pub escapes: List<Move>,
    /// For each obligation, the edges that its ranks do not cover.
    pub edges: Vec<List<(Node, Neighbour)>>,
    /// The states of the reach that contain an edited row.
    pub slices: List<Id>,
    /// Those of them that may have become dead ends, if any obligation minds.
    pub dead_ends: List<Id>,
    bundle: List<Move>,
}

/// What to look for in the new moves that satisfy some guard.
enum Watch<'a, Guard> {
    Escapes,
    BadStates,
    Ranks { obligation: usize, ranks: &'a Ranks, edge: &'a Edge<Guard> },
}

type Watches<'a, Guard> = (SmallVec<[&'a Guard; 8]>, SmallVec<[Watch<'a, Guard>; 8]>);

impl Suspects {
    pub fn clear(&mut self, obligations: usize) {
        self.bad_states.reset();
        self.escapes.reset();
        self.slices.reset();
        self.dead_ends.reset();
        self.edges.resize_with(obligations, List::default);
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
        let Proofs { product, problem, reach: Some(reach), evidence, checks, .. } = proofs else {
            return Ok(());
        };
        let (reach, budget) = (&mut reach.states, meter.budget());
        let (guards, watches) = watches(change.effect, checks, &problem.obligations, evidence);
        let minds_dead_ends =
            || problem.obligations.iter().any(|it| !it.monitor.endings.is_empty());
        for (place, gain) in change.places().zip(gains) {
            let start = self.slices.len();
            product.slice(place, reach, &mut self.slices, budget)?;
            let slice = &self.slices[start..];
            meter.visit(slice.len())?;
            let inspect = |watch: usize, moves: &[Move]| match watches[watch] {
                Watch::Escapes => {
                    let mut escapes = moves.iter().filter(|it| !reach.contains(it.to));
                    escapes.try_for_each(|&it| self.escapes.push(it, budget))
                }
                Watch::BadStates => self.bad_states.extend(moves.iter().map(|it| it.from), budget),
                Watch::Ranks { obligation, ranks, edge } => {
                    ranks.sift(edge, moves, &mut self.edges[obligation], budget)
                }
            };
            product.gained_moves(slice, gain, &guards, &mut self.bundle, meter, inspect)?;
        }
        if change.effect.clears && (checks.has_deadlock || minds_dead_ends()) {
            product.sift(&self.slices, &checks.anything, false, &mut self.dead_ends, meter)?;
        }
        if checks.has_deadlock {
            self.bad_states.extend(self.dead_ends.iter().copied(), budget)?;
        }
        Ok(())
    }
}

fn watches<'a, Guard>(
    effect: Effect,
    checks: &'a SafetyChecks<Guard>,
    obligations: &'a [Obligation<Guard>],
    evidence: &'a [Evidence],
) -> Watches<'a, Guard> {
    let mut watches = Watches::default();
    if effect.fills {
        watches.extend([(&checks.forbidden, Watch::BadStates)]);
    }
    if effect.adds_moves() {
        watches.extend([(&checks.anything, Watch::Escapes)]);
        for (obligation, (evidence, Obligation { monitor, .. })) in
            evidence.iter().zip(obligations).enumerate()
        {
            let Evidence::Ranked(ranks) = evidence else { continue };
            let edges = monitor.edges.iter().filter(|edge| Some(edge.to) != ranks.idle);
            watches
                .extend(edges.map(|edge| (&edge.guard, Watch::Ranks { obligation, ranks, edge })));
        }
    }
    watches
}
