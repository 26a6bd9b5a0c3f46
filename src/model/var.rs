//! Bounded variables, and what a rule assigns to them.

use std::sync::Arc;

use super::expression::{Expression, Expressions, Op, TermId};
use super::{AgentId, Condition, VarId, Variable};

/// The most values that a variable may have.
pub const MAX_VALUES: u32 = 1 << 31;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Var {
    pub owner: AgentId,
    /// Without its owner's, as in `lit[2]`.
    pub name: Arc<str>,
    /// The lowest value, whose number is 0.
    pub low: i64,
    /// How many values it has: from 1 to [`MAX_VALUES`].
    pub count: u32,
    /// Whether its values, 0 and 1, are written `false` and `true`.
    pub is_bool: bool,
    /// The number that it starts with, or `None` for every one.
    pub initial: Option<u32>,
}

impl Var {
    pub fn value(&self, number: u32) -> i64 {
        self.low + i64::from(number)
    }

    pub fn high(&self) -> i64 {
        self.value(self.count - 1)
    }

    /// The number of `value`, if that is in the range.
    pub fn number(&self, value: i64) -> Option<u32> {
        u32::try_from(value.checked_sub(self.low)?).ok().filter(|&number| number < self.count)
    }

    /// Its value as a term of `builder`, where `id` is its own.
    pub fn term(&self, id: VarId, builder: &mut Expressions) -> TermId {
        builder.apply(Op::Var { var: id, low: self.low, count: self.count }, &[])
    }
}

/// New values for some of one agent's variables, in their order. Each is in its variable's range
/// wherever the rule applies.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Updates(Option<Arc<[(VarId, Expression)]>>);

impl Updates {
    pub const NONE: Self = Self(None);

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn iter(&self) -> impl Iterator<Item = (VarId, &Expression)> {
        self.0.iter().flat_map(|all| all.iter()).map(|(var, value)| (*var, value))
    }

    pub fn get(&self, var: VarId) -> Option<&Expression> {
        let all = self.0.as_deref()?;
        all.binary_search_by_key(&var, |(assigned, _)| *assigned).ok().map(|at| &all[at].1)
    }

    /// What is left when the variables that `known` gives are fixed.
    pub fn restrict(&self, known: impl Fn(Variable) -> Option<u32>) -> Self {
        self.iter().map(|(var, value)| (var, value.restrict(&known))).collect()
    }

    /// The situations in which this and `other` give some variable different values.
    pub fn differ_from(&self, other: &Self, vars: &[Var]) -> Condition {
        if self == other {
            return Condition::FALSE;
        }
        Condition::from(Expression::build(|builder| {
            let differs = |(var, _): (VarId, _)| {
                let values = [self, other].map(|updates| match updates.get(var) {
                    Some(value) => builder.import(value),
                    None => vars[var.index()].term(var, builder),
                });
                let same = builder.apply(Op::Equal, &values);
                builder.not(same)
            };
            let differences: Vec<_> = self.iter().chain(other.iter()).map(differs).collect();
            builder.apply(Op::Or, &differences)
        }))
    }
}

/// No variable may come twice.
impl FromIterator<(VarId, Expression)> for Updates {
    fn from_iter<I: IntoIterator<Item = (VarId, Expression)>>(updates: I) -> Self {
        let mut updates: Vec<_> = updates.into_iter().collect();
        updates.sort_by_key(|(var, _)| *var);
        debug_assert!(updates.is_sorted_by(|a, b| a.0 < b.0));
        Self((!updates.is_empty()).then(|| updates.into()))
    }
}
