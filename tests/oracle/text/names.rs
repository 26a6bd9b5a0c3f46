//! What the parts of a naive plan are called. A family has the letter of its first member.

use serde_json::Value;

use crate::naive::{Plan, Property};

pub fn letter(plan: &Plan, agent: usize) -> char {
    char::from(b'a' + plan.agents[agent].family.as_ref().map_or(agent, |it| it.start) as u8)
}

pub fn family_name(plan: &Plan, agent: usize) -> char {
    letter(plan, agent).to_ascii_uppercase()
}

pub fn agent_name(plan: &Plan, agent: usize) -> String {
    match &plan.agents[agent].family {
        Some(family) => format!("{}[{}]", family_name(plan, agent), agent - family.start),
        None => family_name(plan, agent).into(),
    }
}

/// Here and below, `index` is a number unless the agent has a family of them.
pub fn action_name(plan: &Plan, agent: usize, index: impl ToString) -> String {
    member(&letter(plan, agent).to_string(), plan.agents[agent].has_action_family, index)
}

pub fn state_name(plan: &Plan, agent: usize, index: impl ToString) -> String {
    member("S", plan.agents[agent].has_state_family, index)
}

pub fn number_name(plan: &Plan, agent: usize, index: impl ToString) -> String {
    member(&format!("x{}", letter(plan, agent)), plan.agents[agent].numbers.count > 1, index)
}

pub fn flag_name(plan: &Plan, agent: usize) -> String {
    format!("f{}", letter(plan, agent))
}

pub fn property_name(number: usize, property: &Property) -> String {
    match property {
        Property::StaysFair => "stays fair".into(),
        Property::NoVeto => "no veto".into(),
        _ => format!("P{number}"),
    }
}

/// A joint state as a report has it.
pub fn state_entries(plan: &Plan, state: usize) -> Vec<(String, Value)> {
    let mut entries = Vec::new();
    for (id, (agent, local)) in plan.agents.iter().zip(&plan.joint_states[state]).enumerate() {
        let name = agent_name(plan, id);
        for member in 0..agent.numbers.count {
            let key = format!("{name}.{}", number_name(plan, id, member));
            entries.push((key, local.numbers[member].into()));
        }
        if !agent.flag.is_empty() {
            entries.push((format!("{name}.{}", flag_name(plan, id)), local.flag.into()));
        }
        if !agent.states.is_empty() {
            entries.push((name, state_name(plan, id, local.state).into()));
        }
    }
    entries
}

/// A joint action as a report has it, with null for a watcher, which must be absent.
pub fn action_entries(plan: &Plan, action: usize) -> Vec<(String, Value)> {
    let entry = |(agent, own): (usize, &usize)| {
        let name = (!plan.agents[agent].is_watcher).then(|| action_name(plan, agent, own));
        (agent_name(plan, agent), name.into())
    };
    plan.joint_actions[action].iter().enumerate().map(entry).collect()
}

fn member(family: &str, is_family: bool, index: impl ToString) -> String {
    let index = index.to_string();
    if is_family { format!("{family}[{index}]") } else { format!("{family}{index}") }
}
