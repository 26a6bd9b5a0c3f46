//! A budgeted hash table of positions in a list that its owner keeps.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use crate::budget::{Budget, Reservation, Stop};

/// Every method takes `key_at`, which gives the key at a position that was inserted earlier.
#[derive(Clone, Debug, Default)]
pub struct HashIndex {
    table: HashTable<u32>,
    reservation: Reservation,
}

impl HashIndex {
    /// Five bytes a slot, up to 16/7 slots an entry, and the old table while the new one fills.
    const BYTES_PER_ENTRY: usize = 18;

    #[inline]
    pub fn find<Key: Hash + Eq>(&self, key: Key, key_at: impl Fn(usize) -> Key) -> Option<usize> {
        let found = self.table.find(hash(&key), |&position| key_at(position as usize) == key);
        found.map(|&position| position as usize)
    }

    /// The position of `key` if it has one. Otherwise it gets `position`, where the caller must
    /// store it; so the caller makes room first.
    #[inline]
    pub fn find_or_insert<Key: Hash + Eq>(
        &mut self,
        key: Key,
        position: usize,
        key_at: impl Fn(usize) -> Key,
        budget: &Budget,
    ) -> Result<Option<usize>, Stop> {
        let position = u32::try_from(position).map_err(|_| Stop::Memory)?;
        let rehash = |&position: &u32| hash(&key_at(position as usize));
        if self.table.len() == self.table.capacity() {
            self.reservation.cover(self.table.len() * Self::BYTES_PER_ENTRY, budget)?;
            self.grow(rehash, budget)?;
        }
        match self.table.entry(hash(&key), |&position| key_at(position as usize) == key, rehash) {
            Entry::Occupied(entry) => Ok(Some(*entry.get() as usize)),
            Entry::Vacant(entry) => {
                entry.insert(position);
                Ok(None)
            }
        }
    }

    /// The table's own growth could not be stopped, and takes seconds when it is large.
    #[cold]
    fn grow(&mut self, rehash: impl Fn(&u32) -> u64, budget: &Budget) -> Result<(), Stop> {
        let mut larger = HashTable::new();
        larger.try_reserve(self.table.len() * 3 / 2 + 32, &rehash).map_err(|_| Stop::Memory)?;
        for (nth, position) in self.table.iter().enumerate() {
            budget.check_every(nth)?;
            larger.insert_unique(rehash(position), *position, &rehash);
        }
        self.table = larger;
        Ok(())
    }

    /// Removes `key`, which is at `position`.
    pub fn remove<Key: Hash>(&mut self, key: Key, position: usize) {
        if let Ok(entry) = self.table.find_entry(hash(&key), |&at| at as usize == position) {
            entry.remove();
        }
    }
}

#[inline]
fn hash(key: &impl Hash) -> u64 {
    FxBuildHasher.hash_one(key)
}
