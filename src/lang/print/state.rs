//! The body of a state.

use super::TooLong;
use super::guard::possible_values;
use super::rules::{KnownGuard, Rule, rules};
use crate::lang::syntax::quote;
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

pub(super) fn action_list(
    plan: &Plan,
    id: AgentId,
    actions: impl Iterator<Item = ActionId>,
) -> String {
    actions.map(|action| quote(&plan[id].actions[action])).collect::<Vec<_>>().join(", ")
}
