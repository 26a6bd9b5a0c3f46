//! The operators of expressions: their values, and bounds on those.

use std::ops::Range;

use smallvec::SmallVec;

use crate::model::ids::id;
use crate::model::{VarId, Variable};

id! {
    /// A subexpression, by its place among the nodes of an expression or of a builder.
    TermId
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub op: Op,
    /// In the order in which they were written, since an earlier one may guard a later one.
    pub operands: SmallVec<[TermId; 4]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Constant(i64),
    /// Whether the variable's number is in `start..end`. Both ends are numbers that it can have,
    /// unless `end` is `u32::MAX`.
    Within {
        variable: Variable,
        start: u32,
        end: u32,
    },
    /// The value of a variable whose range is the `count` integers from `low` up.
    Var {
        var: VarId,
        low: i64,
        count: u32,
    },
    Not,
    /// Of any number of operands, as are `Or` and `Sum`.
    And,
    Or,
    Sum,
    Equal,
    Less,
    /// The second operand if the first is true, else the third.
    If,
    /// The first operand counts from 0 among the others.
    Select,
    Min,
    Max,
    Arithmetic(Arithmetic),
    /// Whether the true result has more than 64 bits.
    Overflows(Arithmetic),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    /// As an operator of its own this is [`Op::Sum`].
    Add,
    Subtract,
    Multiply,
    /// Rounds down.
    Divide,
    /// Has the sign of the divisor.
    Remainder,
}

impl Arithmetic {
    pub fn exact(self, a: i64, b: i64) -> i128 {
        let (wide_a, wide_b) = (i128::from(a), i128::from(b));
        match self {
            Self::Add => wide_a + wide_b,
            Self::Subtract => wide_a - wide_b,
            Self::Multiply => wide_a * wide_b,
            Self::Divide | Self::Remainder if b == 0 => 0,
            Self::Divide if b == -1 => -wide_a,
            Self::Remainder if b == -1 => 0,
            Self::Divide => (a / b - i64::from(a % b != 0 && (a < 0) != (b < 0))).into(),
            Self::Remainder => {
                (a % b + if a % b != 0 && (a < 0) != (b < 0) { b } else { 0 }).into()
            }
        }
    }

    /// The least and the greatest exact result, or bounds on them.
    fn extremes(self, a: Bounds, b: Bounds) -> (i128, i128) {
        if self == Self::Remainder {
            if a.low >= 0 && a.high < b.low {
                return (a.low.into(), a.high.into());
            }
            let high = (i128::from(b.high) - 1).max(0);
            let high = if a.low >= 0 { high.min(a.high.into()) } else { high };
            return ((i128::from(b.low) + 1).min(0), high);
        }
        // Each of the others is monotone in either operand, on either side of a zero divisor.
        let seconds = [b.low, b.high, -1, 0, 1].into_iter().filter(|&it| b.contains(it));
        let results = seconds.flat_map(|b| [self.exact(a.low, b), self.exact(a.high, b)]);
        results.fold((i128::MAX, i128::MIN), |(low, high), it| (low.min(it), high.max(it)))
    }
}

/// Every value of a term lies between these, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub low: i64,
    pub high: i64,
}

impl Bounds {
    const ALL: Self = Self { low: i64::MIN, high: i64::MAX };
    const TRUTH: Self = Self { low: 0, high: 1 };

