//! The evidence for all of a plan's properties, and how it is first found.

use std::sync::Arc;

use super::search::shortest_trace;
use super::threads::share_out;
use super::{
    Effort, Evidence, Kind, Obligation, Probe, Problem, Reach, Roots, SafetyChecks, Vetoes, Witness,
};
use crate::budget::{Budget, List, Meter, Stop};
use crate::check::checker::Position;
use crate::check::explicit::product::{Id, Product};
use crate::check::verdict::Verdict;
use crate::model::{Claim, Plan, Property, Trace};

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

/// Fewer nodes than this, over all automata, are not worth a thread.
const NODES_WORTH_A_THREAD: usize = 20_000;

/// With no more states than this, a long search is long for its automaton's sake, and no other
/// checker need be given a turn.
const FEW_STATES: usize = 1 << 13;

impl<P: Product> Proofs<P> {
    /// Proofs of nothing yet.
    pub fn new(product: P, plan: &Plan, properties: Arc<[Property]>) -> Self {
        let problem = Problem::new(plan, properties, &product);
        Self {
            reach: None,
            evidence: vec![Evidence::Unknown; problem.obligations.len()],
            checks: Arc::new(SafetyChecks::new(Vec::new(), &product)),
            problem,
            product,
        }
    }

    /// Goes on with another product of the same plan, which numbers its states alike.
    pub fn replace_product(&mut self, product: P, plan: &Plan) {
        let problem = Problem::new(plan, Arc::clone(&self.problem.properties), &product);
        (self.product, self.problem.obligations) = (product, problem.obligations);
        self.collect_safety_checks();
    }

