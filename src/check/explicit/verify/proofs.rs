//! The evidence for all of a plan's properties, and how it is first found.

use std::ops::Range;
use std::sync::Arc;

use super::search::{search, shortest_trace};
use super::threads::share_out;
use super::{
    Effort, Evidence, Kind, Obligation, Reach, Roots, SafetyChecks, Scope, Task, Vetoes, Witness,
};
use crate::budget::{List, Meter, Stop};
use crate::check::checker::Position;
use crate::check::explicit::product::{Product, StateSet};
use crate::check::verdict::Verdict;
use crate::model::{Claim, Plan, Progress, Property, Trace};

#[derive(Clone, Debug)]
pub struct Proofs<P: Product> {
    pub product: P,
    pub problem: Problem<P::Guard>,
    /// `None` if the search stopped first, or had nothing left to decide.
    pub reach: Option<Reach>,
    /// One for each obligation.
    pub evidence: Vec<Evidence>,
    /// The safety checks that are `Safe`.
    pub checks: Arc<SafetyChecks<P::Guard>>,
}

/// What is to be proved, and from where.
#[derive(Clone, Debug)]
pub struct Problem<Guard> {
    pub properties: Arc<[Property]>,
    /// In the order of their properties.
    pub obligations: Arc<[Obligation<Guard>]>,
    pub roots: Roots,
}

/// Fewer nodes than this, over all automata, are not worth a thread.
const NODES_WORTH_A_THREAD: usize = 20_000;

impl<Guard> Problem<Guard> {
    pub fn obligations_of(&self, property: usize) -> Range<usize> {
        let start = self.obligations.partition_point(|it| it.property < property);
        start
            ..start
                + self.obligations[start..].iter().take_while(|it| it.property == property).count()
    }

    pub fn task<'a>(&'a self, at: usize, plan: &'a Plan, reach: &'a StateSet) -> Task<'a, Guard> {
        let obligation = &self.obligations[at];
        let scope =
            Scope { plan, roots: &self.roots, starts: obligation.starts(&self.roots), reach };
        Task { property: &self.properties[obligation.property], obligation, scope }
    }

    /// Evidence for the obligations of `property` in order, up to the first that has no proof.
    pub fn search(
        &self,
        product: &mut impl Product<Guard = Guard>,
        property: usize,
        (plan, reach): (&Plan, &StateSet),
        effort: Effort,
        meter: &mut Meter,
    ) -> Result<Vec<Evidence>, Stop> {
        let obligations = self.obligations_of(property);
        let mut all = vec![Evidence::Moot; obligations.len()];
        for (place, at) in obligations.enumerate() {
            let found = search(product, &self.task(at, plan, reach), effort, meter)?;
            if let Evidence::Witnessed(_) | Evidence::Unknown = found {
                all.fill(Evidence::Moot);
                all[place] = found;
                break;
            }
            all[place] = found;
        }
        Ok(all)
    }

    /// The safety checks whose evidence `wanted` accepts.
    fn checks_where(
        &self,
        evidence: &[Evidence],
        wanted: impl Fn(&Evidence) -> bool,
        product: &impl Product<Guard = Guard>,
    ) -> SafetyChecks<Guard>
    where
        Guard: Clone,
    {
        let checks = self.obligations.iter().enumerate().filter_map(|(at, it)| match &it.kind {
            Kind::Safety(check) if wanted(&evidence[at]) => Some((at, check.clone())),
            _ => None,
        });
        SafetyChecks::new(checks.collect(), product)
    }
}

impl<P: Product> Proofs<P> {
    /// Proofs of nothing yet.
    pub fn new(product: P, plan: &Plan, properties: Arc<[Property]>) -> Self {
        let of = |(at, property)| Obligation::of(at, property, plan, &product);
        let obligations: Arc<[_]> = properties.iter().enumerate().flat_map(of).collect();
        Self {
            reach: None,
            evidence: vec![Evidence::Unknown; obligations.len()],
            checks: Arc::new(SafetyChecks::new(Vec::new(), &product)),
            problem: Problem { properties, obligations, roots: Roots::default() },
            product,
        }
    }

    pub fn verdict(&self, property: usize) -> Verdict {
        let evidence = &self.evidence[self.problem.obligations_of(property)];
        let has_witness = evidence.iter().any(|it| it.as_witness().is_some());
        if evidence.iter().any(|it| matches!(it, Evidence::Unknown)) {
            Verdict::Unknown
        } else if has_witness
            == matches!(self.problem.properties[property].claim, Claim::Possibly(_))
        {
            Verdict::Holds
        } else {
            Verdict::Violated
        }
    }

    /// The obligation of `property` that has a witness, and that witness.
    pub fn witness(&self, property: usize) -> Option<(usize, &Arc<Witness>)> {
        self.problem
            .obligations_of(property)
            .find_map(|at| Some((at, self.evidence[at].as_witness()?)))
    }

