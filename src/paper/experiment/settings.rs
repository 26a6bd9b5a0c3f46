//! What an experiment is asked for, and how it can fail.

use std::time::Duration;

use super::workload::Density;
use crate::budget::Stop;
use crate::check::engine::StepError;
use crate::check::engine::Strategy;
use crate::model::TooLarge;
use crate::model::buchi::TooComplex;

#[derive(Clone, Debug)]
pub struct Settings {
    /// The sizes of an agent's FSA to try, in order.
    pub states: Vec<usize>,
    pub density: Density,
    /// For each table, class and size. At least 1.
    pub runs: usize,
    pub seed: u64,
    /// The time that one nested search algorithm may take in one run.
    pub cap: Duration,
    pub strategy: Strategy,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Stopped(#[from] Stop),
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
    #[error(transparent)]
    TooComplex(#[from] TooComplex),
    #[error(transparent)]
    Step(#[from] StepError),
}
