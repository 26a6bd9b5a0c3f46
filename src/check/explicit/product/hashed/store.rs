//! Numbers joint states of any width.
//!
//! A state's lowest bits are those of its number. The rest of it is its *block*, and blocks are
//! numbered in the order that they are met. Where states lie densely there are few blocks, so
//! their hash table stays in the cache, and neighbours share a word of a set.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use crate::budget::{Budget, List, Stop};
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

    #[inline]
    pub fn key(&self, id: Id) -> Key {
        let mut key = match self.block((id >> self.low_bits) as usize) {
            &[word] => smallvec::smallvec![word],
            words => Key::from_slice(words),
        };
        key[0] |= id & self.low_mask();
        key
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
        if self.layout.words() > 1 {
            for key in keys.chunks_exact(self.layout.words()) {
                ids.push(self.intern(key, budget)?);
            }
            return Ok(());
        }
        let low = self.low_mask();
        if self.low_bits == self.layout.bits && !self.blocks.is_empty() {
            ids.extend_from_slice(keys);
            return Ok(());
        }
        // No branch waits for these loads, so their cache misses overlap.
        if size_of_val(&self.slots[..]) > 1 << 18 {
            let slots = keys.iter().map(|key| self.slots[self.home(key & !low)].tag);
            std::hint::black_box(slots.fold(0, |all, tag| all ^ tag));
        }
        for &key in keys {
            ids.push(self.intern(&[key], budget)?);
        }
        Ok(())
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
    #[inline]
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
