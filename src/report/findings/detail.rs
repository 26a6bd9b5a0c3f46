//! How much is said of a failure.

/// The more a diagnostic says, the more it costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// The step and the property, in constant time.
    Brief,
    /// Also the trace and what makes it possible, in one pass over the kept steps.
    Traced,
    /// Also what fairness has to do with it, by some checks from scratch of a small plan.
    Full,
}
