//! Work that is counted as it is done.

use std::sync::atomic::Ordering::Relaxed;

use super::limits::{Budget, Stop};

/// Hears now and then of the work so far, and may stop it.
type Watcher<'a> = &'a dyn Fn(u64) -> Result<(), Stop>;

/// Counts the work of one search, and looks at the clock only now and then.
pub struct Meter<'a> {
    budget: &'a Budget,
    watcher: Option<Watcher<'a>>,
    visited: u64,
    reported: u64,
    until_check: usize,
    /// What [`spent`](Self::spent) will be when `until_check` is 0.
    spent_at_check: u64,
    /// Where the innermost [`within`](Self::within) ends.
    allowance: u64,
    is_past_allowance: bool,
}

impl<'a> Meter<'a> {
    const WORK_BETWEEN_CHECKS: usize = 2048;

    pub fn new(budget: &'a Budget) -> Self {
        let until_check = Self::WORK_BETWEEN_CHECKS;
        let until_check = budget.max_work.map_or(until_check, |most| most.min(until_check));
        let (spent_at_check, allowance, is_past_allowance) = (until_check as u64, u64::MAX, false);
        Self {
            budget,
            watcher: None,
            visited: 0,
            reported: 0,
            until_check,
            spent_at_check,
            allowance,
            is_past_allowance,
        }
    }

    pub fn watched(budget: &'a Budget, watcher: Watcher<'a>) -> Self {
        Self { watcher: Some(watcher), ..Self::new(budget) }
    }

    pub fn budget(&self) -> &'a Budget {
        self.budget
    }

    pub fn visited(&self) -> u64 {
        self.visited
    }

    /// The work so far, which is the same on every run. A unit takes some tens of nanoseconds.
    pub fn spent(&self) -> u64 {
        self.spent_at_check - self.until_check as u64
    }

    /// Does `task`, unless it takes more than about `work`. It is then stopped as a budget would
    /// stop it, and there is no result.
    pub fn within<T, E>(
        &mut self,
        work: u64,
        task: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<Option<T>, E> {
        let outer = self.allowance;
        self.allowance = outer.min(self.spent().saturating_add(work));
        let result = task(self);
        let was_stopped = std::mem::take(&mut self.is_past_allowance);
        (self.allowance, self.is_past_allowance) = (outer, was_stopped && self.spent() > outer);
        match result {
            Err(_) if was_stopped && !self.is_past_allowance => Ok(None),
            _ => result.map(Some),
        }
    }

    /// Does `task` where no watcher can stop it.
    pub fn unwatched<T>(&mut self, task: impl FnOnce(&mut Self) -> T) -> T {
        let watcher = self.watcher.take();
        let result = task(self);
        self.watcher = watcher;
        result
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
        self.spent_at_check += states;
    }

    /// Counts work that is no visit to a state.
    #[inline]
    pub fn work(&mut self, amount: usize) -> Result<(), Stop> {
        match self.until_check.checked_sub(amount) {
            Some(left) => {
                self.until_check = left;
                Ok(())
            }
            None => self.check(amount),
        }
    }

    #[cold]
    fn check(&mut self, amount: usize) -> Result<(), Stop> {
        if self.budget.max_work.is_some_and(|most| self.spent() + amount as u64 > most as u64) {
            return Err(Stop::Interrupted);
        }
        self.spent_at_check = self.spent() + (amount + Self::WORK_BETWEEN_CHECKS) as u64;
        self.until_check = Self::WORK_BETWEEN_CHECKS;
        self.budget.shared.visited.fetch_add(self.visited - self.reported, Relaxed);
        self.reported = self.visited;
        self.budget.check()?;
        self.watcher.map_or(Ok(()), |watcher| watcher(self.spent()))?;
        self.is_past_allowance = self.spent() > self.allowance;
        if self.is_past_allowance { Err(Stop::Interrupted) } else { Ok(()) }
    }
}
