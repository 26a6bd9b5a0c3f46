//! Sets of joint states, at one bit each.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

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

    #[inline]
    fn insert(&mut self, id: Id, budget: &Budget) -> Result<(), Stop> {
        let id = self.reflect(id);
        self.members.pages.get_or_make(id, budget)?[word_of(id)] |= 1 << (id % 64);
        self.members.len += 1;
        Ok(())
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
fn counted_members(first: Id, mut word: u64) -> impl ExactSizeIterator<Item = Id> {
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

/// The bits of a word whose places agree with `value` on the lowest bits of `mask`.
#[inline]
fn matching_bits(mask: u64, value: u64) -> u64 {
    (0..6).fold(1, |bits, place| match (mask >> place & 1, value >> place & 1) {
        (0, _) => bits | bits << (1 << place),
        (_, own) => bits << (own << place),
    })
}

impl StateSet {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn contains(&self, id: Id) -> bool {
        self.pages.read(id, word_of(id)) >> (id % 64) & 1 != 0
    }

    /// Adds `id`, which is not a member.
    #[inline]
    pub fn insert(&mut self, id: Id, budget: &Budget) -> Result<(), Stop> {
        let page = self.pages.get_or_make(id, budget)?;
        if let Some(mirror) = &mut self.mirror {
            mirror.insert(id, budget)?;
        }
        page[word_of(id)] |= 1 << (id % 64);
        self.len += 1;
        Ok(())
    }

    /// Removes a member, or puts back a former one.
    #[inline]
    pub fn toggle(&mut self, id: Id) {
        self.flip(id);
        if let Some(mirror) = &mut self.mirror {
            let id = mirror.reflect(id);
            mirror.members.flip(id);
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
        let bits = matching_bits(mask, value);
        let page_size = PAGE_SIZE as u64;
        let offsets: SmallVec<[_; WORDS]> =
            matching(mask % page_size, value % page_size, 64, page_size).collect();
        // The words are fetched many at a time, so that their cache misses overlap.
        let (mut words, mut count) = ([(0, 0); 2 * WORDS], 0);
        for base in matching(mask, value, page_size, self.pages.end()) {
            let Some(page) = self.pages.get(base) else { continue };
            for &offset in &offsets {
                let word = page[word_of(offset)] & bits;
                words[count % (2 * WORDS)] = (base + offset, word);
                count += usize::from(word != 0);
            }
            if count >= WORDS {
                append_members(&words[..std::mem::take(&mut count)], out, budget)?;
            }
        }
        append_members(&words[..count], out, budget)
    }

    /// As [`select`](Self::select), among those that are `block` but for their lowest `low_bits`
    /// bits. `mask` has no other bits.
    #[inline]
    pub fn select_block(
        &self,
        (block, low_bits): (u64, u32),
        (mask, value): (u64, u64),
        out: &mut List<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let first = block << low_bits;
        if low_bits > 6 {
            return self.select(!0 << low_bits | mask, first | value, out, budget);
        }
        let word = self.pages.read(first, word_of(first)) >> (first % 64);
        let bits = matching_bits(mask, value) & !0 >> (64 - (1 << low_bits));
        out.extend(counted_members(first, word & bits), budget)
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
            let built = self.iter().try_for_each(|id| mirror.insert(id, budget));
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

    /// Adds some eighths of `bits` to the page at `base`, and appends the new members to `added`.
    pub(super) fn unite(
        &mut self,
        base: Id,
        (bits, eighths): (&Bits, u8),
        added: &mut Vec<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (page, mut words, mut count) =
            (self.pages.get_or_make(base, budget)?, [(0, 0); WORDS], 0);
        for eighth in ones(eighths.into()) {
            for at in (0..WORDS / 8).map(|word| (eighth * WORDS / 8 + word) % WORDS) {
                let new = bits[at] & !page[at];
                words[count % WORDS] = (base + 64 * at as Id, new);
                count += usize::from(new != 0);
                page[at] |= new;
            }
        }
        let start = added.len();
        added.resize(start + room_for(&words[..count]), 0);
        let count = write_members(&words[..count], &mut added[start..]);
        added.truncate(start + count);
        self.len += count;
        Ok(())
    }

    fn pages_from(&self, start: Id) -> impl Iterator<Item = (Id, &Bits)> {
        let bases = (start..self.pages.end()).step_by(PAGE_SIZE);
        bases.filter_map(|base| Some((base, self.pages.get(base)?)))
    }
}

/// Appends the members in `words`, each of which comes with the number that it starts at.
fn append_members(words: &[(Id, u64)], out: &mut List<Id>, budget: &Budget) -> Result<(), Stop> {
    let start = out.len();
    out.pad_to(start + room_for(words), 0, budget)?;
    let count = write_members(words, &mut out[start..]);
    out.truncate(start + count);
    Ok(())
}

/// What [`write_members`] needs.
#[inline]
fn room_for(words: &[(Id, u64)]) -> usize {
    words.iter().map(|it| it.1.count_ones() as usize).sum::<usize>() + AT_ONCE
}

/// Members are written this many at a time, and those past the last are written over. So a word
/// with few has no branch to mispredict.
const AT_ONCE: usize = 4;

/// Returns how many there are.
fn write_members(words: &[(Id, u64)], out: &mut [Id]) -> usize {
    let mut count = 0;
    for &(first, mut word) in words {
        while word != 0 {
            for slot in &mut out[count..][..AT_ONCE] {
                *slot = first + Id::from(word.trailing_zeros());
                count += usize::from(word != 0);
                word &= word.wrapping_sub(1);
            }
        }
    }
    count
}

fn members(base: Id, page: &Bits) -> impl Iterator<Item = Id> {
    let bases = (base..).step_by(64);
    page.iter().zip(bases).flat_map(|(&word, base)| ones(word).map(move |bit| base + bit as Id))
}
