//! The evidence for one set of roots, under whichever product suits the plan.

use std::sync::Arc;

use super::mender::{Desk, Halt, Mender};
use super::{Breach, Method, Ruling};
use crate::budget::{Budget, Meter, Stop};
use crate::learn::Change;
use crate::model::{JointState, Plan, Premise, Property, Trace};
use crate::product::{FlatProduct, Product, SymbolicProduct};
use crate::verify::{Position, Prover, Reach, Survey, Verdict};

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "it is only ever held in a box")]
enum AnyProver {
    Flat(Prover<FlatProduct>),
    Symbolic(Prover<SymbolicProduct>),
}

macro_rules! with {
    ($any:expr, $prover:ident => $body:expr) => {
        match $any {
            AnyProver::Flat($prover) => $body,
            AnyProver::Symbolic($prover) => $body,
        }
    };
}

/// What is asked of a verifier after a change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Duty {
    /// Mend the evidence rather than find it again.
    pub mend: bool,
    /// Report a breach rather than accept it.
    pub guard: bool,
}

#[derive(Clone, Debug)]
pub struct Verifier {
    prover: Box<AnyProver>,
    desk: Desk,
    /// Where the roots are, if not at the initial states.
    position: Option<Position>,
    /// The verifier that the step in hand has replaced by a search from scratch.
    replaced: Option<Box<Self>>,
    /// Whether the reach holds the reachable states and no others.
    is_exact: bool,
    /// The [`size`](Self::size) after the last search from scratch.
    fresh_size: usize,
}

/// A survey that no property needed may take this much memory.
const ROOM_FOR_A_SURVEY: usize = 64 << 20;

impl Verifier {
    /// Verifies from scratch. After a stop, the verdicts that were not reached are unknown.
    pub fn new(
        plan: &Plan,
        properties: Arc<[Property]>,
        position: Option<Position>,
        meter: &mut Meter,
    ) -> (Self, Result<(), Stop>) {
        let mut prover = Box::new(match FlatProduct::new(plan, meter.budget()) {
            Some(product) => AnyProver::Flat(Prover::new(product, properties)),
            None => AnyProver::Symbolic(Prover::new(SymbolicProduct::new(plan), properties)),
        });
        let result = with!(&mut *prover, prover => prover.prove(plan, position.as_ref(), meter));
        let mut verifier = Self {
            prover,
            desk: Desk::default(),
            position,
            replaced: None,
            is_exact: true,
            fresh_size: 0,
        };
        verifier.fresh_size = verifier.size();
        (verifier, result)
    }

    pub fn properties(&self) -> &Arc<[Property]> {
        with!(&*self.prover, prover => &prover.properties)
    }

    pub fn verdict(&self, property: usize) -> Verdict {
        with!(&*self.prover, prover => prover.verdict(property))
    }

    pub fn counterexample(&self, property: usize) -> Option<&Trace> {
        with!(&*self.prover, prover => prover.counterexample(property))
    }

    pub fn has_reach(&self) -> bool {
        with!(&*self.prover, prover => prover.reach.is_some())
    }

    /// How many joint states the evidence and the product hold.
    pub fn size(&self) -> usize {
        with!(&*self.prover, prover => {
            prover.product.stored_states().max(prover.reach.as_ref().map_or(0, |reach| reach.states.len()))
        })
    }

    /// Judges `change`, which `plan` already has. Whatever comes of it, [`commit`](Self::commit)
    /// or [`roll_back`](Self::roll_back) must follow, and only an admitted change may be committed.
    pub fn judge(
        &mut self,
        plan: &Plan,
        change: &Change,
        duty: Duty,
        meter: &mut Meter,
    ) -> Result<Ruling, Stop> {
        if duty.mend {
            let desk = &mut self.desk;
            match with!(&mut *self.prover, prover => Mender { prover, desk, plan, meter }.judge(change))
            {
                Ok(ruling) if duty.guard || ruling.breach.is_none() => return Ok(ruling),
                Err(Halt::Stop(stop)) => return Err(stop),
                Ok(_) | Err(Halt::StartAfresh) => self.roll_back_evidence(),
            }
        }
        let fresh = self.afresh(plan, meter)?;
        let count = self.properties().len();
        let is_broken =
            |&at: &usize| self.verdict(at) == Verdict::Holds && fresh.verdict(at) != Verdict::Holds;
        let broken = (0..count).find(is_broken).filter(|_| duty.guard);
        let breach = broken.map(|property| Breach {
            property,
            counterexample: fresh.counterexample(property).cloned(),
        });
        self.replaced = Some(Box::new(std::mem::replace(self, fresh)));
        Ok(Ruling { methods: (0..count).map(|_| Some(Method::Total)).collect(), breach })
    }

