//! Takes one step's change through every property's evidence.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::a_priori::APrioriRules;
use super::screen::Suspects;
use crate::budget::{List, Meter, Stop};
use crate::check::explicit::product::{Id, Product};
use crate::check::explicit::verify::{
    Basin, Distances, Effort, Evidence, Graph, Kind, Obligation, Proofs, Reach, Vetoes, Witness,
};
use crate::check::verdict::{Method, Methods, Ruling, Verdict, Violation};
use crate::model::Plan;
use crate::model::learn::Change;

/// Enough states to keep the memory busy, if their successors are looked up together.
pub(super) const STATES_AT_ONCE: usize = 64;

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

/// What a step came to for one proof.
pub(super) enum Mending {
    /// One look at the edited states showed that the proof stands.
    Needless,
    Done,
    Refuted(Witness),
    /// The proof has no room left, or mending it has cost several searches for this one property.
    GivenUp,
}

/// What lasts from step to step, and from a step to its commit or rollback.
#[derive(Clone, Debug, Default)]
pub struct StepLog {
    pub(super) suspects: Suspects,
    /// Room to work in.
    pub(super) successors: List<Id>,
    /// The evidence that the step in hand has replaced whole.
    replaced: Vec<(usize, Evidence)>,
    /// For the obligations whose witnesses follow a live run.
    pub(super) basins: BTreeMap<usize, Basin>,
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
        let rules = APrioriRules::new(self.plan, change);
        let Proofs { problem, evidence, .. } = &*self.proofs;
        let mut methods = Methods::from_elem(Some(Method::APriori), problem.properties.len());
        let mut needs_screen = !rules.keeps_closure();
        for (obligation, evidence) in problem.obligations.iter().zip(evidence) {
            if !rules.keeps(&obligation.kind, evidence) {
                methods[obligation.property] = None;
                needs_screen |= evidence.as_witness().is_none();
            }
        }
        if needs_screen {
            self.log.suspects.screen(self.proofs, self.plan, change, self.meter)?;
        } else {
            change.places().for_each(|place| drop(self.proofs.product.update(self.plan, place)));
            if !methods.contains(&None) {
                return Ok(Ruling { methods, violation: None });
            }
            self.log.suspects.clear(self.proofs.evidence.len());
        }
        let violation = self.settle(change, rules, &mut methods)?;
        Ok(Ruling { methods, violation })
    }

    fn settle(
        &mut self,
        change: &Change,
        rules: APrioriRules,
        methods: &mut Methods,
    ) -> Result<Option<Violation>, Halt> {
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
                methods[property] = Some(self.settle_property(property, change, rules)?);
                if held && self.proofs.verdict(property) != Verdict::Holds {
                    return Ok(Some(Violation {
                        property,
                        counterexample: self.proofs.run(property, Verdict::Violated).cloned(),
                    }));
                }
            }
        }
        Ok(None)
    }

    fn settle_property(
        &mut self,
        property: usize,
        change: &Change,
        rules: APrioriRules,
    ) -> Result<Method, Halt> {
        if let Some((at, witness)) = self.proofs.witness(property) {
            return match self.survives(at, &Arc::clone(witness), change)? {
                true => Ok(Method::Incremental),
                false => self.search_again(property).map(|()| Method::Total),
            };
        }
        let mut is_local = rules.generalizes();
        for at in self.proofs.problem.obligations_of(property) {
            match self.mend(at, change, rules)? {
                Mending::Needless => {}
                Mending::Done => is_local = false,
                Mending::Refuted(witness) => {
                    self.replace_with_witness(at, witness);
                    return Ok(Method::Incremental);
                }
                Mending::GivenUp => return self.search_again(property).map(|()| Method::Total),
            }
        }
        Ok(if is_local { Method::Local } else { Method::Incremental })
    }

    /// Mends the proof of one obligation. The reach is closed again by now.
    fn mend(&mut self, at: usize, change: &Change, rules: APrioriRules) -> Result<Mending, Halt> {
        let (kind, evidence) =
            (&self.proofs.problem.obligations[at].kind, &self.proofs.evidence[at]);
        match (kind, evidence) {
            _ if rules.keeps(kind, evidence) => Ok(Mending::Needless),
            (Kind::NoVeto, _) if self.proofs.reach.is_none() => {
                match Vetoes::are_possible(self.plan) {
                    true => Err(Halt::StartAfresh),
                    false => Ok(Mending::Done),
                }
            }
            (Kind::NoVeto, _) => {
                Ok(self.mend_vetoes(change.effect)?.map_or(Mending::Needless, Mending::Refuted))
            }
            (_, Evidence::Safe) if self.log.suspects.threaten_safety() => Ok(Mending::Done),
            (_, Evidence::Safe) => Ok(Mending::Needless),
            (_, Evidence::Ranked(_)) => self.mend_ranks(at),
            (_, Evidence::Unfair(_)) => Ok(self.mend_blocks(at)?),
            (_, Evidence::Recoverable(_)) => Ok(self.mend_distances(at, change)?),
            (_, Evidence::Unknown | Evidence::Moot | Evidence::Witnessed(_)) => {
                Err(Halt::StartAfresh)
            }
        }
    }

    fn survives(&mut self, at: usize, witness: &Witness, change: &Change) -> Result<bool, Stop> {
        let is_touched = witness.may_use(change);
        if is_touched && !witness.replays(self.plan) {
            return Ok(false);
        }
        let Some(last) = witness.trace.prefix.last() else { return Ok(true) };
        let Proofs { product, problem, .. } = &mut *self.proofs;
        let Obligation { kind, monitor, .. } = &problem.obligations[at];
        let end = product.id(&last.state, self.meter.budget())?;
        Ok(match kind {
            Kind::Recovery(goal) if change.effect.adds_moves() => Distances::is_trap(
                &mut Graph::new(product, monitor, self.meter),
                self.plan,
                goal,
                end,
            )?,
            Kind::Recovery(_) => true,
            _ if !is_touched => true,
            Kind::NoVeto => Vetoes::new(self.plan).at(product, end, self.meter)? == last.action,
            _ => last.action.is_some() || !product.enables(end, &monitor.anything, self.meter)?,
        })
    }

    /// Replaces a property's evidence with what a search from the roots finds.
    pub(super) fn search_again(&mut self, property: usize) -> Result<(), Halt> {
        let Proofs { product, problem, reach, .. } = &mut *self.proofs;
        let reach = &reach.as_ref().ok_or(Halt::StartAfresh)?.states;
        let obligations = problem.obligations_of(property);
        if let Kind::Safety(check) = &Arc::clone(&problem.obligations)[obligations.start].kind {
            match self.find_bad_state(check)? {
                Some(trace) => {
                    self.replace_with_witness(obligations.start, Witness::new(trace, self.plan))
                }
                None => {
                    self.replace(obligations.start, Evidence::Safe);
                    self.proofs.collect_safety_checks();
                }
            }
            return Ok(());
        }
        let found =
            problem.search(product, property, (self.plan, reach), Effort::Quick, self.meter)?;
        obligations.zip(found).for_each(|(at, evidence)| self.replace(at, evidence));
        if self.proofs.verdict(property) == Verdict::Unknown {
            Err(Halt::StartAfresh)
        } else {
            Ok(())
        }
    }

    pub(super) fn replace_with_witness(&mut self, at: usize, witness: Witness) {
        let problem = &self.proofs.problem;
        for other in problem.obligations_of(problem.obligations[at].property).filter(|&it| it != at)
        {
            self.replace(other, Evidence::Moot);
        }
        self.replace(at, Evidence::witnessed(witness));
    }

    fn replace(&mut self, at: usize, evidence: Evidence) {
        self.log.replaced.push((at, std::mem::replace(&mut self.proofs.evidence[at], evidence)));
    }

    /// Drops `state` from the reach and from every proof, each of which lies within the reach.
    pub(super) fn forget(&mut self, state: Id) -> Result<(), Stop> {
        let budget = self.meter.budget();
        self.proofs.evidence.iter_mut().try_for_each(|evidence| evidence.forget(state, budget))?;
        reach_of(&mut self.proofs.reach).remove(state, budget)
    }

    /// The states that have entered or left the reach, the latest first, and perhaps the edited ones.
    pub(super) fn touched_states(&mut self, with_edited: bool) -> Result<List<Id>, Stop> {
        let (mut states, budget) = (List::default(), self.meter.budget());
        if with_edited {
            states.extend(self.log.suspects.slices.iter().copied(), budget)?;
        }
        states.extend(reach_of(&mut self.proofs.reach).toggled().iter().rev().copied(), budget)?;
        Ok(states)
    }

    /// The count of visits past which mending a proof has cost several searches from
    /// scratch. It bounds the two loops that could otherwise take quadratic time.
    pub(super) fn patience(&self, phases: usize) -> u64 {
        let states = self.proofs.reach.as_ref().map_or(0, |reach| reach.states.len());
        self.meter.visited() + 1024 + 4 * (states * phases) as u64
    }
}

