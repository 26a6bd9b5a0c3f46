//! The monitor of a log, and the comparison of two plans.

use std::fs::File;
use std::path::PathBuf;

use asimovian::{Budget, Error};
use pyo3::prelude::*;

use crate::errors::{Fields, fields};
use crate::interrupt;
use crate::lock::Lock;
use crate::values::{self, Run};

type Comparison<'py> = (String, &'static str, &'static str, Option<Run<'py>>);
pub type Diff<'py> =
    (bool, Vec<Comparison<'py>>, Vec<String>, [Option<Run<'py>>; 2], Vec<Fields>, String);

/// `variables` are the old plan's count of them, and the new plan's.
pub fn diff(py: Python<'_>, found: asimovian::Diff, variables: [usize; 2]) -> PyResult<Diff<'_>> {
    let comparison = |it: &asimovian::Comparison| {
        let run = values::run(py, it.counterexample.as_ref(), variables[1])?;
        Ok((it.name.clone(), it.old.name(), it.new.name(), run))
    };
    let properties = found.properties.iter().map(comparison).collect::<PyResult<_>>()?;
    let only_old = values::run(py, found.only_old.as_ref(), variables[0])?;
    let runs = [only_old, values::run(py, found.only_new.as_ref(), variables[1])?];
    let (diagnostics, text) = (found.diagnostics.iter().map(fields).collect(), found.to_string());
    Ok((found.ok, properties, found.changes, runs, diagnostics, text))
}

#[pyclass(frozen, module = "asimovian._native")]
pub struct Monitor(Lock<asimovian::Monitor>);

impl Monitor {
    /// A log has no end in time, so only Ctrl-C stops it.
    pub fn new(mut monitor: asimovian::Monitor) -> Self {
        monitor.set_budget(Budget::unlimited().with_interrupt(interrupt::poll));
        Self(Lock::new(monitor))
    }

    fn follow(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut asimovian::Monitor) -> Result<bool, Error> + Send,
    ) -> PyResult<bool> {
        let monitor = &mut *self.0.hold(py)?;
        interrupt::finish(py, py.detach(|| work(monitor)))
    }
}

#[pymethods]
impl Monitor {
    fn observe(&self, py: Python<'_>, step: Vec<(String, String)>) -> PyResult<bool> {
        self.follow(py, |monitor| monitor.observe(step))
    }

    fn read(&self, py: Python<'_>, path: PathBuf) -> PyResult<bool> {
        let file = py.detach(|| File::open(path))?;
        self.follow(py, |monitor| monitor.read(file))
    }

    fn reads(&self, py: Python<'_>, log: &[u8]) -> PyResult<bool> {
        self.follow(py, |monitor| monitor.read(log))
    }

    fn is_ok(&self, py: Python<'_>) -> PyResult<bool> {
        Ok(self.0.hold(py)?.is_ok())
    }

    fn steps(&self, py: Python<'_>) -> PyResult<u64> {
        Ok(self.0.hold(py)?.steps())
    }

    fn departure(&self, py: Python<'_>) -> PyResult<Option<(u64, String)>> {
        Ok(self.0.hold(py)?.departure().map(|it| (it.line, it.why)))
    }

    fn findings(&self, py: Python<'_>) -> PyResult<Vec<(String, &'static str, Option<u64>)>> {
        let findings = self.0.hold(py)?.findings().into_iter();
        Ok(findings.map(|it| (it.name, it.verdict.name(), it.line)).collect())
    }

    fn ignored(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        Ok(self.0.hold(py)?.ignored().map(str::to_owned).collect())
    }
}