    pub fn commit(&mut self, plan: &Plan, meter: &mut Meter) {
        self.is_exact = self.replaced.take().is_some();
        with!(&mut *self.prover, prover => self.desk.commit(prover));
        self.shed_stale_states(plan, meter);
    }

    /// Takes back `change`, which `plan` no longer has.
    pub fn roll_back(&mut self, plan: &Plan, change: &Change, meter: &mut Meter) {
        if let Some(replaced) = self.replaced.take() {
            *self = *replaced;
        }
        self.roll_back_evidence();
        for place in change.places() {
            with!(&mut *self.prover, prover => { prover.product.update(plan, place); });
        }
        self.shed_stale_states(plan, meter);
    }

    /// Moves the roots to `position`, which a run of `plan` from the present roots has reached.
    /// Proofs are closed under such runs, and stay. After a stop this must be called again.
    pub fn move_to(
        &mut self,
        plan: &Plan,
        position: &Position,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        (self.position, self.is_exact) = (Some(position.clone()), false);
        let desk = &mut self.desk;
        let renewed = with!(&mut *self.prover, prover => {
            prover.set_roots(plan, Some(position), meter)?;
            let renewed = Mender { prover, desk, plan, meter }.renew_witnesses();
            if renewed.is_ok() { desk.commit(prover) } else { desk.roll_back(prover) }
            renewed
        });
        match renewed {
            Ok(()) => Ok(()),
            Err(Halt::Stop(stop)) => Err(stop),
            Err(Halt::StartAfresh) => self.afresh(plan, meter).map(|fresh| *self = fresh),
        }
    }

    pub fn count_states(&self, budget: &Budget) -> Result<usize, Stop> {
        with!(&*self.prover, prover => self.with_exact_reach(prover, budget, |_, reach, _| Ok(reach.states.len())))
    }

    /// The reachable states in order, unless there are more than `limit`.
    pub fn reachable_states(
        &self,
        limit: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<JointState>>, Stop> {
        with!(&*self.prover, prover => {
            let (mut product, mut meter, mut states) = (prover.product.clone(), Meter::new(budget), Vec::new());
            let reach = Reach::sweep(&mut product, &prover.roots.states, &mut meter, |product, batch, _| {
                states.extend(batch.iter().map(|&id| product.state(id)));
                Ok(states.len() <= limit)
            })?;
            states.sort_unstable();
            Ok(reach.map(|_| states))
        })
    }

    /// `None` if the plan is large, and its verdicts were reached without visiting all of it.
    pub fn survey(
        &self,
        plan: &Plan,
        premises: &[&Premise],
        budget: &Budget,
    ) -> Result<Option<Survey>, Stop> {
        with!(&*self.prover, prover => {
            let budget = if prover.reach.is_some() { budget.clone() } else { budget.with_room_for(ROOM_FOR_A_SURVEY) };
            let survey = self.with_exact_reach(prover, &budget, |product, reach, meter| {
                Survey::new(plan, premises, product, &prover.roots, &reach.states, meter)
            });
            match survey {
                Err(Stop::Memory) if prover.reach.is_none() => Ok(None),
                _ => survey.map(Some),
            }
        })
    }

    fn with_exact_reach<P: Product, T>(
        &self,
        prover: &Prover<P>,
        budget: &Budget,
        work: impl FnOnce(&mut P, &Reach, &mut Meter) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let (mut product, mut meter) = (prover.product.clone(), Meter::new(budget));
        if let Some(reach) = prover.reach.as_ref().filter(|_| self.is_exact) {
            return work(&mut product, reach, &mut meter);
        }
        let reach =
            Reach::sweep(&mut product, &prover.roots.states, &mut meter, |_, _, _| Ok(true))?;
        work(&mut product, &reach.expect("nothing cuts this sweep short"), &mut meter)
    }

    fn afresh(&self, plan: &Plan, meter: &mut Meter) -> Result<Self, Stop> {
        let (fresh, result) =
            Self::new(plan, Arc::clone(self.properties()), self.position.clone(), meter);
        result.map(|()| fresh)
    }

    fn roll_back_evidence(&mut self) {
        with!(&mut *self.prover, prover => self.desk.roll_back(prover));
    }

    /// Starts afresh once the evidence has tripled, which bounds what is stale in it. The work
    /// that made it grow pays for the search.
    fn shed_stale_states(&mut self, plan: &Plan, meter: &mut Meter) {
        if self.size() > 3 * self.fresh_size + 4096 {
            match self.afresh(plan, meter) {
                Ok(fresh) => *self = fresh,
                Err(_) => self.fresh_size = self.size(),
            }
        }
    }
}

#[cfg(test)]
impl Verifier {
    pub fn audit(&self, plan: &Plan, actions: &[crate::model::JointAction]) {
        with!(&*self.prover, prover => super::audit::audit(prover, plan, actions));
    }
}
