//! Memory that is counted before it is taken.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::limits::{Budget, Shared, Stop};

/// Memory counted against a budget for as long as this lives.
#[derive(Debug, Default)]
pub struct Reservation {
    account: Option<Arc<Shared>>,
    bytes: usize,
}

impl Reservation {
    /// Less than this is not worth an atomic operation on the path of a step.
    const UNCOUNTED: usize = 1024;

    /// Grows the reservation to `bytes`, to be called before the memory is taken.
    #[inline]
    pub fn cover(&mut self, bytes: usize, budget: &Budget) -> Result<(), Stop> {
        if bytes <= self.bytes.max(Self::UNCOUNTED) { Ok(()) } else { self.grow(bytes, budget) }
    }

    fn shrink_to(&mut self, bytes: usize) {
        if let Some(account) = self.account.as_ref().filter(|_| bytes < self.bytes) {
            account.memory.fetch_sub(self.bytes - bytes, Relaxed);
            self.bytes = bytes;
        }
    }

    #[cold]
    fn grow(&mut self, bytes: usize, budget: &Budget) -> Result<(), Stop> {
        let account = self.account.get_or_insert_with(|| Arc::clone(&budget.shared));
        let more = bytes - self.bytes;
        let limit = budget.max_memory();
        let within_limit = |used: usize| used.checked_add(more).filter(|&total| total <= limit);
        if account.memory.fetch_update(Relaxed, Relaxed, within_limit).is_err() {
            account.has_refused_memory.store(true, Relaxed);
            return Err(Stop::Memory);
        }
        self.bytes = bytes;
        Ok(())
    }
}

impl Clone for Reservation {
    fn clone(&self) -> Self {
        if let Some(account) = &self.account {
            account.memory.fetch_add(self.bytes, Relaxed);
        }
        Self { account: self.account.clone(), bytes: self.bytes }
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        if let Some(account) = &self.account {
            account.memory.fetch_sub(self.bytes, Relaxed);
        }
    }
}

/// A vector whose growth is budgeted.
#[derive(Clone, Debug)]
pub struct List<T> {
    items: Vec<T>,
    reservation: Reservation,
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self { items: Vec::new(), reservation: Reservation::default() }
    }
}

impl<T> List<T> {
    #[inline]
    pub fn push(&mut self, item: T, budget: &Budget) -> Result<(), Stop> {
        self.reserve(1, budget)?;
        self.items.push(item);
        Ok(())
    }

    #[inline]
    pub fn extend(
        &mut self,
        items: impl ExactSizeIterator<Item = T>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.reserve(items.len(), budget)?;
        self.items.extend(items);
        Ok(())
    }

    /// Pushes into room that [`reserve`](Self::reserve) made.
    #[inline]
    pub fn push_reserved(&mut self, item: T) {
        self.items.push(item);
    }

    pub fn pop(&mut self) -> Option<T> {
        self.items.pop()
    }

    #[inline]
    pub fn pop_if(&mut self, wanted: impl FnOnce(&mut T) -> bool) -> Option<T> {
        self.items.pop_if(wanted)
    }

    /// Clears the list, and gives its memory back if that is much.
    pub fn reset(&mut self) {
        if self.reservation.bytes > 1 << 20 { *self = Self::default() } else { self.clear() }
    }

    /// Keeps the first `len` items, and gives back the memory of the rest.
    pub fn shrink_to(&mut self, len: usize) {
        self.items.truncate(len);
        self.items.shrink_to_fit();
        self.reservation.shrink_to(self.items.capacity() * size_of::<T>());
    }

    pub fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }

    pub fn clear(&mut self) {
        self.items.clear();
    }

    /// Makes room, so that pushing `more` items cannot fail.
    #[inline]
    pub fn reserve(&mut self, more: usize, budget: &Budget) -> Result<(), Stop> {
        if self.items.capacity() - self.items.len() < more {
            self.grow(more, budget)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn grow(&mut self, more: usize, budget: &Budget) -> Result<(), Stop> {
        let len = self.items.len();
        let capacity = len.saturating_add(more).max(len + len / 2).max(16);
        self.reservation.cover(capacity.saturating_mul(size_of::<T>()), budget)?;
        self.items.try_reserve_exact(capacity - len).map_err(|_| Stop::Memory)
    }
}

impl<T: Clone> List<T> {
    /// Appends copies of `filler` until there are at least `len` items.
    #[inline]
    pub fn pad_to(&mut self, len: usize, filler: T, budget: &Budget) -> Result<(), Stop> {
        if len > self.items.len() {
            self.reserve(len - self.items.len(), budget)?;
            self.items.resize(len, filler);
        }
        Ok(())
    }
}

impl<T: Copy> List<T> {
    /// Drops the items from `start` on that `keep` rejects. It asks about 64 items before it acts
    /// on an answer, so that their cache misses overlap.
    #[inline]
    pub fn retain_from(&mut self, start: usize, mut keep: impl FnMut(T) -> bool) {
        let (items, mut kept) = (&mut self.items[start..], 0);
        for first in (0..items.len()).step_by(64) {
            let asked = items[first..].iter().take(64).enumerate();
            let mut answers = asked.fold(0, |all, (at, &item)| all | u64::from(keep(item)) << at);
            while answers != 0 {
                items[kept] = items[first + answers.trailing_zeros() as usize];
                (kept, answers) = (kept + 1, answers & (answers - 1));
            }
        }
        self.items.truncate(start + kept);
    }

    /// Sorts the items from `start` on, and keeps one of each.
    pub fn sort_distinct_from(&mut self, start: usize)
    where
        T: Ord,
    {
        self.items[start..].sort_unstable();
        let mut last = None;
        self.retain_from(start, |item| last.replace(item) != Some(item));
    }

    /// Appends what `make` makes of each of `items` that is `wanted`, which is asked as in
    /// [`retain_from`](Self::retain_from).
    #[inline]
    pub fn extend_where<Item: Copy>(
        &mut self,
        items: &[Item],
        wanted: impl Fn(Item) -> bool,
        make: impl Fn(Item) -> T,
        budget: &Budget,
    ) -> Result<(), Stop> {
        for items in items.chunks(64) {
            let mut answers =
                items.iter().rfold(0_u64, |all, &it| all << 1 | u64::from(wanted(it)));
            while answers != 0 {
                self.push(make(items[answers.trailing_zeros() as usize]), budget)?;
                answers &= answers - 1;
            }
        }
        Ok(())
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for List<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}
