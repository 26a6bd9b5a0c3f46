//! The one pass over the joint states that an edit touches. For most steps it is all the work
//! there is.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::budget::{List, Meter, Stop};
use crate::check::explicit::product::{Id, Move, Product, StateSet};
use crate::check::explicit::verify::{
    Blocks, Distances, Edge, Evidence, Goal, Kind, Neighbour, Node, Obligation, Proofs, Ranks,
    SafetyChecks,
};
use crate::model::learn::{Change, Effect, RowChange, RowId};
use crate::model::{Cube, Plan};

/// In a smaller reach, bounding an edit's guard takes longer than a look at the whole slice.
const STATES_WORTH_A_CUBE: usize = if cfg!(test) { 1 } else { 64 };

/// Where a proof may no longer hold. The lists are kept from step to step.
#[derive(Clone, Debug, Default)]
pub struct Suspects {
    /// The states of the reach that may fail a safety check.
    pub bad_states: List<Id>,
    /// The moves that leave the reach.
    pub escapes: List<Move>,
    /// For each obligation, the edges that its ranks do not cover, or its blocks may not.
    pub edges: Vec<List<(Node, Neighbour)>>,
    /// For each obligation, the states that may have lost their way to a goal.
    pub cut_off: Vec<List<Id>>,
    /// At least the states of the reach whose moves have changed.
    pub slices: List<Id>,
    /// Those of them that may have become dead ends, if any obligation minds.
    pub dead_ends: List<Id>,
    bundle: List<Move>,
}

/// What to look for in the moves that satisfy some guard.
enum Watch<'a, Guard> {
    Escapes,
    BadStates,
    Ranks(usize, &'a Ranks, &'a Edge<Guard>),
    Blocks(usize, &'a Blocks, &'a Edge<Guard>),
    Descents(usize, &'a Distances),
    Goals(usize),
}

type Watches<'a, Guard> = (SmallVec<[&'a Guard; 8]>, SmallVec<[Watch<'a, Guard>; 8]>);

/// Each edited row once, with the place of its states among the slices.
type Rows<'a> = SmallVec<[(RowId<'a>, Range<usize>); 1]>;

impl Suspects {
    pub fn clear(&mut self, obligations: usize) {
        self.bad_states.reset();
        self.escapes.reset();
        self.slices.reset();
        self.dead_ends.reset();
        self.edges.resize_with(obligations, List::default);
        self.edges.iter_mut().for_each(List::reset);
        self.cut_off.resize_with(obligations, List::default);
        self.cut_off.iter_mut().for_each(List::reset);
    }

    pub fn threaten_safety(&self) -> bool {
        !(self.bad_states.is_empty() && self.escapes.is_empty())
    }

    /// Gives the product the rows of `change`, which `plan` has, and finds the suspects.
    pub fn screen<P: Product>(
        &mut self,
        proofs: &mut Proofs<P>,
        plan: &Plan,
        change: &Change,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let Proofs { product, problem, reach, evidence, checks, .. } = proofs;
        self.clear(evidence.len());
        let Some(reach) = reach.as_mut().map(|reach| &mut reach.states) else {
            change.places().for_each(|place| drop(product.update(plan, place)));
            return Ok(());
        };
        let rows = self.find_slices(product, reach, plan, change, meter)?;
        let watches = watches_of_losses(change.effect, checks, &problem.obligations, evidence);
        for (place, slice) in rows.iter().filter(|_| !watches.0.is_empty()).cloned() {
            self.inspect(product, reach, (slice, &product.loss(plan, place)), &watches, meter)?;
        }
        let gains: SmallVec<[_; 1]> = rows.iter().map(|it| product.update(plan, it.0)).collect();
        let watches = watches_of_gains(change.effect, checks, &problem.obligations, evidence);
        for ((_, slice), gain) in rows.into_iter().zip(&gains).filter(|_| !watches.0.is_empty()) {
            self.inspect(product, reach, (slice, gain), &watches, meter)?;
        }
        let minds_dead_ends =
            || problem.obligations.iter().any(|it| !it.monitor.endings.is_empty());
        if change.effect.clears && (checks.has_deadlock || minds_dead_ends()) {
            product.sift(&self.slices, &checks.anything, false, &mut self.dead_ends, meter)?;
        }
        if checks.has_deadlock {
            self.bad_states.extend(self.dead_ends.iter().copied(), meter.budget())?;
        }
        Ok(())
    }