    /// Frees what steps that were taken back have left behind. No step is in hand.
    pub fn shrink(&mut self) {
        self.evidence.iter_mut().for_each(Evidence::shrink);
        if let Some(reach) = &mut self.reach {
            reach.shrink();
            self.product.shrink(reach.states.end());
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

    /// Whether `stays fair` is among the properties, and holds.
    pub fn stays_fair(&self) -> bool {
        let found =
            self.problem.properties.iter().position(|it| matches!(it.claim, Claim::StaysFair));
        found.is_some_and(|property| self.verdict(property) == Verdict::Holds)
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

    /// Whether the proofs hold of every run from `position` too, with nothing left to find.
    pub fn cover(&self, position: &Position, budget: &Budget) -> bool {
        let is_reached = |&id: &Id| self.reach.as_ref().is_some_and(|it| it.states.contains(id));
        let state = self.product.find(&position.state).filter(is_reached);
        let Some(Ok(roots)) = state.map(|state| Roots::of_run(position, state, budget)) else {
            return false;
        };
        self.problem.obligations.iter().zip(&self.evidence).all(|(obligation, evidence)| {
            let mut nodes = roots.in_phases(obligation.starts(&roots));
            match evidence {
                Evidence::Safe | Evidence::Recoverable(_) => true,
                Evidence::Ranked(ranks) => {
                    let ceiling = obligation.ceiling(&roots);
                    nodes.all(|it| ranks.contains(it) && ranks.get(it) <= ceiling.at(it))
                }
                // What a debtor is owed depends on the roots.
                Evidence::Unfair(blocks) => {
                    !blocks.has_debtors() && nodes.all(|it| blocks.contains(it))
                }
                Evidence::Unknown | Evidence::Moot | Evidence::Witnessed(_) => false,
            }
        })
    }

    /// Starts runs at `position`, or else at the plan's initial states.
    pub fn set_roots(
        &mut self,
        plan: &Plan,
        position: Option<&Position>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let (product, properties) = (&mut self.product, &self.problem.properties);
        self.problem.roots = match position {
            Some(position) => Roots::at(position, product, meter)?,
            None => Roots::initial(plan.initial_states(), plan, properties, product, meter)?,
        };
        for (obligation, evidence) in self.problem.obligations.iter().zip(&mut self.evidence) {
            if let Evidence::Ranked(ranks) = evidence {
                ranks.ceiling = obligation.ceiling(&self.problem.roots);
            }
        }
        Ok(())
    }

    /// Finds evidence for every property. After a stop, that which was found stays. A long search
    /// ends early if it meets a violation of a property that `is_guarded` accepts.
    pub fn prove(
        &mut self,
        plan: &Plan,
        position: Option<&Position>,
        is_guarded: &dyn Fn(usize) -> bool,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        meter.budget().check()?;
        let mut open = Vec::new();
        for (obligation, evidence) in self.problem.obligations.iter().zip(&mut self.evidence) {
            match obligation.kind {
                Kind::Safety(_) => {}
                Kind::NoVeto if !Vetoes::are_possible(plan) => *evidence = Evidence::Safe,
                _ => open.push(obligation.property),
            }
        }
        open.dedup();
        let mut probe = Probe::new(plan, Arc::clone(&self.problem.properties), position, meter);
        if plan.initial_state_count() as u64 > Probe::FIRST_DUE && position.is_none() {
            probe.run(&[], |_| true, meter)?;
        }
        let result = self.set_roots(plan, position, meter).and_then(|()| {
            self.prove_safety(plan, !open.is_empty(), (&mut probe, is_guarded), meter)?;
            match self.reach.as_ref().is_some_and(|reach| reach.states.len() <= FEW_STATES) {
                true => meter.unwatched(|meter| self.prove_each(plan, &open, meter)),
                false => self.prove_each(plan, &open, meter),
            }
        });
        for (at, witness) in probe.into_witnesses() {
            let property = self.problem.obligations[at].property;
            if self.verdict(property) == Verdict::Unknown {
                self.evidence[self.problem.obligations_of(property)].fill(Evidence::Moot);
                self.evidence[at] = Evidence::witnessed(witness);
            }
        }
        result
    }

    pub fn collect_safety_checks(&mut self) {
        let is_safe = |evidence: &Evidence| matches!(evidence, Evidence::Safe);
        self.checks = Arc::new(self.problem.checks_where(&self.evidence, is_safe, &self.product));
    }

    /// Settles every invariance and deadlock property in one sweep, which `probe` may cut short.
    fn prove_safety(
        &mut self,
        plan: &Plan,
        needs_reach: bool,
        (probe, is_guarded): (&mut Probe, &dyn Fn(usize) -> bool),
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let Self { product, problem, evidence, .. } = self;
        let is_open = |evidence: &Evidence| matches!(evidence, Evidence::Unknown);
        let mut checks = problem.checks_where(evidence, is_open, product);
        let mut suspects = List::default();
        // Says whether some check is still open.
        let mut test = |product: &mut P,
                        evidence: &mut [Evidence],
                        states: (&[Id], &[Id]),
                        meter: &mut Meter| {
            suspects.clear();
            checks.sift(product, states, &mut suspects, meter)?;
            for &state in suspects.iter() {
                while let Some((at, check)) = checks.first_at(product, state, meter)? {
                    let trace = shortest_trace(product, &problem.roots, check, meter)?;
                    evidence[at] = Evidence::witnessed(Witness::new(trace, plan));
                    checks = problem.checks_where(evidence, is_open, product);
                }
            }
            Ok::<_, Stop>(!checks.is_empty())
        };
        // Expanding a batch shows whether it has a dead end. So it is tested for one only if that
        // is met, or if the expansion is slow or left undone.
        let mut untested = Vec::new();
        let swept = Reach::sweep(product, &problem.roots.states, meter, |product, batch, meter| {
            let is_in_doubt = batch.is_empty() || product.may_have_met_dead_end();
            if !is_in_doubt {
                untested.clear();
            }
            untested.extend_from_slice(batch);
            let possible_ends =
                if is_in_doubt { std::mem::take(&mut untested) } else { Vec::new() };
            let has_open_check = test(product, evidence, (batch, &possible_ends), meter)?;
            if probe.is_due(meter) {
                let is_wanted =
                    |property| evidence[problem.obligations_of(property)].iter().any(is_open);
                probe.run(&[], is_wanted, meter)?;
                return Ok(needs_more(problem, evidence, probe, is_guarded));
            }
            Ok(needs_reach || has_open_check)
        });
        if matches!(swept, Ok(Some(_))) && !product.may_have_met_dead_end() {
            untested.clear();
        }
        let has_open_check = test(product, evidence, (&[], &untested), meter);
        self.reach = match swept {
            Err(Stop::Memory) if !needs_reach && has_open_check == Ok(false) => None,
            swept => swept.and_then(|reach| has_open_check.map(|_| reach))?,
        };
        if self.reach.is_some() {
            for (obligation, evidence) in problem.obligations.iter().zip(evidence) {
                if matches!(obligation.kind, Kind::Safety(_)) && is_open(evidence) {
                    *evidence = Evidence::Safe;
                }
            }
            self.checks = Arc::new(checks);
        }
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

/// Whether the sweep has anything left to tell, after what `probe` has found. It alone gives
/// shortest traces.
fn needs_more<Guard>(
    problem: &Problem<Guard>,
    evidence: &[Evidence],
    probe: &Probe,
    is_guarded: &dyn Fn(usize) -> bool,
) -> bool {
    let each = || problem.obligations.iter().zip(evidence);
    let refutes = |(obligation, evidence): (&Obligation<Guard>, &Evidence)| {
        let property = obligation.property;
        (probe.has_witness(property) || evidence.as_witness().is_some())
            && !matches!(problem.properties[property].claim, Claim::Possibly(_))
            && is_guarded(property)
    };
    let is_open = |(obligation, evidence): (&Obligation<Guard>, &Evidence)| {
        matches!(evidence, Evidence::Unknown)
            && (matches!(obligation.kind, Kind::Safety(_))
                || !probe.has_witness(obligation.property))
    };
    !each().any(refutes) && each().any(is_open)
}
