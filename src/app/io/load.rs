//! From a file to its final plan, for the commands that start there.

use std::path::Path;
use std::sync::Arc;

use super::{Disk, Exit, Failure, Limits, Progress, read_source, show};
use crate::budget::Budget;
use crate::check::engine::{EngineKind, Mode, StepError, Strategy};
use crate::lang::diagnostic::{Diagnostic, Severity};
use crate::lang::source::{SourceId, Span};
use crate::lang::syntax::Name;
use crate::report::{Detail, step_diagnostic};
use crate::session::{Document, ReadOptions, Session};

/// The values of `--reverify`.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Reverify {
    /// Mend the proofs where the step touches them
    Incremental,
    /// Search from scratch after every step
    Total,
}

impl From<Reverify> for Mode {
    fn from(how: Reverify) -> Self {
        match how {
            Reverify::Incremental => Self::Incremental,
            Reverify::Total => Self::Total,
        }
    }
}

/// The `--engine` option.
#[derive(clap::Args, Clone, Copy, Debug)]
pub struct EngineChoice {
    /// How to hold joint states. All give the same verdicts
    #[arg(long, value_enum, default_value_t = EngineName::Auto)]
    engine: EngineName,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum EngineName {
    /// Whichever suits the plan
    Auto,
    /// List them, which always gives shortest counterexamples
    Explicit,
    /// Never list those of the whole plan
    Symbolic,
}

impl EngineChoice {
    pub fn strategy(self) -> Strategy {
        let engine = match self.engine {
            EngineName::Auto => EngineKind::Auto,
            EngineName::Explicit => EngineKind::Explicit,
            EngineName::Symbolic => EngineKind::Symbolic,
        };
        Strategy { engine, ..Strategy::default() }
    }
}

/// The options of a command that loads a plan.
#[derive(clap::Args, Clone, Debug)]
pub struct Loading {
    /// Give an integer constant another value. May be repeated
    #[arg(long = "const", value_name = "NAME=N", value_parser = parse_constant)]
    constants: Vec<(String, i64)>,
    #[command(flatten)]
    engine: EngineChoice,
    #[command(flatten)]
    limits: Limits,
}

impl Loading {
    /// As [`Limits::budget`].
    pub fn budget(&self) -> Budget {
        self.limits.budget()
    }

    pub fn strategy(&self) -> Strategy {
        self.engine.strategy()
    }

    pub fn read_options(&self, budget: &Budget) -> ReadOptions {
        let constants = self.constants.clone();
        ReadOptions { constants, files: Some(Arc::new(Disk)), budget: budget.clone() }
    }

    /// A file's final plan.
    pub fn load(&self, path: &Path, budget: &Budget) -> Result<Session, Failure> {
        self.load_in(Mode::Incremental, path, budget)
    }

    pub fn load_in(&self, mode: Mode, path: &Path, budget: &Budget) -> Result<Session, Failure> {
        judge(self.read_document(path, budget)?, Strategy { mode, ..self.strategy() }, budget)
    }

    /// Parses and lowers a file, and shows its errors or its warnings.
    pub fn read_document(&self, path: &Path, budget: &Budget) -> Result<Document, Failure> {
        let source = read_source(path)?;
        let progress = Progress::start(format!("reading {}", source.name()), budget);
        let read = Document::read_with(source, [], &self.read_options(budget));
        drop(progress);
        let document = read.map_err(|invalid| {
            show(&invalid.diagnostics, &invalid.sources);
            Failure::Reported(invalid.stopped.map_or(Exit::BadInput, |_| Exit::NoVerdict))
        })?;
        show(&document.warnings, &document.sources);
        Ok(document)
    }

    pub fn final_plan(&self, document: Document, budget: &Budget) -> Result<Session, Failure> {
        judge(document, self.strategy(), budget)
    }
}

/// `N=16`. The name may be in quotes, as in a plan.
pub fn parse_constant(text: &str) -> Result<(String, i64), &'static str> {
    const EXPECTED: &str = "expected a constant's name and a 64-bit integer, such as N=16";
    let (name, value) = text.rsplit_once('=').ok_or(EXPECTED)?;
    let name = Name::read(name.trim(), Span::default());
    let value = value.trim().parse().ok().filter(|_| !name.as_str().is_empty());
    Ok((name.as_str().into(), value.ok_or(EXPECTED)?))
}

/// Verifies a document's plan and judges its steps. A step that does not go as written is no part
/// of the final plan, and gets a warning.
fn judge(document: Document, strategy: Strategy, budget: &Budget) -> Result<Session, Failure> {
    let name = document.sources[SourceId::FIRST].name();
    let progress = Progress::start(format!("checking {name}"), budget);
    let mut warnings = Vec::new();
    let mut session = Session::verify(document, strategy, budget.clone());
    let judged = session.judge_file(|session, step, judgement| {
        let error = step_diagnostic(session, step, &judgement, Detail::Brief);
        warnings.extend(error.map(|error| Diagnostic { severity: Severity::Warning, ..error }));
    });
    drop(progress);
    show(&warnings, session.sources());
    match judged {
        Ok(()) => Ok(session),
        Err(StepError::Stopped(stop)) => Err(stop.into()),
        Err(error) => Err(Failure::bad_input(error.to_string())),
    }
}
