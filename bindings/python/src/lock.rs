//! A mutex for calls that release the interpreter, and that Python code may run inside of.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::sync::MutexExt;

pub struct Lock<T> {
    value: Mutex<T>,
    /// The thread that holds it, or 0.
    holder: AtomicUsize,
}

pub struct Held<'a, T> {
    value: MutexGuard<'a, T>,
    holder: &'a AtomicUsize,
}

impl<T> Lock<T> {
    pub fn new(value: T) -> Self {
        Self { value: Mutex::new(value), holder: AtomicUsize::new(0) }
    }

    /// Waits for another thread. The thread that holds it already gets an error, not a deadlock.
    pub fn hold(&self, py: Python<'_>) -> PyResult<Held<'_, T>> {
        thread_local!(static MARK: u8 = const { 0 });
        let thread = MARK.with(|mark| std::ptr::from_ref(mark).addr());
        if self.holder.load(Relaxed) == thread {
            return Err(PyRuntimeError::new_err(
                "the plan is busy with the call that this one is made from",
            ));
        }
        let value = self.value.lock_py_attached(py).map_err(|_| {
            PyRuntimeError::new_err(
                "an internal error has left the plan unfit for use; load it again",
            )
        })?;
        self.holder.store(thread, Relaxed);
        Ok(Held { value, holder: &self.holder })
    }
}

impl<T> Drop for Held<'_, T> {
    fn drop(&mut self) {
        self.holder.store(0, Relaxed);
    }
}

impl<T> Deref for Held<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Held<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}
