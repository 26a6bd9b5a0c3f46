//! Facts about a plan that may make a pass mean less than it seems to.

use super::search::shortest_trace;
use super::{Explorer, Graph, Hazard, Monitor, Ranks, Roots};
use crate::buchi::automaton_for;
use crate::budget::{List, Meter, Stop};
use crate::model::{
    AgentId, Automaton, Claim, Condition, Formula, FormulaNode, Plan, Premise, StateId, Trace,
    Transition,
};
use crate::product::{Product, StateSet};

#[derive(Clone, Debug)]
pub struct Survey {
    /// A shortest trace to a dead end.
    pub deadlock: Option<Trace>,
    pub has_infinite_run: bool,
    /// The states that are part of no reachable joint state, in order.
    pub unreachable: Vec<(AgentId, StateId)>,
    /// The places of the premises that nothing meets. If no run is infinite, only of triggers.
    pub unmet: Vec<usize>,
}

impl Survey {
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
            let is_met = match premise {
                Premise::Trigger(trigger) => any_state_has(product, reach, trigger, true, meter)?,
                _ if !has_infinite_run => true,
                Premise::Assumption(formula) => {
                    is_possible(formula.clone(), product, roots, meter)?
                }
                Premise::Ever(formula) => {
                    let mut formula = formula.clone();
                    formula.add(FormulaNode::Eventually(formula.root()));
                    is_possible(formula, product, roots, meter)?
                }
            };
            unmet.extend((!is_met).then_some(index));
        }
        let unreachable = unreachable(plan, product, reach, meter)?;
        Ok(Self { deadlock, has_infinite_run, unreachable, unmet })
    }
}

/// Whether, for some state, its enabling a step within `condition` is `wanted`.
fn any_state_has(
    product: &mut impl Product,
    reach: &StateSet,
    condition: &Condition,
    wanted: bool,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let (guard, mut batch, mut found) = (product.guard(condition), Vec::new(), List::default());
    while reach.next_batch(&mut batch) {
        meter.work(batch.len())?;
        product.sift(&batch, &guard, wanted, &mut found, meter)?;
        if !found.is_empty() {
            return Ok(true);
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
    match Hazard::of(&Claim::NeverDeadlock, product) {
        Some(hazard) if any_state_has(product, reach, &Condition::TRUE, false, meter)? => {
            shortest_trace(product, roots, &hazard, meter).map(Some)
        }
        _ => Ok(None),
    }
}

fn any_run() -> Automaton {
    let any_step = Transition { on: Condition::TRUE, target: StateId(0), accepting: true };
    Automaton { initial: vec![StateId(0)], transitions: vec![vec![any_step]] }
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
