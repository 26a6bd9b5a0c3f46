//! The public face of a session. Everything is named as the plan names it, so no id or table of
//! the model is promised to anyone.

mod assignment;
mod clock;
mod diff;
mod drawing;
mod edit;
mod episode;
mod error;
mod guard;
mod includes;
mod joint;
mod loader;
mod monitor;
mod outline;
mod repair;
mod report;
mod results;
mod revise;
mod search;
mod shield;

pub use diff::{Comparison, Diff};
pub use drawing::{Drawing, Figure, Location};
pub use edit::{Edit, State, Step};
pub use episode::Episode;
pub use error::{Diagnostic, Error};
pub use guard::Guard;
pub use joint::Joint;
pub use loader::Loader;
pub use monitor::{Departure, Finding, Monitor};
pub use outline::{Agent, Variable};
pub use repair::{Repair, WaysOut};
pub use report::Report;
pub use results::{Counterexample, Judgement, Moment, Outcome, Property};
pub use search::Evolution;
pub use shield::Shield;

use crate::budget::Budget;
use crate::lang::lower::WrittenStep;
use crate::lang::source::Source;
use crate::report::{Detail, step_diagnostic};
use crate::session::{self, HistoryBound, Options};
use crate::synth::shield::Shields;
use edit::Form;

/// A verified plan that admits or refuses each learning step.
///
/// A clone is a fork: it takes constant time, shares the proofs until either side takes a step,
/// and can be sent to another thread. A call that fails leaves the plan and any live run as they were.
#[derive(Clone, Debug)]
pub struct Session {
    inner: session::Session,
    shields: Shields,
    history_bound: Option<HistoryBound>,
}

impl Session {
    /// Verifies the plan in `text`, and judges its steps. [`Loader`] has the options.
    ///
    /// A plan that violates a property loads all the same: ask [`holds`](Self::holds).
    ///
    /// ```
    /// use asimovian::{Error, Session};
    ///
    /// let Err(Error::Invalid(faults)) = Session::load("agent A { actions a }") else { panic!() };
    /// assert_eq!(faults[0].line(), Some(1));
    /// ```
    pub fn load(text: &str) -> Result<Self, Error> {
        Loader::new().load(text)
    }

