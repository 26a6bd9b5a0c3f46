//! Guards built as data.

use std::ops::{BitAnd, BitOr, Not, RangeInclusive};

use super::{Error, Joint};
use crate::model::expression::Expression;
use crate::model::{AgentId, Condition, Plan, VarId, Variable};
use crate::session::{find_action, find_agent, find_state, find_var, state_numbers};

/// A set of situations, each a joint state and a joint action, built with `&`, `|` and `!`.
///
/// ```
/// use asimovian::Guard;
///
/// let quiet = Guard::does("I", "receive") & !Guard::does("L", "transmit");
/// let low = Guard::is_in("Lift", "RISING") & Guard::in_range("Lift.battery", 0..=5);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Guard(Vec<Term>);

/// A guard lists its terms with each operator after its operands, so that nothing recurses.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Term {
    True,
    Does { agent: String, action: String },
    IsIn { agent: String, state: String },
    InRange { variable: String, values: RangeInclusive<i64> },
    At(Joint),
    Not,
    And,
    Or,
}

impl Guard {
    /// The joint actions in which `agent` does `action`.
    pub fn does(agent: impl Into<String>, action: impl Into<String>) -> Self {
        Self(vec![Term::Does { agent: agent.into(), action: action.into() }])
    }

    /// `agent is state`.
    pub fn is_in(agent: impl Into<String>, state: impl Into<String>) -> Self {
        Self(vec![Term::IsIn { agent: agent.into(), state: state.into() }])
    }

    /// `variable == value`, where `false` and `true` count as 0 and 1. The variable is named as in
    /// `Lift.floor`, or alone if it is the edited agent's.
    pub fn equals(variable: impl Into<String>, value: impl Into<i64>) -> Self {
        let value = value.into();
        Self::in_range(variable, value..=value)
    }

    /// `variable in low..high`.
    pub fn in_range(variable: impl Into<String>, values: RangeInclusive<i64>) -> Self {
        Self(vec![Term::InRange { variable: variable.into(), values }])
    }

    /// Each agent and variable that `state` names is as it says.
    pub fn at(state: &Joint) -> Self {
        Self(vec![Term::At(state.clone())])
    }

    pub(super) fn anything() -> Self {
        Self(vec![Term::True])
    }

    pub(super) fn resolve(
        &self,
        plan: &Plan,
        speaker: Option<AgentId>,
    ) -> Result<Condition, Error> {
        let mut operands: Vec<Condition> = Vec::new();
        for term in &self.0 {
            let mut operand = || operands.pop().expect("an operator follows its operands");
            let value = match term {
                Term::True => Condition::TRUE,
                Term::Does { agent, action } => {
                    let agent = find_agent(plan, agent)?;
                    plan.does(agent, find_action(plan, agent, action)?)
                }
                Term::IsIn { agent, state } => {
                    let agent = find_agent(plan, agent)?;
                    plan.is_in(agent, find_state(plan, agent, state)?)
                }
                Term::InRange { variable, values } => {
                    in_range(plan, find_var(plan, speaker, variable)?, values)
                }
                Term::At(state) => {
                    let mut numbers = Vec::from_iter(state_numbers(plan, state.iter())?);
                    numbers.sort_unstable();
                    let has =
                        |(it, number)| Condition::among(it, plan.count(it), [number].into_iter());
                    Condition::all(numbers.into_iter().map(has).collect())?
                }
                Term::Not => operand().not(),
                Term::And => operand().and(&operand())?,
                Term::Or => operand().or(&operand())?,
            };
            operands.push(value);
        }
        Ok(operands.pop().expect("a guard has a term"))
    }

    fn then(mut self, terms: impl IntoIterator<Item = Term>) -> Self {
        self.0.extend(terms);
        self
    }
}

/// Where `id` has one of `values`.
pub(super) fn in_range(plan: &Plan, id: VarId, values: &RangeInclusive<i64>) -> Condition {
    let var = &plan[id];
    let (low, high) = (var.low.max(*values.start()), var.high().min(*values.end()));
    match (var.number(low), var.number(high)) {
        (Some(first), Some(last)) if first <= last => {
            Condition::from(Expression::build(|builder| {
                builder.within(Variable::var(id), var.count, first, last + 1)
            }))
        }
        _ => Condition::FALSE,
    }
}

/// The joint actions in which each agent named does what is named for it.
impl From<&Joint> for Guard {
    fn from(action: &Joint) -> Self {
        action.iter().fold(Self::anything(), |guard, (agent, own)| guard & Self::does(agent, own))
    }
}

impl BitAnd for Guard {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.then(other.0).then([Term::And])
    }
}

impl BitOr for Guard {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.then(other.0).then([Term::Or])
    }
}

impl Not for Guard {
    type Output = Self;

    fn not(self) -> Self {
        self.then([Term::Not])
    }
}
