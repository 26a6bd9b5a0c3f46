//! What can go wrong. A refused step is no error, but an [`Outcome`](super::Outcome).

use std::fmt;

use crate::budget::Stop;
use crate::check::engine::{RunError, StepError};
use crate::lang::diagnostic;
use crate::lang::source::{Position, Sources};
use crate::model::TooLarge;
use crate::model::learn::Forbidden;
use crate::report::{Paint, render};
use crate::session::NameError;

/// Why a call did nothing.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text of a plan or step has these errors, of which there is at least one. The first is displayed.
    #[error("{}", .0.first().map(ToString::to_string).unwrap_or_default())]
    Invalid(Vec<Diagnostic>),
    /// An [`Edit`](super::Edit) or a [`Joint`](super::Joint) does not fit the plan, as when a name is misspelt.
    #[error("{0}")]
    Mismatch(String),
    /// An agent was to be edited after the joint plan.
    #[error("{}", Forbidden::AgentEditAfterJoint)]
    AgentEditAfterJoint,
    /// A guard or a table would pass the limit on its size.
    #[error("a guard or table is too large")]
    TooLarge,
    /// The [`Budget`](crate::Budget) ran out before there was a verdict.
    #[error("no verdict: {0}")]
    Stopped(Stop),
    /// The plan to repair or evolve violates a property, and no repair was found.
    #[error("the plan violates a property, and no repair was found")]
    Broken,
    /// The evidence for a verdict is not valid, which is a fault of this crate.
    #[error("the evidence for `{property}` fails its audit: {reason}")]
    #[non_exhaustive]
    FailedAudit {
        /// Its name.
        property: String,
        /// What is wrong with it.
        reason: String,
    },
    /// No step is kept.
    #[error("there is no step to undo")]
    NothingToUndo,
    /// The call needs a live run.
    #[error("{}", RunError::NoRun)]
    NotLive,
    /// No call gives this, since a run may start in any joint state.
    #[error("{}", RunError::NotInitial)]
    NotInitial,
    /// The live run cannot take that joint action now.
    #[error("{}", RunError::NotEnabled)]
    NotEnabled,
    /// The world has done what the plan says it cannot.
    #[error("{0}")]
    Departure(String),
    /// No choice is safe. The message shows how the world can force a violation.
    #[error("{0}")]
    Losing(String),
    /// The plan or a property is too large for a shield, or for writing one out.
    #[error("{0}")]
    NoShield(String),
    /// A log cannot be read, or has a value that the plan lacks.
    #[error("{}{message}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
    #[non_exhaustive]
    Log {
        /// From 1, unless the whole log is at fault.
        line: Option<u64>,
        /// The cause.
        message: String,
    },
    /// A log leaves so much open that following the runs that fit one line passes its limit.
    #[error("no verdict: {}", crate::check::monitor::Unfollowed::TooManyRuns)]
    TooManyRuns,
}

impl Error {
    pub(super) fn invalid(mut diagnostics: Vec<diagnostic::Diagnostic>, sources: &Sources) -> Self {
        diagnostics.retain(diagnostic::Diagnostic::is_error);
        Self::Invalid(Diagnostic::all(diagnostics, sources))
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

#[doc(hidden)]
impl From<StepError> for Error {
    fn from(error: StepError) -> Self {
        match error {
            StepError::Stopped(stop) => Self::Stopped(stop),
            StepError::TooLarge => Self::TooLarge,
            StepError::Forbidden(Forbidden::AgentEditAfterJoint) => Self::AgentEditAfterJoint,
            StepError::Forbidden(why) => Self::Mismatch(why.to_string()),
        }
    }
}

#[doc(hidden)]
impl From<RunError> for Error {
    fn from(error: RunError) -> Self {
        match error {
            RunError::NotInitial => Self::NotInitial,
            RunError::NoRun => Self::NotLive,
            RunError::NotEnabled => Self::NotEnabled,
            RunError::Stopped(stop) => Self::Stopped(stop),
        }
    }
}

#[doc(hidden)]
impl From<NameError> for Error {
    fn from(NameError(message): NameError) -> Self {
        Self::Mismatch(message)
    }
}

#[doc(hidden)]
impl From<TooLarge> for Error {
    fn from(_: TooLarge) -> Self {
        Self::TooLarge
    }
}

/// An error or warning about a text. It displays as the command line shows it, without colour.
#[derive(Clone)]
pub struct Diagnostic {
    inner: diagnostic::Diagnostic,
    sources: Sources,
}

impl Diagnostic {
    pub(super) fn all(diagnostics: Vec<diagnostic::Diagnostic>, sources: &Sources) -> Vec<Self> {
        diagnostics.into_iter().map(|inner| Self { inner, sources: sources.clone() }).collect()
    }

    /// The stable name of its kind, such as `unknown-state`.
    pub fn code(&self) -> &'static str {
        self.inner.code.name
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.inner.message
    }

    /// The name of the text at fault, which may be an included file.
    pub fn file(&self) -> Option<&str> {
        self.inner.primary_span().map(|span| self.sources[span.source].name())
    }

    /// The line at fault, from 1, unless the whole text is.
    pub fn line(&self) -> Option<usize> {
        Some(self.position()?.line)
    }

    /// The column at fault, from 1, in characters.
    pub fn column(&self) -> Option<usize> {
        Some(self.position()?.column)
    }

    fn position(&self) -> Option<Position> {
        self.inner.primary_span().map(|span| self.sources[span.source].position(span.start))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(render(&self.inner, &self.sources, Paint::Plain).trim_end())
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Diagnostic"))
            .field("code", &self.code())
            .field("message", &self.message())
            .field("line", &self.line())
            .field("column", &self.column())
            .finish()
    }
}
