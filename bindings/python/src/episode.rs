//! An episode, with the session whose shield it runs under.

use asimovian::Error;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyBytes;

use crate::errors::exception;
use crate::session::{Session, names};
use crate::values::{self, Dict, Pairs};

#[pyclass(module = "asimovian._native")]
pub struct Episode {
    session: Py<Session>,
    episode: asimovian::Episode,
}

impl Episode {
    /// Keeps the interpreter unless the game must be solved, since to get it back can take far
    /// longer than a step.
    fn call<T: Send>(
        &mut self,
        py: Python<'_>,
        work: impl FnOnce(&mut asimovian::Episode, &mut asimovian::Session) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let Self { session, episode } = self;
        let mut state = session.get().state.hold(py)?;
        if episode.is_solved(&state.session) {
            return work(episode, &mut state.session).map_err(|error| exception(py, &error));
        }
        drop(state);
        session.get().ask(py, |session| work(episode, session))
    }
}

#[pymethods]
impl Episode {
    #[new]
    fn new(
        py: Python<'_>,
        session: Py<Session>,
        players: Vec<PyBackedStr>,
        observed: Pairs,
    ) -> PyResult<Self> {
        let episode =
            session.get().ask(py, |it| it.episode(&names(&players), observed.observed()))?;
        Ok(Self { session, episode })
    }

    #[staticmethod]
    fn resume(
        py: Python<'_>,
        session: Py<Session>,
        players: Vec<PyBackedStr>,
        snapshot: Vec<u64>,
    ) -> PyResult<Self> {
        let episode = session.get().ask(py, |it| it.resume_episode(&names(&players), &snapshot))?;
        Ok(Self { session, episode })
    }

    fn copy(&self, py: Python<'_>) -> Self {
        Self { session: self.session.clone_ref(py), episode: self.episode.clone() }
    }

    fn snapshot(&mut self, py: Python<'_>) -> PyResult<Vec<u64>> {
        self.call(py, |episode, session| episode.snapshot(session))
    }

    fn state<'py>(&mut self, py: Python<'py>) -> PyResult<Dict<'py>> {
        let (state, variables) =
            self.call(py, |it, session| Ok((it.state(session)?, session.variables().len())))?;
        values::dict(py, &state, variables)
    }

    /// A byte for each action of each player.
    fn mask<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, &self.call(py, mask_of)?))
    }

    /// The safe choice that is nearest to `choice`.
    fn correct(&mut self, py: Python<'_>, mut choice: Vec<usize>) -> PyResult<Vec<usize>> {
        self.call(py, |episode, session| episode.correct(session, &mut choice).map(|_| choice))
    }

    /// Returns the next mask.
    fn advance<'py>(
        &mut self,
        py: Python<'py>,
        choice: Vec<usize>,
        observed: Pairs,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let mask = self.call(py, |episode, session| {
            episode.advance(session, &choice, observed.observed())?;
            mask_of(episode, session)
        });
        Ok(PyBytes::new(py, &mask?))
    }
}

fn mask_of(
    episode: &mut asimovian::Episode,
    session: &mut asimovian::Session,
) -> Result<Vec<u8>, Error> {
    Ok(episode.mask(session)?.iter().map(|&is_safe| is_safe.into()).collect())
}
