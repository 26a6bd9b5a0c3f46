//! The command line. Each command is one file, with its `Args` and its `run`.

mod apply;
mod check;
mod completions;
mod diff;
mod evolve;
mod experiment;
mod explain;
mod export;
mod fmt;
mod import;
mod init;
mod lsp;
mod monitor;
mod repair;
mod repl;
mod serve;
mod shield;
mod simulate;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::app::io::{Exit, Failure};
pub use crate::app::io::{read_included, safe_memory};

const AFTER_HELP: &str = "\
Example:
  asimovian init door.plan
  asimovian check door.plan

Exit codes:
  0  every property holds, and every step went as the file says
  1  not so
  2  the input or the command line is wrong
  3  no verdict: out of time or memory, or interrupted";

/// Verify agents' plans once, then admit or refuse each learning step exactly
#[derive(Parser)]
#[command(name = "asimovian", bin_name = "asimovian", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// Each command's help is the doc comment on its `Args`.
#[derive(Subcommand)]
enum Command {
    Check(check::Args),
    Apply(apply::Args),
    Diff(diff::Args),
    Simulate(simulate::Args),
    Monitor(monitor::Args),
    Repl(repl::Args),
    Serve(serve::Args),
    Repair(repair::Args),
    Shield(shield::Args),
    Evolve(evolve::Args),
    Import(import::Args),
    Export(export::Args),
    Experiment(experiment::Args),
    Fmt(fmt::Args),
    Lsp(lsp::Args),
    Init(init::Args),
    Explain(explain::Args),
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> Result<Exit, Failure> {
        match self {
            Self::Check(args) => check::run(args),
            Self::Apply(args) => apply::run(args),
            Self::Diff(args) => diff::run(args),
            Self::Simulate(args) => simulate::run(args),
            Self::Monitor(args) => monitor::run(args),
            Self::Repl(args) => repl::run(args),
            Self::Serve(args) => serve::run(args),
            Self::Repair(args) => repair::run(args),
            Self::Shield(args) => shield::run(args),
            Self::Evolve(args) => evolve::run(args),
            Self::Import(args) => import::run(args),
            Self::Export(args) => export::run(args),
            Self::Experiment(args) => experiment::run(args),
            Self::Fmt(args) => fmt::run(args),
            Self::Lsp(args) => lsp::run(args),
            Self::Init(args) => init::run(args),
            Self::Explain(args) => explain::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    run(std::env::args_os()).into()
}

/// Runs the command line `arguments`, which begin with the program's name, and returns its exit code.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    Cli::parse_from(arguments).command.run().unwrap_or_else(Failure::report) as u8
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_command_says_what_it_does_and_has_an_example() {
        let cli = super::Cli::command();
        cli.clone().debug_assert();
        for command in cli.get_subcommands() {
            let name = command.get_name();
            assert!(command.get_about().is_some(), "`{name}` does not say what it does");
            let help = command.clone().render_long_help().to_string();
            let example = help.split_once("Example").map_or("", |(_, example)| example);
            assert!(example.contains(&format!("asimovian {name}")), "`{name}` has no example");
        }
    }
}
