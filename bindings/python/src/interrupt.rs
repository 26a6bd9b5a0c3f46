//! Ctrl-C during a call that has released the interpreter.
//!
//! Python runs a signal's handler only on its main thread, and only when that asks. So a search
//! asks now and then, and stops if the handler raises.

use std::cell::Cell;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use asimovian::{Budget, Error};
use pyo3::prelude::*;

use crate::errors::exception;

const PATIENCE: Duration = Duration::from_millis(50);
/// What the main thread of a process has.
const STACK_BYTES: usize = 8 << 20;

thread_local! {
    /// When to ask next. `None` until a call has lasted long enough to look at its budget.
    static DUE: Cell<Option<Instant>> = const { Cell::new(None) };
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// Whether a signal's handler has raised. A budget calls this.
pub fn poll() -> bool {
    let now = Instant::now();
    if now < DUE.get().unwrap_or(now + PATIENCE) {
        DUE.set(DUE.get().or(Some(now + PATIENCE)));
        return false;
    }
    let raised = Python::try_attach(|py| py.check_signals().err()).flatten();
    DUE.set(Some(Instant::now() + PATIENCE));
    raised.map(|error| RAISED.set(Some(error))).is_some()
}

/// What a call comes to: the exception that stopped it, or else its own result.
pub fn finish<T>(py: Python<'_>, result: Result<T, Error>) -> PyResult<T> {
    DUE.set(None);
    RAISED.take().map_or_else(|| result.map_err(|error| exception(py, &error)), Err)
}

/// Does `work` on a thread of its own. A search from scratch is shared among the cores, and the
/// thread that waits for them would not ask.
pub fn beside<T: Send>(
    py: Python<'_>,
    budget: &Budget,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    py.detach(|| {
        std::thread::scope(|scope| {
            let (alive, ended) = mpsc::channel::<()>();
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            let worker = thread.spawn_scoped(scope, move || (work(), drop(alive)).0)?;
            while ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                if poll() {
                    budget.cancel();
                }
            }
            Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    })
}
