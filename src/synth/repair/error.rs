//! Why there is no repair.

use crate::budget::Stop;
use crate::check::engine::StepError;
use crate::lang::print::TooLong;
use crate::model::{AgentId, TooLarge, Trace};
use crate::synth::behaviour::Unexplored;

/// The most joint states that are held as an explicit graph.
pub const MAX_STATES: usize = 1 << 20;

/// A reason why a plan will not do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// `None` for a dead end that the edits have added.
    pub property: Option<usize>,
    /// `None` for `possibly`.
    pub trace: Option<Trace>,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum RepairError {
    #[error("no repair was found")]
    NotFound(Box<NotFound>),
    #[error(transparent)]
    Stopped(#[from] Stop),
    #[error("a repair needs a row or a guard that is too large")]
    TooLarge,
    #[error("a plan with dead ends can be repaired only up to {MAX_STATES} joint states")]
    TooManyStates,
    #[error("the step does not apply to the plan")]
    Inapplicable,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NotFound {
    pub(super) fault: Fault,
    /// Whether it is proved that no restriction of the agents' actions rules the fault out.
    pub(super) is_unavoidable: bool,
    pub(super) agents: Vec<AgentId>,
    pub(super) trials: usize,
}

impl From<TooLarge> for RepairError {
    fn from(_: TooLarge) -> Self {
        Self::TooLarge
    }
}

impl From<TooLong> for RepairError {
    fn from(_: TooLong) -> Self {
        Self::TooLarge
    }
}

impl From<Unexplored> for RepairError {
    fn from(error: Unexplored) -> Self {
        match error {
            Unexplored::Stopped(stop) => stop.into(),
            Unexplored::TooLarge => Self::TooLarge,
        }
    }
}

impl From<StepError> for RepairError {
    fn from(error: StepError) -> Self {
        match error {
            StepError::Stopped(stop) => stop.into(),
            StepError::TooLarge => Self::TooLarge,
            StepError::Forbidden(_) => Self::Inapplicable,
        }
    }
}
