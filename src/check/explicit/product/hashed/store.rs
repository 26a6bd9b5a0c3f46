//! Numbers joint states of any width.
//!
//! A state's lowest bits are those of its number. The rest of it is its *block*, and blocks are
//! numbered in the order that they are met. Where states lie densely there are few blocks, so
//! their hash table stays in the cache, and neighbours share a word of a set.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use crate::budget::{Budget, List, Meter, Stop};
use crate::check::explicit::product::buckets::Buckets;
use crate::check::explicit::product::layout::{Key, Layout};
use crate::check::explicit::product::{Id, StateSet};
use crate::model::{AgentId, StateId};

/// A number fits in this many bits.
const ID_BITS: u32 = 32;

#[derive(Clone, Debug)]
pub struct Store {
    pub layout: Arc<Layout>,
    /// They end where a field does.
    low_bits: u32,
    /// Each block, as a state whose lowest bits are 0.
    blocks: List<u64>,
    /// Open addressing, which unlike a library's table lets many lookups be fetched ahead.
    slots: List<Slot>,
    /// For each agent, the blocks that have each of its states, and how many blocks were seen.
    /// It is brought up to date only when that agent is edited.
    containing: Vec<(Buckets, usize)>,
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    /// The block, if that is one word, or else its hash.
    tag: u64,
    block: u32,
}

const EMPTY: Slot = Slot { tag: 0, block: u32::MAX };

impl Store {
    pub fn new(layout: Arc<Layout>, low_bits: u32) -> Self {
        let (blocks, slots, containing) = Default::default();
        Self { layout, low_bits, blocks, slots, containing }
    }

    /// The number of blocks.
    pub fn len(&self) -> usize {
        self.blocks.len() / self.layout.words()
    }

    #[inline(always)]
    pub fn key(&self, id: Id) -> Key {
        let block = (id >> self.low_bits) as usize;
        if self.layout.words() == 1 {
            return Key::from_buf_and_len(
                [self.blocks[block] | id & self.low_mask(), 0, 0, 0, 0, 0],
                1,
            );
        }
        let mut key = Key::from_slice(self.block(block));
        key[0] |= id & self.low_mask();
        key
    }

    /// The words of each of `ids`, one after the other.
    pub fn keys(&self, ids: &[Id]) -> Vec<u64> {
        let mut keys = Vec::with_capacity(ids.len() * self.layout.words());
        ids.iter().for_each(|&id| keys.extend(self.key(id).iter().copied()));
        keys
    }

    /// Calls `visit` with each state that `agent` has in some member of `set`, until it says false.
    pub fn project(
        &self,
        agent: AgentId,
        set: &StateSet,
        meter: &mut Meter,
        mut visit: impl FnMut(usize) -> bool,
    ) -> Result<(), Stop> {
        let field = self.layout.field(agent);
        if field.word == 0 && field.shift < self.low_bits {
            set.project(field.mask << field.shift, |id| _ = visit(field.read(id)));
            return meter.work(set.len() / 64);
        }
        let mut batch = Vec::new();
        while set.next_batch(&mut batch) {
            meter.work(batch.len() / 4)?;
            let mut blocks = batch.chunk_by(|a, b| a ^ b <= self.low_mask());
            if !blocks.all(|ids| visit(field.get(self.block((ids[0] >> self.low_bits) as usize)))) {
                break;
            }
        }
        Ok(())
    }

    #[inline]
    pub fn find(&self, key: &[u64]) -> Option<Id> {
        let place = self.probe(key, self.tag(key)).ok()?;
        Some(Id::from(self.slots[place].block) << self.low_bits | key[0] & self.low_mask())
    }

    #[inline]
    pub fn intern(&mut self, key: &[u64], budget: &Budget) -> Result<Id, Stop> {
        self.find(key).map_or_else(|| self.insert(key, budget), Ok)
    }

    /// Appends the number of each of `keys`.
    #[inline]
    pub fn intern_all(
        &mut self,
        keys: &[u64],
        ids: &mut Vec<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (start, mut all_are_known) = (ids.len(), true);
        self.find_all(keys, |_, id| {
            all_are_known &= id.is_some();
            ids.push(id.unwrap_or(Id::MAX));
            Ok(())
        })?;
        if !all_are_known {
            let each = ids[start..].iter_mut().zip(keys.chunks_exact(self.layout.words()));
            for (id, key) in each.filter(|(id, _)| **id == Id::MAX) {
                *id = self.intern(key, budget)?;
            }
        }
        Ok(())
    }

