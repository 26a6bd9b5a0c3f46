//! `asimovian init`.

use std::path::PathBuf;

use crate::app::io::{self, Exit, Failure};

const STARTER: &str = include_str!("starter.plan");

/// Write a starter plan
#[derive(clap::Args)]
#[command(after_help = "Example:\n  asimovian init door.plan")]
pub struct Args {
    /// The file to create, which must not exist, or `-` for standard output
    #[arg(default_value = "starter.plan")]
    file: PathBuf,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    if io::is_standard_stream(&args.file) {
        io::print(STARTER)?;
    } else {
        io::create_file(&args.file, STARTER.as_bytes())?;
        io::inform(&format!("wrote `{}`; `asimovian check` verifies it", args.file.display()));
    }
    Ok(Exit::Success)
}
