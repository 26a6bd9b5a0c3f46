//! An agent's row as expressions: when it has an entry, and each number that it then writes.

use crate::model::expression::{Arithmetic, Expression, Expressions, Op, TermId};
use crate::model::{AgentId, JointState, Plan, StateId, Variable};

#[derive(Clone, Debug)]
pub(super) struct RowTerms {
    pub enabled: Expression,
    /// The next state, and then the next number of each of the agent's variables. They mean
    /// nothing where the row has no entry.
    pub next: Vec<Expression>,
}

impl RowTerms {
    pub fn new(plan: &Plan, agent: AgentId, state: StateId) -> Self {
        let (row, builder) = (&plan[agent].rows[state.index()], &mut Expressions::default());
        let rules = row.rules();
        let guards: Vec<_> = rules.iter().map(|rule| rule.on.term(builder)).collect();
        let mut enabled = row.enabled().term(builder);
        let targets = rules.iter().map(|rule| builder.constant(rule.target.0)).collect();
        let mut next = vec![by_cases(&guards, targets, builder)];
        for var in plan.vars_of(agent) {
            let (kept, low) = (plan[var].term(var, builder), builder.constant(plan[var].low));
            let numbers = rules.iter().map(|rule| {
                let value = rule.updates.get(var).map_or(kept, |value| builder.import(value));
                builder.apply(Op::Arithmetic(Arithmetic::Subtract), &[value, low])
            });
            next.push(by_cases(&guards, numbers.collect(), builder));
        }
        let mut edited: Vec<_> = plan.overlay.iter().filter(|(at, _)| at[agent] == state).collect();
        edited.sort_by_key(|(at, _)| *at);
        for (at, patch) in edited {
            let here = is_at(plan, at, builder);
            for (on, entry) in patch.cases() {
                let on = on.term(builder);
                let applies = builder.apply(Op::And, &[here, on]);
                let has_entry = builder.constant(entry.is_some());
                let target = builder.constant(entry.map_or(0, |to| to[agent].0));
                enabled = builder.apply(Op::If, &[applies, has_entry, enabled]);
                next[0] = builder.apply(Op::If, &[applies, target, next[0]]);
            }
        }
        let next = next.into_iter().map(|term| builder.extract(term)).collect();
        Self { enabled: builder.extract(enabled), next }
    }
}

/// The value that goes with the first guard that holds, or else the last value.
pub(super) fn by_cases(
    guards: &[TermId],
    values: Vec<TermId>,
    builder: &mut Expressions,
) -> TermId {
    let mut cases = guards.iter().zip(values).rev();
    let last = cases.next().map_or_else(|| builder.constant(0), |(_, value)| value);
    cases.fold(last, |rest, (&guard, value)| builder.apply(Op::If, &[guard, value, rest]))
}

fn is_at(plan: &Plan, state: &JointState, builder: &mut Expressions) -> TermId {
    let tests = plan.stateful().map(|(id, agent)| {
        let number = state[id].0;
        builder.within(Variable::state(id), agent.states.len() as u32, number, number + 1)
    });
    let tests: Vec<_> = tests.collect();
    builder.apply(Op::And, &tests)
}
