//! A run of the real world under a shield, at the pace of a learner's inner loop.

use smallvec::SmallVec;

use super::{Error, Joint, Session};
use crate::model::ActionId;
use crate::synth::shield::{self, EpisodeError, Observed};

/// One run under a session's shield. It is not the session's live run, so a session can serve any
/// number of episodes, and each sees the steps that the session has kept so far.
///
/// A *choice* has a number for each player, which counts its actions from 0 in the order that the
/// plan declares them. The players are in file order.
///
/// ```
/// use asimovian::{Observed, Session};
///
/// let mut session = Session::load(include_str!("../../examples/cliff.plan"))?;
/// let mut episode = session.episode(&["Walker"], [])?;
/// assert_eq!(episode.mask(&mut session)?, [true, false, true, true]);
/// let mut choice = [1];
/// assert!(episode.correct(&mut session, &mut choice)?);
/// episode.advance(&mut session, &choice, [("Ground.y", Observed::Integer(2))])?;
/// # Ok::<(), asimovian::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Episode {
    inner: shield::Episode,
    mask: Vec<bool>,
}

impl Session {
    /// Begins an episode for `players`, which are as for [`safe`](Self::safe). What `observed`
    /// leaves out is as in the initial states, which must agree on it. If the world can force a
    /// violation from there, [`Error::Losing`] shows how.
    pub fn episode<'a>(
        &mut self,
        players: &[&str],
        observed: impl IntoIterator<Item = (&'a str, Observed<'a>)>,
    ) -> Result<Episode, Error> {
        let players = shield::players(self.inner.plan(), players)?;
        let inner = shield::Episode::begin(&self.inner, players, observed)?;
        inner.check(&mut self.shields, &self.inner)?;
        Ok(Episode { inner, mask: Vec::new() })
    }
}

impl Episode {
    /// For each action of each player in turn, whether some safe choice has it. Actions of several
    /// players can each be marked, and be unsafe together.
    pub fn mask(&mut self, session: &mut Session) -> Result<&[bool], Error> {
        self.inner.follow(&session.inner)?;
        self.inner.mask(&mut session.shields, &session.inner, &mut self.mask)?;
        Ok(&self.mask)
    }

    /// Makes `choice` safe by changing the actions of as few players as can be, and says whether
    /// any had to change. It is an [`Error::Losing`] if no choice is safe.
    pub fn correct(&mut self, session: &mut Session, choice: &mut [usize]) -> Result<bool, Error> {
        let mut actions = self.actions(session, choice)?;
        let has_changed = self.inner.correct(&mut session.shields, &session.inner, &mut actions)?;
        choice.iter_mut().zip(actions).for_each(|(number, action)| *number = action.index());
        Ok(has_changed)
    }

    /// Records that the players made the safe `choice`, and that `observed` followed. It is an
    /// [`Error::Departure`] if the plan says that cannot be.
    pub fn advance<'a>(
        &mut self,
        session: &mut Session,
        choice: &[usize],
        observed: impl IntoIterator<Item = (&'a str, Observed<'a>)>,
    ) -> Result<(), Error> {
        let actions = self.actions(session, choice)?;
        Ok(self.inner.advance(&mut session.shields, &session.inner, &actions, observed)?)
    }

    /// Where it stands.
    pub fn state(&mut self, session: &Session) -> Result<Joint, Error> {
        self.inner.follow(&session.inner)?;
        Ok(Joint::of_state(session.inner.plan(), self.inner.position()))
    }

    /// Whether the next call will find the game solved, and so take next to no time.
    pub fn is_solved(&self, session: &Session) -> bool {
        self.inner.is_solved(&session.shields, &session.inner)
    }

    /// What [`Session::resume_episode`] of the same release takes.
    #[doc(hidden)]
    pub fn snapshot(&mut self, session: &Session) -> Result<Vec<u64>, Error> {
        self.inner.follow(&session.inner)?;
        Ok(self.inner.snapshot())
    }

    fn actions(
        &mut self,
        session: &Session,
        choice: &[usize],
    ) -> Result<SmallVec<[ActionId; 8]>, Error> {
        self.inner.follow(&session.inner)?;
        let (plan, players) = (session.inner.plan(), self.inner.players());
        if choice.len() != players.len() {
            let message =
                format!("a choice needs {} actions, and has {}", players.len(), choice.len());
            return Err(Error::Mismatch(message));
        }
        let action = |(&id, &number): (_, &usize)| {
            let crate::model::Agent { name, actions, .. } = &plan[id];
            let beyond =
                || format!("`{name}` has {} actions, and none has number {number}", actions.len());
            (number < actions.len()).then(|| number.into()).ok_or_else(|| Error::Mismatch(beyond()))
        };
        players.iter().zip(choice).map(action).collect()
    }
}

impl Session {
    /// An episode of another session with the same plan.
    #[doc(hidden)]
    pub fn resume_episode(&self, players: &[&str], snapshot: &[u64]) -> Result<Episode, Error> {
        let players = shield::players(self.inner.plan(), players)?;
        let inner = shield::Episode::resume(&self.inner, players, snapshot)?;
        Ok(Episode { inner, mask: Vec::new() })
    }
}

#[doc(hidden)]
impl From<EpisodeError> for Error {
    fn from(error: EpisodeError) -> Self {
        match error {
            EpisodeError::Shield(error) => error.into(),
            EpisodeError::Name(error) => error.into(),
            EpisodeError::Loses(_) => Self::Losing(error.to_string()),
            EpisodeError::Unsafe(_) => Self::Mismatch(error.to_string()),
            EpisodeError::Departure(what) => Self::Departure(what),
        }
    }
}
