//! How a command ends.

use std::io;

use super::stderr::{stderr_paint, write_stderr};
use crate::budget::Stop;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Sources;
use crate::report::{Tone, printable, render};
use crate::session::NameError;

/// The exit codes. Over several files the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Success = 0,
    /// The command did its work, and the answer is no.
    Failed = 1,
    BadInput = 2,
    NoVerdict = 3,
}

/// What ends a command early.
#[derive(Debug)]
pub enum Failure {
    Message(Exit, String),
    /// A fault in a file as a whole, and so without labels.
    File(Box<Diagnostic>),
    /// The user has been told already.
    Reported(Exit),
}

impl Failure {
    /// The input or the command line is wrong.
    pub fn bad_input(message: impl Into<String>) -> Self {
        Self::Message(Exit::BadInput, message.into())
    }

    /// Such as "cannot write `a.plan`: no space left on device".
    pub fn cannot(what: &str, error: &io::Error) -> Self {
        Self::bad_input(format!("cannot {what}: {}", reason(error)))
    }

    /// Tells the user.
    pub fn report(self) -> Exit {
        let paint = stderr_paint();
        match self {
            Self::Message(exit, message) => {
                let error = paint.apply(Tone::Bad, "error");
                write_stderr(&format!("{error}: {}\n", printable(&message)));
                exit
            }
            Self::File(diagnostic) => {
                write_stderr(&render(&diagnostic, &Sources::default(), paint));
                Exit::BadInput
            }
            Self::Reported(exit) => exit,
        }
    }
}

impl From<Box<Diagnostic>> for Failure {
    fn from(diagnostic: Box<Diagnostic>) -> Self {
        Self::File(diagnostic)
    }
}

impl From<NameError> for Failure {
    fn from(NameError(message): NameError) -> Self {
        Self::bad_input(message)
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Message(Exit::NoVerdict, format!("no verdict: {stop}"))
    }
}

/// The system's words for `error`, without its number.
pub(super) fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    let words = text.split(" (os error").next().unwrap_or(&text);
    words.trim_end_matches('.').to_lowercase()
}
