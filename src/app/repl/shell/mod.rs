//! The dialogue: each whole input, and its answer.
//!
//! Invariant: an input that fails, or is interrupted, leaves the plan as it was.

mod definitions;
mod files;
mod inspect;
mod live;
mod shield;
mod steps;
mod why;

use std::path::{Path, PathBuf};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::command::{self, Command};
use crate::budget::Budget;
use crate::check::engine::Strategy;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::{Source, Sources};
use crate::model::Step;
use crate::report::{Paint, printable_lines};
use crate::session::{ReadOptions, Session};
use crate::synth::shield::Shields;
use definitions::Draft;
use why::Why;

/// All that the shell needs of the world.
pub trait Host {
    /// Whether results may carry colour.
    fn paint(&self) -> Paint;
    /// Prints a result as it is.
    fn print(&mut self, text: &str);
    fn show(&mut self, diagnostics: &[Diagnostic], sources: &Sources);
    /// Reports a mistake that is in no text.
    fn complain(&mut self, message: &str);
    /// Work begins that may be long. It is over at the next output.
    fn begin(&mut self, task: &str, budget: &Budget);
    fn read(&mut self, path: &Path) -> Result<Source, Box<Diagnostic>>;
    fn write(&mut self, path: &Path, bytes: &[u8]) -> Result<(), String>;
    /// Asks a question of yes or no. With no one to ask, the answer is yes.
    fn confirm(&mut self, question: &str) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Continue,
    Quit,
}

/// Why an input did nothing.
enum Mistake {
    Message(String),
    /// The user has been told already.
    Shown,
}

impl<E: std::error::Error> From<E> for Mistake {
    fn from(error: E) -> Self {
        Self::Message(error.to_string())
    }
}

type Answer<T = ()> = Result<T, Mistake>;

fn mistake<T>(message: impl Into<String>) -> Answer<T> {
    Err(Mistake::Message(message.into()))
}

pub struct Shell {
    work: Work,
    /// How many inputs there have been, by which diagnostics name them.
    inputs: usize,
    random: ChaCha8Rng,
    shields: Shields,
    strategy: Strategy,
    reading: ReadOptions,
}

/// What `:load` begins again.
#[derive(Default)]
struct Work {
    /// `None` until some agent has states.
    session: Option<Session>,
    /// The file, if it has no agent with states, and so gave no session.
    bare_file: Option<Source>,
    path: Option<PathBuf>,
    /// What `--const` says, if this is the file that it was given for.
    constants: Vec<(String, i64)>,
    drafts: Vec<Draft>,
    /// The texts of the undone steps, the latest last.
    undone: Vec<String>,
    /// The `refuse` steps that were typed, and refused.
    tests: Vec<Source>,
    /// The last step that was judged, if it was refused.
    refused: Option<Step>,
    why: Option<Why>,
    saved: files::Saved,
}

/// The shell, while it answers one input.
struct Turn<'a> {
    work: &'a mut Work,
    random: &'a mut ChaCha8Rng,
    shields: &'a mut Shields,
    host: &'a mut dyn Host,
    strategy: Strategy,
    reading: &'a ReadOptions,
    budget: Budget,
    /// What diagnostics call this input.
    name: String,
}

impl Shell {
    /// `seed` decides the random choices of `:run`.
    pub fn new(seed: u64, strategy: Strategy, reading: ReadOptions) -> Self {
        Self {
            work: Work::default(),
            inputs: 0,
            random: ChaCha8Rng::seed_from_u64(seed),
            shields: Shields::default(),
            strategy,
            reading,
        }
    }

    pub fn session(&self) -> Option<&Session> {
        self.work.session.as_ref()
    }

    pub fn respond(&mut self, input: &str, host: &mut dyn Host, budget: Budget) -> Flow {
        self.inputs += 1;
        let mut turn = self.turn(host, budget);
        let answer = match command::is_command(input) {
            true => turn.command(input),
            false => turn.plan_text(input).map(|()| Flow::Continue),
        };
        if let Err(Mistake::Message(message)) = &answer {
            host.complain(message);
        }
        answer.unwrap_or(Flow::Continue)
    }

    fn turn<'a>(&'a mut self, host: &'a mut dyn Host, budget: Budget) -> Turn<'a> {
        if let Some(session) = &mut self.work.session {
            session.set_budget(budget.clone());
        }
        let name = format!("<input {}>", self.inputs);
        let Self { work, random, shields, strategy, reading, .. } = self;
        Turn { work, random, shields, host, strategy: *strategy, reading, budget, name }
    }
}

impl Work {
    fn session(&mut self) -> Answer<&mut Session> {
        let missing = "there is no plan yet; type an agent that has states, or `:load FILE`";
        self.session.as_mut().map_or_else(|| mistake(missing), Ok)
    }
}

impl Turn<'_> {
    fn command(&mut self, input: &str) -> Answer<Flow> {
        let (command, argument) = command::parse(input).map_err(Mistake::Message)?;
        match command {
            Command::Try => self.try_step(argument)?,
            Command::Revise => self.revise(argument)?,
            Command::Undo => self.undo()?,
            Command::Redo => self.redo()?,
            Command::History => self.history()?,
            Command::Check => self.check()?,
            Command::Show => self.show_agents(argument)?,
            Command::Table => self.tables(argument)?,
            Command::Diff => self.diff()?,
            Command::Why => self.why(argument)?,
            Command::Repair => self.repair(argument)?,
            Command::Drop => self.drop_definition(argument)?,
            Command::Start => self.start(argument)?,
            Command::Options => self.options()?,
            Command::Safe => self.safe(argument)?,
            Command::Act => self.act(argument)?,
            Command::Run => self.run(argument)?,
            Command::Stop => self.stop()?,
            Command::Load => self.load(argument)?,
            Command::Save => self.save(argument)?,
            Command::Help => self.say(&command::help()),
            Command::Quit => return Ok(self.quit()),
        }
        Ok(Flow::Continue)
    }

    fn reading(&self, constants: Vec<(String, i64)>) -> ReadOptions {
        ReadOptions { constants, budget: self.budget.clone(), ..self.reading.clone() }
    }

    /// Prints lines that may have a plan's names in them.
    fn say(&mut self, text: &str) {
        self.host.print(&format!("{}\n", printable_lines(text.trim_end_matches('\n'))));
    }
}
