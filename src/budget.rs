//! Limits on time and memory, and containers that ask before they grow.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

/// Why work ended without a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The deadline passed.
    #[error("out of time")]
    Timeout,
    /// Going on would have passed the memory limit.
    #[error("out of memory")]
    Memory,
    /// The work was cancelled.
    #[error("interrupted")]
    Interrupted,
}

/// The time since some fixed moment. It comes from outside, since a browser has no `Instant`.
pub type Clock = fn() -> Duration;

/// What a search may spend. Clones share the memory in use, the progress count and the cancel flag.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    clock: Option<Clock>,
    deadline: Option<Duration>,
    max_memory: Option<usize>,
    shared: Arc<Shared>,
    /// Interrupts each search after this much work, so that a test can stop it anywhere.
    #[cfg(test)]
    pub(crate) fuse: Option<usize>,
}

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    memory: AtomicUsize,
    visited: AtomicU64,
}

impl Budget {
    /// A budget with no limits, which can still be cancelled.
    pub fn unlimited() -> Self {
        Self::default()
    }

    /// Stops work before its proofs and queues take more than `bytes`.
    #[must_use]
    pub fn with_max_memory(self, bytes: usize) -> Self {
        Self { max_memory: Some(bytes), ..self }
    }

    /// Stops the work under this budget, from any thread, until [`resume`](Self::resume).
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    /// Lets work run again after [`cancel`](Self::cancel).
    pub fn resume(&self) {
        self.shared.cancelled.store(false, Relaxed);
    }

    /// Roughly how many states have been visited under this budget, to show progress.
    pub fn progress(&self) -> u64 {
        self.shared.visited.load(Relaxed)
    }

    pub(crate) fn with_clock(self, clock: Clock) -> Self {
        Self { clock: Some(clock), ..self }
    }

    /// Stops work once the clock shows `deadline`.
    pub(crate) fn ending_at(self, deadline: Duration) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Time stands still for a budget with no clock.
    pub(crate) fn now(&self) -> Duration {
        self.clock.map_or(Duration::ZERO, |clock| clock())
    }

    /// This budget, with no more than `bytes` of memory left in it.
    pub(crate) fn with_room_for(&self, bytes: usize) -> Self {
        let limit = self.shared.memory.load(Relaxed).saturating_add(bytes);
        self.clone().with_max_memory(self.max_memory.map_or(limit, |own| own.min(limit)))
    }

    pub(crate) fn max_memory(&self) -> usize {
        self.max_memory.unwrap_or(usize::MAX)
    }

    /// As [`check`](Self::check), now and then, for the turn `turn` of a loop whose turns are short.
    #[inline]
    pub(crate) fn check_every(&self, turn: usize) -> Result<(), Stop> {
        if turn != 0 && turn.is_multiple_of(1 << 14) { self.check() } else { Ok(()) }
    }

    /// Whether work may go on.
    pub(crate) fn check(&self) -> Result<(), Stop> {
        if self.shared.cancelled.load(Relaxed) {
            Err(Stop::Interrupted)
        } else if self.deadline.is_some_and(|deadline| self.now() >= deadline) {
            Err(Stop::Timeout)
        } else {
            Ok(())
        }
    }
}

/// Counts the work of one search, and looks at the clock only now and then.
#[derive(Debug)]
pub struct Meter<'a> {
    budget: &'a Budget,
    visited: u64,
    reported: u64,
    until_check: usize,
}

impl<'a> Meter<'a> {
    const WORK_BETWEEN_CHECKS: usize = 2048;

    pub fn new(budget: &'a Budget) -> Self {
        let until_check = Self::WORK_BETWEEN_CHECKS;
        #[cfg(test)]
        let until_check = budget.fuse.unwrap_or(until_check);
        Self { budget, visited: 0, reported: 0, until_check }
    }

    pub fn budget(&self) -> &'a Budget {
        self.budget
    }

    pub fn visited(&self) -> u64 {
        self.visited
    }

    /// Counts a look at each of `states` joint states.
    #[inline]
    pub fn visit(&mut self, states: usize) -> Result<(), Stop> {
        self.visited += states as u64;
        self.work(states)
    }

    /// Counts the visits that another meter has already reported.
    pub fn add_visits(&mut self, states: u64) {
        self.visited += states;
        self.reported += states;
    }

    /// Counts work that is no visit to a state.
    #[inline]
    pub fn work(&mut self, amount: usize) -> Result<(), Stop> {
        match self.until_check.checked_sub(amount) {
            Some(left) => {
                self.until_check = left;
                Ok(())
            }
            None => self.check(),
        }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Stop> {
        #[cfg(test)]
        if self.budget.fuse.is_some() {
            return Err(Stop::Interrupted);
        }
        self.until_check = Self::WORK_BETWEEN_CHECKS;
        self.budget.shared.visited.fetch_add(self.visited - self.reported, Relaxed);
        self.reported = self.visited;
        self.budget.check()
    }
}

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

    #[cold]
    fn grow(&mut self, bytes: usize, budget: &Budget) -> Result<(), Stop> {
        let account = self.account.get_or_insert_with(|| Arc::clone(&budget.shared));
        let more = bytes - self.bytes;
        let limit = budget.max_memory();
        let within_limit = |used: usize| used.checked_add(more).filter(|&total| total <= limit);
        account.memory.fetch_update(Relaxed, Relaxed, within_limit).map_err(|_| Stop::Memory)?;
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