    /// Shows `visit` each of `keys`, with its number if it has one.
    #[inline(always)]
    pub fn find_all(
        &self,
        keys: &[u64],
        mut visit: impl FnMut(&[u64], Option<Id>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (low, words) = (self.low_mask(), self.layout.words());
        // No branch waits for these loads, so their cache misses overlap.
        if size_of_val(&self.slots[..]) > 1 << 19 {
            let slots =
                keys.chunks_exact(words).map(|key| self.slots[self.home(self.tag(key))].tag);
            std::hint::black_box(slots.fold(0, |all, tag| all ^ tag));
        }
        if words > 1 {
            return keys.chunks_exact(words).try_for_each(|key| visit(key, self.find(key)));
        } else if self.low_bits == self.layout.bits && !self.blocks.is_empty() {
            return keys.iter().try_for_each(|&key| visit(&[key], Some(key)));
        }
        keys.iter().try_for_each(|&key| {
            let block = self.probe(&[key], key & !low).ok().map(|place| self.slots[place].block);
            visit(&[key], block.map(|block| Id::from(block) << self.low_bits | key & low))
        })
    }

    /// Forgets the blocks past the state before `end`, if there are many, and returns their start.
    pub fn shrink(&mut self, end: Id) -> Option<Id> {
        let kept = end.div_ceil(1 << self.low_bits) as usize;
        if self.len() <= kept + kept / 8 + 64 {
            return None;
        }
        self.blocks.shrink_to(kept * self.layout.words());
        self.containing.clear();
        self.slots.shrink_to(self.slots.len().min((2 * kept).next_power_of_two().max(16)));
        self.slots.fill(EMPTY);
        for block in 0..kept {
            let tag = self.tag(self.block(block));
            put(&mut self.slots, Slot { tag, block: block as u32 });
        }
        Some((kept as Id) << self.low_bits)
    }

    /// Appends the members of `within` in which `agent` is in `state`, in order.
    pub fn slice(
        &mut self,
        (agent, state): (AgentId, StateId),
        within: &StateSet,
        out: &mut List<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let field = self.layout.field(agent);
        if field.mask == 0 || field.word == 0 && field.shift < self.low_bits {
            let value = Id::from(state.0) << field.shift;
            return within.select(field.mask << field.shift, value, out, budget);
        }
        if self.containing.len() <= agent.index() {
            self.containing.resize_with(agent.index() + 1, Default::default);
        }
        let (buckets, seen) = &mut self.containing[agent.index()];
        for block in self.blocks.chunks_exact(self.layout.words()).skip(*seen) {
            budget.check_every(*seen)?;
            buckets.push(field.get(block), *seen as u32, budget)?;
            *seen += 1;
        }
        for (nth, &block) in buckets.get(state.index()).iter().enumerate() {
            budget.check_every(nth)?;
            within.select_block(block.into(), self.low_bits, out, budget)?;
        }
        Ok(())
    }

    #[inline]
    fn low_mask(&self) -> u64 {
        (1 << self.low_bits) - 1
    }

    #[inline]
    fn block(&self, block: usize) -> &[u64] {
        let words = self.layout.words();
        &self.blocks[block * words..][..words]
    }

    #[inline]
    fn tag(&self, key: &[u64]) -> u64 {
        let first = key[0] & !self.low_mask();
        if key.len() == 1 { first } else { FxBuildHasher.hash_one((first, &key[1..])) }
    }

    #[inline]
    fn home(&self, tag: u64) -> usize {
        home(tag, self.slots.len())
    }

    /// The slot that has the block of `key`, or else the one where it belongs.
    #[inline(always)]
    fn probe(&self, key: &[u64], tag: u64) -> Result<usize, usize> {
        let mut place = self.home(tag);
        while let Some(slot) = self.slots.get(place).filter(|slot| slot.block != EMPTY.block) {
            let is_same =
                |block: &[u64]| (block[0] ^ key[0]) <= self.low_mask() && block[1..] == key[1..];
            if slot.tag == tag && (key.len() == 1 || is_same(self.block(slot.block as usize))) {
                return Ok(place);
            }
            place = (place + 1) & (self.slots.len() - 1);
        }
        Err(place)
    }

    #[inline(never)]
    fn insert(&mut self, key: &[u64], budget: &Budget) -> Result<Id, Stop> {
        let (block, tag) = (self.len(), self.tag(key));
        if (block as Id + 1) << self.low_bits >= 1 << ID_BITS {
            return Err(Stop::Memory);
        } else if 8 * block >= 5 * self.slots.len() {
            self.grow(budget)?;
        }
        let (Ok(place) | Err(place)) = self.probe(key, tag);
        self.blocks.extend(key.iter().copied(), budget)?;
        self.blocks[block * key.len()] &= !self.low_mask();
        self.slots[place] = Slot { tag, block: block as u32 };
        Ok((block as Id) << self.low_bits | key[0] & self.low_mask())
    }

    #[cold]
    fn grow(&mut self, budget: &Budget) -> Result<(), Stop> {
        let (mut slots, count) = (List::default(), (2 * self.slots.len()).max(16));
        slots.reserve(count, budget)?;
        while slots.len() < count {
            budget.check_every(slots.len())?;
            slots.pad_to(count.min(slots.len() + (1 << 16)), EMPTY, budget)?;
        }
        for (nth, &slot) in self.slots.iter().filter(|slot| slot.block != EMPTY.block).enumerate() {
            budget.check_every(nth)?;
            put(&mut slots, slot);
        }
        self.slots = slots;
        Ok(())
    }
}

#[inline]
fn put(slots: &mut [Slot], slot: Slot) {
    let mut place = home(slot.tag, slots.len());
    while slots[place].block != EMPTY.block {
        place = (place + 1) & (slots.len() - 1);
    }
    slots[place] = slot;
}

/// It keeps the order of the hashes, so that a table grows in one pass over each.
#[inline]
fn home(tag: u64, slots: usize) -> usize {
    let product = u128::from(tag) * 0x9E37_79B9_7F4A_7C15;
    let hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xD6E8_FEB8_6659_FD93);
    ((u128::from(hash) * slots as u128) >> 64) as usize
}
