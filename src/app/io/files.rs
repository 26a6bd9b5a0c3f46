//! Writing a file, whole or not at all.

use std::io::{self, IsTerminal};
use std::path::{Component, Path, PathBuf};

use super::exit::reason;
use super::includes::refuse_included;
use super::moved::encode_for;
use super::read::is_standard_stream;
use super::replace::{create, descriptor, is_same_file, replace};
use super::{Failure, print, stream};
use crate::lang::source::Source;
use crate::report::printable_lines;

/// The `-o FILE` option of a command that prints a file.
#[derive(clap::Args, Clone, Debug)]
pub struct Output {
    /// Write to FILE, whole or not at all, instead of standard output
    #[arg(short = 'o', long = "output", id = "output", value_name = "FILE")]
    path: Option<PathBuf>,
}

impl Output {
    pub const STDOUT: Self = Self { path: None };

    /// Writes a new text, as UTF-8.
    pub fn write(&self, text: &str) -> Result<(), Failure> {
        self.deliver(text, text.as_bytes())
    }

    /// Writes a new version of `original`, with its encoding, byte-order mark and line ends.
    pub fn write_like(&self, original: &Source, text: &str) -> Result<(), Failure> {
        let file = self.path().filter(|path| !is_standard_stream(path));
        let bytes = file.map_or_else(|| original.encode(text), |to| encode_for(to, original, text));
        self.deliver(text, &bytes)
    }

    /// Writes a text that is to be appended to `original`, in its encoding and with its line ends.
    pub fn write_more(&self, original: &Source, text: &str) -> Result<(), Failure> {
        self.deliver(text, &original.encode_more(text))
    }

    /// Writes what is no text, and so nothing for a terminal.
    pub fn write_binary(&self, bytes: &[u8]) -> Result<(), Failure> {
        if self.file().is_none() && io::stdout().is_terminal() {
            return Err(Failure::bad_input("this format is binary; name a file with `-o`"));
        }
        self.deliver("", bytes)
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The path, unless it stands for standard output.
    fn file(&self) -> Option<&Path> {
        self.path().filter(|path| !is_standard_stream(path) && descriptor(path) != Some(1))
    }

    fn deliver(&self, text: &str, bytes: &[u8]) -> Result<(), Failure> {
        match self.file() {
            Some(path) => write_file(path, bytes),
            None if io::stdout().is_terminal() => print(&printable_lines(text)),
            None => stream(|out| out.write_all(bytes)),
        }
    }
}

/// Refuses to write to `output` if that would replace `input` with something else than a new
/// version of it.
pub fn spare(input: &Path, output: Option<&Path>) -> Result<(), Failure> {
    if output.is_some_and(|output| descriptor(output).is_none() && is_same_file(input, output)) {
        let input = input.display();
        return Err(Failure::bad_input(format!(
            "the output would replace `{input}`, which is an input; name another file"
        )));
    }
    Ok(())
}

/// Creates or replaces a file atomically. A replaced file keeps all but its content.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    refuse_included(path)
        .and_then(|()| replace(path, bytes))
        .map_err(|error| cannot_write(path, &error))
}

/// Creates a file atomically, unless there is one.
pub fn create_file(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    create(path, bytes).map_err(|error| cannot_write(path, &error))
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::cannot(&format!("write `{}`", path.display()), error)
}

/// Like [`write_file`], for a command that has other uses for standard output and goes on after a
/// failure.
pub fn save(path: &Path, bytes: &[u8]) -> Result<(), String> {
    if is_standard_stream(path) {
        return Err("`-` is no place to save to; name a file".into());
    }
    refuse_included(path)
        .and_then(|()| replace(path, bytes))
        .map_err(|error| format!("cannot write `{}`: {}", path.display(), reason(&error)))
}

/// Another name for `path` that has no `..`, and is relative if the file is under the working folder.
pub fn without_parent_steps(path: &Path) -> PathBuf {
    let resolve = || {
        let (real, here) = (path.canonicalize().ok()?, Path::new(".").canonicalize().ok()?);
        Some(real.strip_prefix(here).unwrap_or(&real).to_owned())
    };
    let climbs = path.components().any(|part| part == Component::ParentDir);
    climbs.then(resolve).flatten().unwrap_or_else(|| path.to_owned())
}
