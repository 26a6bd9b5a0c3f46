//! Numbers joint states of any width.
//!
//! A state's lowest bits are those of its number. The rest of it is its *block*, and blocks are
//! numbered in the order that they are met. Where states lie densely there are few blocks, so
//! their hash table stays in the cache, and neighbours share a word of a set.

use std::hash::BuildHasher;
use std::hint::{black_box, select_unpredictable};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use crate::budget::{Budget, List, Meter, Stop};
use crate::check::explicit::product::layout::{Field, Key, Layout};
use crate::check::explicit::product::{Id, StateSet};
use crate::model::AgentId;

/// A number fits in this many bits.
const ID_BITS: u32 = 32;

/// A table with more slots than this is not in the cache.
const CACHED_SLOTS: usize = if cfg!(test) { 1 << 6 } else { 1 << 17 };

/// How many lookups have their cache misses overlap.
const AT_ONCE: usize = 128;

#[derive(Clone, Debug)]
pub struct Store {
    pub layout: Arc<Layout>,
    /// They end where a field does.
    low_bits: u32,
    /// Each block, as a state whose lowest bits are 0.
    blocks: List<u64>,
    /// Open addressing, which unlike a library's table lets many lookups be fetched ahead. A slot
    /// has one more than a block's number, or 0, and bits of its hash in what room that leaves.
    slots: List<u32>,
}

impl Store {
    pub fn new(layout: Arc<Layout>, low_bits: u32) -> Self {
        Self { layout, low_bits, blocks: List::default(), slots: List::default() }
    }

    /// The number of blocks.
    pub fn len(&self) -> usize {
        self.blocks.len() / self.layout.words()
    }

    pub fn low_bits(&self) -> u32 {
        self.low_bits
    }

    /// Whether a state's number has `field` just where the state does.
    pub fn is_low(&self, field: Field) -> bool {
        field.mask == 0 || field.word == 0 && field.shift < self.low_bits
    }

