//! The body of a state.

use super::TooLong;
use super::guard::possible_values;
use super::names::reference;
use super::rules::{KnownGuard, Rule, rules};
use crate::model::{ActionId, AgentId, Condition, Plan, StateId, Variable};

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

/// The row of `state` as `allow`, rules and `else`. A rule that one of the `known` guards fits is
/// written with that, unless there is a simpler one.
pub fn state_body_reusing(
    plan: &Plan,
    id: AgentId,
    state: StateId,
    known: &[KnownGuard<'_>],
) -> Result<StateBody, TooLong> {
    let (agent, row) = (&plan[id], &plan[id].rows[state.index()]);
    let mut allowed = allowed_actions(plan, id, &row.enabled());
    if allowed.is_empty() {
        allowed = agent.actions.ids().collect();
    }
    let allow = (allowed.len() < agent.actions.len())
        .then(|| format!("allow {};", action_list(plan, id, allowed.iter().copied())));

    // Staying put reads best as the `else`.
    let mut cases = row.rules().into_owned();
    cases.sort_by_key(|case| case.target == state && case.updates.is_empty());
    let care = Condition::does(id, agent.actions.len(), allowed);
    let rules = rules(plan, Some(id), &care, cases, known, |&target| {
        reference(&agent.states[target]).into()
    })?;
    Ok(StateBody { allow, rules })
}

/// The actions of `id` with which `enabled` can hold.
pub fn allowed_actions(plan: &Plan, id: AgentId, enabled: &Condition) -> Vec<ActionId> {
    let possible = enabled.as_diagram().map(|it| possible_values(plan, it, Variable::action(id)));
    let is_possible = |&action: &ActionId| match &possible {
        Some(possible) => possible[action.index()],
        None => enabled.and(&plan.does(id, action)).map_or(true, |it| !it.is_false()),
    };
    plan[id].actions.ids().filter(is_possible).collect()
}

fn action_list(plan: &Plan, id: AgentId, actions: impl Iterator<Item = ActionId>) -> String {
    actions.map(|action| reference(&plan[id].actions[action])).collect::<Vec<_>>().join(", ")
}
