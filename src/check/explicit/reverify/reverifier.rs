//! Takes one step's change through every property's evidence.

use std::sync::Arc;

use smallvec::SmallVec;

use super::a_priori::APrioriRules;
use super::screen::Suspects;
use crate::budget::{Meter, Stop};
use crate::check::explicit::product::{Id, Product};
use crate::check::explicit::verify::{
    Effort, Evidence, Graph, Proofs, Reach, SafetyCheck, Witness, search,
};
use crate::check::verdict::{Method, Methods, Ruling, Verdict, Violation};
use crate::model::learn::Change;
use crate::model::{Condition, Plan, Trace};

/// Why mending ended without a ruling.
#[derive(Clone, Copy, Debug)]
pub enum Halt {
    Stop(Stop),
    /// A search from scratch would be cheaper, or there is no proof to mend.
    StartAfresh,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// What lasts from step to step, and from a step to its commit or rollback.
#[derive(Clone, Debug, Default)]
pub struct StepLog {
    pub(super) suspects: Suspects,
    /// The evidence that the step in hand has replaced whole.
    replaced: Vec<(usize, Evidence)>,
}

pub struct Reverifier<'a, 'budget, P: Product> {
    pub proofs: &'a mut Proofs<P>,
    pub log: &'a mut StepLog,
    pub plan: &'a Plan,
    pub meter: &'a mut Meter<'budget>,
}

impl<P: Product> Reverifier<'_, '_, P> {
    /// Judges `change`, which `plan` already has. The evidence must then be committed or rolled back.
    pub fn judge(&mut self, change: &Change) -> Result<Ruling, Halt> {
        let gains: SmallVec<[_; 1]> =
            change.places().map(|place| self.proofs.product.update(self.plan, place)).collect();
        let rules = APrioriRules::new(self.plan, change);
        let (properties, evidence) = (self.proofs.properties.iter(), &self.proofs.evidence);
        let foreseen = properties
            .zip(evidence)
            .map(|(property, evidence)| rules.keeps(&property.claim, evidence));
        let mut methods: Methods =
            foreseen.map(|is_kept| is_kept.then_some(Method::APriori)).collect();
        if rules.keeps_closure() && !methods.contains(&None) {
            return Ok(Ruling { methods, violation: None });
        }
        self.log.suspects.clear(methods.len());
        let is_proof = |at: usize| !matches!(self.proofs.evidence[at], Evidence::Witnessed(_));
        if !rules.keeps_closure()
            || (0..methods.len()).any(|at| methods[at].is_none() && is_proof(at))
        {
            self.log.suspects.screen(self.proofs, change, &gains, self.meter)?;
        }
        let violation = self.settle(change, rules, &mut methods)?;
        Ok(Ruling { methods, violation })
    }

    /// Looks again for each witness, after the roots have moved.
    pub fn renew_witnesses(&mut self) -> Result<(), Halt> {
        for property in 0..self.proofs.evidence.len() {
            if let Evidence::Witnessed(_) = self.proofs.evidence[property] {
                self.search_again(property)?;
            }
        }
        Ok(())
    }

    fn settle(
        &mut self,
        change: &Change,
        rules: APrioriRules,
        methods: &mut Methods,
    ) -> Result<Option<Violation>, Halt> {
        let method = |is_clear: bool| match is_clear && rules.generalizes() {
            true => Method::Local,
            false => Method::Incremental,
        };
        if let Some(violation) = self.mend_safety()? {
            methods[violation.property] = Some(Method::Incremental);
            return Ok(Some(violation));
        }
        // Properties that held come first, since a refusal makes the rest moot.
        for held in [true, false] {
            for property in 0..methods.len() {
                if methods[property].is_some()
                    || (self.proofs.verdict(property) == Verdict::Holds) != held
                {
                    continue;
                }
                methods[property] = Some(match &self.proofs.evidence[property] {
                    Evidence::Unknown => return Err(Halt::StartAfresh),
                    Evidence::Safe => method(!self.log.suspects.threaten_safety()),
                    Evidence::Ranked(_) => {
                        let is_clear = self.log.suspects.edges[property].is_empty();
                        if let Some(trace) = self.mend_ranks(property)? {
                            self.replace_with_witness(property, trace);
                        }
                        method(is_clear)
                    }
                    Evidence::Witnessed(witness) => {
                        match self.survives(&Arc::clone(witness), change)? {
                            true => Method::Incremental,
                            false => self.search_again(property).map(|()| Method::Total)?,
                        }
                    }
                });
                if held && self.proofs.verdict(property) != Verdict::Holds {
                    return Ok(Some(Violation {
                        property,
                        counterexample: self.proofs.counterexample(property).cloned(),
                    }));
                }
            }
        }
        Ok(None)
    }

