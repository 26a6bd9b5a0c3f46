//! What the players may do now, and steps of the live run that are known only in part.

use super::{Error, Joint, Session};
use crate::model::{ActionId, AgentId, Plan};
use crate::session::{self, ActError};
use crate::synth::shield::{self, ShieldError, SynthesisError};

/// A shield, written out by [`Session::shield`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shield {
    /// A watcher that blocks exactly the unsafe choices, to be appended to the plan's text.
    pub text: String,
    /// How many positions win, and which properties it does not enforce.
    pub remarks: Vec<String>,
}

impl Session {
    /// The choices after which no move of the world can force a violation, made one by one. Each
    /// gives an action to each of `players`: agents or families, or if there are none, every agent
    /// that acts and is not `fixed`. They are for a run that begins at `state`, or else the live run.
    ///
    /// The first call solves the game, and after a step the next mends it.
    ///
    /// ```
    /// use asimovian::{Joint, Session};
    ///
    /// let mut session = Session::load(include_str!("../../examples/cliff.plan"))?;
    /// session.start(None)?;
    /// let safe: Vec<_> = session.safe(&[], None)?.map(|choice| choice.to_string()).collect();
    /// assert_eq!(safe, ["Walker: up", "Walker: down", "Walker: left"]);
    /// # Ok::<(), asimovian::Error>(())
    /// ```
    pub fn safe<'a>(
        &'a mut self,
        players: &[&str],
        state: Option<&Joint>,
    ) -> Result<impl Iterator<Item = Joint> + use<'a>, Error> {
        let plan = self.inner.plan();
        let players = shield::players(plan, players)?;
        let state = state.map(|state| session::starting_state(plan, state.iter())).transpose()?;
        let safe = self.shields.safe(&self.inner, &players, state.as_ref())?;
        Ok(shield::list(plan, &players, &safe)?.map(|choice| named(plan, &choice)))
    }

    /// The whole shield of `players`, as `asimovian shield` prints it. If an initial state loses,
    /// [`Error::Losing`] shows how.
    pub fn shield(&self, players: &[&str]) -> Result<Shield, Error> {
        let players = shield::players(self.inner.plan(), players)?;
        match shield::synthesize(self.inner.engine(), &players) {
            Ok(it) => Ok(Shield { text: it.text, remarks: it.remarks }),
            Err(SynthesisError::Shield(error)) => Err(error.into()),
            Err(error @ SynthesisError::Loses(_)) => Err(Error::Losing(error.to_string())),
            Err(error) => Err(Error::NoShield(error.to_string())),
        }
    }

    /// Takes a step of the live run in which the agents in `action` did what it says, and after
    /// which the agents and variables in `state` were as that says. Returns the whole state.
    ///
    /// It is an [`Error::Departure`] if no enabled joint action fits, and an [`Error::Mismatch`]
    /// if those that fit lead to different positions.
    pub fn observe(&mut self, action: &Joint, state: &Joint) -> Result<Joint, Error> {
        self.act_in_part(action, state, Error::Departure)
    }

    pub(super) fn act_in_part(
        &mut self,
        action: &Joint,
        state: &Joint,
        blocked: fn(String) -> Error,
    ) -> Result<Joint, Error> {
        let named = session::actions(self.inner.plan(), action.iter())?;
        let observed = session::observations(self.inner.plan(), state.iter())?;
        match self.inner.act_in_part(&named, &observed) {
            Ok(state) => Ok(Joint::of_state(self.inner.plan(), &state)),
            Err(ActError::Run(error)) => Err(error.into()),
            Err(ActError::TooLarge(error)) => Err(error.into()),
            Err(ActError::Blocked(why)) => Err(blocked(why)),
            Err(ActError::Departure(what)) => Err(Error::Departure(what)),
            Err(ActError::Ambiguous(what)) => Err(Error::Mismatch(what)),
        }
    }
}

fn named(plan: &Plan, choice: &[(AgentId, ActionId)]) -> Joint {
    choice.iter().map(|&(id, own)| (&*plan[id].name, &plan[id].actions[own])).collect()
}

#[doc(hidden)]
impl From<ShieldError> for Error {
    fn from(error: ShieldError) -> Self {
        match error {
            ShieldError::Stopped(stop) => Self::Stopped(stop),
            ShieldError::NoRun => Self::NotLive,
            ShieldError::TooLarge | ShieldError::TooComplex(_) => Self::NoShield(error.to_string()),
        }
    }
}
