//! Standard output for results, and standard error for everything else.

use std::io::{self, BufWriter, Write};

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};

use super::Failure;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Sources;
use crate::report::{Paint, printable, render_all};

/// Lends `write` a buffered standard output.
///
/// A reader that has gone, as `head` does, is no failure: the command goes on to its exit code.
pub fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::cannot("write to standard output", &error))
        }
        _ => Ok(()),
    }
}

/// Writes `text` to standard output as it is, so the names in it must be [`printable`].
pub fn print(text: &str) -> Result<(), Failure> {
    stream(|out| out.write_all(text.as_bytes()))
}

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

pub fn stdout_paint() -> Paint {
    paint_for(io::stdout())
}

pub(super) fn stderr_paint() -> Paint {
    paint_for(io::stderr())
}

/// Follows the terminal, `NO_COLOR` and `CLICOLOR_FORCE`, as clap's own messages do.
fn paint_for(stream: impl RawStream) -> Paint {
    match AutoStream::auto(stream).current_choice() {
        ColorChoice::AlwaysAnsi => Paint::Color,
        _ => Paint::Plain,
    }
}
