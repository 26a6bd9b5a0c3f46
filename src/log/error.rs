//! What can be wrong with a log.

/// The cause names no file, since a log may be a pipe or a string.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LogError {
    /// From 1, unless the whole log is at fault.
    pub line: Option<u64>,
    pub cause: String,
}

impl LogError {
    pub fn at(line: u64, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into() }
    }
}
