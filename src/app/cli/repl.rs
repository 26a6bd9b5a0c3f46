//! `asimovian repl`.

use std::path::PathBuf;

use crate::app::io::{Exit, Failure, Loading};

/// Adapt a plan step by step at a prompt
///
/// Type steps, definitions and commands; `:help` lists the commands. Input may also be piped. A
/// timeout applies to each input.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  asimovian repl rovers.plan")]
#[command(mut_arg("constants", |it| it.requires("file")))]
pub struct Args {
    /// The plan to begin from. Without one, begin by typing an agent
    file: Option<PathBuf>,
    /// Decides the random choices of `:run`
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    loading: Loading,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    crate::app::repl::run(args.file.as_deref(), args.seed, &args.loading)
}
