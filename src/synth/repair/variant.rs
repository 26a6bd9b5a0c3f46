//! The safe step that is nearest to a refused one: on fewer joint actions, to another target, or
//! with fewer edits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::candidates::cubes;
use super::error::{Fault, RepairError};
use super::judge::{Judge, Trial};
use super::measure::{Loss, rounded};
use crate::model::learn::apply;
use crate::model::{
    AgentId, Condition, Edit, JointState, Operation, Plan, Situation, Step, TooLarge, TraceStep,
};
use crate::synth::behaviour::{
    blocks_no_more, changed_entries, difference, estimated_share, observed, thresholds,
};

/// Divided by the plan's size, how many variants are tried.
const ALLOWANCE: usize = 400_000;
const MIN_TRIALS: usize = 200;

/// The variant of `step` that differs from `wanted`, the plan after it, in the fewest entries. One
/// that changes no reachable step does not count.
pub fn nearest(judge: &Judge, step: &Step, wanted: &Plan) -> Result<Option<Step>, RepairError> {
    let before = &judge.baseline;
    let Trial::Failed { fault, .. } = judge.try_step(step)? else { return Ok(None) };
    let may_block = !blocks_no_more(before, wanted)?;
    let mut trials_left = (ALLOWANCE / judge.states.saturating_add(100)).max(MIN_TRIALS);
    let mut refused = vec![(step.clone(), fault)];
    let mut nearest_refused = BinaryHeap::from([Reverse((0, 0))]);
    let mut seen = Vec::new();
    let mut best: Option<(u64, Step)> = None;
    while let Some(Reverse((_, index))) = nearest_refused.pop() {
        for variant in variants(before, &refused[index].0, &refused[index].1)? {
            let mut plan = before.clone();
            if apply(&mut plan, &variant).is_err() {
                continue;
            }
            let missed = difference(&plan, wanted)?;
            let shares = missed
                .edits
                .iter()
                .filter_map(changed_entries)
                .map(|on| estimated_share(&plan, on));
            let distance = rounded(shares.sum());
            let effect = (distance, missed);
            if best.as_ref().is_some_and(|(least, _)| distance >= *least) || seen.contains(&effect)
            {
                continue;
            }
            seen.push(effect);
            let Some(left) = trials_left.checked_sub(1) else {
                return Ok(best.map(|(_, step)| step));
            };
            trials_left = left;
            match judge.try_step(&variant)? {
                Trial::Passed(_)
                    if judge.loss(&plan)? != Loss::default()
                        && (may_block || blocks_no_more(before, &plan)?) =>
                {
                    best = Some((distance, variant));
                }
                Trial::Failed { fault, .. } => {
                    nearest_refused.push(Reverse((distance, refused.len())));
                    refused.push((variant, fault));
                }
                _ => {}
            }
        }
    }
    Ok(best.map(|(_, step)| step))
}

/// The steps that differ from `step` in one edit, in a way that may avoid `fault`.
fn variants(plan: &Plan, step: &Step, fault: &Fault) -> Result<Vec<Step>, TooLarge> {
    const MAX_EDITS_VARIED: usize = 256;
    const MAX_VARIABLES: usize = 8;
    let is_blamed = |edit: &Edit| {
        fault
            .trace
            .as_ref()
            .is_none_or(|trace| trace.moments().any(|moment| is_at(edit, &moment.state)))
    };
    let mut variants = Vec::new();
    let blamed = step.edits.iter().enumerate().filter(|(_, edit)| is_blamed(edit));
    for (index, edit) in blamed.take(MAX_EDITS_VARIED) {
        let mut replace = |edits: Vec<Edit>| {
            let mut variant = step.clone();
            variant.edits.splice(index..=index, edits);
            variants.push(variant);
        };
        let mut exceptions = Vec::new();
        for Situation { state, action } in blamed_situations(plan, edit, fault)? {
            let Some(agent) = editor(plan, edit) else { continue };
            exceptions.extend(cubes(plan, agent, &state, &action)?);
            let seen = observed(plan, agent).into_iter().take(MAX_VARIABLES);
            exceptions.extend(seen.flat_map(|variable| thresholds(plan, variable, &state)));
        }
        match edit {
            &Edit::Agent { agent, state, ref operation } => {
                let others = |_: &_| plan[agent].states.ids().collect();
                for operation in vary(operation, &exceptions, others)? {
                    replace(vec![Edit::Agent { agent, state, operation }]);
                }
            }
            Edit::Joint { state, operation } => {
                for operation in vary(operation, &exceptions, |target| neighbours(plan, target))? {
                    replace(vec![Edit::Joint { state: state.clone(), operation }]);
                }
            }
            Edit::Rows { .. } => {}
            &Edit::DeleteActionEverywhere { agent, action } => {
                let mut row_by_row = Vec::new();
                for (state, row) in plan[agent].states.ids().zip(&plan[agent].rows) {
                    if !row.enabled().and(&plan.does(agent, action))?.is_false() {
                        let operation = Operation::DeleteAction { agent, action };
                        row_by_row.push(Edit::Agent { agent, state, operation });
                    }
                }
                replace(row_by_row);
            }
        }
        replace(Vec::new());
    }
    Ok(variants)
}

