//! Tables 2 and 3 again, by the method of section 6.5, with the exact engine beside them.

mod hypotheses;
mod results;
mod rows;
mod text;
mod trial;
mod workload;

use std::time::Duration;

pub use results::Results;
pub use rows::PUBLISHED_STATES;
pub use workload::Density;

use crate::buchi::TooComplex;
use crate::budget::{Budget, Stop};
use crate::engine::StepError;
use crate::model::TooLarge;
use rows::Table;
use trial::Trial;
use workload::Class;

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

/// Runs the experiment, and tells `announce` of each run as it begins.
pub fn run(
    settings: &Settings,
    budget: &Budget,
    announce: impl Fn(String),
) -> Result<Results, Error> {
    let mut rows = Vec::new();
    for table in [Table::Change, Table::Gen] {
        for class in [Class::Invariance, Class::Response] {
            let at_size = |&states: &usize| {
                let measure = |run| {
                    let number = table.number();
                    announce(format!(
                        "table {number}, {class:?}, {states} states, run {}",
                        run + 1
                    ));
                    Trial { table, class, states, run }.measure(settings, budget)
                };
                (0..settings.runs).map(measure).collect::<Result<Vec<_>, _>>()
            };
            let sizes = settings.states.iter().map(at_size).collect::<Result<Vec<_>, _>>()?;
            rows.extend(results::summarize(settings, table, class, &sizes));
        }
    }
    Ok(Results {
        format: 1,
        density: settings.density,
        states: settings.states.clone(),
        runs: settings.runs,
        seed: settings.seed,
        cap_seconds: settings.cap.as_secs_f64(),
        hypotheses: hypotheses::judge(&rows),
        rows,
    })
}
