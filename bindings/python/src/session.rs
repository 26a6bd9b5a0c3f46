//! A session that threads can share, with the limits on each of its calls.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use asimovian::{
    Budget, EngineKind, Error, Evolution, Joint, Judgement, Loader, Mode, Operator, Outcome,
    Repair, Stop,
};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::errors::{Fields, fields};
use crate::lock::Lock;
use crate::revisions::{self, Diff, Monitor};
use crate::values::{self, Dict, Judged, Pairs, Run};
use crate::{edits, interrupt};

/// The contents of included files, by name.
type Files = BTreeMap<String, Vec<u8>>;
type Property<'py> = (String, &'static str, &'static str, String, bool, [Option<Run<'py>>; 2]);
type Agent = (String, Vec<String>, Vec<String>, bool);

#[pyclass(frozen, module = "asimovian._native")]
pub struct Session {
    pub state: Lock<State>,
    /// It has no limits. Cancelling it stops the call in hand.
    budget: Budget,
    /// How many calls may have changed the plan.
    version: AtomicU64,
}

pub struct State {
    pub session: asimovian::Session,
    limits: Limits,
}

#[derive(Clone, Copy, FromPyObject)]
struct Limits(Option<Duration>, Option<usize>);

impl Limits {
    /// From now on.
    fn on(self, budget: &Budget) -> Budget {
        let Self(timeout, max_memory) = self;
        let budget =
            budget.clone().with_max_memory(max_memory.unwrap_or_else(asimovian::cli::safe_memory));
        match timeout.and_then(|timeout| Instant::now().checked_add(timeout)) {
            Some(deadline) => budget.with_deadline(deadline),
            None => budget,
        }
    }
}

impl Session {
    fn new(session: asimovian::Session, budget: Budget, limits: Limits) -> Self {
        Self { state: Lock::new(State { session, limits }), budget, version: AtomicU64::new(0) }
    }

    /// Does `work` without the interpreter, under the limits, until it ends or Ctrl-C stops it.
    pub fn call<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut asimovian::Session) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        // It is counted under the lock, so whoever sees the count waits for the change.
        self.ask(py, |session| {
            self.version.fetch_add(1, Relaxed);
            work(session)
        })
    }

    /// As [`call`](Self::call), for work that leaves the plan as it is.
    pub fn ask<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut asimovian::Session) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let State { session, limits } = &mut *self.state.hold(py)?;
        self.budget.resume();
        session.set_budget(limits.on(&self.budget).with_interrupt(interrupt::poll));
        interrupt::finish(py, py.detach(|| work(session)))
    }

    fn read<T>(&self, py: Python<'_>, read: impl FnOnce(&asimovian::Session) -> T) -> PyResult<T> {
        Ok(read(&self.state.hold(py)?.session))
    }

    fn judge(
        &self,
        py: Python<'_>,
        judge: impl FnOnce(&mut asimovian::Session) -> Result<Judgement, Error> + Send,
    ) -> PyResult<Judged> {
        self.call(py, |session| {
            let judgement = judge(session)?;
            // The run against a revision, or against undoing one, may have other variables.
            let variables = match &judgement.outcome {
                Outcome::Refused { counterexample: Some(run), .. }
                    if judgement.operator == Some(Operator::Revision) =>
                {
                    let agents: BTreeSet<_> = session.agents().map(|agent| agent.name).collect();
                    let keys =
                        run.prefix.iter().chain(&run.cycle).take(1).flat_map(|it| it.state.iter());
                    keys.filter(|(key, _)| !agents.contains(*key)).count()
                }
                _ => session.variables().len(),
            };
            Ok(values::judged(judgement, variables))
        })
    }

    fn state_after<'py>(
        &self,
        py: Python<'py>,
        work: impl FnOnce(&mut asimovian::Session) -> Result<Joint, Error> + Send,
    ) -> PyResult<Dict<'py>> {
        let (state, variables) = self.call(py, |it| Ok((work(it)?, it.variables().len())))?;
        values::dict(py, &state, variables)
    }

    fn of_its_own(session: asimovian::Session, limits: Limits) -> Self {
        Self::new(session, Budget::unlimited(), limits)
    }
}

