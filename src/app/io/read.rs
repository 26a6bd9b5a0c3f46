//! Reading a file, or standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::exit::reason;
use super::replace::refuse_folder;
use super::while_idle;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::{MAX_SOURCE_BYTES, Source};
use crate::report::{codes, file_name};

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Reads and decodes a file, or standard input for `-`. The source is named as `path` is written.
pub fn read_source(path: &Path) -> Result<Source, Box<Diagnostic>> {
    let name = path.display().to_string();
    // Only a stream can keep us waiting.
    let bytes = if path.is_file() { read_bytes(path) } else { while_idle(|| read_bytes(path)) };
    let fault = match bytes.map(|bytes| Source::decode(&name, &bytes)) {
        Ok(Ok(source)) => return Ok(source),
        Ok(Err(error)) => Diagnostic::from(error),
        Err(error) => Diagnostic::error(&codes::UNREADABLE_FILE, reason(&error)),
    };
    let message = format!("cannot read `{}`: {}", file_name(&name), fault.message);
    Err(Box::new(Diagnostic { message, ..fault }))
}

/// One byte past the limit, so that an endless stream is refused like a large file.
const MOST_READ: u64 = MAX_SOURCE_BYTES as u64 + 1;

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    if !is_standard_stream(path) {
        return read_file(path);
    }
    let mut bytes = Vec::new();
    io::stdin().lock().take(MOST_READ).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(super) fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    refuse_folder(path)?;
    let file = File::open(path)?;
    let mut bytes = Vec::with_capacity(file.metadata()?.len().min(MOST_READ) as usize);
    file.take(MOST_READ).read_to_end(&mut bytes)?;
    Ok(bytes)
}
