//! `asimovian fmt`.

use std::path::{Path, PathBuf};

use crate::app::io::{self, Exit, Failure, Output};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Sources;
use crate::lang::syntax;
use crate::report::printable;

/// Rewrite plans in the canonical layout
#[derive(clap::Args)]
#[command(after_help = "Examples:
  asimovian fmt door.plan
  asimovian fmt --check examples/*.plan")]
pub struct Args {
    /// The plans to rewrite in place, or `-` to print standard input's
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and exit with 1 if there are any
    #[arg(long, conflicts_with = "output")]
    check: bool,
    /// Leave the plan as it is, and write to FILE, or to standard output for `-`
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    if args.output.is_some() && args.files.len() > 1 {
        return Err(Failure::bad_input("`--output` takes the layout of one plan, not several"));
    }
    let exits = args.files.iter().map(|path| format(path, &args).unwrap_or_else(Failure::report));
    Ok(exits.fold(Exit::Success, Exit::max))
}

fn format(path: &Path, args: &Args) -> Result<Exit, Failure> {
    let mut sources = Sources::default();
    let id = sources.add(io::read_source(path)?);
    let source = &sources[id];
    io::show(Diagnostic::for_guessed_encoding(id, source).as_slice(), &sources);
    let formatted = syntax::format(id, source.text()).map_err(|errors| {
        io::show(&errors, &sources);
        Failure::Reported(Exit::BadInput)
    })?;
    let changes = formatted != source.text();
    let destination = args.output.as_deref().unwrap_or(path);
    if args.check {
        if changes {
            io::print(&format!("{} is not formatted\n", printable(source.name())))?;
            return Ok(Exit::Failed);
        }
    } else if io::is_standard_stream(destination) {
        Output::STDOUT.write_like(source, &formatted)?;
    } else if changes || args.output.is_some() {
        io::write_file(destination, &source.encode(&formatted))?;
    }
    Ok(Exit::Success)
}