    pub fn contains(self, value: i64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn is_truth_value(self) -> bool {
        self.low >= 0 && self.high <= 1
    }

    pub fn as_constant(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    fn exactly(value: impl Into<i64>) -> Self {
        let value = value.into();
        Self { low: value, high: value }
    }

    fn fitting((low, high): (i128, i128)) -> Option<Self> {
        Some(Self { low: low.try_into().ok()?, high: high.try_into().ok()? })
    }

    fn hull(all: &[Self]) -> Self {
        let widen = |a: Self, b: &Self| Self { low: a.low.min(b.low), high: a.high.max(b.high) };
        all.iter().fold(all[0], widen)
    }
}

impl Op {
    /// The variable that a leaf reads.
    pub fn variable(self) -> Option<Variable> {
        match self {
            Self::Within { variable, .. } => Some(variable),
            Self::Var { var, .. } => Some(Variable::var(var)),
            _ => None,
        }
    }

    /// The value of a leaf whose variable has the number `number`.
    #[inline]
    pub fn read(self, number: u32) -> i64 {
        match self {
            Self::Within { start, end, .. } => (start..end).contains(&number).into(),
            Self::Var { low, .. } => low + i64::from(number),
            _ => unreachable!("only a leaf reads a variable"),
        }
    }

    /// The value of an operator that reads no variable, where `at` gives each of `count` operands.
    #[inline]
    pub fn apply(self, count: usize, at: impl Fn(usize) -> i64) -> i64 {
        match self {
            Self::Constant(value) => value,
            Self::Within { .. } | Self::Var { .. } => unreachable!("a leaf has no operands"),
            Self::Not => at(0) ^ 1,
            Self::And => (0..count).all(|nth| at(nth) != 0).into(),
            Self::Or => (0..count).any(|nth| at(nth) != 0).into(),
            Self::Sum => (0..count).fold(0, |sum, nth| sum.wrapping_add(at(nth))),
            Self::Equal => (at(0) == at(1)).into(),
            Self::Less => (at(0) < at(1)).into(),
            Self::If => at(if at(0) != 0 { 1 } else { 2 }),
            Self::Select => at(at(0).clamp(0, count as i64 - 2) as usize + 1),
            Self::Min => at(0).min(at(1)),
            Self::Max => at(0).max(at(1)),
            Self::Arithmetic(arithmetic) => arithmetic.exact(at(0), at(1)) as i64,
            Self::Overflows(arithmetic) => {
                i64::try_from(arithmetic.exact(at(0), at(1))).is_err().into()
            }
        }
    }

    /// As [`bounds`](Self::bounds), where operands may be constant and a leaf's variable may be
    /// known to have one of `numbers`.
    pub(super) fn narrowed_bounds(self, of: &[Bounds], numbers: Option<Range<u32>>) -> Bounds {
        let decides = |value| of.iter().any(|it| it.as_constant() == Some(value));
        match (self, numbers) {
            (Self::Within { start, end, .. }, Some(it)) => Bounds {
                low: (start <= it.start && it.end <= end).into(),
                high: (start < it.end && it.start < end).into(),
            },
            (_, Some(it)) => Bounds { low: self.read(it.start), high: self.read(it.end - 1) },
            _ if self.variable().is_none() && of.iter().all(|it| it.low == it.high) => {
                Bounds::exactly(self.apply(of.len(), |nth| of[nth].low))
            }
            (Self::And, _) if decides(0) => Bounds::exactly(false),
            (Self::Or, _) if decides(1) => Bounds::exactly(true),
            (Self::If | Self::Select, _) if let Some(index) = of[0].as_constant() => {
                of[self.apply(of.len(), |nth| if nth == 0 { index } else { nth as i64 }) as usize]
            }
            _ => self.bounds(of),
        }
    }

    pub(super) fn bounds(self, of: &[Bounds]) -> Bounds {
        match self {
            Self::Constant(value) => Bounds::exactly(value),
            Self::Within { start: 0, end: u32::MAX, .. } => Bounds::exactly(true),
            Self::Within { start, end, .. } if start >= end => Bounds::exactly(false),
            Self::Var { low, count, .. } => Bounds { low, high: low + i64::from(count - 1) },
            Self::Equal if of[0].high < of[1].low || of[1].high < of[0].low => {
                Bounds::exactly(false)
            }
            Self::Less if of[0].high < of[1].low => Bounds::exactly(true),
            Self::Less if of[0].low >= of[1].high => Bounds::exactly(false),
            Self::Overflows(it) if Bounds::fitting(it.extremes(of[0], of[1])).is_some() => {
                Bounds::exactly(false)
            }
            Self::Within { .. } | Self::Not | Self::And | Self::Or => Bounds::TRUTH,
            Self::Equal | Self::Less | Self::Overflows(_) => Bounds::TRUTH,
            Self::Sum => {
                let sum = |end: fn(&Bounds) -> i64| of.iter().map(|it| i128::from(end(it))).sum();
                Bounds::fitting((sum(|it| it.low), sum(|it| it.high))).unwrap_or(Bounds::ALL)
            }
            Self::If | Self::Select => Bounds::hull(&of[1..]),
            Self::Min => Bounds { low: of[0].low.min(of[1].low), high: of[0].high.min(of[1].high) },
            Self::Max => Bounds { low: of[0].low.max(of[1].low), high: of[0].high.max(of[1].high) },
            Self::Arithmetic(it) => {
                Bounds::fitting(it.extremes(of[0], of[1])).unwrap_or(Bounds::ALL)
            }
        }
    }
}
