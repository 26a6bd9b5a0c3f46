//! `asimovian shield`.

use std::path::PathBuf;

use crate::app::io::{self, Exit, Failure, Loading, Output, Progress};
use crate::synth::shield::{self, ShieldError, SynthesisError};

/// Print a watcher which, appended to the file, blocks exactly the unsafe choices
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  asimovian shield cliff.plan >> cliff.plan
  asimovian shield warehouse.plan --for 'Robot[0],Robot[1]'")]
pub struct Args {
    /// The plan, or `-` for standard input
    file: PathBuf,
    /// The players: agents or families [default: those that act and are not `fixed`]
    #[arg(long = "for", value_name = "A,B")]
    players: Vec<String>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    loading: Loading,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    io::spare(&args.file, args.output.path())?;
    let budget = args.loading.budget();
    let session = args.loading.load(&args.file, &budget)?;
    let names: Vec<_> =
        args.players.iter().flat_map(|list| shield::names_in(session.plan(), list)).collect();
    let players = shield::players(session.plan(), &names)?;
    let progress = Progress::start("solving the game", &budget);
    let found = shield::synthesize(session.engine(), &players);
    drop(progress);

    let mut found = found.map_err(|error| match error {
        SynthesisError::Shield(ShieldError::Stopped(stop)) => stop.into(),
        SynthesisError::Loses(_) => {
            let text = error.to_string();
            let (headline, run) = text.split_once('\n').unwrap_or((&text, ""));
            let exit = Failure::Message(Exit::Failed, headline.into()).report();
            run.lines().for_each(|line| io::inform(&format!("  {line}")));
            Failure::Reported(exit)
        }
        SynthesisError::Shield(ShieldError::TooLarge) => {
            Failure::Message(Exit::NoVerdict, error.to_string())
        }
        _ => Failure::bad_input(error.to_string()),
    })?;
    args.output.write_more(session.file(), &format!("\n{}", found.text))?;
    if session.kept().next().is_some() {
        found
            .remarks
            .push("it is for the plan after its steps, so append it to what `apply` prints".into());
    }
    found.remarks.iter().for_each(|remark| io::inform(remark));
    Ok(Exit::Success)
}
