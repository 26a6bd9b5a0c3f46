//! Loading a plan, with options.

use std::io;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::includes::Reader;
use super::{Error, Judgement, Report, Session};
use crate::budget::Budget;
use crate::check::engine::{EngineKind, Mode, Strategy};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::WrittenStep;
use crate::lang::source::{Source, Sources};
use crate::report;
use crate::session::{self, Document, HistoryBound, ReadOptions};

/// How to load a plan.
///
/// ```
/// use asimovian::{Budget, Loader, Mode};
///
/// let loader = Loader::new().mode(Mode::Total).budget(Budget::unlimited().with_max_memory(1 << 30));
/// let (session, steps) = loader.check(include_str!("../../examples/rovers.plan"))?;
/// assert!(session.holds());
/// assert!(!steps[0].is_admitted() && steps[2].is_admitted());
/// # Ok::<(), asimovian::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Loader {
    name: Option<String>,
    strategy: Strategy,
    reading: ReadOptions,
    max_history: Option<usize>,
}

impl Loader {
    /// Incremental reverification, with no limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// What diagnostics call the text, such as its path.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// How steps are judged, in the file and from then on.
    pub fn mode(self, mode: Mode) -> Self {
        Self { strategy: Strategy { mode, ..self.strategy }, ..self }
    }

    /// How joint states are held, as `--engine` says it.
    pub fn engine(self, engine: EngineKind) -> Self {
        Self { strategy: Strategy { engine, ..self.strategy }, ..self }
    }

    /// Limits the load, and later calls until [`Session::set_budget`].
    pub fn budget(self, budget: Budget) -> Self {
        Self { reading: ReadOptions { budget, ..self.reading }, ..self }
    }

    /// Lets the steps before the last `steps` be summed up into one, which cannot be undone, so that
    /// memory does not grow with them. The plan, and the text that it is saved as, lose nothing.
    pub fn max_history(self, steps: usize) -> Self {
        Self { max_history: Some(steps), ..self }
    }

    /// Gives an integer constant another value, as `--const` does.
    pub fn constant(mut self, name: impl Into<String>, value: i64) -> Self {
        self.reading.constants.push((name.into(), value));
        self
    }

    /// Lets the plan `include` files. `read` gives the bytes at a path, which starts from the folder
    /// of the plan's [`name`](Self::name). Without it an `include` is an error, so a plan from a
    /// stranger reads nothing.
    ///
    /// ```
    /// let loader = asimovian::Loader::new().includes(|path| std::fs::read(path));
    /// assert!(loader.load(r#"include "tests/promises/plans/dilemma.plan";"#).is_ok());
    /// ```
    pub fn includes(
        mut self,
        read: impl Fn(&str) -> io::Result<Vec<u8>> + Send + Sync + 'static,
    ) -> Self {
        self.reading.files = Some(Arc::new(Reader(AssertUnwindSafe(Box::new(read)))));
        self
    }

    /// Verifies a plan and judges its steps. It may be text, or the bytes of a file in any
    /// encoding that the command line reads.
    pub fn load(&self, plan: impl AsRef<[u8]>) -> Result<Session, Error> {
        self.load_observed(plan.as_ref(), |_, _, _| {})
    }

    /// Like [`load`](Self::load), and also returns the judgement of each of the file's steps.
    pub fn check(&self, plan: impl AsRef<[u8]>) -> Result<(Session, Vec<Judgement>), Error> {
        let mut steps = Vec::new();
        let session = self.load_observed(plan.as_ref(), |session, _, judgement| {
            steps.push(Judgement::new(session.engine(), judgement));
        })?;
        Ok((session, steps))
    }

    /// All that `asimovian check` finds in a plan. Its errors, and a spent budget, are findings too.
    ///
    /// ```
    /// let report = asimovian::Loader::new().report(include_str!("../../examples/cliff.plan"));
    /// assert!(report.to_json().contains(r#""code":"violated-property""#));
    /// assert!(report.session().is_some_and(|session| !session.holds()));
    /// ```
    pub fn report(&self, plan: impl AsRef<[u8]>) -> Report {
        let options = report::Options { strategy: self.strategy, ..report::Options::default() };
        let inner = match Source::decode(self.text_name(), plan.as_ref()) {
            Ok(source) => report::check(source, options, &self.reading),
            Err(fault) => report::Report::unread(self.text_name().into(), options, fault.into()),
        };
        Report { inner, max_history: self.max_history }
    }

    fn text_name(&self) -> &str {
        self.name.as_deref().unwrap_or("<plan>")
    }

    fn load_observed(
        &self,
        bytes: &[u8],
        observe: impl FnMut(&session::Session, &WrittenStep, crate::check::engine::Judgement),
    ) -> Result<Session, Error> {
        let source = Source::decode(self.text_name(), bytes)
            .map_err(|fault| Error::invalid(vec![Diagnostic::from(fault)], &Sources::default()))?;
        let document = Document::read_with(source, [], &self.reading).map_err(|it| {
            it.stopped.map_or_else(|| Error::invalid(it.diagnostics, &it.sources), Error::Stopped)
        })?;
        let mut inner =
            session::Session::verify(document, self.strategy, self.reading.budget.clone());
        inner.judge_file(observe)?;
        Ok(Session {
            history_bound: self.max_history.map(HistoryBound::new),
            ..Session::new(inner)
        })
    }
}
