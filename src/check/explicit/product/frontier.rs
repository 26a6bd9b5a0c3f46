//! The bookkeeping of a search for all reachable states.

use super::state_set::{Bits, PAGE_BITS, PAGE_SIZE, WORDS, counted_members, word_of};
use super::{Id, Pages, StateSet};
use crate::budget::{Budget, List, Stop};

/// Marks states as found, and hands each out once. They leave a page at a time and in order,
/// since neighbours have neighbouring successors. Marking never asks whether a state is new:
/// that is settled later, for 64 states at once.
#[derive(Debug, Default)]
pub struct Frontier {
    /// Each page has one more word, which is nonzero while the page is queued.
    marked: Pages<u64, { WORDS + 1 }, PAGE_BITS>,
    taken: StateSet,
    this_pass: List<Id>,
    next_pass: List<Id>,
}

impl Frontier {
    #[inline]
    pub fn mark(&mut self, id: Id, budget: &Budget) -> Result<(), Stop> {
        self.page_of(id, budget)?[word_of(id)] |= 1 << (id % 64);
        Ok(())
    }

    /// The marks of the page that has `id`, to be added to.
    #[inline]
    pub(super) fn page_of(&mut self, id: Id, budget: &Budget) -> Result<&mut Bits, Stop> {
        let [marks @ .., is_queued] = self.marked.get_or_make(id, budget)?;
        if *is_queued == 0 {
            *is_queued = 1;
            self.next_pass.push(id & !(PAGE_SIZE as Id - 1), budget)?;
        }
        Ok(marks)
    }

    /// Replaces `batch` with the new states of one page, in order. False when there are no more.
    pub fn take(&mut self, batch: &mut Vec<Id>, budget: &Budget) -> Result<bool, Stop> {
        batch.clear();
        while batch.is_empty() {
            if self.this_pass.is_empty() {
                std::mem::swap(&mut self.this_pass, &mut self.next_pass);
                self.this_pass.sort_unstable_by(|a, b| b.cmp(a));
            }
            let Some(base) = self.this_pass.pop() else { return Ok(false) };
            let [marks @ .., is_queued] = self.marked.get_or_make(base, budget)?;
            *is_queued = 0;
            self.taken
                .unite(base, marks, budget, |base, new| batch.extend(counted_members(base, new)))?;
        }
        Ok(true)
    }

    pub fn into_states(self) -> StateSet {
        self.taken
    }
}
