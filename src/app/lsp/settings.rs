//! What the command line says of every check.

use std::time::{Duration, Instant};

use crate::budget::Budget;
use crate::check::engine::Strategy;

#[derive(Clone)]
pub struct Settings {
    /// For one check. The search for repairs may then take as long again.
    pub timeout: Duration,
    pub max_memory: usize,
    pub constants: Vec<(String, i64)>,
    pub strategy: Strategy,
}

impl Settings {
    /// A budget whose time starts now, and which is cancelled with `outer`.
    pub(super) fn within(&self, outer: &Budget) -> Budget {
        let budget = outer.clone().with_max_memory(self.max_memory);
        match Instant::now().checked_add(self.timeout) {
            Some(deadline) => budget.with_deadline(deadline),
            None => budget,
        }
    }
}
