//! `asimovian lsp`.

use std::io::{BufReader, stdin, stdout};
use std::time::Duration;

use crate::app::io::{EngineChoice, Exit, Failure, parse_constant, parse_seconds, parse_size};
use crate::app::lsp::{self, Settings};

/// Serve an editor over standard input and output, by the Language Server Protocol
#[derive(clap::Args)]
#[command(after_help = "Example, as the command that an editor starts:
  asimovian lsp --timeout 30")]
pub struct Args {
    /// Give up a check after this long
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = parse_seconds)]
    timeout: Duration,
    /// Give up a check before its proofs take more than this
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = parse_size)]
    max_memory: usize,
    /// Give an integer constant another value, in each file that has it. May be repeated
    #[arg(long = "const", value_name = "NAME=N", value_parser = parse_constant)]
    constants: Vec<(String, i64)>,
    #[command(flatten)]
    engine: EngineChoice,
    /// Has no effect, but many editors pass it
    #[arg(long, hide = true)]
    stdio: bool,
    /// Has no effect either: the server ends with its input
    #[arg(long = "clientProcessId", value_name = "PID", hide = true)]
    client_process_id: Option<String>,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let Args { timeout, max_memory, constants, engine, .. } = args;
    let settings = Settings { timeout, max_memory, constants, strategy: engine.strategy() };
    match lsp::serve(BufReader::new(stdin()), stdout().lock(), settings) {
        Ok(true) => Ok(Exit::Success),
        // The protocol asks for 1 from a server that ends without `shutdown`.
        Ok(false) => Ok(Exit::Failed),
        Err(error) => Err(Failure::cannot("answer the editor", &error)),
    }
}
