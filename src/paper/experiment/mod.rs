//! Tables 2 and 3 again, by the method of section 6.5, with the exact engine beside them.

mod hypotheses;
mod report;
mod results;
mod rows;
mod settings;
mod trial;
mod workload;

pub use report::Results;
pub use rows::PUBLISHED_STATES;
pub use settings::{Error, Settings};
pub use workload::Density;

use crate::budget::Budget;
use rows::Table;
use trial::Trial;
use workload::Class;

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
