//! Learning steps.

use super::rules::{effect, rules};
use super::{
    INDENT, TooLong, expression, guard, joint_state, qualified_action, reference, state_body,
};

use crate::model::{ActionId, AgentId, Condition, Edit, Operation, Plan, Row, Rule, StateId, Step};

/// `learn L: stay A -> B;`, or a block with a line for each edit. No line end follows.
pub fn step(plan: &Plan, step: &Step) -> Result<String, TooLong> {
    let has_cases =
        |it: &Edit| matches!(it, Edit::Agent { operation: Operation::ChangeByCases { .. }, .. });
    if let [only] = &step.edits[..]
        && !has_cases(only)
    {
        return Ok(format!("learn {}", edit(plan, only)?));
    }
    let lines = step.edits.iter().map(|each| Ok(format!("{INDENT}{}\n", edit(plan, each)?)));
    Ok(format!("learn {{\n{}}}", lines.collect::<Result<String, TooLong>>()?))
}

/// `L: stay A -> B;`. It means the same whatever the tables of `plan` hold. A `change` by
/// cases is written as one edit for each.
pub fn edit(plan: &Plan, edit: &Edit) -> Result<String, TooLong> {
    match edit {
        Edit::Agent { agent, state, operation } => {
            let name = |&state: &StateId| reference(&plan[*agent].states[state]).into();
            let text = operator(plan, Some(*agent), state, operation, name)?;
            Ok(format!("{}: {text}", reference(&plan[*agent].name)))
        }
        Edit::Joint { state, operation } => {
            let text = operator(plan, None, state, operation, |state| joint_state(plan, state))?;
            Ok(format!("joint: {text}"))
        }
        Edit::Rows { agent, states, rows, .. } => {
            let mut grown = plan.clone();
            let own = &mut grown.agents[agent.index()];
            own.states = states.clone();
            own.rows.resize(states.len(), Row::EMPTY);
            rows.iter().for_each(|(state, row)| own.rows[state.index()] = row.clone());
            let declare = |&(state, _): &(StateId, _)| {
                let rules =
                    state_body(&grown, *agent, state)?.lines().collect::<Vec<_>>().join(" ");
                Ok(format!(
                    "{}: new state {} {{ {rules} }}",
                    reference(&plan[*agent].name),
                    reference(&states[state])
                ))
            };
            Ok(rows.iter().map(declare).collect::<Result<Vec<_>, TooLong>>()?.join("\n"))
        }
        Edit::DeleteActionEverywhere { agent, action } => {
            let agent = &plan[*agent];
            Ok(format!(
                "{}: delete action {};",
                reference(&agent.name),
                reference(&agent.actions[*action])
            ))
        }
    }
}

fn operator<State: Clone + PartialEq>(
    plan: &Plan,
    speaker: Option<AgentId>,
    state: &State,
    operation: &Operation<State>,
    name: impl Fn(&State) -> String,
) -> Result<String, TooLong> {
    let row = name(state);
    let guard = |on: &Condition| guard(plan, speaker, on);
    let optional_guard = |on: &Condition| match on.is_true() {
        true => Ok(String::new()),
        false => guard(on).map(|guard| format!(" on {guard}")),
    };
    let action_name = |agent: AgentId, action: ActionId| match speaker {
        Some(_) => reference(&plan[agent].actions[action]).into(),
        None => qualified_action(plan, agent, action),
    };
    Ok(match operation {
        Operation::Clear { target, on } if on.is_true() => {
            format!("delete {row} -> {};", name(target))
        }
        Operation::Clear { target, on } => {
            format!("specialize {row} -> {} without {};", name(target), guard(on)?)
        }
        Operation::Fill { target, on, updates } => {
            let updates = expression::updates(plan, updates)?;
            format!("add {row} -> {} on {}{updates};", name(target), guard(on)?)
        }
        Operation::Move { from, to, on } if to == state => {
            format!("stay {row} -> {}{};", name(from), optional_guard(on)?)
        }
        Operation::Move { from, to, on } => {
            format!("move {row} -> {} to {}{};", name(from), name(to), optional_guard(on)?)
        }
        Operation::Change { on, entry, updates } => {
            format!(
                "change {row} on {} {};",
                guard(on)?,
                effect(plan, entry.as_ref(), updates, &name)?
            )
        }
        Operation::ChangeByCases { rules } => {
            let case = |Rule { on, target, updates }: &Rule<State>| {
                Ok(format!(
                    "change {row} on {} {};",
                    guard(on)?,
                    effect(plan, Some(target), updates, &name)?
                ))
            };
            let subject = speaker.map_or("joint".into(), |agent| reference(&plan[agent].name));
            rules
                .iter()
                .map(case)
                .collect::<Result<Vec<_>, TooLong>>()?
                .join(&format!(" {subject}: "))
        }
        Operation::DeleteAction { agent, action } => {
            format!("delete action {} in {row};", action_name(*agent, *action))
        }
        Operation::AddAction { agent, action, rules: cases } => {
            let care = plan.does(*agent, *action);
            let rules = rules(plan, speaker, &care, one_for_each_entry(cases)?, &[], &name)?;
            let rules: Vec<_> = rules.into_iter().map(|rule| rule.text).collect();
            format!(
                "add action {} in {row} {{ {} }}",
                action_name(*agent, *action),
                rules.join(" ")
            )
        }
    })
}

/// Joins the cases that have the same target and assignments.
fn one_for_each_entry<State: Clone + PartialEq>(
    cases: &[Rule<State>],
) -> Result<Vec<Rule<State>>, TooLong> {
    let mut joined: Vec<Rule<State>> = Vec::new();
    for case in cases.iter().filter(|case| !case.on.is_false()) {
        let is_same =
            |it: &&mut Rule<_>| (&it.target, &it.updates) == (&case.target, &case.updates);
        match joined.iter_mut().find(is_same) {
            Some(so_far) => so_far.on = so_far.on.or(&case.on)?,
            None => joined.push(case.clone()),
        }
    }
    Ok(joined)
}
