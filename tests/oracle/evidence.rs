//! Replays the product's counterexamples and witnesses on the naive tables.

use serde_json::Value;

use crate::naive::{Moment, Monitor, Plan, Property, Run};
use crate::text::{action_entries, state_entries};
use crate::{Mismatch, agree, require};

/// The joint state that `names`, an object from agents and variables to their values, stands for.
pub fn read_state(plan: &Plan, names: &Value) -> Result<usize, Mismatch> {
    let mut all = 0..plan.joint_states.len();
    all.find(|&state| fits(names, &state_entries(plan, state)))
        .ok_or(format!("{names} is no joint state"))
}

pub fn read_action(plan: &Plan, names: &Value) -> Result<usize, Mismatch> {
    let mut all = 0..plan.joint_actions.len();
    all.find(|&action| fits(names, &action_entries(plan, action)))
        .ok_or(format!("{names} is no joint action"))
}

fn fits(names: &Value, entries: &[(String, Value)]) -> bool {
    entries.iter().all(|(key, value)| names[key] == *value)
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

/// Checks that `trace` is a fair run of `plan` that satisfies a `possibly`.
pub fn replay_witness(plan: &Plan, property: &Property, trace: &Value) -> Result<usize, Mismatch> {
    follow(plan, property, trace, None).map_err(|fault| format!("{fault}\nin the witness {trace}"))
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

    let monitor = Monitor::new(plan, property, &[state]);
    let mut moments = run.map_or(Vec::new(), |run| run.past.clone());
    let cycle_start = moments.len() + prefix.len();
    for (place, entry) in entries.iter().enumerate() {
        agree("the state reached", read_state(plan, &entry["state"])?, state)?;
        let is_last = cycle.is_empty() && place + 1 == entries.len();
        let memory = || monitor.after(&moments).map_err(|_| "it goes on past a violation");
        if entry["action"].is_null() {
            require(is_last, "it goes on after a null action")?;
            require(monitor.fails_in(memory()?, state), "nothing is wrong where it ends")?;
            return Ok(entries.len());
        }
        let moment = Moment { state, action: read_action(plan, &entry["action"])? };
        if is_last && monitor.is_vetoed(moment) {
            return Ok(entries.len());
        }
        state = plan.next(moment).ok_or(format!("{entry} is not enabled"))?;
        if is_last {
            let is_broken =
                monitor.advance(memory()?, moment).map_or(true, |it| monitor.is_hopeless(it));
            return require(is_broken, "its last step breaks nothing").map(|()| entries.len());
        }
        moments.push(moment);
    }
    require(state == moments[cycle_start].state, "its cycle does not close")?;
    require(
        property.is_shown_by_lasso(plan, &moments, cycle_start),
        "it is unfair, or shows nothing",
    )?;
    Ok(entries.len())
}
