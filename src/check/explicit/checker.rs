//! The evidence for one set of roots, under whichever product suits the plan.

use std::sync::Arc;

use super::product::{HashedProduct, PackedProduct, Product};
use super::reverify::{Halt, Reverifier, StepLog};
use super::verify::{Proofs, Reach};
use crate::budget::{Budget, Meter, Stop};
use crate::check::checker::{Checker, Position, Request};
use crate::check::verdict::{Flaw, Method, Ruling, SanityChecks, Verdict, Violation};
use crate::model::learn::Change;
use crate::model::{JointState, Plan, Premise, Property, Trace};

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "it is only ever held in a box")]
enum AnyProofs {
    Packed(Proofs<PackedProduct>),
    Hashed(Proofs<HashedProduct>),
}

macro_rules! with {
    ($any:expr, $proofs:ident => $body:expr) => {
        match $any {
            AnyProofs::Packed($proofs) => $body,
            AnyProofs::Hashed($proofs) => $body,
        }
    };
}

#[derive(Clone, Debug)]
pub struct ExplicitChecker {
    proofs: Box<AnyProofs>,
    log: StepLog,
    /// Where the roots are, if not at the initial states.
    position: Option<Position>,
    /// The checker that the step in hand has replaced by a search from scratch.
    replaced: Option<Box<Self>>,
    /// Whether the reach holds the reachable states and no others.
    is_exact: bool,
    /// Why there is no reach, if the search for it stopped.
    stopped: Option<Stop>,
    /// The [`stored_states`](Self::stored_states) after the last search from scratch.
    fresh_size: usize,
}

/// Sanity checks on states that no property needed may take this much memory.
const ROOM_FOR_SANITY_CHECKS: usize = 64 << 20;

impl ExplicitChecker {
    /// Verifies from scratch. After a stop, the verdicts that were not reached are unknown.
    pub fn new(
        plan: &Plan,
        properties: Arc<[Property]>,
        position: Option<Position>,
        meter: &mut Meter,
    ) -> (Self, Result<(), Stop>) {
        let mut proofs = Box::new(match PackedProduct::new(plan, meter.budget()) {
            Some(product) => AnyProofs::Packed(Proofs::new(product, plan, properties)),
            None => AnyProofs::Hashed(Proofs::new(HashedProduct::new(plan), plan, properties)),
        });
        let result = with!(&mut *proofs, proofs => proofs.prove(plan, position.as_ref(), meter));
        let stopped = result.err().filter(|_| with!(&*proofs, proofs => proofs.reach.is_none()));
        let mut checker = Self {
            proofs,
            log: StepLog::default(),
            position,
            replaced: None,
            is_exact: true,
            stopped,
            fresh_size: 0,
        };
        checker.fresh_size = checker.stored_states();
        (checker, result)
    }

    fn properties(&self) -> &Arc<[Property]> {
        with!(&*self.proofs, proofs => &proofs.problem.properties)
    }

    /// How many joint states the evidence and the product hold.
    fn stored_states(&self) -> usize {
        with!(&*self.proofs, proofs => {
            proofs.product.stored_states().max(proofs.reach.as_ref().map_or(0, |reach| reach.states.len()))
        })
    }

    fn with_exact_reach<P: Product, T>(
        &self,
        proofs: &Proofs<P>,
        budget: &Budget,
        work: impl FnOnce(&mut P, &Reach, &mut Meter) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let (mut product, mut meter) = (proofs.product.clone(), Meter::new(budget));
        if let Some(reach) = proofs.reach.as_ref().filter(|_| self.is_exact) {
            return work(&mut product, reach, &mut meter);
        }
        let reach =
            Reach::sweep(&mut product, &proofs.problem.roots.states, &mut meter, |_, _, _| {
                Ok(true)
            })?;
        work(&mut product, &reach.expect("nothing cuts this sweep short"), &mut meter)
    }

    fn afresh(&self, plan: &Plan, meter: &mut Meter) -> Result<Self, Stop> {
        let (fresh, result) =
            Self::new(plan, Arc::clone(self.properties()), self.position.clone(), meter);
        result.map(|()| fresh)
    }

    fn roll_back_evidence(&mut self) {
        with!(&mut *self.proofs, proofs => self.log.roll_back(proofs));
    }

    /// Starts afresh once the evidence has tripled, which bounds what is stale in it. The work
    /// that made it grow pays for the search.
    fn shed_stale_states(&mut self, plan: &Plan, meter: &mut Meter) {
        if self.stored_states() > 3 * self.fresh_size + 4096 {
            match self.afresh(plan, meter) {
                Ok(fresh) => *self = fresh,
                Err(_) => self.fresh_size = self.stored_states(),
            }
        }
    }
}

impl Checker for ExplicitChecker {
    fn fork(&self) -> Arc<dyn Checker> {
        Arc::new(self.clone())
    }

    fn verdict(&self, property: usize) -> Verdict {
        with!(&*self.proofs, proofs => proofs.verdict(property))
    }

    fn counterexample(&self, property: usize) -> Option<&Trace> {
        with!(&*self.proofs, proofs => proofs.run(property, Verdict::Violated))
    }

    fn witness(&self, property: usize) -> Option<&Trace> {
        with!(&*self.proofs, proofs => proofs.run(property, Verdict::Holds))
    }

    fn proof(&self, _property: usize) -> String {
        "by listing joint states".to_owned()
    }

