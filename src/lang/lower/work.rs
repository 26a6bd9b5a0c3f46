//! Bounds the work on decision diagrams.
//!
//! The model limits each diagram, but a short file can ask for thousands that are near that limit.

use std::cell::Cell;

use crate::model::{Condition, Diagram, MAX_DIAGRAM_SIZE, TooLarge};

/// The cases that lowering may go through: a few seconds' worth, and more for a longer file.
const BASE_CASES: usize = 1 << 24;
const CASES_PER_BYTE: usize = 16;

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Limit {
    #[error(transparent)]
    Diagram(#[from] TooLarge),
    #[error("the tables and conditions of this file need more than {0} cases in all")]
    Total(usize),
}

pub struct Work {
    allowed: usize,
    spent: Cell<usize>,
    exhaustion_noted: bool,
}

impl Work {
    pub fn for_bytes(bytes: usize) -> Self {
        let allowed = BASE_CASES.saturating_add(bytes.saturating_mul(CASES_PER_BYTE));
        Self { allowed, spent: Cell::new(0), exhaustion_noted: false }
    }

    /// Whether this is the first time that the total has been found spent.
    pub fn note_exhaustion(&mut self) -> bool {
        !std::mem::replace(&mut self.exhaustion_noted, true)
    }

    pub fn pay(&self, cases: usize) -> Result<(), Limit> {
        self.spend(cases);
        self.check()
    }

    /// Pays for a pass over `diagram`.
    pub fn pass_over(&self, diagram: &Diagram) -> Result<(), Limit> {
        self.pay(2 * diagram.size())
    }

    pub fn combine(
        &self,
        left: &Condition,
        right: &Condition,
        operator: impl Fn(bool, bool) -> bool,
    ) -> Result<Condition, Limit> {
        self.check()?;
        let result = left.combine(right, |a, b| {
            self.spend(1);
            operator(a, b)
        });
        self.spend(result.as_ref().map_or(MAX_DIAGRAM_SIZE, Condition::size));
        Ok(result?)
    }

    pub fn zip(
        &self,
        left: &Diagram,
        right: &Diagram,
        mut combine: impl FnMut(u32, u32) -> u32,
    ) -> Result<Diagram, Limit> {
        self.check()?;
        let result = left.zip(right, |a, b| {
            self.spend(1);
            combine(a, b)
        });
        self.spend(result.as_ref().map_or(MAX_DIAGRAM_SIZE, Diagram::size));
        Ok(result?)
    }

    fn spend(&self, cases: usize) {
        self.spent.set(self.spent.get().saturating_add(cases));
    }

    pub fn check(&self) -> Result<(), Limit> {
        if self.spent.get() > self.allowed { Err(Limit::Total(self.allowed)) } else { Ok(()) }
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
