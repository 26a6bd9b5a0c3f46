//! Propositional formulas on their way to text. Their makers bound their depth.

use crate::lang::print::qualified_action;
use crate::lang::syntax::{quote, quote_bare};
use crate::model::{ActionId, AgentId, Plan, StateId, Variable};

/// A test of one variable, which can be written by the values it lets in or by those it keeps out.
/// A value in neither list does not matter.
#[derive(Clone, Debug)]
pub struct Literal {
    pub variable: Variable,
    pub inside: Vec<u32>,
    pub outside: Vec<u32>,
}

impl Literal {
    /// The literal that lets in exactly the values marked in `values`.
    pub fn exactly(variable: Variable, values: &[bool]) -> Self {
        Self { variable, inside: marked(values, true), outside: marked(values, false) }
    }

    /// Whether it is written with a `!`, and the values that are then named.
    fn written(&self) -> (bool, &[u32]) {
        let negated = self.outside.len() < self.inside.len();
        (negated, if negated { &self.outside } else { &self.inside })
    }
}

/// The places in `values` that hold `mark`.
pub fn marked(values: &[bool], mark: bool) -> Vec<u32> {
    (0..).zip(values).filter(|&(_, &value)| value == mark).map(|(place, _)| place).collect()
}

/// The connectives, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Connective {
    Iff,
    Or,
    And,
}

#[derive(Clone, Debug)]
pub enum Expression {
    Literal(Literal),
    /// At least two parts, none of them joined by the same connective.
    Joined(Connective, Vec<Expression>),
}

impl Expression {
    /// Joins one or more parts.
    pub fn join(connective: Connective, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::Joined(inner, parts) if inner == connective => flat.extend(parts),
                part => flat.push(part),
            }
        }
        match <[Self; 1]>::try_from(flat) {
            Ok([only]) => only,
            Err(flat) => Self::Joined(connective, flat),
        }
    }

    pub fn negated(self) -> Self {
        let negate_all = |parts: Vec<Self>| parts.into_iter().map(Self::negated).collect();
        match self {
            Self::Literal(Literal { variable, inside, outside }) => {
                Self::Literal(Literal { variable, inside: outside, outside: inside })
            }
            Self::Joined(Connective::And, parts) => Self::Joined(Connective::Or, negate_all(parts)),
            Self::Joined(Connective::Or, parts) => Self::Joined(Connective::And, negate_all(parts)),
            Self::Joined(Connective::Iff, mut parts) => {
                let last = parts.pop().map(Self::negated);
                parts.extend(last);
                Self::Joined(Connective::Iff, parts)
            }
        }
    }

    /// How hard this is to read: a name counts for more than a negation.
    pub fn cost(&self) -> usize {
        match self {
            Self::Literal(literal) => {
                let (negated, values) = literal.written();
                4 * values.len() + usize::from(negated)
            }
            // Few people read a chain of `<->` at a glance.
            Self::Joined(Connective::Iff, parts) => 9 + parts.iter().map(Self::cost).sum::<usize>(),
            Self::Joined(_, parts) => parts.iter().map(Self::cost).sum(),
        }
    }

    pub fn write(&self, plan: &Plan, speaker: Option<AgentId>) -> String {
        self.write_inside(Connective::Iff, plan, speaker)
    }

    fn write_inside(&self, outer: Connective, plan: &Plan, speaker: Option<AgentId>) -> String {
        let (negated, connective, parts): (_, _, Vec<_>) = match self {
            Self::Literal(literal) => {
                let (negated, values) = literal.written();
                let atoms =
                    values.iter().map(|&value| atom(plan, speaker, literal.variable, value));
                (negated, Connective::Or, atoms.collect())
            }
            Self::Joined(connective, parts) => {
                let parts = parts.iter().map(|part| part.write_inside(*connective, plan, speaker));
                (false, *connective, parts.collect())
            }
        };
        let text = parts.join(match connective {
            Connective::Iff => " <-> ",
            Connective::Or => " | ",
            Connective::And => " & ",
        });
        let sign = if negated { "!" } else { "" };
        if parts.len() > 1 && (negated || connective < outer) {
            format!("{sign}({text})")
        } else {
            format!("{sign}{text}")
        }
    }
}

fn atom(plan: &Plan, speaker: Option<AgentId>, variable: Variable, value: u32) -> String {
    let agent = &plan[variable.agent()];
    if variable.is_state() {
        format!("{} is {}", quote(&agent.name), quote(&agent.states[StateId(value)]))
    } else if speaker == Some(variable.agent()) {
        quote_bare(&agent.actions[ActionId(value)]).into()
    } else {
        qualified_action(plan, variable.agent(), ActionId(value))
    }
}
