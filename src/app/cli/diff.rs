//! `asimovian diff`.

use std::path::PathBuf;

use clap::ValueEnum;

use crate::app::io::{self, Exit, Failure, Loading};
use crate::report::{diff, json, sarif};
use crate::session::diff::{Diff, DiffError};

/// Judge a new version of a plan by the old one's properties, and list what changed
#[derive(clap::Args)]
#[command(after_help = "\
The exit code is 0 if every property that held in OLD holds in NEW as OLD states it,
NEW's own properties hold, and no fixed agent changed.

Example:
  git show main:rovers.plan | asimovian diff - rovers.plan")]
pub struct Args {
    /// The plan as it was, or `-` for standard input
    old: PathBuf,
    /// The plan as it would be, or `-` for standard input
    new: PathBuf,
    /// Who the report is for
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    #[command(flatten)]
    loading: Loading,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Results on standard output, diagnostics on standard error
    Human,
    /// One object on one line
    Json,
    /// One SARIF log of the diagnostics, for a code host
    Sarif,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    if io::is_standard_stream(&args.old) && io::is_standard_stream(&args.new) {
        return Err(Failure::bad_input("only one of the plans can be standard input"));
    }
    let budget = args.loading.budget();
    // A fault in either text is found before any search.
    let [old, new] = [&args.old, &args.new].map(|path| args.loading.read_document(path, &budget));
    let [old, new] = [old?, new?].map(|document| args.loading.final_plan(document, &budget));
    let progress = io::Progress::start("comparing", &budget);
    let compared = Diff::new(&old?, &new?).map_err(|error| match error {
        DiffError::Stopped(stop) => stop.into(),
        DiffError::TooLarge(_) => Failure::bad_input(error.to_string()),
    })?;
    drop(progress);
    let (diagnostics, sources) = (diff::diagnostics(&compared), compared.new.sources());
    match args.format {
        Format::Human => {
            io::show(&diagnostics, sources);
            io::print(&diff::text(&compared, io::stdout_paint()))?;
        }
        Format::Json => {
            io::stream(|out| json::write_line(out, &diff::record(&compared, &diagnostics)))?;
        }
        Format::Sarif => {
            let mut log = sarif::Log::new(io::without_parent_steps);
            log.add_all(
                compared.new.file().name(),
                &diagnostics,
                sources,
                compared.stopped.is_none(),
            );
            let log = log.finish();
            io::stream(|out| json::write_line(out, &log))?;
        }
    }
    Ok(match (compared.has_failed(), compared.is_ok()) {
        (true, _) => Exit::Failed,
        (_, true) => Exit::Success,
        _ => Exit::NoVerdict,
    })
}
