//! Takes one step's change through every property's evidence.

use std::sync::Arc;

use smallvec::SmallVec;

use super::a_priori::Foresight;
use super::screen::Suspects;
use super::{Breach, Method, Methods, Ruling};
use crate::budget::{Meter, Stop};
use crate::learn::Change;
use crate::model::{Condition, Plan, Trace};
use crate::product::{Id, Product};
use crate::verify::{Effort, Evidence, Graph, Hazard, Prover, Reach, Verdict, Witness, search};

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
pub struct Desk {
    pub(super) suspects: Suspects,
    /// The evidence that the step in hand has replaced whole.
    replaced: Vec<(usize, Evidence)>,
}

pub struct Mender<'a, 'budget, P: Product> {
    pub prover: &'a mut Prover<P>,
    pub desk: &'a mut Desk,
    pub plan: &'a Plan,
    pub meter: &'a mut Meter<'budget>,
}

impl<P: Product> Mender<'_, '_, P> {
    /// Judges `change`, which `plan` already has. The evidence must then be committed or rolled back.
    pub fn judge(&mut self, change: &Change) -> Result<Ruling, Halt> {
        let gains: SmallVec<[_; 1]> =
            change.places().map(|place| self.prover.product.update(self.plan, place)).collect();
        let foresight = Foresight::new(self.plan, change);
        let (properties, evidence) = (self.prover.properties.iter(), &self.prover.evidence);
        let foreseen = properties
            .zip(evidence)
            .map(|(property, evidence)| foresight.keeps(&property.claim, evidence));
        let mut methods: Methods =
            foreseen.map(|is_kept| is_kept.then_some(Method::APriori)).collect();
        if foresight.keeps_closure() && !methods.contains(&None) {
            return Ok(Ruling { methods, breach: None });
        }
        self.desk.suspects.clear(methods.len());
        let is_proof = |at: usize| !matches!(self.prover.evidence[at], Evidence::Witnessed(_));
        if !foresight.keeps_closure()
            || (0..methods.len()).any(|at| methods[at].is_none() && is_proof(at))
        {
            self.desk.suspects.screen(self.prover, change, &gains, self.meter)?;
        }
        let breach = self.settle(change, foresight, &mut methods)?;
        Ok(Ruling { methods, breach })
    }

    /// Looks again for each witness, after the roots have moved.
    pub fn renew_witnesses(&mut self) -> Result<(), Halt> {
        for property in 0..self.prover.evidence.len() {
            if let Evidence::Witnessed(_) = self.prover.evidence[property] {
                self.search_again(property)?;
            }
        }
        Ok(())
    }

    fn settle(
        &mut self,
        change: &Change,
        foresight: Foresight,
        methods: &mut Methods,
    ) -> Result<Option<Breach>, Halt> {
        let method = |is_clear: bool| match is_clear && foresight.generalizes() {
            true => Method::Local,
            false => Method::Incremental,
        };
        if let Some(breach) = self.mend_safety()? {
            methods[breach.property] = Some(Method::Incremental);
            return Ok(Some(breach));
        }
        // Properties that held come first, since a refusal makes the rest moot.
        for held in [true, false] {
            for property in 0..methods.len() {
                if methods[property].is_some()
                    || (self.prover.verdict(property) == Verdict::Holds) != held
                {
                    continue;
                }
                methods[property] = Some(match &self.prover.evidence[property] {
                    Evidence::Unknown => return Err(Halt::StartAfresh),
                    Evidence::Safe => method(!self.desk.suspects.threaten_safety()),
                    Evidence::Ranked(_) => {
                        let is_clear = self.desk.suspects.edges[property].is_empty();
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
                if held && self.prover.verdict(property) != Verdict::Holds {
                    return Ok(Some(Breach {
                        property,
                        counterexample: self.prover.counterexample(property).cloned(),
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
        let product = &mut self.prover.product;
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
        let Prover { product, properties, monitors, roots, reach, .. } = &mut *self.prover;
        let reach = reach.as_ref().ok_or(Halt::StartAfresh)?;
        if let Some(hazard) = Hazard::of(&properties[property].claim, product) {
            match self.find_hazard(&hazard)? {
                Some(trace) => self.replace_with_witness(property, trace),
                None => {
                    self.replace(property, Evidence::Safe);
                    self.prover.collect_hazards();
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
        self.desk
            .replaced
            .push((property, std::mem::replace(&mut self.prover.evidence[property], evidence)));
    }

    /// Drops `state` from the reach and from every ranking, each of which lies within the reach.
    pub(super) fn forget(&mut self, state: Id) -> Result<(), Stop> {
        let budget = self.meter.budget();
        for ranks in self.prover.evidence.iter_mut().filter_map(Evidence::ranks_mut) {
            ranks.nodes_over(state).try_for_each(|node| ranks.remove(node, budget))?;
        }
        reach_of(&mut self.prover.reach).remove(state, budget)
    }

    /// The count of visits past which mending a proof has cost several searches from
    /// scratch. It bounds the two loops that could otherwise take quadratic time.
    pub(super) fn patience(&self, phases: usize) -> u64 {
        let states = self.prover.reach.as_ref().map_or(0, |reach| reach.states.len());
        self.meter.visited() + 1024 + 4 * (states * phases) as u64
    }
}

pub(super) fn reach_of(reach: &mut Option<Reach>) -> &mut Reach {
    reach.as_mut().expect("only a prover with a reach has proofs to mend")
}

impl Desk {
    pub fn commit<P: Product>(&mut self, prover: &mut Prover<P>) {
        self.replaced.clear();
        prover.reach.iter_mut().for_each(Reach::commit);
        prover.evidence.iter_mut().filter_map(Evidence::ranks_mut).for_each(|ranks| ranks.commit());
    }

    /// Restores the evidence. The product's rows are the caller's to restore.
    pub fn roll_back<P: Product>(&mut self, prover: &mut Prover<P>) {
        let mut had_new_hazard = false;
        while let Some((property, old)) = self.replaced.pop() {
            had_new_hazard |=
                matches!(std::mem::replace(&mut prover.evidence[property], old), Evidence::Safe);
        }
        if had_new_hazard {
            prover.collect_hazards();
        }
        prover.reach.iter_mut().for_each(|reach| reach.roll_back(0));
        prover
            .evidence
            .iter_mut()
            .filter_map(Evidence::ranks_mut)
            .for_each(|ranks| ranks.roll_back(0));
    }
}