    #[inline]
    pub fn block(&self, block: usize) -> &[u64] {
        let words = self.layout.words();
        &self.blocks[block * words..][..words]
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

    #[inline(always)]
    pub fn find(&self, key: &[u64]) -> Option<Id> {
        self.probe(key, self.hash(key)).ok().map(|block| self.id(block, key))
    }

    #[inline(always)]
    pub fn intern(&mut self, key: &[u64], budget: &Budget) -> Result<Id, Stop> {
        let hash = self.hash(key);
        let block = self.probe(key, hash).or_else(|place| self.insert(key, hash, place, budget))?;
        Ok(self.id(block, key))
    }

    /// Appends the number of each of `keys`.
    #[inline]
    pub fn intern_all(
        &mut self,
        keys: &[u64],
        ids: &mut Vec<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        if self.low_bits == self.layout.bits && !self.blocks.is_empty() {
            ids.extend_from_slice(keys);
            return Ok(());
        }
        let words = self.layout.words();
        for keys in keys.chunks(AT_ONCE * words) {
            self.fetch_slots(keys);
            let mut add = |key: &[u64]| self.intern(key, budget).map(|id| ids.push(id));
            match words {
                1 => keys.iter().try_for_each(|&key| add(&[key]))?,
                _ => keys.chunks_exact(words).try_for_each(add)?,
            }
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
        let mut slots = std::mem::take(&mut self.slots);
        slots.shrink_to(slots.len().min((2 * kept).next_power_of_two().max(16)));
        slots.fill(0);
        (0..kept).step_by(AT_ONCE).for_each(|first| self.enter_blocks(first, &mut slots));
        self.slots = slots;
        Some((kept as Id) << self.low_bits)
    }

    #[inline]
    fn low_mask(&self) -> u64 {
        (1 << self.low_bits) - 1
    }

    #[inline]
    fn id(&self, block: usize, key: &[u64]) -> Id {
        (block as Id) << self.low_bits | key[0] & self.low_mask()
    }

    #[inline(always)]
    fn hash(&self, key: &[u64]) -> u64 {
        let first = key[0] & !self.low_mask();
        let word = if key.len() == 1 { first } else { FxBuildHasher.hash_one((first, &key[1..])) };
        let product = u128::from(word) * 0x9E37_79B9_7F4A_7C15;
        (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xD6E8_FEB8_6659_FD93)
    }

    /// Brings into the cache what looking `keys` up will read. No branch waits for these loads.
    #[inline]
    fn fetch_slots(&self, keys: &[u64]) {
        if self.slots.len() <= CACHED_SLOTS {
            return;
        }
        let (words, mask) = (self.layout.words(), block_mask(&self.slots));
        // The fewer instructions stand between two loads, the more of them are under way at once.
        let (mut homes, mut tags, mut slots) = ([0; AT_ONCE], [0; AT_ONCE], [0; AT_ONCE]);
        let count = keys.len() / words;
        for ((own, own_tag), key) in homes.iter_mut().zip(&mut tags).zip(keys.chunks_exact(words)) {
            let hash = self.hash(key);
            (*own, *own_tag) = (home(hash, &self.slots), tag(hash, mask));
        }
        slots.iter_mut().zip(&homes[..count]).for_each(|(slot, &home)| *slot = self.slots[home]);
        let block = |(slot, tag): (&u32, u32)| {
            select_unpredictable(slot ^ tag <= mask, (slot ^ tag).saturating_sub(1), 0) as usize
        };
        let blocks = slots[..count].iter().zip(tags).map(block);
        black_box(blocks.fold(0, |all, block| all ^ self.blocks.get(block * words).unwrap_or(&0)));
    }

    /// The block of `key`, or else the slot where it belongs.
    #[inline(always)]
    fn probe(&self, key: &[u64], hash: u64) -> Result<usize, usize> {
        let (mut place, mask) = (home(hash, &self.slots), block_mask(&self.slots));
        while let Some(&slot) = self.slots.get(place).filter(|&&slot| slot != 0) {
            if slot & !mask == tag(hash, mask) {
                let block = (slot & mask) as usize - 1;
                let own = &self.blocks[block * key.len()..][..key.len()];
                if own[0] ^ key[0] <= self.low_mask() && (key.len() == 1 || own[1..] == key[1..]) {
                    return Ok(block);
                }
            }
            place = (place + 1) & (self.slots.len() - 1);
        }
        Err(place)
    }

    #[inline]
    fn insert(
        &mut self,
        key: &[u64],
        hash: u64,
        mut place: usize,
        budget: &Budget,
    ) -> Result<usize, Stop> {
        let block = self.blocks.len() / key.len();
        if (block as Id + 1) << self.low_bits >= 1 << ID_BITS {
            return Err(Stop::Memory);
        } else if 2 * block >= self.slots.len() {
            self.grow(budget)?;
            place = free_slot(hash, &self.slots);
        }
        self.blocks.extend(key.iter().copied(), budget)?;
        self.blocks[block * key.len()] &= !self.low_mask();
        self.slots[place] = tag(hash, block_mask(&self.slots)) | (block as u32 + 1);
        Ok(block)
    }

    #[cold]
    fn grow(&mut self, budget: &Budget) -> Result<(), Stop> {
        let (mut slots, count) = (List::default(), (2 * self.slots.len()).max(16));
        slots.reserve(count, budget)?;
        while slots.len() < count {
            budget.check_every(slots.len())?;
            slots.pad_to(count.min(slots.len() + (1 << 16)), 0, budget)?;
        }
        for first in (0..self.len()).step_by(AT_ONCE) {
            budget.check_every(first)?;
            self.enter_blocks(first, &mut slots);
        }
        self.slots = slots;
        Ok(())
    }

    /// Enters the next few blocks from `first` on.
    fn enter_blocks(&self, first: usize, slots: &mut [u32]) {
        let (mut hashes, count) = ([0; AT_ONCE], AT_ONCE.min(self.len() - first));
        let hashes = &mut hashes[..count];
        hashes.iter_mut().zip(first..).for_each(|(hash, it)| *hash = self.hash(self.block(it)));
        black_box(hashes.iter().fold(0, |all, &hash| all ^ slots[home(hash, slots)]));
        for (&hash, block) in hashes.iter().zip(first as u32..) {
            slots[free_slot(hash, slots)] = tag(hash, block_mask(slots)) | (block + 1);
        }
    }
}

/// The bits of a slot that hold its block.
#[inline]
fn block_mask(slots: &[u32]) -> u32 {
    slots.len().wrapping_sub(1) as u32
}

#[inline]
fn tag(hash: u64, block_mask: u32) -> u32 {
    hash as u32 & !block_mask
}

#[inline]
fn home(hash: u64, slots: &[u32]) -> usize {
    ((u128::from(hash) * slots.len() as u128) >> 64) as usize
}

#[inline]
fn free_slot(hash: u64, slots: &[u32]) -> usize {
    let mut place = home(hash, slots);
    while slots[place] != 0 {
        place = (place + 1) & (slots.len() - 1);
    }
    place
}
