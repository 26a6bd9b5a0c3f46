//! The bookkeeping of a search for all reachable states.

use super::shard::Shard;
use super::state_set::PAGE_BITS;
use super::{Id, LARGE_BATCH, StateSet, lanes};
use crate::budget::{Budget, List, Stop};

/// The most threads that can mark at once.
const MOST_SHARDS: usize = 4;

/// Marks states as found, and hands each out once. They leave page by page and in order, since
/// neighbours have neighbouring successors. Marking never asks whether a state is new: that is
/// settled later, for 64 states at once.
#[derive(Debug)]
pub struct Frontier {
    /// One for each thread, and a power of two.
    shards: Vec<Shard>,
    taken: StateSet,
    this_pass: List<Id>,
}

impl Default for Frontier {
    fn default() -> Self {
        let bits = lanes().min(MOST_SHARDS).ilog2();
        let shards = (0..1 << bits).map(|own| Shard::new(own, bits)).collect();
        Self { shards, taken: StateSet::default(), this_pass: List::default() }
    }
}

impl Frontier {
    #[inline]
    pub fn mark(&mut self, id: Id, budget: &Budget) -> Result<(), Stop> {
        let shard = self.shard_of(id);
        self.shards[shard].mark(id, budget)
    }

    pub(super) fn shards(&mut self) -> impl Iterator<Item = &mut Shard> {
        self.shards.iter_mut()
    }

    /// Replaces `batch` with the new states of some pages, in order. False when there are no more.
    pub fn take(&mut self, batch: &mut Vec<Id>, budget: &Budget) -> Result<bool, Stop> {
        batch.clear();
        // A small search takes one page at a time, and so looks no farther than it must.
        while batch.len() < (self.taken.len() / 8).clamp(1, LARGE_BATCH) {
            if self.this_pass.is_empty() && batch.is_empty() {
                for shard in &mut self.shards {
                    self.this_pass.extend(shard.queue.iter().copied(), budget)?;
                    shard.queue.clear();
                }
                self.this_pass.sort_unstable_by(|a, b| b.cmp(a));
            }
            let Some(base) = self.this_pass.pop() else { break };
            let shard = self.shard_of(base);
            self.taken.unite(base, self.shards[shard].read(base), batch, budget)?;
        }
        Ok(!batch.is_empty())
    }

    pub fn into_states(self) -> StateSet {
        self.taken
    }

    #[inline]
    fn shard_of(&self, id: Id) -> usize {
        (id >> PAGE_BITS) as usize & (self.shards.len() - 1)
    }
}
