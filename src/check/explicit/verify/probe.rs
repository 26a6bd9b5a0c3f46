//! Looks for runs in a small sample of the moves, when the search of all takes long.
//!
//! A run of the sample is a run of the plan, so what is found is a verdict. That nothing is found
//! says nothing. The sample grows more slowly than the work between two probes.

use std::sync::Arc;

use super::search::{search, trace_to};
use super::{Effort, Evidence, Kind, Problem, Reach, Roots, Witness};
use crate::budget::{Meter, Stop};
use crate::check::checker::Position;
use crate::check::explicit::product::HashedProduct;
use crate::model::{JointState, Plan, Property};

/// The moves in the first sample.
const FIRST_SIZE: usize = if cfg!(test) { 1 << 11 } else { 1 << 13 };
/// The most work that a probe may take, for each move that it is to sample.
const WORK_OF_A_MOVE: u64 = 4096;
const MOST_ROOTS: usize = 4;

pub struct Probe<'a> {
    plan: &'a Plan,
    properties: Arc<[Property]>,
    position: Option<&'a Position>,
    size: usize,
    /// The work after which it is next to run, and that which it last waited for.
    due: u64,
    interval: u64,
    /// For each property, an obligation and its witness.
    found: Vec<Option<(usize, Witness)>>,
}

impl<'a> Probe<'a> {
    /// The work that a search does before its first probe.
    pub const FIRST_DUE: u64 = if cfg!(test) { 1 << 18 } else { 1 << 22 };

    pub fn new(
        plan: &'a Plan,
        properties: Arc<[Property]>,
        position: Option<&'a Position>,
        meter: &Meter,
    ) -> Self {
        let (interval, found) = (Self::FIRST_DUE, properties.iter().map(|_| None).collect());
        Self {
            plan,
            properties,
            position,
            size: FIRST_SIZE,
            due: meter.spent() + interval,
            interval,
            found,
        }
    }

    pub fn is_due(&self, meter: &Meter) -> bool {
        meter.spent() >= self.due
    }

    pub fn has_witness(&self, property: usize) -> bool {
        self.found[property].is_some()
    }

    /// Each with its obligation, in order.
    pub fn into_witnesses(self) -> impl Iterator<Item = (usize, Witness)> + use<> {
        self.found.into_iter().flatten()
    }

    /// Looks for witnesses of the properties that `is_wanted` accepts: near the end of `path`,
    /// which starts at a root, or else near the first roots.
    pub fn run(
        &mut self,
        path: &[JointState],
        is_wanted: impl Fn(usize) -> bool,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let result = meter.within(WORK_OF_A_MOVE * self.size as u64, |meter| {
            self.search_sample(path, is_wanted, meter)
        });
        (self.size, self.interval) = (2 * self.size, 8 * self.interval);
        self.due = meter.spent() + self.interval;
        // The search of all may still have the room that this had not.
        result.map(drop).or_else(|stop| if stop == Stop::Memory { Ok(()) } else { Err(stop) })
    }

    fn search_sample(
        &mut self,
        path: &[JointState],
        is_wanted: impl Fn(usize) -> bool,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let plan = self.plan;
        let roots: Vec<_> = match path.first().or(self.position.map(|position| &position.state)) {
            Some(state) => vec![state.clone()],
            None => plan.initial_states().take(MOST_ROOTS).collect(),
        };
        let product = &mut HashedProduct::sample(plan, &roots, path, self.size, meter)?;
        let mut problem = Problem::new(plan, Arc::clone(&self.properties), product);
        problem.roots = match self.position {
            Some(position) => Roots::at(position, product, meter)?,
            None => Roots::initial(roots.into_iter(), plan, &self.properties, product, meter)?,
        };
        let reach = Reach::of(product, &problem.roots.states, meter)?;
        for (at, obligation) in problem.obligations.iter().enumerate() {
            if self.has_witness(obligation.property) || !is_wanted(obligation.property) {
                continue;
            }
            let witness = match &obligation.kind {
                Kind::Safety(check) => trace_to(product, &problem.roots, check, meter)?
                    .map(|trace| Witness::new(trace, plan).of_any_length()),
                Kind::Emptiness | Kind::FairEmptiness | Kind::Prefixes | Kind::Deadline(_) => {
                    match search(
                        product,
                        &problem.task(at, plan, &reach.states),
                        Effort::Thorough,
                        meter,
                    )? {
                        Evidence::Witnessed(witness) => Arc::into_inner(witness),
                        _ => None,
                    }
                }
                // These are about the moves that there are not, or promise a shortest run.
                Kind::Endless | Kind::Recovery(_) | Kind::NoVeto => None,
            };
            self.found[obligation.property] = witness.map(|witness| (at, witness));
        }
        Ok(())
    }
}