pub(super) fn reach_of(reach: &mut Option<Reach>) -> &mut Reach {
    reach.as_mut().expect("there is a reach wherever there is a proof to mend")
}

impl StepLog {
    pub fn commit<P: Product>(&mut self, proofs: &mut Proofs<P>) {
        self.replaced.clear();
        proofs.reach.iter_mut().for_each(Reach::commit);
        proofs.evidence.iter_mut().for_each(Evidence::commit);
    }

    /// Frees what steps that were taken back have left behind. No step is in hand.
    pub fn shrink<P: Product>(&mut self, proofs: &mut Proofs<P>) {
        *self = Self::default();
        proofs.shrink();
    }

    /// Restores the evidence. The product's rows are the caller's to restore.
    pub fn roll_back<P: Product>(&mut self, proofs: &mut Proofs<P>) {
        let mut had_new_safety_check = false;
        while let Some((at, old)) = self.replaced.pop() {
            had_new_safety_check |=
                matches!(std::mem::replace(&mut proofs.evidence[at], old), Evidence::Safe);
        }
        if had_new_safety_check {
            proofs.collect_safety_checks();
        }
        proofs.reach.iter_mut().for_each(|reach| reach.roll_back(0));
        proofs.evidence.iter_mut().for_each(Evidence::roll_back);
    }
}
