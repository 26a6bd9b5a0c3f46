//! From a file to its final plan, for the commands that start there.

use std::path::Path;

use super::{Exit, Failure, Progress, read_source, show};
use crate::budget::Budget;
use crate::check::engine::{Mode, StepError};
use crate::lang::diagnostic::{Diagnostic, Severity};
use crate::lang::source::SourceId;
use crate::report::{Detail, step_diagnostic};
use crate::session::{Document, Session};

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

/// A file's final plan.
pub fn load(path: &Path, budget: &Budget) -> Result<Session, Failure> {
    final_plan(read_document(path)?, budget)
}

pub fn load_in(mode: Mode, path: &Path, budget: &Budget) -> Result<Session, Failure> {
    judge(read_document(path)?, mode, budget)
}

/// Parses and lowers a file, and shows its errors or its warnings.
pub fn read_document(path: &Path) -> Result<Document, Failure> {
    let document = Document::read(read_source(path)?).map_err(|invalid| {
        show(&invalid.diagnostics, &invalid.sources);
        Failure::Reported(Exit::BadInput)
    })?;
    show(&document.warnings, &document.sources);
    Ok(document)
}

pub fn final_plan(document: Document, budget: &Budget) -> Result<Session, Failure> {
    judge(document, Mode::Incremental, budget)
}

/// Verifies a document's plan and judges its steps. A step that does not go as written is no part
/// of the final plan, and gets a warning.
fn judge(document: Document, mode: Mode, budget: &Budget) -> Result<Session, Failure> {
    let name = document.sources[SourceId::FIRST].name();
    let progress = Progress::start(format!("checking {name}"), budget);
    let mut warnings = Vec::new();
    let mut session = Session::verify(document, mode, budget.clone());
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
