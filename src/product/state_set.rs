//! Sets of joint states, at one bit each.

use super::{Id, PAGE_SIZE, Pages};
use crate::budget::{Budget, List, Stop};

const WORDS: usize = PAGE_SIZE / 64;

#[derive(Clone, Debug, Default)]
pub struct StateSet {
    pages: Pages<u64, WORDS>,
    len: usize,
}

#[inline]
fn word_of(id: Id) -> usize {
    (id / 64) as usize % WORDS
}

/// The places of the ones in `word`, lowest first.
#[inline]
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        place
    })
}

/// The multiples of `unit` below `end` that agree with `value` on the bits of `mask`.
fn matching(mask: u64, value: u64, unit: u64, end: u64) -> impl Iterator<Item = u64> {
    let (fixed, value) = (mask | (unit - 1), value & !(unit - 1));
    // Adding one to a number whose fixed bits are set carries straight through them.
    let next = move |&at: &u64| Some((at | fixed).checked_add(1)? & !fixed | value);
    std::iter::successors(Some(value), next).take_while(move |&at| at < end)
}

impl StateSet {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn contains(&self, id: Id) -> bool {
        self.pages.get(id).is_some_and(|page| page[word_of(id)] >> (id % 64) & 1 != 0)
    }

    /// Whether `id` is new.
    #[inline]
    pub fn insert(&mut self, id: Id, budget: &Budget) -> Result<bool, Stop> {
        let word = &mut self.pages.get_or_make(id, budget)?[word_of(id)];
        let is_new = *word >> (id % 64) & 1 == 0;
        *word |= 1 << (id % 64);
        self.len += usize::from(is_new);
        Ok(is_new)
    }

    /// Removes a member, or puts back a former one.
    pub fn toggle(&mut self, id: Id) {
        let word = &mut self.pages.get_mut(id).expect("a member has a page")[word_of(id)];
        *word ^= 1 << (id % 64);
        self.len = if *word >> (id % 64) & 1 == 0 { self.len - 1 } else { self.len + 1 };
    }

    /// The members, in order.
    pub fn iter(&self) -> impl Iterator<Item = Id> {
        self.iter_from(0)
    }

    /// The members from `start` on, in order.
    pub fn iter_from(&self, start: Id) -> impl Iterator<Item = Id> {
        let bases = (start & !(PAGE_SIZE as Id - 1)..self.pages.end()).step_by(PAGE_SIZE);
        let pages = bases.filter_map(|base| Some(members(base, self.pages.get(base)?)));
        pages.flatten().skip_while(move |&id| id < start)
    }

    /// Appends the members that agree with `value` on the bits of `mask`, in order.
    pub fn select(
        &self,
        mask: u64,
        value: u64,
        out: &mut List<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let within_word =
            matching(mask % 64, value % 64, 1, 64).fold(0, |word, bit| word | 1 << bit);
        let page_size = PAGE_SIZE as u64;
        for base in matching(mask, value, page_size, self.pages.end()) {
            let Some(page) = self.pages.get(base) else { continue };
            for offset in matching(mask % page_size, value % page_size, 64, page_size) {
                for bit in ones(page[word_of(offset)] & within_word) {
                    out.push(base + offset + bit as Id, budget)?;
                }
            }
        }
        Ok(())
    }
}

fn members(base: Id, page: &[u64; WORDS]) -> impl Iterator<Item = Id> {
    let bases = (base..).step_by(64);
    page.iter().zip(bases).flat_map(|(&word, base)| ones(word).map(move |bit| base + bit as Id))
}

/// States that wait to be expanded. They leave a page at a time, since neighbours have
/// neighbouring successors, and so share cache lines.
#[derive(Debug, Default)]
pub struct Frontier {
    /// Each page has one more word, which is nonzero while the page is queued.
    pages: Pages<u64, { WORDS + 1 }>,
    current: List<Id>,
    next: List<Id>,
}

impl Frontier {
    #[inline]
    pub fn insert(&mut self, id: Id, budget: &Budget) -> Result<(), Stop> {
        let page = self.pages.get_or_make(id, budget)?;
        page[word_of(id)] |= 1 << (id % 64);
        if std::mem::replace(&mut page[WORDS], 1) == 0 {
            self.next.push(id & !(PAGE_SIZE as Id - 1), budget)?;
        }
        Ok(())
    }

    /// Moves one page's states into `batch`, in order. False if there are none.
    pub fn take_page(&mut self, batch: &mut Vec<Id>) -> bool {
        if self.current.is_empty() {
            std::mem::swap(&mut self.current, &mut self.next);
            self.current.sort_unstable_by(|a, b| b.cmp(a));
        }
        let Some(base) = self.current.pop() else { return false };
        let page = self.pages.get_mut(base).expect("a queued page exists");
        for (word, base) in page[..WORDS].iter_mut().zip((base..).step_by(64)) {
            batch.extend(ones(std::mem::take(word)).map(|bit| base + bit as Id));
        }
        page[WORDS] = 0;
        true
    }
}
