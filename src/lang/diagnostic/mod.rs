//! A diagnostic as plain data.

pub mod codes;
mod suggest;

pub use suggest::did_you_mean;

use crate::lang::source::{DecodeError, Source, SourceId, Span};

/// A kind of diagnostic. Its name is stable, and `asimovian explain` prints the rest.
#[derive(Debug, PartialEq, Eq)]
pub struct Code {
    pub name: &'static str,
    pub explanation: &'static str,
    /// A whole plan that gets this diagnostic, unless no plan of a sensible size can.
    pub example: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Warning,
    Error,
}

/// A remark on a stretch of the source. Its message may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub primary: bool,
    pub span: Span,
    pub message: String,
}

/// A change that an editor can offer. Its replacements do not overlap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub replacements: Vec<Replacement>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replacement {
    pub span: Span,
    pub text: String,
}

/// Its texts may quote a name's control characters: whoever shows them escapes those.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: &'static Code,
    pub message: String,
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    pub fix: Option<Fix>,
}

impl Diagnostic {
    pub fn new(severity: Severity, code: &'static Code, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { severity, code, message, labels: vec![], notes: vec![], help: None, fix: None }
    }

    pub fn error(code: &'static Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message)
    }

    pub fn warning(code: &'static Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message)
    }

    /// The warning due for a source whose encoding had to be guessed.
    pub fn for_guessed_encoding(id: SourceId, source: &Source) -> Option<Self> {
        if !source.is_windows_1252() {
            return None;
        }
        let (at, first) = source.text().char_indices().find(|(_, c)| !c.is_ascii())?;
        let span = Span::new(id, at..at + first.len_utf8());
        let warning =
            Self::warning(&codes::NOT_UTF8, "the file is not UTF-8, and was read as Windows-1252");
        Some(warning.primary(span, format!("read as `{first}`")).help("save the file as UTF-8"))
    }

    /// Labels the place that is at fault.
    pub fn primary(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label { primary: true, span, message: message.into() });
        self
    }

    /// Labels a place that explains the fault.
    pub fn secondary(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label { primary: false, span, message: message.into() });
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Offers to replace `span` by `text`.
    pub fn fix(mut self, title: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        let replacements = vec![Replacement { span, text: text.into() }];
        self.fix = Some(Fix { title: title.into(), replacements });
        self
    }

    /// Offers to put `open` before `span`, and `close` after it.
    pub fn enclose(
        mut self,
        title: impl Into<String>,
        span: Span,
        open: impl Into<String>,
        close: &str,
    ) -> Self {
        let ends = [(span.before(), open.into()), (span.after(), close.into())].into_iter();
        let replacements =
            ends.filter(|it| !it.1.is_empty()).map(|(span, text)| Replacement { span, text });
        self.fix = Some(Fix { title: title.into(), replacements: replacements.collect() });
        self
    }

    /// Asks "did you mean `text`?", and offers to put it in place of `span`.
    pub fn suggest(self, span: Span, text: impl Into<String>) -> Self {
        let text = text.into();
        self.help(format!("did you mean `{text}`?")).fix(format!("Write `{text}`"), span, text)
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn primary_span(&self) -> Option<Span> {
        self.labels.iter().find(|label| label.primary).map(|label| label.span)
    }
}

impl From<DecodeError> for Diagnostic {
    fn from(error: DecodeError) -> Self {
        let (code, help) = match error {
            DecodeError::TooLarge => (&codes::FILE_TOO_LARGE, "check that this is the right file"),
            DecodeError::Binary => (&codes::BINARY_FILE, "save it as plain text, in UTF-8"),
            DecodeError::Empty => {
                (&codes::EMPTY_FILE, "if it is to be a plan, `asimovian init` writes one")
            }
        };
        Self::error(code, error.to_string()).help(help)
    }
}
