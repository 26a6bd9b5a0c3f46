//! Standard output, for results.

use std::io::{self, BufWriter, Write};

use super::Failure;
use super::stderr::paint_for;
use crate::report::Paint;

/// Lends `write` a buffered standard output.
///
/// A reader that has gone, as `head` does, is no failure: the command goes on to its exit code.
pub fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    stream_if_read(write).map(drop)
}

/// Like [`print`], and says whether there is still a reader.
pub fn print_if_read(text: &str) -> Result<bool, Failure> {
    stream_if_read(|out| out.write_all(text.as_bytes()))
}

fn stream_if_read(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<bool, Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::cannot("write to standard output", &error))
        }
        written => Ok(written.is_ok()),
    }
}

/// Writes `text` to standard output as it is, so the names in it must be printable.
pub fn print(text: &str) -> Result<(), Failure> {
    stream(|out| out.write_all(text.as_bytes()))
}

pub fn stdout_paint() -> Paint {
    paint_for(io::stdout())
}