    /// What the plan's text was warned of.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        Diagnostic::all(self.inner.warnings().to_vec(), self.inner.sources())
    }

    /// Whether the plan now has every property.
    pub fn holds(&self) -> bool {
        self.inner.violated().next().is_none()
    }

    /// Each property, with its verdict on the plan as it is now.
    pub fn properties(&self) -> Vec<Property> {
        let engine = self.inner.engine();
        (0..engine.properties().len()).map(|property| Property::new(engine, property)).collect()
    }

    /// Validates the evidence for every verdict with a checker that shares no search with the
    /// engine, as `--audit` does.
    pub fn audit(&self) -> Result<(), Error> {
        let engine = self.inner.engine();
        engine.audit()?.map_or(Ok(()), |flaw| {
            let property = engine.properties()[flaw.property].name.to_string();
            Err(Error::FailedAudit { property, reason: flaw.reason })
        })
    }

    /// Judges a step, given as text or as [`Edit`]s, and keeps it if it is admitted.
    ///
    /// A step that is written with `refuse` is only judged, as in a file.
    ///
    /// ```
    /// # use asimovian::{Outcome, Session};
    /// # let mut session = Session::load(include_str!("../../examples/rovers.plan"))?;
    /// let judgement = session.learn("L: stay PAUSING -> RECEIVING;")?;
    /// let Outcome::Refused { property, .. } = judgement.outcome else { panic!() };
    /// assert_eq!(property, "P2");
    /// # Ok::<(), asimovian::Error>(())
    /// ```
    pub fn learn(&mut self, step: impl Into<Step>) -> Result<Judgement, Error> {
        self.judge(step.into(), true)
    }

    /// Judges a step, and does not keep it.
    pub fn try_step(&mut self, step: impl Into<Step>) -> Result<Judgement, Error> {
        self.judge(step.into(), false)
    }

    /// Judges a step without keeping it, and gives the error that `asimovian check` would, if any.
    ///
    /// ```
    /// # let mut session = asimovian::Session::load(include_str!("../../examples/rovers.plan"))?;
    /// let error = session.explain("L: stay PAUSING -> RECEIVING;")?.expect("it is refused");
    /// assert_eq!(error.message(), "this step would break `P2`");
    /// # Ok::<(), asimovian::Error>(())
    /// ```
    pub fn explain(&mut self, step: &str) -> Result<Option<Diagnostic>, Error> {
        let written = self.read(step.to_owned())?;
        let judgement = self.inner.try_written(&written)?;
        let error = step_diagnostic(&self.inner, &written, &judgement, Detail::Full);
        Ok(Diagnostic::all(Vec::from_iter(error), self.inner.sources()).pop())
    }

    /// Takes back the last kept step, be it one of the file's. A live run can refuse that.
    pub fn undo(&mut self) -> Result<Judgement, Error> {
        self.inner.can_undo().then_some(()).ok_or(Error::NothingToUndo)?;
        let judgement = self.inner.undo()?.ok_or(Error::NothingToUndo)?;
        Ok(Judgement::new(self.inner.engine(), judgement))
    }

    /// Begins a live run in any joint state, by default the first initial one, and returns that state. A
    /// variable that `state` leaves out has its first initial value. Until
    /// [`stop`](Self::stop), a step must also keep every property for every way that this run can go on.
    ///
    /// ```
    /// # use asimovian::Session;
    /// # let mut session = Session::load(include_str!("../../examples/rovers.plan"))?;
    /// assert_eq!(session.start(None)?.get("L"), Some("TRANSMITTING"));
    /// let action = session.options()?.next().expect("this is no dead end");
    /// assert_eq!(action.to_string(), "F: collect, I: receive, L: transmit");
    /// assert_eq!(session.act(&action)?.get("L"), Some("RECEIVING"));
    /// # Ok::<(), asimovian::Error>(())
    /// ```
    pub fn start(&mut self, state: Option<&Joint>) -> Result<Joint, Error> {
        let state = state.map(|state| session::starting_state(self.inner.plan(), state.iter()));
        let state = self.inner.start(state.transpose()?)?;
        Ok(Joint::of_state(self.inner.plan(), &state))
    }

    /// Where the live run stands, if there is one.
    pub fn position(&self) -> Option<Joint> {
        Some(Joint::of_state(self.inner.plan(), self.inner.position().ok()?))
    }

    /// The joint actions that the live run may take now, made one by one. A dead end has none.
    pub fn options(&self) -> Result<impl Iterator<Item = Joint>, Error> {
        let plan = self.inner.plan();
        let options = Options::at(plan, self.inner.position()?)?;
        Ok(options.list().map(|action| Joint::of_action(plan, &action)))
    }

    /// Takes a joint action in the live run, and returns the state that it leads to. It may leave
    /// agents out, as for [`observe`](Self::observe).
    pub fn act(&mut self, action: &Joint) -> Result<Joint, Error> {
        self.act_in_part(action, &Joint::default(), |_| Error::NotEnabled)
    }

    /// Ends the live run.
    pub fn stop(&mut self) -> Result<(), Error> {
        Ok(self.inner.stop()?)
    }

    /// Limits the calls from now on, as when each step has a deadline of its own.
    pub fn set_budget(&mut self, budget: Budget) {
        self.inner.set_budget(budget);
    }

    /// The plan's text with the kept steps folded into the agents, as `asimovian apply` prints it.
    pub fn to_text(&self) -> Result<String, Error> {
        self.inner.folded().map(|folded| folded.text).map_err(|_| Error::TooLarge)
    }

    fn new(inner: session::Session) -> Self {
        Self { inner, shields: Shields::default(), history_bound: None }
    }

    fn judge(&mut self, step: Step, keep: bool) -> Result<Judgement, Error> {
        if let Some(bound) = self.history_bound.as_mut().filter(|_| keep) {
            bound.enforce(&mut self.inner);
        }
        let judgement = match step.0 {
            Form::Text(text) => {
                let written = self.read(text)?;
                if keep { self.inner.judge(&written) } else { self.inner.try_written(&written) }
            }
            Form::Edits(edits) => {
                let step = edit::resolve(self.inner.plan(), &edits)?;
                if keep { self.inner.learn(&step) } else { self.inner.try_step(&step) }
            }
        };
        Ok(Judgement::new(self.inner.engine(), judgement?))
    }

    fn read(&mut self, text: String) -> Result<WrittenStep, Error> {
        match self.inner.read_step(Source::new("<step>", text)) {
            Ok((written, _)) => Ok(written),
            Err(faults) => Err(Error::invalid(faults, self.inner.sources())),
        }
    }
}
