//! The evidence for all of a plan's properties, and how it is first found.

use std::sync::Arc;

use super::search::{rank_over_reach, search, shortest_trace};
use super::threads::share_out;
use super::{Effort, Evidence, Graph, Monitor, Reach, Roots, SafetyChecks, Witness};
use crate::budget::{List, Meter, Stop};
use crate::check::checker::Position;
use crate::check::explicit::product::Product;
use crate::check::verdict::Verdict;
use crate::model::{Claim, Plan, Progress, Property, Trace};

#[derive(Clone, Debug)]
pub struct Proofs<P: Product> {
    pub product: P,
    pub properties: Arc<[Property]>,
    /// [`Monitor::blind`] for a property with no automaton.
    pub monitors: Arc<[Monitor<P::Guard>]>,
    pub roots: Roots,
    /// `None` if the search stopped first, or had nothing left to decide.
    pub reach: Option<Reach>,
    pub evidence: Vec<Evidence>,
    /// Those of the properties that are `Safe`.
    pub checks: Arc<SafetyChecks<P::Guard>>,
}

/// Fewer nodes than this, over all automata, are not worth a thread.
const NODES_WORTH_A_THREAD: usize = 20_000;

impl<P: Product> Proofs<P> {
    /// A prover that knows nothing yet.
    pub fn new(product: P, properties: Arc<[Property]>) -> Self {
        let monitor = |property: &Property| match &property.automaton {
            Some(automaton) => Monitor::new(automaton, &product),
            None => Monitor::blind(&product),
        };
        Self {
            monitors: properties.iter().map(monitor).collect(),
            roots: Roots::default(),
            reach: None,
            evidence: vec![Evidence::Unknown; properties.len()],
            checks: Arc::new(SafetyChecks::new([].into_iter(), &product)),
            product,
            properties,
        }
    }

    pub fn verdict(&self, property: usize) -> Verdict {
        let wants_witness = matches!(self.properties[property].claim, Claim::Possibly(_));
        match (&self.evidence[property], wants_witness) {
            (Evidence::Unknown, _) => Verdict::Unknown,
            (Evidence::Witnessed(_), true) | (Evidence::Safe | Evidence::Ranked(_), false) => {
                Verdict::Holds
            }
            _ => Verdict::Violated,
        }
    }

    pub fn counterexample(&self, property: usize) -> Option<&Trace> {
        match &self.evidence[property] {
            Evidence::Witnessed(witness) if self.verdict(property) == Verdict::Violated => {
                Some(&witness.trace)
            }
            _ => None,
        }
    }

    /// Starts runs at `position`, or else at the plan's initial states.
    pub fn set_roots(
        &mut self,
        plan: &Plan,
        position: Option<&Position>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let (budget, mut states) = (meter.budget(), List::default());
        let phases = if let Some(position) = position {
            states.push(self.product.id(&position.state, budget)?, budget)?;
            position.progress.iter().map(|progress| progress.phases.clone()).collect()
        } else {
            states.reserve(plan.initial_state_count(), budget)?;
            for state in plan.initial_states() {
                meter.work(1)?;
                states.push_reserved(self.product.id(&state, budget)?);
            }
            self.properties.iter().map(|property| Progress::start(property).phases).collect()
        };
        self.roots = Roots { states, phases };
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
        self.prove_safety(plan, meter)?;
        if plan.fairness.is_empty() { self.prove_liveness(plan, meter) } else { Ok(()) }
    }

    pub fn collect_safety_checks(&mut self) {
        let is_safe = |evidence: &Evidence| matches!(evidence, Evidence::Safe);
        self.checks =
            Arc::new(checks_where(&self.properties, &self.evidence, is_safe, &self.product));
    }

    /// Settles every invariance and deadlock property in one sweep.
    fn prove_safety(&mut self, plan: &Plan, meter: &mut Meter) -> Result<(), Stop> {
        let Self { product, properties, roots, evidence, .. } = self;
        let needs_reach = properties.iter().any(|property| property.automaton.is_some());
        let is_open = |evidence: &Evidence| matches!(evidence, Evidence::Unknown);
        let mut checks = checks_where(properties, evidence, is_open, product);
        let mut suspects = List::default();
        self.reach = Reach::sweep(product, &roots.states, meter, |product, batch, meter| {
            suspects.clear();
            checks.sift(product, batch, &mut suspects, meter)?;
            for &state in suspects.iter() {
                while let Some((property, check)) = checks.first_at(product, state, meter)? {
                    let trace = shortest_trace(product, roots, check, meter)?;
                    evidence[property] = Evidence::Witnessed(Arc::new(Witness::new(trace, plan)));
                    checks = checks_where(properties, evidence, is_open, product);
                }
            }
            Ok(needs_reach || !checks.is_empty())
        })?;
        for (property, evidence) in properties.iter().zip(evidence) {
            if matches!(property.claim, Claim::Invariance { .. } | Claim::NeverDeadlock)
                && is_open(evidence)
            {
                *evidence = Evidence::Safe;
            }
        }
        self.checks = Arc::new(checks);
        Ok(())
    }

    fn prove_liveness(&mut self, plan: &Plan, meter: &mut Meter) -> Result<(), Stop> {
        let Self { product, properties, monitors, roots, reach: Some(reach), evidence, .. } = self
        else {
            return Ok(());
        };
        let open: Vec<_> =
            (0..properties.len()).filter(|&at| properties[at].automaton.is_some()).collect();
        let settle = |product: &mut P, property: usize, meter: &mut Meter| {
            let mut graph = Graph::new(product, &monitors[property], meter);
            let idle =
                properties[property].automaton.as_ref().and_then(|automaton| {
                    match properties[property].claim {
                        Claim::Possibly(_) => None,
                        _ => monitors[property].idle_phase(automaton, &roots.phases[property]),
                    }
                });
            match idle {
                Some(idle)
                    if let Some(ranks) = rank_over_reach(
                        &mut graph,
                        roots.nodes(property),
                        &reach.states,
                        idle,
                    )? =>
                {
                    Ok(Evidence::Ranked(ranks))
                }
                _ => {
                    search(&mut graph, roots.nodes(property), &reach.states, plan, Effort::Thorough)
                }
            }
        };
        if open.len() < 2 || open.len() * reach.states.len() < NODES_WORTH_A_THREAD {
            return open
                .into_iter()
                .try_for_each(|at| settle(product, at, meter).map(|found| evidence[at] = found));
        }
        // The reach is closed, so no copy of the product meets a state that the others have not.
        let (results, visited) = share_out(&open, product, meter.budget(), settle);
        let outcomes: Vec<_> = results
            .into_iter()
            .map(|(at, result)| result.map(|found| evidence[at] = found))
            .collect();
        outcomes.into_iter().collect::<Result<(), Stop>>()?;
        meter.add_visits(visited);
        Ok(())
    }
}

fn checks_where<P: Product>(
    properties: &[Property],
    evidence: &[Evidence],
    wanted: impl Fn(&Evidence) -> bool,
    product: &P,
) -> SafetyChecks<P::Guard> {
    let claims = properties.iter().map(|property| &property.claim).enumerate();
    SafetyChecks::new(claims.filter(|&(at, _)| wanted(&evidence[at])), product)
}
