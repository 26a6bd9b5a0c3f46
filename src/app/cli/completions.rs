//! `asimovian completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;
use crate::app::io::{Exit, Failure, Output};

/// Print a script that completes commands and options in your shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  source <(asimovian completions bash)
  asimovian completions fish -o ~/.config/fish/completions/asimovian.fish")]
pub struct Args {
    /// The shell that will run the script
    shell: Shell,
    #[command(flatten)]
    output: Output,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    // The generator panics on a failed write, so it is given one that cannot fail.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "asimovian", &mut script);
    args.output.write(&String::from_utf8_lossy(&script))?;
    Ok(Exit::Success)
}
