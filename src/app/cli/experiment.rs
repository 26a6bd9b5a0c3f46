//! `asimovian experiment`.

use std::time::Duration;

use clap::builder::RangedU64ValueParser;

use crate::app::io::{EngineChoice, Exit, Failure, Limits, Output, Progress, parse_seconds};
use crate::paper::experiment::{self, Density, Error, PUBLISHED_STATES, Settings};

/// The paper's algorithms store the whole product, which at this size has 36 million entries.
const MOST_STATES: u64 = 100;

/// Rerun the paper's tables 2 and 3, with this engine beside its algorithms
#[derive(clap::Args)]
#[command(after_help = "Example:\n  asimovian experiment --states 10,20 --runs 5")]
pub struct Args {
    /// The numbers of states of each agent to try
    #[arg(long, value_name = "N", value_delimiter = ',', default_values_t = PUBLISHED_STATES)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(2..=MOST_STATES))]
    states: Vec<usize>,
    /// Use sparse FSAs, drawn until the property holds, in place of dense ones
    #[arg(long)]
    sparse: bool,
    /// Runs for each row and size; five properties take turns
    #[arg(long, value_name = "N", default_value_t = 30)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=1_000_000))]
    runs: usize,
    /// Decides the FSAs and the steps
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Cut one run of Total_AT or Inc_AT-NI short after this long
    #[arg(long, value_name = "SECONDS", default_value = "4", value_parser = parse_seconds)]
    cap: Duration,
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    engine: EngineChoice,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Human,
    Json,
}

pub fn run(
    Args { mut states, sparse, runs, seed, cap, format, output, engine, limits }: Args,
) -> Result<Exit, Failure> {
    states.sort_unstable();
    states.dedup();
    let density = if sparse { Density::Sparse } else { Density::Dense };
    let settings = Settings { states, density, runs, seed, cap, strategy: engine.strategy() };
    let budget = limits.budget();
    let progress = Progress::start("experiment", &budget);
    let results = experiment::run(&settings, &budget, |run| progress.set_task(run));
    drop(progress);
    let results = results.map_err(|error| match error {
        Error::Stopped(stop) => stop.into(),
        other => Failure::bad_input(other.to_string()),
    })?;
    output.write(&match format {
        Format::Human => results.to_string(),
        Format::Json => format!("{}\n", serde_json::json!(results)),
    })?;
    Ok(Exit::Success)
}
