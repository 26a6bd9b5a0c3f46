//! Agents and their states.

use super::guard::possible_values;
use super::rules::{KnownGuard, Rule, rules};
use super::{INDENT, TooLong};
use crate::model::{ActionId, AgentId, Condition, Plan, StateId, Variable};
use crate::syntax::quote;

/// What stands between a state's braces.
pub struct StateBody {
    /// `allow a, b;`, unless every action has an entry.
    pub allow: Option<String>,
    /// Never empty, and the last is an `else`.
    pub rules: Vec<Rule<StateId>>,
}

impl StateBody {
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        self.allow.iter().chain(self.rules.iter().map(|rule| &rule.text)).map(String::as_str)
    }
}

/// The row of `state` as `allow`, rules and `else`.
pub fn state_body(plan: &Plan, id: AgentId, state: StateId) -> Result<StateBody, TooLong> {
    state_body_reusing(plan, id, state, &[])
}

/// Like [`state_body`], but a rule that one of the `known` guards fits is written with that,
/// unless there is a simpler one.
pub fn state_body_reusing(
    plan: &Plan,
    id: AgentId,
    state: StateId,
    known: &[KnownGuard<'_>],
) -> Result<StateBody, TooLong> {
    let (agent, row) = (&plan[id], &plan[id].rows[state.index()]);
    let possible = possible_values(plan, &row.enabled(), Variable::action(id));
    let mut allowed: Vec<_> =
        agent.actions.ids().filter(|action| possible[action.index()]).collect();
    if allowed.is_empty() {
        allowed = agent.actions.ids().collect();
    }
    let allow = (allowed.len() < agent.actions.len())
        .then(|| format!("allow {};", action_list(plan, id, allowed.iter().copied())));

    // Staying put reads best as the `else`.
    let mut targets = row.targets();
    targets.sort_by_key(|&target| target == state);
    let cases = targets.into_iter().map(|target| (row.guard_of(Some(target)), target)).collect();
    let care = Condition::does(id, agent.actions.len(), allowed);
    let rules =
        rules(plan, Some(id), &care, cases, known, |&target| quote(&agent.states[target]).into())?;
    Ok(StateBody { allow, rules })
}

/// The whole `agent … { … }`, with a line end after it.
pub fn agent(plan: &Plan, id: AgentId) -> Result<String, TooLong> {
    let agent = &plan[id];
    let actions = action_list(plan, id, agent.actions.ids());
    let mut text = format!("agent {} {{\n{INDENT}actions {actions};\n", quote(&agent.name));
    if !agent.is_environment() {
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
pub fn agents(plan: &Plan) -> Result<String, TooLong> {
    let texts = plan.iter().map(|(id, _)| agent(plan, id));
    Ok(texts.collect::<Result<Vec<_>, _>>()?.join("\n"))
}

fn action_list(plan: &Plan, id: AgentId, actions: impl Iterator<Item = ActionId>) -> String {
    actions.map(|action| quote(&plan[id].actions[action])).collect::<Vec<_>>().join(", ")
}
