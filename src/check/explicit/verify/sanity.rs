//! The sanity checks, on the exact set of reachable states.

use super::search::shortest_trace;
use super::{Blocks, Ceiling, Explorer, Graph, Monitor, Ranks, Roots, SafetyCheck, Scope};
use crate::budget::{List, Meter, Stop};
use crate::check::explicit::product::{LARGE_BATCH, Product, StateSet};
use crate::check::verdict::{SanityChecks, Unmet};
use crate::model::buchi::automaton_for;
use crate::model::{
    AgentId, Claim, Condition, Fairness, Formula, FormulaNode, Plan, Premise, StateId, Trace,
};

impl SanityChecks {
    /// Whether `product` can test all of `premises`.
    pub fn suit(premises: &[&Premise], product: &impl Product) -> bool {
        premises.iter().all(|premise| match premise {
            Premise::Case(it) | Premise::Trigger(it) => product.can_test(it),
            Premise::Ever(it) | Premise::Assumption(it) => {
                it.conditions().all(|it| product.can_test(it))
            }
        })
    }

    /// The reach of `scope` holds exactly the states that are reachable from its roots, and
    /// `product` has swept it.
    pub fn new(
        premises: &[&Premise],
        product: &mut impl Product,
        scope: Scope,
        stays_fair: bool,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let Scope { plan, roots, reach, .. } = scope;
        let deadlock = deadlock(product, roots, reach, meter)?;
        // Whether every finite run begins a fair one. A `p ~> q` may be left pending on the way.
        let binds_the_way =
            plan.fairness.iter().any(|it| matches!(it.form, Fairness::Response { .. }));
        let all_runs_go_on =
            deadlock.is_none() && (plan.fairness.is_empty() || stays_fair && !binds_the_way);
        let has_infinite_run =
            all_runs_go_on || accepts_a_run(&Monitor::of_any_run(product), product, scope, meter)?;
        let mut unmet = Vec::new();
        for (index, premise) in premises.iter().enumerate() {
            let mut is_enabled = false;
            let is_met = match premise {
                Premise::Case(case) => {
                    finds_any(&SafetyCheck::for_steps(case, product), product, reach, meter)?
                }
                Premise::Trigger(trigger) => {
                    is_enabled = any_state_enables(trigger, product, reach, meter)?;
                    if is_enabled && !all_runs_go_on && has_infinite_run {
                        is_possible(
                            eventually(Formula::now(trigger.clone())),
                            product,
                            scope,
                            meter,
                        )?
                    } else {
                        is_enabled
                    }
                }
                _ if !has_infinite_run => true,
                Premise::Assumption(formula) => {
                    is_possible(formula.clone(), product, scope, meter)?
                }
                Premise::Ever(formula) => {
                    is_possible(eventually(formula.clone()), product, scope, meter)?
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
        // Most conditions are common, and a state's first look may be dear.
        for part in <[_; 2]>::from(batch.split_at(batch.len().min(16))) {
            product.sift(part, &guard, true, &mut found, meter)?;
            if !found.is_empty() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn finds_any<P: Product>(
    check: &SafetyCheck<P::Guard>,
    product: &mut P,
    reach: &StateSet,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let (mut batch, mut found) = (Vec::new(), List::default());
    while found.is_empty() && reach.next_batch_of(LARGE_BATCH, &mut batch) {
        meter.work(batch.len())?;
        check.select(product, &batch, &mut found, meter)?;
    }
    Ok(!found.is_empty())
}

fn deadlock(
    product: &mut impl Product,
    roots: &Roots,
    reach: &StateSet,
    meter: &mut Meter,
) -> Result<Option<Trace>, Stop> {
    let check = SafetyCheck::for_dead_ends(product);
    let has_one = product.may_have_met_dead_end() && finds_any(&check, product, reach, meter)?;
    has_one.then(|| shortest_trace(product, roots, &check, meter)).transpose()
}

fn eventually(mut formula: Formula) -> Formula {
    formula.add(FormulaNode::Eventually(formula.root()));
    formula
}

/// True also if `formula` is too complex to tell.
fn is_possible(
    formula: Formula,
    product: &mut impl Product,
    scope: Scope,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    meter.budget().check()?;
    let Ok(Some(automaton)) = automaton_for(&Claim::Possibly(formula)) else { return Ok(true) };
    let scope = Scope { starts: &automaton.initial, ..scope };
    accepts_a_run(&Monitor::new(&automaton, product), product, scope, meter)
}

/// Only fair runs count.
fn accepts_a_run<P: Product>(
    monitor: &Monitor<P::Guard>,
    product: &mut P,
    scope: Scope,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let mut graph = Graph::new(product, monitor, meter);
    if !scope.plan.fairness.is_empty() {
        return Ok(Blocks::search(&mut graph, &scope)?.is_err());
    }
    let mut ranks = Ranks::new(monitor.phases(), None, Ceiling::NONE);
    Ok(Explorer::default().explore(&mut graph, &mut ranks, scope.root_nodes())?.is_some())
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
        product.mark_states(id, reach, &mut is_reached, meter)?;
        unreachable.extend(
            agent.states.ids().filter(|state| !is_reached[state.index()]).map(|state| (id, state)),
        );
    }
    Ok(unreachable)
}
