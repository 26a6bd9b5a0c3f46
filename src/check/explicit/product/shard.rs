//! The marks that one thread sets during a sweep.

use super::Id;
use super::state_set::{Bits, PAGE_BITS, PAGE_SIZE, WORDS};
use crate::budget::{Budget, List, Stop};

/// The states whose marks share a cache line.
const LINE: usize = 512;

/// Some of the lines of a page, one bit each.
type Lines = u8;

/// Every so many pages of marks. Each starts a cache line, and so does this.
#[derive(Debug, Default)]
#[repr(align(128))]
pub(super) struct Shard {
    /// Its pages are those whose numbers have `own` in their lowest `bits` bits.
    own: Id,
    bits: u32,
    directory: List<Entry>,
    /// From `start` on, a blank page and then the others.
    words: List<u64>,
    start: usize,
    /// The first state of each page that has lines to be read.
    pub queue: List<Id>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    page: u32,
    /// Those that may have marks that nobody has read.
    unread: Lines,
}

impl Shard {
    pub fn new(own: Id, bits: u32) -> Self {
        Self { own, bits, ..Self::default() }
    }

    #[inline]
    pub fn has(&self, id: Id) -> bool {
        id >> PAGE_BITS & ((1 << self.bits) - 1) == self.own
    }

    /// The place of the mark of `id`, which this has, among the bits of [`marks`](Self::marks).
    /// The `count` from there on may then be set. That is a power of two, which divides `id`.
    #[inline(always)]
    pub fn place_of(&mut self, id: Id, count: usize, budget: &Budget) -> Result<u64, Stop> {
        let (number, offset) = (self.number(id), id as usize % PAGE_SIZE);
        if self.directory.get(number).is_none_or(|entry| entry.unread == 0) {
            self.enqueue(id, budget)?;
        }
        let entry = &mut self.directory[number];
        entry.unread |= (((1_u32 << count.div_ceil(LINE)) - 1) << (offset / LINE)) as Lines;
        Ok(u64::from(entry.page) << PAGE_BITS | offset as u64)
    }

    #[inline]
    pub fn marks(&mut self) -> &mut [u64] {
        &mut self.words[self.start..]
    }

    #[inline]
    pub fn mark(&mut self, id: Id, budget: &Budget) -> Result<(), Stop> {
        let place = self.place_of(id, 1, budget)?;
        self.marks()[(place / 64) as usize] |= 1 << (place % 64);
        Ok(())
    }

    /// The page that starts at `base`, with the lines that have been marked since it was last read.
    pub fn read(&mut self, base: Id) -> (&Bits, Lines) {
        let number = self.number(base);
        let Entry { page, unread } = &mut self.directory[number];
        let words = self.words[self.start + *page as usize * WORDS..].first_chunk();
        (words.expect("a page in the queue has been made"), std::mem::take(unread))
    }

    #[inline]
    fn number(&self, id: Id) -> usize {
        (id >> PAGE_BITS >> self.bits) as usize
    }

    #[cold]
    fn enqueue(&mut self, id: Id, budget: &Budget) -> Result<(), Stop> {
        let number = self.number(id);
        self.directory.pad_to(number + 1, Entry::default(), budget)?;
        if self.directory[number].page == 0 {
            self.directory[number].page = self.add_page(budget)?;
        }
        self.queue.push(id - id % PAGE_SIZE as Id, budget)
    }

    /// The words are realigned in place, since an aligned list would be copied whenever it grew.
    fn add_page(&mut self, budget: &Budget) -> Result<u32, Stop> {
        let (page, slack) = ((self.words.len() / WORDS).max(1), LINE / 64);
        self.words.pad_to((page + 1) * WORDS + slack, 0, budget)?;
        let start = self.words.as_ptr().align_offset(LINE / 8) % slack;
        if start != self.start {
            self.words.copy_within(self.start..self.start + page * WORDS, start);
            self.words[start + page * WORDS..].fill(0);
            self.start = start;
        }
        Ok(page as u32)
    }
}
