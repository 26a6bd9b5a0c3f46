//! The sanity checks, on the exact set of reachable states.

use super::search::shortest_trace;
use super::{Explorer, Graph, Monitor, Ranks, Roots, SafetyCheck, SafetyChecks};
use crate::budget::{List, Meter, Stop};
use crate::check::explicit::product::{Product, StateSet};
use crate::check::verdict::{SanityChecks, Unmet};
use crate::model::buchi::automaton_for;
use crate::model::{
    AgentId, Automaton, Claim, Condition, Formula, FormulaNode, Plan, Premise, StateId, Trace,
    Transition,
};

impl SanityChecks {
    /// `reach` holds exactly the states that are reachable from `roots`.
    pub fn new(
        plan: &Plan,
        premises: &[&Premise],
        product: &mut impl Product,
        roots: &Roots,
        reach: &StateSet,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let deadlock = deadlock(product, roots, reach, meter)?;
        let has_infinite_run =
            deadlock.is_none() || accepts_a_run(&any_run(), product, roots, meter)?;
        let mut unmet = Vec::new();
        for (index, premise) in premises.iter().enumerate() {
            let mut is_enabled = false;
            let is_met = match premise {
                Premise::Case(case) => {
                    let never = Claim::Invariance { forbidden: case.clone() };
                    is_violated(&never, product, reach, meter)?
                }
                Premise::Trigger(trigger) => {
                    is_enabled = any_state_enables(trigger, product, reach, meter)?;
                    if is_enabled && deadlock.is_some() && has_infinite_run {
                        is_possible(
                            eventually(Formula::now(trigger.clone())),
                            product,
                            roots,
                            meter,
                        )?
                    } else {
                        is_enabled
                    }
                }
                _ if !has_infinite_run => true,
                Premise::Assumption(formula) => {
                    is_possible(formula.clone(), product, roots, meter)?
                }
                Premise::Ever(formula) => {
                    is_possible(eventually(formula.clone()), product, roots, meter)?
                }
            };
            unmet.extend((!is_met).then_some(Unmet { premise: index, is_enabled }));
        }
        let unreachable = unreachable(plan, product, reach, meter)?;
        Ok(Self { deadlock, has_infinite_run, unreachable, unmet })
    }
}

fn any_state_enables(
    condition: &Condition,
    product: &mut impl Product,
    reach: &StateSet,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let (guard, mut batch, mut found) = (product.guard(condition), Vec::new(), List::default());
    while reach.next_batch(&mut batch) {
        meter.work(batch.len())?;
        product.sift(&batch, &guard, true, &mut found, meter)?;
        if !found.is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `claim` is an invariance or `never deadlock`.
fn is_violated(
    claim: &Claim,
    product: &mut impl Product,
    reach: &StateSet,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let checks = SafetyChecks::new([(0, claim)].into_iter(), product);
    let (mut batch, mut suspects) = (Vec::new(), List::default());
    while reach.next_batch(&mut batch) {
        meter.work(batch.len())?;
        checks.sift(product, &batch, &mut suspects, meter)?;
        while let Some(state) = suspects.pop() {
            if checks.first_at(product, state, meter)?.is_some() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn deadlock(
    product: &mut impl Product,
    roots: &Roots,
    reach: &StateSet,
    meter: &mut Meter,
) -> Result<Option<Trace>, Stop> {
    match SafetyCheck::of(&Claim::NeverDeadlock, product) {
        Some(check) if is_violated(&Claim::NeverDeadlock, product, reach, meter)? => {
            shortest_trace(product, roots, &check, meter).map(Some)
        }
        _ => Ok(None),
    }
}

fn any_run() -> Automaton {
    let any_step = Transition { on: Condition::TRUE, target: StateId(0), accepting: true };
    Automaton { initial: vec![StateId(0)], transitions: vec![vec![any_step]] }
}

fn eventually(mut formula: Formula) -> Formula {
    formula.add(FormulaNode::Eventually(formula.root()));
    formula
}

/// True also if `formula` is too complex to tell.
fn is_possible(
    formula: Formula,
    product: &mut impl Product,
    roots: &Roots,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    meter.budget().check()?;
    match automaton_for(&Claim::Possibly(formula)) {
        Ok(Some(automaton)) => accepts_a_run(&automaton, product, roots, meter),
        _ => Ok(true),
    }
}

fn accepts_a_run(
    automaton: &Automaton,
    product: &mut impl Product,
    roots: &Roots,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let monitor = Monitor::new(automaton, product);
    let (mut graph, mut ranks) =
        (Graph::new(product, &monitor, meter), Ranks::new(monitor.phases(), None));
    let starts = roots.in_phases(&automaton.initial);
    Ok(Explorer::default().explore(&mut graph, &mut ranks, starts)?.is_some())
}

fn unreachable(
    plan: &Plan,
    product: &impl Product,
    reach: &StateSet,
    meter: &mut Meter,
) -> Result<Vec<(AgentId, StateId)>, Stop> {
    let mut unreachable = Vec::new();
    for (id, agent) in plan.stateful() {
        let mut is_reached = vec![false; agent.states.len()];
        product.mark_states(id, reach, &mut is_reached);
        meter.work(reach.len())?;
        unreachable.extend(
            agent.states.ids().filter(|state| !is_reached[state.index()]).map(|state| (id, state)),
        );
    }
    Ok(unreachable)
}