    fn find_slices<'a>(
        &mut self,
        product: &mut impl Product,
        reach: &mut StateSet,
        plan: &Plan,
        change: &'a Change,
        meter: &mut Meter,
    ) -> Result<Rows<'a>, Stop> {
        if let [only] = &change.rows[..] {
            return Ok([self.add_slice(product, reach, plan, &[only], meter)?].into());
        }
        let mut rows = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        change.rows.iter().for_each(|row| rows.entry(row.place()).or_default().push(row));
        rows.values().map(|edits| self.add_slice(product, reach, plan, edits, meter)).collect()
    }

    /// Adds the states whose moves `edits`, which are all to one row, may change.
    fn add_slice<'a>(
        &mut self,
        product: &mut impl Product,
        reach: &mut StateSet,
        plan: &Plan,
        edits: &[&'a RowChange],
        meter: &mut Meter,
    ) -> Result<(RowId<'a>, Range<usize>), Stop> {
        let (place, start, budget) = (edits[0].place(), self.slices.len(), meter.budget());
        let mut is_bounded = reach.len() >= STATES_WORTH_A_CUBE;
        for edit in edits {
            let Some(guard) = edit.within().filter(|_| is_bounded) else {
                is_bounded = false;
                break;
            };
            let cube = Cube::around(&guard.to_expression(), plan, meter)?;
            product.slice(place, &cube, reach, &mut self.slices, budget)?;
            meter.work(1)?;
            is_bounded = self.slices.len() - start <= reach.len();
        }
        if !is_bounded {
            self.slices.truncate(start);
            product.slice(place, &Cube::default(), reach, &mut self.slices, budget)?;
        } else if edits.len() > 1 {
            self.slices.sort_distinct_from(start);
        }
        meter.visit(self.slices.len() - start)?;
        Ok((place, start..self.slices.len()))
    }

    fn inspect<P: Product>(
        &mut self,
        product: &mut P,
        reach: &StateSet,
        (slice, difference): (Range<usize>, &P::Difference),
        (guards, watches): &Watches<P::Guard>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let budget = meter.budget();
        let inspect = |watch: usize, moves: &[Move]| match watches[watch] {
            Watch::Escapes => {
                let leaves = |it: Move| !reach.contains(it.to);
                self.escapes.extend_where(moves, leaves, |it| it, budget)
            }
            Watch::BadStates => self.bad_states.extend(moves.iter().map(|it| it.from), budget),
            Watch::Ranks(at, ranks, edge) => ranks.sift(edge, moves, &mut self.edges[at], budget),
            Watch::Blocks(at, blocks, edge) => {
                let ends = |it: Move| (Node::new(it.from, edge.from), edge.neighbour_to(it.to));
                let is_doubtful = |it| blocks.doubts(ends(it).0, ends(it).1);
                self.edges[at].extend_where(moves, is_doubtful, ends, budget)
            }
            Watch::Descents(at, distances) => {
                let descends = |it: Move| distances.get(it.to) < distances.get(it.from);
                self.cut_off[at].extend_where(moves, descends, |it| it.from, budget)
            }
            Watch::Goals(at) => self.cut_off[at].extend(moves.iter().map(|it| it.from), budget),
        };
        product.differing_moves(
            &self.slices[slice],
            difference,
            guards,
            &mut self.bundle,
            meter,
            inspect,
        )
    }
}

/// Only distances mind a lost move: one that went nearer to a goal, or made its source one.
fn watches_of_losses<'a, Guard>(
    effect: Effect,
    checks: &'a SafetyChecks<Guard>,
    obligations: &'a [Obligation<Guard>],
    evidence: &'a [Evidence],
) -> Watches<'a, Guard> {
    let mut watches = Watches::default();
    for (at, (evidence, obligation)) in evidence.iter().zip(obligations).enumerate() {
        let Evidence::Recoverable(distances) = evidence else { continue };
        if effect.removes_moves() {
            watches.extend([(&checks.anything, Watch::Descents(at, distances))]);
        }
        if let (Kind::Recovery(Goal::State(check)), true) = (&obligation.kind, effect.clears) {
            watches.extend(check.guard().map(|guard| (guard, Watch::Goals(at))));
        }
    }
    watches
}

fn watches_of_gains<'a, Guard>(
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
        for (at, (evidence, obligation)) in evidence.iter().zip(obligations).enumerate() {
            let edges = obligation.monitor.edges.iter();
            match evidence {
                Evidence::Ranked(ranks) => {
                    let edges = edges.filter(|edge| Some(edge.to) != ranks.idle);
                    watches.extend(edges.map(|it| (&it.guard, Watch::Ranks(at, ranks, it))));
                }
                Evidence::Unfair(blocks) => {
                    watches.extend(edges.map(|it| (&it.guard, Watch::Blocks(at, blocks, it))));
                }
                _ => {}
            }
        }
    }
    watches
}
