//! Why a shield has no answer.

use std::sync::Arc;

use crate::budget::Stop;
use crate::check::engine::RunError;
use crate::model::TooLarge;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ShieldError {
    #[error(transparent)]
    Stopped(#[from] Stop),
    #[error("the plan is too large for a shield: it has too many positions or choices to list")]
    TooLarge,
    #[error("`{0}` is too complex for a shield, which must follow what a run means to it")]
    TooComplex(Arc<str>),
    #[error("{}", RunError::NoRun)]
    NoRun,
}

impl From<RunError> for ShieldError {
    fn from(error: RunError) -> Self {
        if let RunError::Stopped(stop) = error { Self::Stopped(stop) } else { Self::NoRun }
    }
}

impl From<TooLarge> for ShieldError {
    fn from(_: TooLarge) -> Self {
        Self::TooLarge
    }
}