    /// The run that gives `property` its verdict, if that is `verdict`.
    pub fn run(&self, property: usize, verdict: Verdict) -> Option<&Trace> {
        let (_, witness) = self.witness(property)?;
        (self.verdict(property) == verdict).then_some(&witness.trace)
    }

    /// Starts runs at `position`, or else at the plan's initial states.
    pub fn set_roots(
        &mut self,
        plan: &Plan,
        position: Option<&Position>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let (budget, mut states) = (meter.budget(), List::default());
        self.problem.roots = if let Some(Position { state, progress, pending }) = position {
            states.push(self.product.id(state, budget)?, budget)?;
            Roots { states, progress: progress.clone(), pending: pending.clone() }
        } else {
            states.reserve(plan.initial_state_count(), budget)?;
            for state in plan.initial_states() {
                meter.work(1)?;
                states.push_reserved(self.product.id(&state, budget)?);
            }
            let progress = self.problem.properties.iter().map(Progress::start).collect();
            Roots { states, progress, pending: vec![false; plan.fairness.len()] }
        };
        for (obligation, evidence) in self.problem.obligations.iter().zip(&mut self.evidence) {
            if let Evidence::Ranked(ranks) = evidence {
                ranks.ceiling = obligation.ceiling(&self.problem.roots);
            }
        }
        Ok(())
    }

    /// Finds evidence for every property. After a stop, that which was found stays.
    pub fn prove(
        &mut self,
        plan: &Plan,
        position: Option<&Position>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        meter.budget().check()?;
        self.set_roots(plan, position, meter)?;
        let mut open = Vec::new();
        for (obligation, evidence) in self.problem.obligations.iter().zip(&mut self.evidence) {
            match obligation.kind {
                Kind::Safety(_) => {}
                Kind::NoVeto if !Vetoes::are_possible(plan) => *evidence = Evidence::Safe,
                _ => open.push(obligation.property),
            }
        }
        open.dedup();
        self.prove_safety(plan, !open.is_empty(), meter)?;
        self.prove_each(plan, &open, meter)
    }

    pub fn collect_safety_checks(&mut self) {
        let is_safe = |evidence: &Evidence| matches!(evidence, Evidence::Safe);
        self.checks = Arc::new(self.problem.checks_where(&self.evidence, is_safe, &self.product));
    }

    /// Settles every invariance and deadlock property in one sweep.
    fn prove_safety(
        &mut self,
        plan: &Plan,
        needs_reach: bool,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let Self { product, problem, evidence, .. } = self;
        let is_open = |evidence: &Evidence| matches!(evidence, Evidence::Unknown);
        let mut checks = problem.checks_where(evidence, is_open, product);
        let mut suspects = List::default();
        self.reach =
            Reach::sweep(product, &problem.roots.states, meter, |product, batch, meter| {
                suspects.clear();
                checks.sift(product, batch, &mut suspects, meter)?;
                for &state in suspects.iter() {
                    while let Some((at, check)) = checks.first_at(product, state, meter)? {
                        let trace = shortest_trace(product, &problem.roots, check, meter)?;
                        evidence[at] = Evidence::witnessed(Witness::new(trace, plan));
                        checks = problem.checks_where(evidence, is_open, product);
                    }
                }
                Ok(needs_reach || !checks.is_empty())
            })?;
        for (obligation, evidence) in problem.obligations.iter().zip(evidence) {
            if matches!(obligation.kind, Kind::Safety(_)) && is_open(evidence) {
                *evidence = Evidence::Safe;
            }
        }
        self.checks = Arc::new(checks);
        Ok(())
    }

    /// Settles the `open` properties one by one. One that runs out of memory leaves the rest theirs.
    fn prove_each(&mut self, plan: &Plan, open: &[usize], meter: &mut Meter) -> Result<(), Stop> {
        let Self { product, problem, reach: Some(reach), evidence, .. } = self else {
            return Ok(());
        };
        let settle = |product: &mut P, property: usize, meter: &mut Meter| {
            meter.budget().check()?;
            problem.search(product, property, (plan, &reach.states), Effort::Thorough, meter)
        };
        let results = if open.len() < 2 || open.len() * reach.states.len() < NODES_WORTH_A_THREAD {
            open.iter().map(|&property| (property, settle(product, property, meter))).collect()
        } else {
            // The reach is closed, so no copy of the product meets a state that the others have not.
            let (results, visited) = share_out(open, product, meter.budget(), settle);
            meter.add_visits(visited);
            results
        };
        let mut outcome = Ok(());
        for (property, result) in results {
            match result {
                Ok(found) => problem
                    .obligations_of(property)
                    .zip(found)
                    .for_each(|(at, it)| evidence[at] = it),
                Err(stop) => outcome = outcome.and(Err(stop)),
            }
        }
        outcome
    }
}
