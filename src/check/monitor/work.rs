//! What following one line may cost.

use crate::budget::{Budget, Meter, Stop};
use crate::model::TooLarge;

/// Some seconds' worth, and some hundreds of megabytes.
const WORK_PER_LINE: usize = 1 << 24;

/// Why a line could not be followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unfollowed {
    #[error(transparent)]
    Stopped(#[from] Stop),
    #[error("the log leaves too much open to follow every run that fits")]
    TooManyRuns,
}

impl From<TooLarge> for Unfollowed {
    fn from(_: TooLarge) -> Self {
        Self::TooManyRuns
    }
}

pub(super) struct Work<'a> {
    meter: Meter<'a>,
    left: usize,
}

impl<'a> Work<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { meter: Meter::new(budget), left: WORK_PER_LINE }
    }

    #[inline]
    pub fn spend(&mut self, amount: usize) -> Result<(), Unfollowed> {
        self.left = self.left.checked_sub(amount).ok_or(Unfollowed::TooManyRuns)?;
        Ok(self.meter.work(amount)?)
    }
}
