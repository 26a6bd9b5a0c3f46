//! `asimovian evolve`.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;

use super::repair::explain;
use crate::app::io::{self, Exit, Failure, Loading, Output, Progress, Reverify};
use crate::budget::Budget;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::print::{self, TooLong};
use crate::model::{Plan, Step};
use crate::report::counted;
use crate::session::{Session, editable_agents};
use crate::synth::evolve::fitness::{Precision, measure};
use crate::synth::evolve::{
    Curve, EvolveError, Point, Record, Settings, Tally, codes, evolve, mend,
};
use crate::synth::repair::Proposal;

const MAX_POPULATION: u64 = 100_000;

/// Print a plan that earns more of the file's rewards, and keeps every property
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  asimovian evolve dilemma.plan --seed 1 -o better.plan
  asimovian evolve dilemma.plan --online --steps steps.plan --curve curve.svg")]
pub struct Args {
    /// The plan, or `-` for standard input
    file: PathBuf,
    /// The same seed gives the same plan
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many generations to breed [default: 400, or 10000 online]
    #[arg(long, value_name = "N")]
    generations: Option<usize>,
    /// How many plans to keep
    #[arg(
        long,
        value_name = "N",
        default_value_t = Settings::POPULATION,
        value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_POPULATION)
    )]
    population: usize,
    /// Keep one plan, which the agents take turns to adapt; the same as `--population 1`
    #[arg(long, conflicts_with = "population")]
    online: bool,
    /// Begin with random plans that have every property
    #[arg(long)]
    random: bool,
    /// Edit only this agent or family. May be repeated
    #[arg(long, value_name = "NAME")]
    agent: Vec<String>,
    /// Write the admitted steps that lead to the best plan
    #[arg(long, value_name = "FILE")]
    steps: Option<PathBuf>,
    /// Draw the fitness by generation, as SVG
    #[arg(long, value_name = "FILE")]
    curve: Option<PathBuf>,
    /// How to judge a mutation. Both ways give the same outcomes
    #[arg(long, value_enum, value_name = "HOW", default_value_t = Reverify::Incremental)]
    reverify: Reverify,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    loading: Loading,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    for output in [&args.steps, &args.curve] {
        io::spare(&args.file, output.as_deref())?;
    }
    let budget = args.loading.budget();
    let session = args.loading.load_in(args.reverify.into(), &args.file, &budget)?;
    let rewards = &session.lowered().rewards;
    if rewards.is_empty() {
        let message =
            format!("`{}` has no `reward`, so no plan is fitter than another", args.file.display());
        let help = "say what pays, as in `reward Rover.deliver: 1;`";
        return Err(Box::new(Diagnostic::error(&codes::NO_REWARD, message).help(help)).into());
    }
    let settings = Settings {
        seed: args.seed,
        generations: args.generations,
        population: if args.online { 1 } else { args.population },
        is_random: args.random,
        agents: editable_agents(session.plan(), &args.agent)?,
    };

    let mended = {
        let _progress = Progress::start("looking for a repair", &budget);
        mend(&session, &settings)
    };
    let (start, repairs) = mended.map_err(|error| failure(&session, error))?;
    if !repairs.is_empty() {
        io::inform("the plan violates a property, so it is repaired first:");
        repairs.iter().flat_map(|repair| repair.text.lines()).for_each(io::inform);
    }

    let (progress, mut curve) = (Progress::start("evolving", &budget), Curve::default());
    let observe = |point: Point| {
        let (now, all, best) = (point.generation, settings.generations(), figure(point.best));
        progress.set_task(format!("generation {now} of {all}, fitness {best}"));
        curve.push(point);
    };
    let mut fitness = |plan: &Session| {
        Ok(measure(plan.plan(), rewards, Precision::SEARCH, args.seed, &budget)?.value)
    };
    let evolved = evolve(&start, &settings, &mut fitness, observe);
    drop(progress);
    let (best, record) = evolved.map_err(|error| failure(&session, error))?;

    let too_long = |error: TooLong| Failure::bad_input(error.to_string());
    let folded = best.folded().map_err(too_long)?;
    io::show(&folded.warnings, &folded.sources);
    args.output.write_like(session.file(), &folded.text)?;
    if let Some(path) = &args.steps {
        let text = steps(start.plan(), &repairs, &record.lineage).map_err(too_long)?;
        io::write_file(path, &session.file().encode_more(&text))?;
    }
    if let Some(path) = &args.curve {
        io::write_file(path, curve.to_svg().as_bytes())?;
    }
    summarize(&start, &best, &record, args.seed).map_err(|error| failure(&session, error))?;
    Ok(if record.stopped.is_some() { Exit::NoVerdict } else { Exit::Success })
}

fn failure(session: &Session, error: EvolveError) -> Failure {
    match error {
        EvolveError::Stopped(stop) => stop.into(),
        EvolveError::TooLarge(error) => Failure::bad_input(error.to_string()),
        EvolveError::Broken(error) => explain(session, &error),
    }
}

fn steps(plan: &Plan, repairs: &[Proposal], lineage: &[Step]) -> Result<String, TooLong> {
    let repairs = repairs.iter().map(|repair| Ok(repair.text.clone()));
    let mutations = lineage.iter().map(|step| Ok(print::step(plan, step)? + "\n"));
    [Ok("\n".into())].into_iter().chain(repairs).chain(mutations).collect()
}

fn summarize(
    start: &Session,
    best: &Session,
    record: &Record,
    seed: u64,
) -> Result<(), EvolveError> {
    let Record { tally, generations, stopped, .. } = record;
    if let Some(stop) = stopped {
        io::inform(&format!("{stop}: this is the best plan so far"));
    }
    // The best of many estimates is a lucky one, so these have a seed of their own.
    let precision = if stopped.is_some() { Precision::SEARCH } else { Precision::REPORT };
    let measured = |session: &Session| {
        measure(session.plan(), &session.lowered().rewards, precision, !seed, &Budget::unlimited())
    };
    let (before, after) = (measured(start)?, measured(best)?);
    io::inform(&format!(
        "fitness {} -> {} ({}) in {}",
        figure(before.value),
        figure(after.value),
        if before.is_exact && after.is_exact { "exact" } else { "simulated" },
        counted(*generations, "generation"),
    ));
    let by_method = Tally::METHODS.iter().zip(tally.admitted);
    let by_method: Vec<_> =
        by_method.map(|(method, count)| format!("{count} {}", method.name())).collect();
    let admitted = tally.admitted.iter().sum::<usize>();
    io::inform(&format!(
        "steps: {admitted} admitted ({}), {} refused",
        by_method.join(", "),
        tally.refused
    ));
    Ok(())
}

/// `value` to six significant digits.
fn figure(value: f64) -> String {
    format!("{value:.5e}").parse().unwrap_or(value).to_string()
}
