//! Whole agents.

use super::names::value;
use super::state::{StateBody, state_body_reusing};
use super::{INDENT, TooLong};
use crate::lang::syntax::quote;
use crate::model::{AgentId, Plan, StateId};

/// The row of `state` as `allow`, rules and `else`.
pub fn state_body(plan: &Plan, id: AgentId, state: StateId) -> Result<StateBody, TooLong> {
    state_body_reusing(plan, id, state, &[])
}

/// The whole `agent … { … }`, with a line end after it.
pub fn agent(plan: &Plan, id: AgentId) -> Result<String, TooLong> {
    let agent = &plan[id];
    let fixed = if agent.is_fixed { "fixed " } else { "" };
    let mut text = format!("{fixed}agent {} {{\n", quote(&agent.name));
    if !agent.is_watcher {
        let actions: Vec<_> = agent.actions.iter().map(|(_, name)| quote(name)).collect();
        text += &format!("{INDENT}actions {};\n", actions.join(", "));
    }
    for id in plan.vars_of(id) {
        let var = &plan[id];
        let range =
            if var.is_bool { "bool".into() } else { format!("{}..{}", var.low, var.high()) };
        let initial = var.initial.map(|it| format!(" = {}", value(plan, id, it)));
        text +=
            &format!("{INDENT}var {}: {range}{};\n", quote(&var.name), initial.unwrap_or_default());
    }
    if !agent.is_environment() && !text.ends_with("{\n") {
        text.push('\n');
    }
    for (state, name) in agent.states.iter() {
        let initial = if agent.initial.binary_search(&state).is_ok() { "initial " } else { "" };
        text += &format!("{INDENT}{initial}state {} {{\n", quote(name));
        for line in state_body(plan, id, state)?.lines() {
            text.extend([INDENT, INDENT, line, "\n"]);
        }
        text.extend([INDENT, "}\n"]);
    }
    Ok(text + "}\n")
}

/// Every agent, with blank lines between. What `joint` edits changed is not in the agents' tables.
#[cfg(test)]
pub fn agents(plan: &Plan) -> Result<String, TooLong> {
    let texts = plan.iter().map(|(id, _)| agent(plan, id));
    Ok(texts.collect::<Result<Vec<_>, _>>()?.join("\n"))
}
