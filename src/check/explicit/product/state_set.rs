//! Sets of joint states, at one bit each.

use rustc_hash::FxHashMap;

use super::{Id, Pages};
use crate::budget::{Budget, List, Stop};

pub(super) const PAGE_BITS: u32 = 12;

/// The joint states that one page of a set covers.
pub(super) const PAGE_SIZE: usize = 1 << PAGE_BITS;

pub(super) const WORDS: usize = PAGE_SIZE / 64;

/// One page of a set.
pub(super) type Bits = [u64; WORDS];

#[derive(Clone, Debug, Default)]
pub struct StateSet {
    pages: Pages<u64, WORDS, PAGE_BITS>,
    len: usize,
    /// Built by [`select_lowest`](Self::select_lowest).
    mirror: Option<Mirror>,
    /// How often that has done without one.
    full_scans: u8,
}

/// The same members with the lowest field of their numbers moved to the top, where those that
/// agree on it lie together.
#[derive(Clone, Debug)]
struct Mirror {
    members: Box<StateSet>,
    low_bits: u32,
    high_bits: u32,
}

impl Mirror {
    #[inline]
    fn reflect(&self, id: Id) -> Id {
        rotate(id, self.low_bits, self.high_bits)
    }
}

/// Moves the lowest `low_bits` bits of `id` above the `high_bits` that follow them.
#[inline]
fn rotate(id: Id, low_bits: u32, high_bits: u32) -> Id {
    id >> low_bits | (id & ((1 << low_bits) - 1)) << high_bits
}

/// A mirror costs about this many scans to build.
const SCANS_BEFORE_A_MIRROR: u8 = 32;

