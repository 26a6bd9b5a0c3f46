//! `asimovian monitor`.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use crate::app::io::{self, Exit, Failure, Loading};
use crate::check::monitor::{Monitor, Observation, Unfollowed};
use crate::log::{Keys, LogError, Reader};
use crate::report::{Paint, file_name, json, log};
use crate::session::Session;

/// Check that a log is a run of the final plan, and that it keeps the properties
#[derive(clap::Args)]
#[command(after_help = "\
A log has one step on each line, and may leave out anything:
  JSON Lines   {\"action\": {\"L\": \"pause\"}, \"state\": {\"L\": \"PAUSING\"}}, or {\"L\": \"pause\"}
  CSV or TSV   a column `L` for an action, `L is` for a state, `L.battery` for a variable

Examples:
  asimovian monitor rovers.plan run.csv
  asimovian simulate rovers.plan --format json | asimovian monitor rovers.plan -")]
pub struct Args {
    /// The plan
    file: PathBuf,
    /// The log, or `-` for standard input
    log: PathBuf,
    /// Who the report is for
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    #[command(flatten)]
    loading: Loading,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Each finding as its line comes, and then a summary
    Human,
    /// One object when the log ends. Findings go to standard error as they come
    Json,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    if io::is_standard_stream(&args.file) && io::is_standard_stream(&args.log) {
        return Err(Failure::bad_input("the plan and the log cannot both be standard input"));
    }
    let budget = args.loading.budget();
    let document = args.loading.read_document(&args.file, &budget)?;
    let name = args.log.display().to_string();
    let input = open(&args.log)?;
    // A plan that is too large to verify can still be followed, if no step needs judging.
    let session = &match document.lowered.steps.is_empty() {
        true => Session::unverified(document),
        false => args.loading.final_plan(document, &budget)?,
    };
    let plan = session.plan();
    let mut monitor = Monitor::new(plan, session.engine().properties(), budget);
    let (mut keys, mut said) = (Keys::new(plan), Observation::new(plan));
    let mut reader = Reader::new(input, &mut keys);
    let at = |line: Option<u64>| {
        format!("{}{}", file_name(&name), line.map(|it| format!(", line {it}")).unwrap_or_default())
    };
    let unread = |LogError { line, cause }| Failure::bad_input(format!("{}: {cause}", at(line)));

    while let Some(line) = reader.next(&mut said).map_err(unread)? {
        match monitor.observe(line, &said) {
            Ok(false) => {}
            Ok(true) => {
                tell(args.format, |paint| log::news(session, &monitor, line, paint))?;
                if !reader.is_whole() {
                    io::inform(&format!("note: the log ends in line {line}, so it may be cut off"));
                }
            }
            Err(why) => {
                let help = (why == Unfollowed::TooManyRuns).then_some("; log more agents' states");
                let message =
                    format!("no verdict: {why} ({}){}", at(Some(line)), help.unwrap_or(""));
                Failure::Message(Exit::NoVerdict, message).report();
                break;
            }
        }
    }
    if let Some(names) = keys.ignored() {
        io::inform(&format!("note: ignored {names}, which the plan does not name"));
    }
    match args.format {
        Format::Human => {
            io::print(if monitor.has_failed() { "\n" } else { "" })?;
            io::print(&log::summary(session, &monitor, &name, io::stdout_paint()))?;
        }
        Format::Json => io::stream(|out| json::write_line(out, &log::record(session, &monitor)))?,
    }
    Ok(match (monitor.has_failed(), monitor.is_ok()) {
        (true, _) => Exit::Failed,
        (_, true) => Exit::Success,
        _ => Exit::NoVerdict,
    })
}

fn tell(format: Format, news: impl Fn(Paint) -> String) -> Result<(), Failure> {
    match format {
        Format::Human => io::print(&news(io::stdout_paint()))?,
        Format::Json => news(Paint::Plain).lines().for_each(io::inform),
    }
    Ok(())
}

/// Input that may keep us waiting, during which Ctrl-C ends the process.
struct Interruptible<R>(R);

impl<R: Read> Read for Interruptible<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        io::while_idle(|| self.0.read(buffer))
    }
}

fn open(path: &Path) -> Result<Box<dyn Read>, Failure> {
    if io::is_standard_stream(path) {
        return Ok(Box::new(Interruptible(std::io::stdin())));
    }
    let opened = match path.is_dir() {
        true => Err(std::io::Error::other("it is a folder")),
        false => io::while_idle(|| File::open(path)),
    };
    let file =
        opened.map_err(|error| Failure::cannot(&format!("read `{}`", path.display()), &error))?;
    Ok(if path.is_file() { Box::new(file) } else { Box::new(Interruptible(file)) })
}