    fn survives(&mut self, witness: &Witness, change: &Change) -> Result<bool, Stop> {
        if !change.places().any(|place| witness.may_use(place)) {
            return Ok(true);
        }
        let product = &mut self.proofs.product;
        if let Some(last) = witness.trace.prefix.last().filter(|_| witness.ends_in_dead_end()) {
            let (last, anything) =
                (product.id(&last.state, self.meter.budget())?, product.guard(&Condition::TRUE));
            if product.enables(last, &anything, self.meter)? {
                return Ok(false);
            }
        }
        Ok(witness.trace.replays(self.plan))
    }

    /// Replaces a witness that is gone with another, or with a proof that there is none.
    fn search_again(&mut self, property: usize) -> Result<(), Halt> {
        let Proofs { product, properties, monitors, roots, reach, .. } = &mut *self.proofs;
        let reach = reach.as_ref().ok_or(Halt::StartAfresh)?;
        if let Some(check) = SafetyCheck::of(&properties[property].claim, product) {
            match self.find_bad_state(&check)? {
                Some(trace) => self.replace_with_witness(property, trace),
                None => {
                    self.replace(property, Evidence::Safe);
                    self.proofs.collect_safety_checks();
                }
            }
        } else {
            let mut graph = Graph::new(product, &monitors[property], self.meter);
            let evidence =
                search(&mut graph, roots.nodes(property), &reach.states, self.plan, Effort::Quick)?;
            self.replace(property, evidence);
        }
        Ok(())
    }

    fn replace_with_witness(&mut self, property: usize, trace: Trace) {
        self.replace(property, Evidence::Witnessed(Arc::new(Witness::new(trace, self.plan))));
    }

    fn replace(&mut self, property: usize, evidence: Evidence) {
        self.log
            .replaced
            .push((property, std::mem::replace(&mut self.proofs.evidence[property], evidence)));
    }

    /// Drops `state` from the reach and from every ranking, each of which lies within the reach.
    pub(super) fn forget(&mut self, state: Id) -> Result<(), Stop> {
        let budget = self.meter.budget();
        for ranks in self.proofs.evidence.iter_mut().filter_map(Evidence::ranks_mut) {
            ranks.nodes_over(state).try_for_each(|node| ranks.remove(node, budget))?;
        }
        reach_of(&mut self.proofs.reach).remove(state, budget)
    }

    /// The count of visits past which mending a proof has cost several searches from
    /// scratch. It bounds the two loops that could otherwise take quadratic time.
    pub(super) fn patience(&self, phases: usize) -> u64 {
        let states = self.proofs.reach.as_ref().map_or(0, |reach| reach.states.len());
        self.meter.visited() + 1024 + 4 * (states * phases) as u64
    }
}

pub(super) fn reach_of(reach: &mut Option<Reach>) -> &mut Reach {
    reach.as_mut().expect("only a prover with a reach has proofs to mend")
}

impl StepLog {
    pub fn commit<P: Product>(&mut self, proofs: &mut Proofs<P>) {
        self.replaced.clear();
        proofs.reach.iter_mut().for_each(Reach::commit);
        proofs.evidence.iter_mut().filter_map(Evidence::ranks_mut).for_each(|ranks| ranks.commit());
    }

    /// Restores the evidence. The product's rows are the caller's to restore.
    pub fn roll_back<P: Product>(&mut self, proofs: &mut Proofs<P>) {
        let mut had_new_safety_check = false;
        while let Some((property, old)) = self.replaced.pop() {
            had_new_safety_check |=
                matches!(std::mem::replace(&mut proofs.evidence[property], old), Evidence::Safe);
        }
        if had_new_safety_check {
            proofs.collect_safety_checks();
        }
        proofs.reach.iter_mut().for_each(|reach| reach.roll_back(0));
        proofs
            .evidence
            .iter_mut()
            .filter_map(Evidence::ranks_mut)
            .for_each(|ranks| ranks.roll_back(0));
    }
}
