//! The evidence for one set of roots, under whichever product suits the plan.

use std::sync::Arc;

use super::product::{HashedProduct, PackedProduct, Product};
use super::reverify::{Halt, Reverifier, StepLog};
use super::verify::{Proofs, Reach, Scope};
use crate::budget::{Budget, Meter, Reservation, Stop};
use crate::check::checker::{Checker, Position, Request};
use crate::check::verdict::{Flaw, Method, Ruling, SanityChecks, Verdict, Violation};
use crate::model::learn::{Change, RowChange};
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
    fresh_work: u64,
    /// Whether the budget has stopped the mending of the step in hand.
    was_stopped: bool,
    /// The work of the steps that were taken back since the last shrink.
    wasted_work: u64,
    /// The size of the largest `joint` row, and the memory for all of them.
    joint_rows: (usize, Reservation),
}

/// Sanity checks on states that no property needed may take this much memory and work.
const ROOM_FOR_SANITY_CHECKS: usize = 64 << 20;
const WORK_FOR_SANITY_CHECKS: u64 = if cfg!(test) { 1 << 20 } else { 1 << 26 };

/// Mending is given up after this much work, and that of three searches from scratch. It may be
/// exploring what no run reaches, or be far from a violation that is near the edit.
const WORK_FOR_MENDING: u64 = if cfg!(test) { 1 << 18 } else { 1 << 20 };

impl AnyProofs {
    fn new(plan: &Plan, properties: &Arc<[Property]>, meter: &mut Meter) -> Result<Self, Stop> {
        Ok(match PackedProduct::new(plan, properties, meter)? {
            Some(product) => Self::Packed(Proofs::new(product, plan, Arc::clone(properties))),
            None => Self::hashed(HashedProduct::new(plan, meter)?, plan, properties),
        })
    }

    fn hashed(product: HashedProduct, plan: &Plan, properties: &Arc<[Property]>) -> Self {
        Self::Hashed(Proofs::new(product, plan, Arc::clone(properties)))
    }
}

impl ExplicitChecker {
    /// Verifies from scratch. After a stop, the verdicts that were not reached are unknown.
    pub fn new(
        plan: &Plan,
        properties: Arc<[Property]>,
        position: Option<Position>,
        meter: &mut Meter,
    ) -> (Self, Result<(), Stop>) {
        Self::guarding(plan, &properties, position, &|_| false, meter)
    }

