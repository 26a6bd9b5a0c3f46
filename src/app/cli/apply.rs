//! `asimovian apply`.

use std::path::PathBuf;

use super::check::{check_file, exit_for};
use crate::app::io::{self, Exit, Failure, Loading, Output};
use crate::lang::diagnostic::Severity;
use crate::report::{Checked, Options, Status};

/// Print a file with its admitted steps folded into the agents
///
/// Comments and untouched states stay as they are. So do admitted `joint` steps, and each `refuse`
/// that the result refuses. The exit code is that of `check`, and with 1 the file is still written.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  asimovian apply rovers.plan -o rovers.plan")]
pub struct Args {
    /// The plan, or `-` for standard input
    file: PathBuf,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    loading: Loading,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let reading = args.loading.read_options(&args.loading.budget());
    let options = Options { strategy: args.loading.strategy(), ..Options::default() };
    let mut report = check_file(&args.file, options, &reading);
    let status = report.status();
    let checked = report.checked.filter(|_| matches!(status, Status::Ok | Status::Failed));
    if checked.is_some() {
        report.diagnostics.iter_mut().for_each(|fault| fault.severity = Severity::Warning);
    }
    io::show(&report.diagnostics, &report.sources);
    if let Some(Checked { session, .. }) = checked {
        let folded = io::while_idle(|| session.folded());
        let folded = folded.map_err(|error| Failure::bad_input(error.to_string()))?;
        if !folded.is_complete {
            io::inform(
                "note: some state's rules cannot be written out, so the steps stay as steps",
            );
        }
        io::show(&folded.warnings, &folded.sources);
        args.output.write_like(session.file(), &folded.text)?;
    }
    Ok(exit_for(status))
}
