//! Propositional formulas on their way to text. Their makers bound their depth.

use std::ops::Range;

use crate::lang::print::names::{atom, in_range};
use crate::model::{AgentId, Plan, Variable, VariableKind};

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

    /// For a `var`: the stretches between the values that are kept out, if they let one in.
    fn ranges(&self) -> impl Iterator<Item = Range<u32>> {
        let starts = [0].into_iter().chain(self.outside.iter().map(|&out| out + 1));
        let ends = self.outside.iter().copied().chain([u32::MAX]);
        let lets_in = |range: &Range<u32>| {
            let first = self.inside.partition_point(|&value| value < range.start);
            self.inside.get(first).is_some_and(|value| range.contains(value))
        };
        starts.zip(ends).map(|(start, end)| start..end).filter(lets_in)
    }

    fn is_var(&self) -> bool {
        matches!(self.variable.kind(), VariableKind::Var(_))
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
pub enum Formula {
    Literal(Literal),
    /// At least two parts, none of them joined by the same connective.
    Joined(Connective, Vec<Formula>),
}

impl Formula {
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
            Self::Literal(literal) if literal.is_var() => {
                4 * literal.ranges().count().min(literal.outside.len())
            }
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
            Self::Literal(literal) if let VariableKind::Var(var) = literal.variable.kind() => {
                if let ([only], 2) = (&literal.outside[..], literal.ranges().count()) {
                    return in_range(plan, speaker, var, *only..only + 1, false);
                }
                let tests = literal.ranges().map(|range| in_range(plan, speaker, var, range, true));
                (false, Connective::Or, tests.collect())
            }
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
