//! Agents, states and actions by names that were not parsed from a plan.

use unicode_normalization::UnicodeNormalization;

use crate::lang::diagnostic::did_you_mean;
use crate::model::{ActionId, AgentId, JointAction, JointState, Plan, Property, StateId};

/// A name that the plan lacks, or a joint state or action that does not name each agent once.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct NameError(pub String);

pub fn find_agent(plan: &Plan, name: &str) -> Result<AgentId, NameError> {
    let known = plan.iter().map(|(_, agent)| &*agent.name);
    find(name, |name| plan.find_agent(name), known, || "there is no agent".into())
}

pub fn find_state(plan: &Plan, agent: AgentId, name: &str) -> Result<StateId, NameError> {
    let (owner, states) = (&plan[agent].name, &plan[agent].states);
    let known = states.iter().map(|(_, name)| name);
    find(name, |name| states.find(name), known, || format!("`{owner}` has no state"))
}

pub fn find_action(plan: &Plan, agent: AgentId, name: &str) -> Result<ActionId, NameError> {
    let (owner, actions) = (&plan[agent].name, &plan[agent].actions);
    let known = actions.iter().map(|(_, name)| name);
    find(name, |name| actions.find(name), known, || format!("`{owner}` has no action"))
}

pub fn find_property(properties: &[Property], name: &str) -> Result<usize, NameError> {
    let known = properties.iter().map(|property| &*property.name);
    let place = |name: &str| known.clone().position(|other| other == name);
    find(name, place, known.clone(), || "there is no property".into())
}

/// The joint state that pairs each agent that has states with one of them.
pub fn joint_state<'a>(
    plan: &Plan,
    pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Result<JointState, NameError> {
    let mut states: Vec<_> =
        plan.iter().map(|(_, agent)| agent.is_environment().then_some(StateId(0))).collect();
    assign(plan, pairs, &mut states, find_state)?;
    let numbers = plan.vars.iter().map(|var| var.initial.unwrap_or(0)).collect();
    Ok(JointState { states: complete(plan, states, "state")?, numbers })
}

/// The joint action that pairs each agent with one of its actions.
pub fn joint_action<'a>(
    plan: &Plan,
    pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> Result<JointAction, NameError> {
    let mut actions = vec![None; plan.agents.len()];
    assign(plan, pairs, &mut actions, find_action)?;
    complete(plan, actions, "action")
}

fn assign<'a, Id>(
    plan: &Plan,
    pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
    slots: &mut [Option<Id>],
    find: fn(&Plan, AgentId, &str) -> Result<Id, NameError>,
) -> Result<(), NameError> {
    for (owner, name) in pairs {
        let agent = find_agent(plan, owner)?;
        if slots[agent.index()].replace(find(plan, agent, name)?).is_some() {
            return Err(NameError(format!("`{owner}` is named twice")));
        }
    }
    Ok(())
}

fn complete<Id, Joint: FromIterator<Id>>(
    plan: &Plan,
    slots: Vec<Option<Id>>,
    noun: &str,
) -> Result<Joint, NameError> {
    let missing = |owner| NameError(format!("no {noun} is given for `{owner}`"));
    slots
        .into_iter()
        .zip(&plan.agents)
        .map(|(slot, agent)| slot.ok_or_else(|| missing(&agent.name)))
        .collect()
}

fn find<'a, Id>(
    name: &str,
    look_up: impl Fn(&str) -> Option<Id>,
    known: impl Iterator<Item = &'a str>,
    complaint: impl FnOnce() -> String,
) -> Result<Id, NameError> {
    look_up(name).or_else(|| look_up(&name.nfc().collect::<String>())).ok_or_else(|| {
        let guess = did_you_mean(name, known).map(|guess| format!("; did you mean `{guess}`?"));
        NameError(format!("{} `{name}`{}", complaint(), guess.unwrap_or_default()))
    })
}
