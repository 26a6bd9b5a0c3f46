//! Replays the product's counterexamples on the naive tables.

use serde_json::Value;

use crate::naive::{Moment, Plan, Property, Run};
use crate::text::{action_name, agent_name, state_name};
use crate::{Mismatch, agree, require};

/// The joint state that `names`, an object from agents to states, stands for.
pub fn read_state(plan: &Plan, names: &Value) -> Result<usize, Mismatch> {
    let is_named = |(agent, &own): (usize, &usize)| match names.get(agent_name(agent)) {
        Some(name) => *name == state_name(own),
        None => plan.is_environment(agent),
    };
    let found = plan.joint_states.iter().position(|state| state.iter().enumerate().all(is_named));
    found.ok_or(format!("{names} is no joint state"))
}

pub fn read_action(plan: &Plan, names: &Value) -> Result<usize, Mismatch> {
    let is_named = |(agent, &own): (_, &usize)| names[agent_name(agent)] == action_name(agent, own);
    let found = plan.joint_actions.iter().position(|joint| joint.iter().enumerate().all(is_named));
    found.ok_or(format!("{names} is no joint action"))
}

/// Checks that `trace` is a run of `plan` that violates `property`, and returns its length. It
/// starts in an initial state or, as a continuation of `run`, where that stands.
pub fn replay(
    plan: &Plan,
    property: &Property,
    trace: &Value,
    run: Option<&Run>,
) -> Result<usize, Mismatch> {
    if property.class() == "possibly" {
        return agree("the counterexample to `possibly`", trace, &Value::Null).map(|()| 0);
    }
    follow(plan, property, trace, run).map_err(|fault| format!("{fault}\nin the trace {trace}"))
}

fn follow(
    plan: &Plan,
    property: &Property,
    trace: &Value,
    run: Option<&Run>,
) -> Result<usize, Mismatch> {
    let part = |name: &str| trace[name].as_array().ok_or(format!("there is no {name}"));
    let (prefix, cycle) = (part("prefix")?, part("cycle")?);
    let entries: Vec<_> = prefix.iter().chain(cycle).collect();
    let mut state = read_state(plan, &entries.first().ok_or("there is no entry")?["state"])?;
    let starts_well = run.map_or(plan.initial.contains(&state), |run| run.state == state);
    require(starts_well, "it starts in the wrong state")?;
    agree("whether it has no cycle", cycle.is_empty(), property.is_about_states())?;

    let mut moments = run.map_or(Vec::new(), |run| run.past.clone());
    let cycle_start = moments.len() + prefix.len();
    for (place, entry) in entries.iter().enumerate() {
        agree("the state reached", read_state(plan, &entry["state"])?, state)?;
        if entry["action"].is_null() {
            require(place + 1 == entries.len(), "it goes on after a dead end")?;
            require(property.forbids_ending_in(plan, state), "it ends in no forbidden dead end")?;
            return Ok(entries.len());
        }
        let moment = Moment { state, action: read_action(plan, &entry["action"])? };
        state = plan.next(moment).ok_or(format!("{entry} is not enabled"))?;
        moments.push(moment);
    }
    if cycle.is_empty() {
        let last = moments[moments.len() - 1];
        require(property.forbids_step(plan, last), "its last step is not forbidden")?;
    } else {
        require(state == moments[cycle_start].state, "its cycle does not close")?;
        require(property.forbids_lasso(plan, &moments, cycle_start), "it satisfies the property")?;
    }
    Ok(entries.len())
}
