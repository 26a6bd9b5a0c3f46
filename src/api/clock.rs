//! The machine's clock, which the core never reads by itself.

use std::sync::LazyLock;
use std::time::Instant;

use crate::budget::Budget;

static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

impl Budget {
    /// Stops work that is still running at `deadline`.
    #[must_use]
    pub fn with_deadline(self, deadline: Instant) -> Self {
        self.with_system_clock().ending_at(deadline.saturating_duration_since(*EPOCH))
    }

    pub(crate) fn with_system_clock(self) -> Self {
        self.with_clock(|| EPOCH.elapsed())
    }
}
