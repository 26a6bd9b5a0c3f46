//! The bookkeeping of a search for all reachable states.

use super::state_set::{Bits, PAGE_BITS, PAGE_SIZE, WORDS, counted_members, word_of};
use super::{Id, LARGE_BATCH, Pages, StateSet};
use crate::budget::{Budget, List, Stop};

/// The most threads that can mark at once.
const SHARDS: usize = 4;

/// Marks states as found, and hands each out once. They leave page by page and in order, since
/// neighbours have neighbouring successors. Marking never asks whether a state is new: that is
/// settled later, for 64 states at once.
#[derive(Debug, Default)]
pub struct Frontier {
    shards: [Shard; SHARDS],
    taken: StateSet,
    this_pass: List<Id>,
}

/// The marks of some of the pages. It has cache lines of its own.
#[derive(Debug, Default)]
#[repr(align(128))]
struct Shard {
    marked: Pages<u64, WORDS, PAGE_BITS>,
    /// Apart from the pages, so that no branch waits for one of those to be fetched.
    is_queued: List<bool>,
    next_pass: List<Id>,
}

/// The shards that one thread marks.
pub(super) struct Share<'a> {
    shards: &'a mut [Shard],
    first: usize,
}

/// The shard of the page that has `id`, and the number that stands for `id` there.
#[inline]
fn locate(id: Id) -> (usize, Id) {
    let page = id >> PAGE_BITS;
    ((page % SHARDS as Id) as usize, (page / SHARDS as Id) << PAGE_BITS)
}

impl Shard {
    #[inline(always)]
    fn page_of(&mut self, id: Id, budget: &Budget) -> Result<&mut Bits, Stop> {
        let there = locate(id).1;
        let page = (there >> PAGE_BITS) as usize;
        if self.is_queued.get(page) != Some(&true) {
            self.enqueue(page, id, budget)?;
        }
        self.marked.get_or_make(there, budget)
    }

    #[cold]
    fn enqueue(&mut self, page: usize, id: Id, budget: &Budget) -> Result<(), Stop> {
        self.is_queued.pad_to(page + 1, false, budget)?;
        self.next_pass.push(id & !(PAGE_SIZE as Id - 1), budget)?;
        self.is_queued[page] = true;
        Ok(())
    }
}

impl Share<'_> {
    /// The marks of the page that has `id`, to be added to, unless another thread has those.
    #[inline]
    pub fn page_of(&mut self, id: Id, budget: &Budget) -> Result<Option<&mut Bits>, Stop> {
        let shard = self.shards.get_mut(locate(id).0.wrapping_sub(self.first));
        shard.map(|shard| shard.page_of(id, budget)).transpose()
    }
}

impl Frontier {
    #[inline]
    pub fn mark(&mut self, id: Id, budget: &Budget) -> Result<(), Stop> {
        self.shards[locate(id).0].page_of(id, budget)?[word_of(id)] |= 1 << (id % 64);
        Ok(())
    }

    #[inline]
    pub(super) fn is_marked(&self, id: Id) -> bool {
        let (shard, there) = locate(id);
        self.shards[shard].marked.get(there).is_some_and(|it| it[word_of(id)] >> (id % 64) & 1 != 0)
    }

    /// Divides the pages among at most `threads` threads.
    pub(super) fn shares(&mut self, threads: usize) -> impl Iterator<Item = Share<'_>> {
        let each = SHARDS.div_ceil(threads);
        let shares = self.shards.chunks_mut(each).enumerate();
        shares.map(move |(nth, shards)| Share { shards, first: nth * each })
    }

    /// Replaces `batch` with the new states of some pages, in order. False when there are no more.
    pub fn take(&mut self, batch: &mut Vec<Id>, budget: &Budget) -> Result<bool, Stop> {
        batch.clear();
        // A small search takes one page at a time, and so looks no farther than it must.
        while batch.len() < (self.taken.len() / 8).clamp(1, LARGE_BATCH) {
            if self.this_pass.is_empty() && batch.is_empty() {
                for Shard { next_pass, .. } in &mut self.shards {
                    self.this_pass.extend(next_pass.iter().copied(), budget)?;
                    next_pass.clear();
                }
                self.this_pass.sort_unstable_by(|a, b| b.cmp(a));
            }
            let Some(base) = self.this_pass.pop() else { break };
            let (shard, there) = locate(base);
            self.shards[shard].is_queued[(there >> PAGE_BITS) as usize] = false;
            let marks = self.shards[shard].marked.get_or_make(there, budget)?;
            self.taken
                .unite(base, marks, budget, |base, new| batch.extend(counted_members(base, new)))?;
        }
        Ok(!batch.is_empty())
    }

    pub fn into_states(self) -> StateSet {
        self.taken
    }
}