#[pymethods]
impl Session {
    /// Also returns the judgements of the file's steps, and the files that it includes. Those are
    /// read from the disk unless `files` has them.
    #[staticmethod]
    fn load(
        py: Python<'_>,
        source: (String, Vec<u8>, Files),
        constants: Vec<(String, i64)>,
        strategy: (bool, &str),
        limits: Limits,
    ) -> PyResult<(Self, Vec<Judged>, Files)> {
        let ((name, bytes, files), budget) = (source, Budget::unlimited());
        let files = Arc::new(Mutex::new(files));
        let known = Arc::clone(&files);
        let read = move |name: &str| -> io::Result<Vec<u8>> {
            let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
            if !known.contains_key(name) {
                known.insert(name.into(), asimovian::cli::read_included(name.as_ref())?);
            }
            Ok(known[name].clone())
        };
        let mode = if strategy.0 { Mode::Total } else { Mode::Incremental };
        let engine = match strategy.1 {
            "explicit" => EngineKind::Explicit,
            "symbolic" => EngineKind::Symbolic,
            _ => EngineKind::Auto,
        };
        let loader = Loader::new().name(name).mode(mode).engine(engine).includes(read);
        let loader =
            constants.into_iter().fold(loader, |it, (name, value)| it.constant(name, value));
        let loader = loader.budget(limits.on(&budget));
        let loaded = interrupt::beside(py, &budget, || loader.check(bytes))?;
        let (session, steps) = interrupt::finish(py, loaded)?;
        let steps =
            steps.into_iter().map(|it| values::judged(it, session.variables().len())).collect();
        let files = files.lock().unwrap_or_else(PoisonError::into_inner).clone();
        Ok((Self::new(session, budget, limits), steps, files))
    }

    fn fork(&self, py: Python<'_>) -> PyResult<Self> {
        let state = self.state.hold(py)?;
        Ok(Self::of_its_own(state.session.clone(), state.limits))
    }

    fn set_limits(&self, py: Python<'_>, limits: Limits) -> PyResult<()> {
        self.state.hold(py).map(|mut state| state.limits = limits)
    }

    fn version(&self) -> u64 {
        self.version.load(Relaxed)
    }

    fn cancel(&self) {
        self.budget.cancel();
    }

    fn progress(&self) -> u64 {
        self.budget.progress()
    }

    fn warnings(&self, py: Python<'_>) -> PyResult<Vec<Fields>> {
        self.read(py, |session| session.warnings().iter().map(fields).collect())
    }

    fn holds(&self, py: Python<'_>) -> PyResult<bool> {
        self.read(py, asimovian::Session::holds)
    }

