//! What the engine says of a step.

use crate::budget::Stop;
use crate::check::verdict::Methods;
use crate::model::Trace;
use crate::model::learn::{Forbidden, Inapplicable, Operator};

#[derive(Clone, Debug)]
pub struct Judgement {
    /// `None` if the step is inapplicable.
    pub operator: Option<Operator>,
    pub outcome: Outcome,
    /// Empty if the step is inapplicable.
    pub methods: Methods,
    /// How many times a joint state was looked at.
    pub visited: u64,
}

#[derive(Clone, Debug)]
pub enum Outcome {
    Admitted,
    Refused {
        property: usize,
        /// A run of the plan with the step in it, which has been replayed there. `None` for `possibly`.
        counterexample: Option<Trace>,
        /// Whether the property fails only from where the live run stands. The counterexample
        /// then starts there, and continues the run so far.
        live: bool,
    },
    Inapplicable(Inapplicable),
}

/// Why a step got no judgement. The plan and any live run are as they were.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StepError {
    #[error(transparent)]
    Stopped(#[from] Stop),
    #[error("{}", crate::model::TooLarge)]
    TooLarge,
    #[error(transparent)]
    Forbidden(#[from] Forbidden),
}
