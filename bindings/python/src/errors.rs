//! The library's errors as the exceptions of `asimovian.errors`.

use asimovian::{Diagnostic, Error, Stop};
use pyo3::prelude::*;

/// Its code, its message, its line and column, and all of it as the command line shows it.
pub type Fields = (&'static str, String, Option<usize>, Option<usize>, String);

pub fn fields(it: &Diagnostic) -> Fields {
    (it.code(), it.message().into(), it.line(), it.column(), it.to_string())
}

pub fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let class = match error {
        Error::Invalid(_) => "InvalidError",
        Error::Mismatch(_) => "MismatchError",
        Error::TooLarge | Error::TooManyRuns | Error::NoShield(_) => "TooLargeError",
        Error::Stopped(Stop::Timeout) => "OutOfTimeError",
        Error::Stopped(Stop::Memory) => "OutOfMemoryError",
        Error::Stopped(_) => "StoppedError",
        Error::Losing(_) => "LosingError",
        Error::Departure(_) | Error::NotEnabled => "DepartureError",
        Error::Log { .. } => "LogError",
        _ => "Error",
    };
    let made = py.import("asimovian.errors").and_then(|errors| match error {
        Error::Invalid(all) => errors
            .getattr(class)?
            .call_method1("_of", (all.iter().map(fields).collect::<Vec<_>>(),)),
        _ => errors.call_method1(class, (error.to_string(),)),
    });
    made.map_or_else(|failure| failure, PyErr::from_value)
}