    fn properties<'py>(&self, py: Python<'py>) -> PyResult<Vec<Property<'py>>> {
        let (all, variables) = self.call(py, |it| Ok((it.properties(), it.variables().len())))?;
        let property = |it: asimovian::Property| {
            let run = |run: &Option<_>| values::run(py, run.as_ref(), variables);
            let runs = [run(&it.counterexample)?, run(&it.witness)?];
            Ok((it.name, it.class.name(), it.verdict.name(), it.proof, it.is_shortest, runs))
        };
        all.into_iter().map(property).collect()
    }

    fn audit(&self, py: Python<'_>) -> PyResult<()> {
        self.call(py, |session| session.audit())
    }

    fn agents(&self, py: Python<'_>) -> PyResult<Vec<Agent>> {
        let agent = |it: asimovian::Agent| (it.name, it.actions, it.states, it.is_fixed);
        self.read(py, |session| session.agents().map(agent).collect())
    }

    fn variables(&self, py: Python<'_>) -> PyResult<Vec<(String, Option<[i64; 2]>)>> {
        let variable =
            |it: asimovian::Variable| (it.name, it.range.map(|it| it.into_inner().into()));
        self.read(py, |session| session.variables().map(variable).collect())
    }

    fn steps(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.call(py, |session| session.steps())
    }

    fn learn(&self, py: Python<'_>, step: &Bound<'_, PyAny>) -> PyResult<Judged> {
        let step = edits::step(step)?;
        self.judge(py, |session| session.learn(step))
    }

    fn try_step(&self, py: Python<'_>, step: &Bound<'_, PyAny>) -> PyResult<Judged> {
        let step = edits::step(step)?;
        self.ask(py, |it| Ok(values::judged(it.try_step(step)?, it.variables().len())))
    }

    fn revise(&self, py: Python<'_>, text: &str, keep: bool) -> PyResult<Judged> {
        self.judge(py, |it| if keep { it.revise(text) } else { it.try_revision(text) })
    }

    /// Under the limits of `new`.
    fn diff<'py>(&self, py: Python<'py>, new: &Self) -> PyResult<Diff<'py>> {
        let old = self.read(py, Clone::clone)?;
        let (found, variables) = new.call(py, |new| Ok((old.diff(new)?, new.variables().len())))?;
        revisions::diff(py, found, [old.variables().len(), variables])
    }

    fn monitor(&self, py: Python<'_>) -> PyResult<Monitor> {
        self.call(py, |session| Ok(Monitor::new(session.monitor())))
    }

    fn undo(&self, py: Python<'_>) -> PyResult<Judged> {
        self.judge(py, asimovian::Session::undo)
    }

    fn start<'py>(&self, py: Python<'py>, state: Option<Pairs>) -> PyResult<Dict<'py>> {
        let state = state.as_ref().map(Pairs::joint);
        self.state_after(py, |session| session.start(state.as_ref()))
    }

    fn position<'py>(&self, py: Python<'py>) -> PyResult<Option<Dict<'py>>> {
        let (state, variables) = self.read(py, |it| (it.position(), it.variables().len()))?;
        state.map(|state| values::dict(py, &state, variables)).transpose()
    }

    fn options<'py>(&self, py: Python<'py>, limit: usize) -> PyResult<Vec<Dict<'py>>> {
        let options: Vec<_> = self.call(py, |it| Ok(it.options()?.take(limit).collect()))?;
        options.iter().map(|action| values::dict(py, action, 0)).collect()
    }

    fn act<'py>(&self, py: Python<'py>, action: Pairs, state: Pairs) -> PyResult<Dict<'py>> {
        let (action, state) = (action.joint(), state.joint());
        self.state_after(py, |session| session.observe(&action, &state))
    }

    fn stop(&self, py: Python<'_>) -> PyResult<()> {
        self.call(py, asimovian::Session::stop)
    }

    fn run_snapshot(&self, py: Python<'_>) -> PyResult<Option<Vec<u64>>> {
        self.read(py, asimovian::Session::run_snapshot)
    }

    fn resume_run(&self, py: Python<'_>, snapshot: Vec<u64>) -> PyResult<()> {
        self.call(py, |session| session.resume_run(&snapshot))
    }

    fn safe<'py>(
        &self,
        py: Python<'py>,
        players: Vec<PyBackedStr>,
        state: Option<Pairs>,
        limit: usize,
    ) -> PyResult<Vec<Dict<'py>>> {
        let (players, state) = (names(&players), state.as_ref().map(Pairs::joint));
        let safe: Vec<_> =
            self.call(py, |it| Ok(it.safe(&players, state.as_ref())?.take(limit).collect()))?;
        safe.iter().map(|choice| values::dict(py, choice, 0)).collect()
    }

    fn shield(&self, py: Python<'_>, players: Vec<PyBackedStr>) -> PyResult<(String, Vec<String>)> {
        self.call(py, |session| session.shield(&names(&players)).map(|it| (it.text, it.remarks)))
    }

    fn explain(&self, py: Python<'_>, step: &str) -> PyResult<Option<String>> {
        self.call(py, |session| session.explain(step).map(|it| it.map(|error| error.to_string())))
    }

    fn repair(&self, py: Python<'_>, agents: Vec<String>, restrict: bool) -> PyResult<Vec<String>> {
        let how = editing(agents);
        self.call(py, |session| session.repair(&if restrict { how.restrict() } else { how }))
    }

    fn ways_out(
        &self,
        py: Python<'_>,
        step: &Bound<'_, PyAny>,
        agents: Vec<String>,
    ) -> PyResult<(Option<String>, Option<String>)> {
        let (step, how) = (edits::step(step)?, editing(agents));
        self.call(py, |session| session.ways_out(step, &how).map(|it| (it.variant, it.repaired)))
    }

    fn mean_reward(&self, py: Python<'_>) -> PyResult<f64> {
        self.call(py, |session| session.mean_reward())
    }

    /// If `fitness` or a signal's handler raises, the plan is as it was.
    fn evolve(
        &self,
        py: Python<'_>,
        fitness: Option<Py<PyAny>>,
        seed: u64,
        sizes: [Option<usize>; 2],
        random: bool,
    ) -> PyResult<usize> {
        let mut how = if random { Evolution::new(seed).random() } else { Evolution::new(seed) };
        how = sizes[0].into_iter().fold(how, Evolution::generations);
        how = sizes[1].into_iter().fold(how, Evolution::population);
        let (limits, mut failure) = (self.state.hold(py)?.limits, None);
        let measure = |candidate: &asimovian::Session| {
            let Some(fitness) = &fitness else {
                return candidate.mean_reward().unwrap_or(f64::NAN);
            };
            let candidate = Self::of_its_own(candidate.clone(), limits);
            let ask = |py: Python<'_>| fitness.call1(py, (candidate,))?.extract(py);
            let measured = failure.take().map_or_else(|| Python::attach(ask), Err);
            measured.unwrap_or_else(|error| {
                failure = Some(error);
                self.budget.cancel();
                f64::NAN
            })
        };
        let generations = self.call(py, |session| {
            let mut evolved = session.clone();
            let generations = evolved.evolve(&how, measure)?;
            if self.budget.is_cancelled() {
                return Err(Stop::Interrupted.into());
            }
            *session = evolved;
            Ok(generations)
        });
        failure.map_or(generations, Err)
    }

    fn to_text(&self, py: Python<'_>) -> PyResult<String> {
        self.call(py, |session| session.to_text())
    }

    fn to_svg(&self, py: Python<'_>) -> PyResult<String> {
        self.call(py, |session| session.to_svg())
    }
}

pub fn names(names: &[PyBackedStr]) -> Vec<&str> {
    names.iter().map(|name| &**name).collect()
}

fn editing(agents: Vec<String>) -> Repair {
    agents.into_iter().fold(Repair::new(), Repair::agent)
}
