//! `asimovian check`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde::Serialize;

use crate::app::io::{self, Exit, Failure, Loading, Progress, Reverify};
use crate::check::engine::Strategy;
use crate::report::{self, Options, Report, Status, human, json, sarif};
use crate::session::ReadOptions;

/// Verify each file's plan, then admit or refuse each of its steps
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  asimovian check rovers.plan
  asimovian check --format json --stats --timeout 60 plans/*.plan")]
pub struct Args {
    /// The plans, or `-` for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Who the report is for
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    /// Count the reachable states, and time each step
    #[arg(long)]
    stats: bool,
    /// Print only errors and warnings in the human report
    #[arg(short, long)]
    quiet: bool,
    /// Fail if there is a warning
    #[arg(long)]
    deny_warnings: bool,
    /// Validate the evidence for every verdict, after each step too
    #[arg(long)]
    audit: bool,
    /// How to judge a step. Both ways give the same outcomes
    #[arg(long, value_enum, value_name = "HOW", default_value_t = Reverify::Incremental)]
    reverify: Reverify,
    #[command(flatten)]
    loading: Loading,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Results on standard output, diagnostics on standard error
    Human,
    /// One object on one line for each file
    Json,
    /// One SARIF log of all the diagnostics, for a code host
    Sarif,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let strategy = Strategy { mode: args.reverify.into(), ..args.loading.strategy() };
    let options = Options {
        strategy,
        audit: args.audit,
        stats: args.stats,
        deny_warnings: args.deny_warnings,
    };
    let reading = args.loading.read_options(&args.loading.budget());
    let (mut exit, mut log) = (Exit::Success, sarif::Log::new(io::without_parent_steps));
    for (place, file) in args.files.iter().enumerate() {
        let report = check_file(file, options, &reading);
        exit = exit.max(exit_for(report.status()));
        match args.format {
            Format::Human if args.quiet => io::show(&report.diagnostics, &report.sources),
            Format::Human => {
                io::print(if place == 0 { "" } else { "\n" })?;
                io::show(&report.diagnostics, &report.sources);
                io::print(&human::report(&report, io::stdout_paint()))?;
            }
            Format::Json => print_json(&json::report(&report))?,
            Format::Sarif => log.add(&report),
        }
        // The system takes the last plan's memory back faster than it could be freed.
        if place + 1 == args.files.len() {
            std::mem::forget(report);
        }
    }
    if args.format == Format::Sarif {
        print_json(&log.finish())?;
    }
    Ok(exit)
}

pub fn check_file(file: &Path, options: Options, reading: &ReadOptions) -> Report {
    match io::read_source(file) {
        Ok(source) => {
            let _progress = Progress::start(format!("checking {}", source.name()), &reading.budget);
            report::check(source, options, reading)
        }
        Err(why) => Report::unread(file.display().to_string(), options, *why),
    }
}

pub fn exit_for(status: Status) -> Exit {
    match status {
        Status::Ok => Exit::Success,
        Status::Failed => Exit::Failed,
        Status::Invalid => Exit::BadInput,
        Status::Stopped(_) | Status::FailedAudit => Exit::NoVerdict,
    }
}

fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    io::stream(|out| json::write_line(out, value))
}
