//! `asimovian serve`.

use std::path::PathBuf;

use crate::app::io::{self, Exit, Failure, Loading};
use crate::app::serve::{Server, read_line};
use crate::budget::Stop;

/// Answer a learner, one JSON object a line, over standard input and output
///
/// The ops are learn, try, undo, revise, check, start, options, safe, act, stop, repair and save.
/// A timeout applies to each request.
#[derive(clap::Args)]
#[command(after_help = r#"Example:
  echo '{"op": "try", "step": "L: stay PAUSING -> RECEIVING;"}' | asimovian serve rovers.plan"#)]
pub struct Args {
    /// The plan. The learner begins where its steps end
    file: PathBuf,
    /// Add to each step's record the microseconds that it took
    #[arg(long)]
    stats: bool,
    /// Let `undo` go back only this many steps for certain, so that memory does not grow with them
    #[arg(long, value_name = "STEPS")]
    max_history: Option<usize>,
    #[command(flatten)]
    loading: Loading,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    if io::is_standard_stream(&args.file) {
        return Err(Failure::bad_input(
            "the plan must be a file, since requests come on standard input",
        ));
    }
    let session = args.loading.load(&args.file, &args.loading.budget())?;
    let mut server = Server::new(session, args.stats).with_max_history(args.max_history);
    let (mut input, mut line) = (std::io::stdin().lock(), Vec::new());
    let mut ending = Ok(Exit::Success);
    io::stream(|out| {
        loop {
            match io::while_idle(|| read_line(&mut input, &mut line)) {
                Ok(true) => {}
                Ok(false) => return Ok(()),
                Err(error) => {
                    ending = Err(Failure::cannot("read standard input", &error));
                    return Ok(());
                }
            }
            let budget = args.loading.budget();
            server.set_budget(budget.clone());
            server.answer(&line, &mut io::save, out)?;
            out.flush()?;
            if budget.check() == Err(Stop::Interrupted) {
                ending = Err(Stop::Interrupted.into());
                return Ok(());
            }
        }
    })?;
    ending
}
