//! The state of writing one plan's texts.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Padding;
use crate::naive::Plan;

pub struct Writer<'a> {
    pub(super) plan: &'a Plan,
    pub(super) padding: Padding,
    pub(super) random: ChaCha8Rng,
    /// The definitions that parts of formulas have been moved to, while a file is being written.
    pub(super) definitions: Option<Vec<String>>,
    /// The agent whose rule or edit is being written.
    pub(super) own: Option<usize>,
    pub(super) is_in_agent: bool,
    pub(super) is_in_let: bool,
    /// The text of each index and parameter in scope.
    pub(super) indexes: Vec<String>,
}

impl<'a> Writer<'a> {
    pub fn new(plan: &'a Plan, padding: Padding, seed: u64) -> Self {
        Self {
            plan,
            padding,
            random: ChaCha8Rng::seed_from_u64(seed),
            definitions: None,
            own: None,
            is_in_agent: false,
            is_in_let: false,
            indexes: Vec::new(),
        }
    }

    pub(super) fn either(&mut self, spellings: &[&'static str]) -> &'static str {
        spellings[self.random.random_range(0..spellings.len())]
    }
}
