//! An agent's rows in the form that a transition relation needs.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::model::expression::{Expression, Op};
use crate::model::{AgentId, Condition, Plan, Row, Rule, StateId, Variable};

/// The situations in which `agent` has an entry. An environment has one in all.
pub fn has_entry(plan: &Plan, agent: AgentId) -> Condition {
    let mut groups: IndexMap<Condition, Vec<StateId>, FxBuildHasher> = IndexMap::default();
    for (state, row) in plan[agent].states.ids().zip(&plan[agent].rows) {
        groups.entry(row.enabled()).or_default().push(state);
    }
    if groups.is_empty() {
        return Condition::TRUE;
    }
    let count = plan[agent].states.len();
    let case = |(enabled, states)| all([Condition::is_in(agent, count, states), enabled]);
    any(groups.into_iter().map(case))
}

/// The rules of `state` that change something. Any other entry leaves the agent as it is.
pub fn moving_rules(row: &Row, state: StateId) -> Vec<Rule> {
    let moves = |rule: &&Rule| rule.target != state || !rule.updates.is_empty();
    row.rules().iter().filter(moves).cloned().collect()
}

/// The state of `agent`, if it has states, and then its `var`s.
pub fn own_variables(plan: &Plan, agent: AgentId) -> impl Iterator<Item = Variable> + use<> {
    let state = (!plan[agent].is_environment()).then(|| Variable::state(agent));
    state.into_iter().chain(plan.vars_of(agent).map(Variable::var))
}

/// A conjunction that keeps its shape, so that its text is as long as its parts'.
pub fn all(conditions: impl IntoIterator<Item = Condition>) -> Condition {
    connect(Op::And, conditions)
}

/// As [`all`], for a disjunction.
pub fn any(conditions: impl IntoIterator<Item = Condition>) -> Condition {
    connect(Op::Or, conditions)
}

fn connect(op: Op, conditions: impl IntoIterator<Item = Condition>) -> Condition {
    Condition::from(Expression::build(|builder| {
        let terms: Vec<_> = conditions.into_iter().map(|it| it.term(builder)).collect();
        builder.apply(op, &terms)
    }))
}
