//! What the passes over a drawing's labels work on.

use crate::formats::import::codes;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;

pub const LITERAL: &str = "`--literal` takes each label as it is drawn";

/// What one transition is labelled with.
#[derive(Clone, Debug)]
pub struct Letter {
    pub input: String,
    pub output: Option<String>,
}

impl Letter {
    pub fn of_input(input: impl Into<String>) -> Self {
        Self { input: input.into(), output: None }
    }
}

/// The letters that one label stands for.
pub struct Reading {
    pub span: Span,
    pub letters: Vec<Letter>,
}

pub fn unreadable(
    message: impl Into<String>,
    span: Span,
    help: impl Into<String>,
) -> Box<Diagnostic> {
    Diagnostic::error(&codes::UNREADABLE_LABEL, message).primary(span, "").help(help).into()
}