fn is_at(edit: &Edit, here: &JointState) -> bool {
    match edit {
        Edit::Agent { agent, state, .. } => here[*agent] == *state,
        Edit::Joint { state, .. } => here == state,
        Edit::DeleteActionEverywhere { .. } | Edit::Rows { .. } => true,
    }
}

/// The agent whose table `edit` is in, or any for the product's.
fn editor(plan: &Plan, edit: &Edit) -> Option<AgentId> {
    edit.agent().or_else(|| plan.stateful().map(|(id, _)| id).next())
}

/// The situations in the row of `edit` that the fault takes, or misses.
fn blamed_situations(plan: &Plan, edit: &Edit, fault: &Fault) -> Result<Vec<Situation>, TooLarge> {
    const MAX_SITUATIONS: usize = 16;
    let Some(trace) = &fault.trace else {
        let mut after = plan.clone();
        let _ = apply(&mut after, &edit.clone().into());
        let changes = difference(plan, &after)?;
        let changed = changes.edits.iter().filter_map(changed_entries);
        return changed.filter_map(|on| plan.example(on).transpose()).collect();
    };
    let mut situations = Vec::new();
    for TraceStep { state, action } in trace.moments().filter(|moment| is_at(edit, &moment.state)) {
        let action = match action {
            Some(action) => Some(action.clone()),
            None => plan.enabled(state)?.some_action(plan.agents.len())?,
        };
        situations.extend(action.map(|action| Situation { state: state.clone(), action }));
    }
    let key = |it: &Situation| (it.action.clone(), it.state.numbers.clone());
    situations.sort_by_cached_key(key);
    situations.dedup_by_key(|it| key(it));
    situations.truncate(MAX_SITUATIONS);
    Ok(situations)
}

/// `operation` without each of `exceptions` in turn, and with each other target in turn.
fn vary<State: Clone>(
    operation: &Operation<State>,
    exceptions: &[Condition],
    others: impl Fn(&State) -> Vec<State>,
) -> Result<Vec<Operation<State>>, TooLarge> {
    let mut varied = Vec::new();
    for exception in exceptions {
        let mut narrower = operation.clone();
        if let Operation::Clear { on, .. }
        | Operation::Fill { on, .. }
        | Operation::Move { on, .. }
        | Operation::Change { on, .. } = &mut narrower
        {
            *on = on.without(exception)?;
            varied.push(narrower);
        }
    }
    for (index, target) in targets(&mut operation.clone()).into_iter().enumerate() {
        for other in others(target) {
            let mut elsewhere = operation.clone();
            *targets(&mut elsewhere)[index] = other;
            varied.push(elsewhere);
        }
    }
    Ok(varied)
}

/// The states that `operation` writes into the row.
fn targets<State>(operation: &mut Operation<State>) -> Vec<&mut State> {
    match operation {
        Operation::Fill { target, .. }
        | Operation::Move { to: target, .. }
        | Operation::Change { entry: Some(target), .. } => vec![target],
        Operation::AddAction { rules, .. } | Operation::ChangeByCases { rules } => {
            rules.iter_mut().map(|rule| &mut rule.target).collect()
        }
        _ => Vec::new(),
    }
}

/// The joint states that differ from `state` in at most one agent's.
fn neighbours(plan: &Plan, state: &JointState) -> Vec<JointState> {
    let moved = |agent, to| {
        let mut neighbour = state.clone();
        neighbour[agent] = to;
        neighbour
    };
    plan.stateful()
        .flat_map(|(id, agent)| agent.states.ids().map(move |to| moved(id, to)))
        .collect()
}
