//! `asimovian._native`: the library's calls, on plain Python values. The classes that users see, and
//! their documentation, are in `python/asimovian`, and `_native.pyi` has the types of what is here.

mod edits;
mod episode;
mod errors;
mod interrupt;
mod lock;
mod revisions;
mod session;
mod values;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::episode::Episode;
    #[pymodule_export]
    use crate::revisions::Monitor;
    #[pymodule_export]
    use crate::session::Session;
    #[pymodule_export]
    use crate::values::Details;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command line, and returns its exit code.
    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| asimovian::cli::run(arguments))
    }
}
