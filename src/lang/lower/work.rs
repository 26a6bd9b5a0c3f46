//! Bounds the work of lowering. It is counted and not timed, so a file that lowers on one machine
//! lowers on all.

use std::cell::Cell;

use super::codes;
use crate::budget::{Budget, Reservation, Stop};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::model::circuit::Valuation;
use crate::model::{Condition, Diagram, MAX_DIAGRAM_SIZE, TooLarge};

/// Each of these three is a few seconds' worth, and a longer text is allowed more.
const BASE_CASES: usize = 1 << 24;
const BASE_OPERATIONS: usize = 1 << 24;
const BASE_GATES: usize = 1 << 21;

const PER_BYTE: usize = 16;
const CASES_PER_OPERATION: usize = 16;
const GATES_PER_NODE: usize = 64;

const WORK_BETWEEN_CHECKS: usize = 1 << 12;

/// A small plan is read whatever the time, so that a report can list what has no verdict.
const UNTIMED_WORK: usize = 1 << 19;

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Limit {
    #[error(transparent)]
    Diagram(#[from] TooLarge),
    #[error("the tables and conditions of this file need more than {0} cases in all")]
    Cases(usize),
    #[error("this file expands to more than {0} operations")]
    Operations(usize),
    #[error("the overlaps and ranges of this file are too hard to decide")]
    Gates,
    #[error("{0} while reading the plan")]
    Stopped(Stop),
}

impl Limit {
    pub fn diagnostic(self, span: Span) -> Diagnostic {
        let (code, label, help) = match self {
            Self::Diagram(_) | Self::Cases(_) => (
                &codes::TABLE_TOO_LARGE,
                "too large to work out",
                "declare agents that are tested together next to each other, or observe fewer at once",
            ),
            Self::Operations(_) => (
                &codes::EXPANSION_TOO_LARGE,
                "the limit is passed here",
                "use smaller constants, or name what is repeated in a `let`, which is worked out once",
            ),
            Self::Gates => (
                &codes::TOO_HARD_TO_DECIDE,
                "the limit is passed here",
                "make it plain: give the rules different actions, or bound a value with `min` and `max`",
            ),
            Self::Stopped(_) => {
                let error = Diagnostic::error(&codes::NOT_READ, self.to_string());
                return error.primary(span, "it was read up to here");
            }
        };
        Diagnostic::error(code, self.to_string()).primary(span, label).help(help)
    }
}

pub struct Work<'a> {
    budget: &'a Budget,
    bytes: usize,
    /// Nodes and branches of diagrams, and nodes of conditions.
    cases: Cell<usize>,
    /// Nodes of the text, each as often as it is expanded.
    operations: Cell<usize>,
    gates_left: Cell<usize>,
    next_check: Cell<usize>,
    /// Once this is set, all work fails.
    passed: Cell<Option<Limit>>,
    memory: Reservation,
}

impl<'a> Work<'a> {
    pub fn for_bytes(bytes: usize, budget: &'a Budget) -> Self {
        Self {
            budget,
            bytes,
            cases: Cell::new(0),
            operations: Cell::new(0),
            gates_left: Cell::new(BASE_GATES),
            next_check: Cell::new(WORK_BETWEEN_CHECKS),
            passed: Cell::new(None),
            memory: Reservation::default(),
        }
    }

    /// The limit that has ended all work, if one has.
    pub fn passed(&self) -> Option<Limit> {
        self.passed.get()
    }

    pub fn pay(&self, cases: usize) -> Result<(), Limit> {
        self.spend(cases);
        self.check()
    }

    #[inline]
    pub fn expand(&self, operations: usize) -> Result<(), Limit> {
        self.operations.set(self.operations.get().saturating_add(operations));
        self.check()
    }

    /// Counts `bytes` in all against the budget.
    #[inline]
    pub fn hold(&mut self, bytes: usize) -> Result<(), Limit> {
        self.memory.cover(bytes, self.budget).or_else(|stop| self.pass(Limit::Stopped(stop)))
    }

    pub fn zip(
        &self,
        left: &Diagram,
        right: &Diagram,
        combine: impl FnMut(u32, u32) -> u32,
    ) -> Result<Diagram, Limit> {
        self.zip_within(left, right, MAX_DIAGRAM_SIZE, combine)
    }

    pub fn zip_within(
        &self,
        left: &Diagram,
        right: &Diagram,
        size: usize,
        mut combine: impl FnMut(u32, u32) -> u32,
    ) -> Result<Diagram, Limit> {
        self.check()?;
        let result = left.zip_within(right, size, |a, b| {
            self.spend(1);
            combine(a, b)
        });
        self.spend(result.as_ref().map_or(size, Diagram::size));
        Ok(result?)
    }

    /// Numbers that satisfy `condition`, if any do. An easy question pays for itself.
    pub fn solve(&self, condition: &Condition) -> Result<Option<Valuation>, Limit> {
        self.check()?;
        let mut gates = self.gates_left.get() + GATES_PER_NODE * condition.size();
        let found = condition.solve_within(&mut gates, self.budget);
        self.gates_left.set(gates.min(BASE_GATES));
        found.or_else(|TooLarge| {
            self.pass(self.budget.check().map_or_else(Limit::Stopped, |()| Limit::Gates))
        })
    }

    fn spend(&self, cases: usize) {
        self.cases.set(self.cases.get().saturating_add(cases));
    }

    #[inline]
    pub fn check(&self) -> Result<(), Limit> {
        let done = self.cases.get().saturating_add(self.operations.get());
        if done < self.next_check.get() { Ok(()) } else { self.check_all(done) }
    }

    #[cold]
    fn check_all(&self, done: usize) -> Result<(), Limit> {
        let operations = BASE_OPERATIONS + PER_BYTE * self.bytes;
        let expanded = self.operations.get().saturating_sub(self.bytes).min(operations);
        let cases = BASE_CASES + PER_BYTE * self.bytes + CASES_PER_OPERATION * expanded;
        match self.passed() {
            Some(limit) => Err(limit),
            None if self.operations.get() > operations => self.pass(Limit::Operations(operations)),
            None if self.cases.get() > cases => self.pass(Limit::Cases(cases)),
            None => {
                self.next_check.set(done + WORK_BETWEEN_CHECKS);
                let in_time = if done < UNTIMED_WORK { Ok(()) } else { self.budget.check() };
                in_time.or_else(|stop| self.pass(Limit::Stopped(stop)))
            }
        }
    }

    /// Ends all work.
    pub fn pass<T>(&self, limit: Limit) -> Result<T, Limit> {
        self.passed.set(Some(limit));
        self.next_check.set(0);
        Err(limit)
    }
}

/// Joins `items` in order as a balanced tree, since a fold would copy its growing result each time.
pub fn join_balanced<T: Clone>(
    items: &[T],
    unit: &T,
    join: &mut impl FnMut(&T, &T) -> Result<T, Limit>,
) -> Result<T, Limit> {
    match items {
        [] => Ok(unit.clone()),
        [only] => Ok(only.clone()),
        _ => {
            // The depth is the logarithm of the length.
            let (left, right) = items.split_at(items.len() / 2);
            let (left, right) =
                (join_balanced(left, unit, join)?, join_balanced(right, unit, join)?);
            join(&left, &right)
        }
    }
}