    /// As [`new`](Self::new), but it may end at a violation of a property that is guarded.
    fn guarding(
        plan: &Plan,
        properties: &Arc<[Property]>,
        position: Option<Position>,
        is_guarded: &dyn Fn(usize) -> bool,
        meter: &mut Meter,
    ) -> (Self, Result<(), Stop>) {
        let start = meter.spent();
        let blank = || AnyProofs::hashed(HashedProduct::hashing_all(plan), plan, properties);
        let (mut proofs, result) = match AnyProofs::new(plan, properties, meter) {
            Ok(mut any) => {
                let result = with!(&mut any, proofs => proofs.prove(plan, position.as_ref(), is_guarded, meter));
                (any, result)
            }
            Err(stop) => (blank(), Err(stop)),
        };
        let stopped = result.err().filter(|_| with!(&proofs, proofs => proofs.reach.is_none()));
        // With no reach only the witnesses are of use, and another checker may need the room.
        if stopped == Some(Stop::Memory) {
            let witnesses = with!(&mut proofs, proofs => std::mem::take(&mut proofs.evidence));
            proofs = blank();
            with!(&mut proofs, proofs => proofs.evidence = witnesses);
        }
        let mut checker = Self {
            stopped,
            proofs: Box::new(proofs),
            log: StepLog::default(),
            position,
            replaced: None,
            is_exact: true,
            fresh_size: 0,
            fresh_work: meter.spent() - start,
            was_stopped: false,
            wasted_work: 0,
            joint_rows: (0, Reservation::default()),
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
        meter: &mut Meter,
        work: impl FnOnce(&mut P, &Reach, &mut Meter) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let mut product = proofs.product.clone();
        if let Some(reach) = proofs.reach.as_ref().filter(|_| self.is_exact) {
            return work(&mut product, reach, meter);
        }
        let reach = Reach::of(&mut product, &proofs.problem.roots.states, meter)?;
        work(&mut product, &reach, meter)
    }

    fn survey(
        &self,
        plan: &Plan,
        premises: &[&Premise],
        meter: &mut Meter,
    ) -> Result<SanityChecks, Stop> {
        with!(&*self.proofs, proofs => if SanityChecks::suit(premises, &proofs.product) {
            return self.with_exact_reach(proofs, meter, |product, reach, meter| {
                let scope = Scope::plain(plan, &proofs.problem.roots, &reach.states);
                SanityChecks::new(premises, product, scope, proofs.stays_fair(), meter)
            });
        });
        // A premise may read an action that its property as a whole does not depend on.
        let mut proofs = Proofs::new(HashedProduct::new(plan, meter)?, plan, Arc::default());
        proofs.set_roots(plan, self.position.as_ref(), meter)?;
        let Proofs { product, problem, .. } = &mut proofs;
        let reach = Reach::of(product, &problem.roots.states, meter)?;
        SanityChecks::new(
            premises,
            product,
            Scope::plain(plan, &problem.roots, &reach.states),
            false,
            meter,
        )
    }

    fn afresh(&self, plan: &Plan, meter: &mut Meter) -> Result<Self, Stop> {
        let (fresh, result) =
            Self::new(plan, Arc::clone(self.properties()), self.position.clone(), meter);
        result.map(|()| fresh)
    }

    /// `None` if a search from scratch must decide, and the evidence is then as it was.
    fn mend(
        &mut self,
        plan: &Plan,
        change: &Change,
        guard: bool,
        meter: &mut Meter,
    ) -> Result<Option<Ruling>, Stop> {
        let Self { proofs, log, position, fresh_work, was_stopped, .. } = self;
        let allowance = WORK_FOR_MENDING + 3 * *fresh_work;
        with!(&mut **proofs, proofs => {
            let mended = meter.within(allowance, |meter| Reverifier { proofs, log, plan, meter }.judge(change));
            let is_cut_short = matches!(mended, Ok(None));
            match mended {
                Ok(Some(ruling)) if guard || ruling.violation.is_none() => return Ok(Some(ruling)),
                Err(Halt::Stop(stop)) => { *was_stopped = true; return Err(stop); }
                Ok(_) | Err(Halt::StartAfresh) => log.roll_back(proofs),
            }
            if !is_cut_short {
                return Ok(None);
            }
            let refusal = if guard { Reverifier { proofs, log, plan, meter }.probe(change, position.as_ref())? } else { None };
            log.shrink(proofs);
            Ok(refusal)
        })
    }

    /// Whether the product can hold `change`, which `plan` has. It is widened if that helps.
    fn make_room_for(
        &mut self,
        plan: &Plan,
        change: &Change,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let AnyProofs::Packed(proofs) = &mut *self.proofs else { return Ok(true) };
        if !proofs.product.can_hold(change) {
            let mut before = plan.clone();
            change.take_back(&mut before);
            let Some(wider) = proofs.product.widened(&before, plan, meter)? else {
                return Ok(false);
            };
            proofs.replace_product(wider, plan);
            return Ok(proofs.product.can_hold(change));
        }
        Ok(true)
    }

    fn reserve_joint_rows(
        &mut self,
        plan: &Plan,
        change: &Change,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (largest, reservation) = &mut self.joint_rows;
        for row in &change.rows {
            if let RowChange::Joint { state, after: Some(patch), .. } = row {
                let target = 96 + size_of_val(&*state.states.0) + size_of_val(&*state.numbers);
                let size = patch.table().diagram().size();
                *largest = (*largest).max(256 + 16 * size + target * patch.targets().count());
            }
        }
        reservation.cover(plan.overlay.len().next_multiple_of(64) * *largest, budget)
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

    fn is_shortest(&self, property: usize) -> bool {
        with!(&*self.proofs, proofs => proofs.witness(property).is_none_or(|(_, it)| it.is_shortest))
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
        self.reserve_joint_rows(plan, change, meter.budget())?;
        if request.mend
            && self.make_room_for(plan, change, meter)?
            && let Some(ruling) = self.mend(plan, change, request.guard, meter)?
        {
            return Ok(ruling);
        }
        let (count, position) = (self.properties().len(), self.position.clone());
        let is_guarded = |at| request.guard && self.verdict(at) == Verdict::Holds;
        let (fresh, result) = Self::guarding(plan, self.properties(), position, &is_guarded, meter);
        let broken =
            (0..count).find(|&at| is_guarded(at) && fresh.verdict(at) == Verdict::Violated);
        let violation = broken.map(|property| Violation {
            property,
            counterexample: fresh.counterexample(property).cloned(),
        });
        let method = |at| (fresh.verdict(at) != Verdict::Unknown).then_some(Method::Total);
        let methods = (0..count).map(method).collect();
        // A violation stands, whatever became of the other properties.
        if violation.is_none() {
            result?;
            self.replaced = Some(Box::new(std::mem::replace(self, fresh)));
        }
        Ok(Ruling { methods, violation })
    }

    fn commit(&mut self, plan: &Plan, meter: &mut Meter) {
        self.is_exact = self.replaced.take().is_some();
        with!(&mut *self.proofs, proofs => self.log.commit(proofs));
        self.shed_stale_states(plan, meter);
    }

    fn roll_back(&mut self, plan: &Plan, change: &Change, meter: &mut Meter) {
        let was_stopped = std::mem::take(&mut self.was_stopped);
        if let Some(replaced) = self.replaced.take() {
            *self = *replaced;
        }
        self.roll_back_evidence();
        let fits = with!(&*self.proofs, proofs => proofs.product.can_hold(change));
        for place in change.places().filter(|_| fits) {
            with!(&mut *self.proofs, proofs => { proofs.product.update(plan, place); });
        }
        // The work that may have left states behind pays for freeing them.
        self.wasted_work += meter.spent();
        if was_stopped || self.wasted_work > 4096 + self.stored_states() as u64 {
            with!(&mut *self.proofs, proofs => self.log.shrink(proofs));
            self.wasted_work = 0;
        }
        self.shed_stale_states(plan, meter);
    }

    fn covers(&self, position: &Position, budget: &Budget) -> bool {
        with!(&*self.proofs, proofs => proofs.cover(position, budget))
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
        with!(&*self.proofs, proofs => self.with_exact_reach(proofs, &mut Meter::new(budget), |_, reach, _| Ok(Some(reach.states.len()))))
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
        let has_reach = with!(&*self.proofs, proofs => proofs.reach.is_some());
        let (budget, work) = match has_reach {
            true => (budget.clone(), u64::MAX),
            false => (budget.with_room_for(ROOM_FOR_SANITY_CHECKS), WORK_FOR_SANITY_CHECKS),
        };
        match Meter::new(&budget).within(work, |meter| self.survey(plan, premises, meter)) {
            Err(Stop::Memory) if !has_reach => Ok(None),
            result => result,
        }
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
