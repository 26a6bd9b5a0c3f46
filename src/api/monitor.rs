//! Checking what really ran against the plan.

use std::io::Read;

use super::{Error, Session};
use crate::budget::Budget;
use crate::check::monitor::{self, Observation, Standing, Unfollowed};
use crate::log::{Keys, LogError, Reader, Section};
use crate::report::log::explanation;
use crate::session;

/// Follows a log from an initial state on. What a step leaves out is unknown, and every run of the
/// plan that fits is followed. Its memory does not grow with the log.
///
/// ```
/// # use asimovian::{Session, Standing};
/// # let session = Session::load(include_str!("../../examples/rovers.plan"))?;
/// let mut monitor = session.monitor();
/// assert!(monitor.observe([("L", "transmit"), ("F is", "COLLECTING")])?);
/// assert!(!monitor.observe([("L", "pause")])?);
/// assert_eq!(monitor.departure().map(|departure| departure.line), Some(2));
///
/// let mut monitor = session.monitor();
/// assert!(monitor.read("time,L\n0.5,transmit\n1.0,receive\n".as_bytes())?);
/// assert_eq!((monitor.steps(), monitor.findings()[0].verdict), (2, Standing::Kept));
/// # Ok::<(), asimovian::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Monitor {
    session: session::Session,
    inner: monitor::Monitor,
    keys: Keys,
    said: Observation,
}

/// The first line of a log that no run of the plan fits.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Departure {
    /// From 1. For a step that was [observed](Monitor::observe), its number.
    pub line: u64,
    /// The rule that blocks it, and what was possible.
    pub why: String,
}

/// What a log shows of one property.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// As the plan names it.
    pub name: String,
    /// As of the latest step.
    pub verdict: Standing,
    /// The line that violated it, or from which it has been pending.
    pub line: Option<u64>,
}

impl Session {
    /// A monitor of the plan as it is now, under the session's budget. Later steps do not reach it.
    pub fn monitor(&self) -> Monitor {
        let (plan, engine) = (self.inner.plan(), self.inner.engine());
        Monitor {
            session: self.inner.clone(),
            inner: monitor::Monitor::new(plan, engine.properties(), engine.budget().clone()),
            keys: Keys::new(plan),
            said: Observation::new(plan),
        }
    }
}

impl Monitor {
    /// Takes one step, and returns [`is_ok`](Self::is_ok). Its keys are those of a log's columns:
    /// `L` for an action, `L is` for a state, and `L.battery` for a variable. A value that the
    /// plan lacks is an error, and the step is then not taken.
    pub fn observe(
        &mut self,
        step: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<bool, Error> {
        let line = self.steps() + 1;
        let at_fault = |message| Error::Log { line: Some(line), message };
        self.said.clear();
        for (key, cell) in step {
            if let Some(variable) =
                self.keys.resolve(Section::Flat, key.as_ref()).map_err(at_fault)?
            {
                self.keys.set(&mut self.said, variable, cell.as_ref()).map_err(at_fault)?;
            }
        }
        self.inner.observe(line, &self.said).map_err(unfollowed)?;
        Ok(self.is_ok())
    }

    /// Takes each step of a log in JSON Lines, CSV or TSV, and returns [`is_ok`](Self::is_ok).
    /// After an error, the steps before it have been taken.
    pub fn read(&mut self, log: impl Read) -> Result<bool, Error> {
        let mut reader = Reader::new(log, &mut self.keys);
        let unread = |LogError { line, cause }| Error::Log { line, message: cause };
        while let Some(line) = reader.next(&mut self.said).map_err(unread)? {
            self.inner.observe(line, &self.said).map_err(unfollowed)?;
        }
        Ok(self.is_ok())
    }

    /// Whether the steps so far are known to fit the plan and to violate no property.
    pub fn is_ok(&self) -> bool {
        self.inner.is_ok()
    }

    /// Limits the calls from now on.
    pub fn set_budget(&mut self, budget: Budget) {
        self.inner.set_budget(budget);
    }

    /// How many steps have been taken.
    pub fn steps(&self) -> u64 {
        self.inner.steps()
    }

    /// The first step that no run fits. Past it, properties are judged by what the steps say.
    pub fn departure(&self) -> Option<Departure> {
        let (line, why) = self.inner.departure()?;
        Some(Departure { line: *line, why: explanation(&self.session, why).join("; ") })
    }

    /// One for each property that a single run can break.
    pub fn findings(&self) -> Vec<Finding> {
        let finding = |it: &monitor::Finding| Finding {
            name: self.session.engine().properties()[it.property].name.to_string(),
            verdict: it.standing,
            line: it.line,
        };
        self.inner.findings().iter().map(finding).collect()
    }

    /// The keys and columns that named nothing in the plan, up to a thousand.
    pub fn ignored(&self) -> impl Iterator<Item = &str> {
        self.keys.ignored_keys()
    }
}

fn unfollowed(why: Unfollowed) -> Error {
    match why {
        Unfollowed::Stopped(stop) => Error::Stopped(stop),
        Unfollowed::TooManyRuns => Error::TooManyRuns,
    }
}
