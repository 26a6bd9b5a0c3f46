//! What a search may spend.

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
    interrupt: Option<fn() -> bool>,
    pub(super) shared: Arc<Shared>,
    /// Interrupts each search after this much work, which is the same on every run.
    pub(crate) max_work: Option<usize>,
}

#[derive(Debug, Default)]
pub(super) struct Shared {
    cancelled: AtomicBool,
    pub memory: AtomicUsize,
    pub has_refused_memory: AtomicBool,
    pub visited: AtomicU64,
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

    /// Has work call `interrupt` often, on any of its threads, and [`cancel`](Self::cancel) once that
    /// is true. It is for a host whose signals must be asked for, as Python's are.
    #[must_use]
    pub fn with_interrupt(self, interrupt: fn() -> bool) -> Self {
        Self { interrupt: Some(interrupt), ..self }
    }

    /// Whether work has been cancelled, and not resumed.
    pub fn is_cancelled(&self) -> bool {
        self.shared.cancelled.load(Relaxed)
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

    #[cfg(test)]
    pub(crate) fn memory_in_use(&self) -> usize {
        self.shared.memory.load(Relaxed)
    }

    /// Whether anything has been stopped for passing [`max_memory`](Self::max_memory).
    pub(crate) fn has_refused_memory(&self) -> bool {
        self.shared.has_refused_memory.load(Relaxed)
    }

    pub(crate) fn max_memory(&self) -> usize {
        self.max_memory.unwrap_or(usize::MAX)
    }

    /// As [`check`](Self::check), now and then, for the turn `turn` of a loop whose turns are short.
    #[inline]
    pub(crate) fn check_every(&self, turn: usize) -> Result<(), Stop> {
        if turn != 0 && turn.is_multiple_of(1 << 14) { self.check() } else { Ok(()) }
    }

    /// This budget, with no more than `time` left in it.
    pub(crate) fn with_time_for(self, time: Duration) -> Self {
        let limit = self.now().saturating_add(time);
        Self { deadline: Some(self.deadline.map_or(limit, |own| own.min(limit))), ..self }
    }

    /// Whether work may go on.
    pub(crate) fn check(&self) -> Result<(), Stop> {
        if self.interrupt.is_some_and(|interrupt| interrupt()) {
            self.cancel();
        }
        if self.is_cancelled() {
            Err(Stop::Interrupted)
        } else if self.deadline.is_some_and(|deadline| self.now() >= deadline) {
            Err(Stop::Timeout)
        } else {
            Ok(())
        }
    }
}
