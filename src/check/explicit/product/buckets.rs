//! A short list of numbers for each of many keys.

use smallvec::SmallVec;

use crate::budget::{Budget, List, Reservation, Stop};

/// Keys count from 0, and each bucket keeps the order in which it was filled.
#[derive(Clone, Debug, Default)]
pub struct Buckets {
    buckets: List<SmallVec<[u32; 4]>>,
    items: usize,
    reservation: Reservation,
}

impl Buckets {
    /// A bucket is at least half full.
    const BYTES_PER_ITEM: usize = 2 * size_of::<u32>();

    /// How many keys it has room for.
    pub fn keys(&self) -> usize {
        self.buckets.len()
    }

    #[inline]
    pub fn get(&self, key: usize) -> &[u32] {
        self.buckets.get(key).map_or(&[], |bucket| bucket)
    }

    /// Makes room for the keys below `keys`, and for `more` items.
    #[inline]
    pub fn reserve(&mut self, keys: usize, more: usize, budget: &Budget) -> Result<(), Stop> {
        self.buckets.pad_to(keys, SmallVec::new(), budget)?;
        self.reservation
            .cover((self.items + more).next_multiple_of(64) * Self::BYTES_PER_ITEM, budget)
    }

    #[inline]
    pub fn push(&mut self, key: usize, item: u32, budget: &Budget) -> Result<(), Stop> {
        self.reserve(key + 1, 1, budget)?;
        self.push_reserved(key, item);
        Ok(())
    }

    /// Pushes into room that [`reserve`](Self::reserve) made.
    #[inline]
    pub fn push_reserved(&mut self, key: usize, item: u32) {
        self.buckets[key].push(item);
        self.items += 1;
    }

    /// Removes `item`, which the bucket has once.
    pub fn remove(&mut self, key: usize, item: u32) {
        self.buckets[key].retain(|other| *other != item);
        self.items -= 1;
    }
}