    /// Mended evidence is held against a search from scratch.
    fn validate(&self, plan: &Plan, meter: &mut Meter) -> Result<Option<Flaw>, Stop> {
        let fresh = self.afresh(plan, meter)?;
        let differs =
            |&at: &usize| ![Verdict::Unknown, fresh.verdict(at)].contains(&self.verdict(at));
        Ok((0..self.properties().len()).find(differs).map(|property| {
            let reason = format!("a search from scratch says `{}`", fresh.verdict(property).name());
            Flaw { property, reason }
        }))
    }

    fn judge(
        &mut self,
        plan: &Plan,
        change: &Change,
        request: Request,
        meter: &mut Meter,
    ) -> Result<Ruling, Stop> {
        let fits = with!(&*self.proofs, proofs => proofs.product.can_hold(change));
        if request.mend && fits {
            let log = &mut self.log;
            match with!(&mut *self.proofs, proofs => Reverifier { proofs, log, plan, meter }.judge(change))
            {
                Ok(ruling) if request.guard || ruling.violation.is_none() => return Ok(ruling),
                Err(Halt::Stop(stop)) => return Err(stop),
                Ok(_) | Err(Halt::StartAfresh) => self.roll_back_evidence(),
            }
        }
        let fresh = self.afresh(plan, meter)?;
        let count = self.properties().len();
        let is_broken =
            |&at: &usize| self.verdict(at) == Verdict::Holds && fresh.verdict(at) != Verdict::Holds;
        let broken = (0..count).find(is_broken).filter(|_| request.guard);
        let violation = broken.map(|property| Violation {
            property,
            counterexample: fresh.counterexample(property).cloned(),
        });
        self.replaced = Some(Box::new(std::mem::replace(self, fresh)));
        Ok(Ruling { methods: (0..count).map(|_| Some(Method::Total)).collect(), violation })
    }

    fn commit(&mut self, plan: &Plan, meter: &mut Meter) {
        self.is_exact = self.replaced.take().is_some();
        with!(&mut *self.proofs, proofs => self.log.commit(proofs));
        self.shed_stale_states(plan, meter);
    }

    fn roll_back(&mut self, plan: &Plan, change: &Change, meter: &mut Meter) {
        if let Some(replaced) = self.replaced.take() {
            *self = *replaced;
        }
        self.roll_back_evidence();
        let fits = with!(&*self.proofs, proofs => proofs.product.can_hold(change));
        for place in change.places().filter(|_| fits) {
            with!(&mut *self.proofs, proofs => { proofs.product.update(plan, place); });
        }
        self.shed_stale_states(plan, meter);
    }

    fn move_to(&mut self, plan: &Plan, position: &Position, meter: &mut Meter) -> Result<(), Stop> {
        (self.position, self.is_exact) = (Some(position.clone()), false);
        let log = &mut self.log;
        let renewed = with!(&mut *self.proofs, proofs => {
            proofs.set_roots(plan, Some(position), meter)?;
            let renewed = Reverifier { proofs, log, plan, meter }.renew_witnesses();
            if renewed.is_ok() { log.commit(proofs) } else { log.roll_back(proofs) }
            renewed
        });
        match renewed {
            Ok(()) => Ok(()),
            Err(Halt::Stop(stop)) => Err(stop),
            Err(Halt::StartAfresh) => self.afresh(plan, meter).map(|fresh| *self = fresh),
        }
    }

    fn count_states(&self, budget: &Budget) -> Result<Option<usize>, Stop> {
        self.stopped.map_or(Ok(()), Err)?;
        with!(&*self.proofs, proofs => self.with_exact_reach(proofs, budget, |_, reach, _| Ok(Some(reach.states.len()))))
    }

    fn reachable_states(
        &self,
        limit: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<JointState>>, Stop> {
        self.stopped.map_or(Ok(()), Err)?;
        with!(&*self.proofs, proofs => {
            let (mut product, mut meter, mut states) = (proofs.product.clone(), Meter::new(budget), Vec::new());
            let reach = Reach::sweep(&mut product, &proofs.problem.roots.states, &mut meter, |product, batch, _| {
                states.extend(batch.iter().map(|&id| product.state(id)));
                Ok(states.len() <= limit)
            })?;
            states.sort_unstable();
            Ok(reach.map(|_| states))
        })
    }

    fn sanity_checks(
        &self,
        plan: &Plan,
        premises: &[&Premise],
        budget: &Budget,
    ) -> Result<Option<SanityChecks>, Stop> {
        self.stopped.map_or(Ok(()), Err)?;
        with!(&*self.proofs, proofs => {
            let budget = if proofs.reach.is_some() { budget.clone() } else { budget.with_room_for(ROOM_FOR_SANITY_CHECKS) };
            let sanity_checks = self.with_exact_reach(proofs, &budget, |product, reach, meter| {
                SanityChecks::new(plan, premises, product, &proofs.problem.roots, &reach.states, meter)
            });
            match sanity_checks {
                Err(Stop::Memory) if proofs.reach.is_none() => Ok(None),
                _ => sanity_checks.map(Some),
            }
        })
    }

    #[cfg(test)]
    fn size(&self) -> usize {
        self.stored_states()
    }

    #[cfg(test)]
    fn audit(&self, plan: &Plan, actions: &[crate::model::JointAction]) {
        with!(&*self.proofs, proofs => super::reverify::audit(proofs, plan, actions));
    }
}
