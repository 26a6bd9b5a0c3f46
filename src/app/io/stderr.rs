//! Standard error, for all that is not a result.

use std::io::{self, Write};

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};

use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Sources;
use crate::report::{Paint, printable, render_all};

/// Writes a line to standard error.
pub fn inform(line: &str) {
    write_stderr(&format!("{}\n", printable(line)));
}

/// Writes diagnostics to standard error, and cuts a flood of them short.
pub fn show(diagnostics: &[Diagnostic], sources: &Sources) {
    if !diagnostics.is_empty() {
        write_stderr(&render_all(diagnostics, sources, stderr_paint()));
    }
}

pub(super) fn write_stderr(text: &str) {
    // There is nowhere left to say that this failed.
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(super) fn stderr_paint() -> Paint {
    paint_for(io::stderr())
}

/// Follows the terminal, `NO_COLOR` and `CLICOLOR_FORCE`, as clap's own messages do.
pub(super) fn paint_for(stream: impl RawStream) -> Paint {
    match AutoStream::auto(stream).current_choice() {
        ColorChoice::AlwaysAnsi => Paint::Color,
        _ => Paint::Plain,
    }
}
