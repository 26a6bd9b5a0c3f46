//! Facts about a plan that may make a pass mean less than it seems to.

use super::search::shortest_trace;
use super::{Explorer, Graph, Hazard, Monitor, Ranks, Roots};
use crate::budget::{List, Meter, Stop};
use crate::model::{
    AgentId, Automaton, Claim, Condition, Plan, Property, StateId, Trace, Transition,
};
use crate::product::{Product, StateSet};

#[derive(Clone, Debug)]
pub struct Survey {
    /// A shortest trace to a dead end.
    pub deadlock: Option<Trace>,
    pub has_infinite_run: bool,
    /// The states that are part of no reachable joint state, in order.
    pub unreachable: Vec<(AgentId, StateId)>,
    /// The Response and First-Response properties whose trigger no reachable state enables.
    pub silent_triggers: Vec<usize>,
}

impl Survey {
    /// `reach` holds exactly the states that are reachable from `roots`.
    pub fn new(
        plan: &Plan,
        properties: &[Property],
        product: &mut impl Product,
        roots: &Roots,
        reach: &StateSet,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let deadlock = deadlock(product, roots, reach, meter)?;
        let mut silent_triggers = Vec::new();
        for (index, property) in properties.iter().enumerate() {
            if let Claim::Response { trigger, .. } | Claim::FirstResponse { trigger, .. } =
                &property.claim
                && !any_state_has(product, reach, trigger, true, meter)?
            {
                silent_triggers.push(index);
            }
        }
        Ok(Self {
            has_infinite_run: deadlock.is_none() || has_infinite_run(product, roots, meter)?,
            deadlock,
            unreachable: unreachable(plan, product, reach, meter)?,
            silent_triggers,
        })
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

fn has_infinite_run(
    product: &mut impl Product,
    roots: &Roots,
    meter: &mut Meter,
) -> Result<bool, Stop> {
    let any_step = Transition { on: Condition::TRUE, target: StateId(0), accepting: true };
    let any_run = Automaton { initial: vec![StateId(0)], transitions: vec![vec![any_step]] };
    let monitor = Monitor::new(&any_run, product);
    let mut graph = Graph::new(product, &monitor, meter);
    Ok(Explorer::default()
        .explore(&mut graph, &mut Ranks::new(1, None), roots.plain_nodes())?
        .is_some())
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