#[inline]
pub(super) fn word_of(id: Id) -> usize {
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

/// The members in one word of a set, which starts at `first`.
#[inline]
pub(super) fn counted_members(first: Id, mut word: u64) -> impl ExactSizeIterator<Item = Id> {
    (0..word.count_ones()).map(move |_| {
        let id = first + Id::from(word.trailing_zeros());
        word &= word - 1;
        id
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

    /// Adds `id`, which is not a member.
    #[inline]
    pub fn insert(&mut self, id: Id, budget: &Budget) -> Result<(), Stop> {
        self.pages.get_or_make(id, budget)?;
        if let Some(mirror) = &mut self.mirror {
            mirror.members.pages.get_or_make(mirror.reflect(id), budget)?;
        }
        self.toggle(id);
        Ok(())
    }

    /// Removes a member, or puts back a former one.
    #[inline]
    pub fn toggle(&mut self, id: Id) {
        self.flip(id);
        if let Some(mirror) = &mut self.mirror {
            mirror.members.flip(mirror.reflect(id));
        }
    }

    #[inline]
    fn flip(&mut self, id: Id) {
        let word = &mut self.pages.get_mut(id).expect("a member has a page")[word_of(id)];
        *word ^= 1 << (id % 64);
        self.len = if *word >> (id % 64) & 1 == 0 { self.len - 1 } else { self.len + 1 };
    }

    /// Frees the pages of former members, which can then not be put back.
    pub fn shrink(&mut self) {
        self.pages.shrink();
        self.mirror.iter_mut().for_each(|mirror| mirror.members.pages.shrink());
    }

    /// Removes the members from `end` on, and frees their pages.
    pub fn truncate(&mut self, end: Id) {
        let mut batch = Vec::from_iter((end - end % PAGE_SIZE as Id).checked_sub(1));
        while self.next_batch(&mut batch) {
            batch.iter().filter(|&&id| id >= end).for_each(|&id| self.toggle(id));
        }
        self.shrink();
    }

    /// No member has this number or a higher one. It is tight, once the set has been shrunk.
    pub fn end(&self) -> Id {
        let last_page = self.pages_from(self.pages.end().saturating_sub(PAGE_SIZE as Id)).next();
        let last = last_page.and_then(|(base, page)| members(base, page).last());
        last.map_or(self.pages.end(), |last| last + 1)
    }

    /// The members, in order.
    pub fn iter(&self) -> impl Iterator<Item = Id> {
        self.pages_from(0).flat_map(|(base, page)| members(base, page))
    }

    /// Replaces `batch`, which starts empty, with the members of the next page that has any, in
    /// order. False if there is none.
    pub fn next_batch(&self, batch: &mut Vec<Id>) -> bool {
        self.next_batch_of(1, batch)
    }

    /// As [`next_batch`](Self::next_batch), with pages enough for `least` members if there are.
    pub fn next_batch_of(&self, least: usize, batch: &mut Vec<Id>) -> bool {
        let start = batch.last().map_or(0, |last| (last + 1).next_multiple_of(PAGE_SIZE as Id));
        batch.clear();
        for (base, page) in self.pages_from(start) {
            let words = page.iter().zip((base..).step_by(64)).filter(|&(&word, _)| word != 0);
            words.for_each(|(&word, first)| batch.extend(counted_members(first, word)));
            if batch.len() >= least {
                break;
            }
        }
        !batch.is_empty()
    }

    /// Appends the members that agree with `value` on the bits of `mask`, in order.
    pub fn select(
        &self,
        mask: u64,
        value: u64,
        out: &mut List<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let bits = matching(mask % 64, value % 64, 1, 64).fold(0_u64, |word, bit| word | 1 << bit);
        let page_size = PAGE_SIZE as u64;
        let offsets = || matching(mask % page_size, value % page_size, 64, page_size);
        // The words are fetched many at a time, so that their cache misses overlap.
        let (mut words, mut count) = ([(0, 0); 64], 0);
        for base in matching(mask, value, page_size, self.pages.end()) {
            let Some(page) = self.pages.get(base) else { continue };
            for offset in offsets() {
                words[count] = (base + offset, page[word_of(offset)] & bits);
                count += 1;
                if count == words.len() {
                    append_members(&words[..std::mem::take(&mut count)], out, budget)?;
                }
            }
        }
        append_members(&words[..count], out, budget)
    }

    /// Appends the members that are `block` but for their lowest `low_bits` bits, in order.
    #[inline]
    pub fn select_block(
        &self,
        block: u64,
        low_bits: u32,
        out: &mut List<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let first = block << low_bits;
        if low_bits > 6 {
            return self.select(!0 << low_bits, first, out, budget);
        }
        let word = self.pages.get(first).map_or(0, |page| page[word_of(first)] >> (first % 64));
        out.extend(counted_members(first, word & !0 >> (64 - (1 << low_bits))), budget)
    }

    /// Appends the members whose lowest `low_bits` bits are `value`, in order. No member has more
    /// than `high_bits` other bits, and every call gives the same two widths.
    pub fn select_lowest(
        &mut self,
        (low_bits, high_bits): (u32, u32),
        value: u64,
        out: &mut List<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        if self.mirror.is_none() && self.full_scans == SCANS_BEFORE_A_MIRROR {
            let mut mirror = Mirror { members: Box::default(), low_bits, high_bits };
            let built =
                self.iter().try_for_each(|id| mirror.members.insert(mirror.reflect(id), budget));
            self.mirror = built.ok().map(|()| mirror);
        }
        let Some(mirror) = &self.mirror else {
            self.full_scans = self.full_scans.saturating_add(1);
            return self.select((1 << low_bits) - 1, value, out, budget);
        };
        let start = out.len();
        mirror.members.select(!0 << high_bits, value << high_bits, out, budget)?;
        out[start..].iter_mut().for_each(|id| *id = rotate(*id, high_bits, low_bits));
        Ok(())
    }

    /// Calls `visit` with numbers that, on the bits of `mask`, have just the values that the
    /// members have. There are few of them when `mask` is narrow.
    pub fn project(&self, mask: u64, mut visit: impl FnMut(Id)) {
        let mut seen = FxHashMap::<Id, Bits>::default();
        for (base, page) in self.pages_from(0) {
            let union = seen.entry(base & mask).or_insert([0; WORDS]);
            union.iter_mut().zip(page).for_each(|(union, word)| *union |= word);
        }
        seen.iter().for_each(|(&base, union)| members(base, union).for_each(&mut visit));
    }

    /// Adds `bits` to the page at `base`, and shows `added` each word of new members.
    pub(super) fn unite(
        &mut self,
        base: Id,
        bits: &Bits,
        budget: &Budget,
        mut added: impl FnMut(Id, u64),
    ) -> Result<(), Stop> {
        let page = self.pages.get_or_make(base, budget)?;
        let has_new = |word: usize| u64::from(bits[word] & !page[word] != 0) << word;
        for word in ones((0..WORDS).fold(0, |words, word| words | has_new(word))) {
            let new = bits[word] & !page[word];
            page[word] |= new;
            self.len += new.count_ones() as usize;
            added(base + 64 * word as Id, new);
        }
        Ok(())
    }

    fn pages_from(&self, start: Id) -> impl Iterator<Item = (Id, &Bits)> {
        let bases = (start..self.pages.end()).step_by(PAGE_SIZE);
        bases.filter_map(|base| Some((base, self.pages.get(base)?)))
    }
}

/// Appends the members in up to 64 words, each of which comes with the number that it starts at.
fn append_members(words: &[(Id, u64)], out: &mut List<Id>, budget: &Budget) -> Result<(), Stop> {
    // Many words have no member, so those that do are first found without a branch.
    let hits = words.iter().enumerate().fold(0, |hits, (at, it)| hits | u64::from(it.1 != 0) << at);
    ones(hits).try_for_each(|at| out.extend(counted_members(words[at].0, words[at].1), budget))
}

fn members(base: Id, page: &Bits) -> impl Iterator<Item = Id> {
    let bases = (base..).step_by(64);
    page.iter().zip(bases).flat_map(|(&word, base)| ones(word).map(move |bit| base + bit as Id))
}
