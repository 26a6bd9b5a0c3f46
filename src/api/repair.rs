//! Mending a broken plan, and ways out of a refused step.

use super::edit::{self, Form};
use super::{Error, Session, Step};
use crate::session::NO_WAYS_OUT;
use crate::session::editable_agents;
use crate::synth::repair::{self, Editable, Proposal, RepairError};

/// What [`Session::repair`] and [`Session::ways_out`] may change.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Repair {
    agents: Vec<String>,
    only_restricts: bool,
}

/// The texts of steps to learn in place of one that is refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WaysOut {
    /// The safe step that differs from it in the fewest entries.
    pub variant: Option<String>,
    /// The whole step, in one block with edits that make it safe.
    pub repaired: Option<String>,
}

impl Repair {
    /// Any edit of any agent that has states and is not `fixed`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Edits only this agent or family, and any others that are named so.
    pub fn agent(mut self, name: impl Into<String>) -> Self {
        self.agents.push(name.into());
        self
    }

    /// Has [`Session::repair`] only give up actions, as `asimovian repair --restrict` does.
    pub fn restrict(self) -> Self {
        Self { only_restricts: true, ..self }
    }
}

impl Session {
    /// The texts of steps after which every property holds, to be learned in order. There are none
    /// if that is so already, and [`Error::Broken`] if none were found.
    ///
    /// ```
    /// use asimovian::{Repair, Session};
    ///
    /// let mut session = Session::load(
    ///     "agent Oven { actions bake, burn; initial state HOT { else goto HOT; } }
    ///      property Edible: never burn;",
    /// )?;
    /// for step in session.repair(&Repair::new())? {
    ///     assert!(session.learn(step)?.is_admitted());
    /// }
    /// assert!(session.holds());
    /// # Ok::<(), asimovian::Error>(())
    /// ```
    pub fn repair(&self, how: &Repair) -> Result<Vec<String>, Error> {
        let search = if how.only_restricts { repair::restrict } else { repair::repair };
        let found = search(self.inner.engine(), &self.inner.lowered().map, &self.editable(how)?)?;
        Ok(found.into_iter().map(text).collect())
    }

    /// What could be learned instead of `step`, which the plan refuses.
    pub fn ways_out(&self, step: impl Into<Step>, how: &Repair) -> Result<WaysOut, Error> {
        let step = match step.into().0 {
            Form::Text(text) => {
                let edits = self.inner.edits_of(&self.clone().read(text)?);
                edits.ok_or_else(|| Error::Mismatch(NO_WAYS_OUT.into()))?
            }
            Form::Edits(edits) => edit::resolve(self.inner.plan(), &edits)?,
        };
        let (engine, map) = (self.inner.engine(), &self.inner.lowered().map);
        let ways = repair::ways_out(engine, map, &step, &self.editable(how)?)?;
        Ok(WaysOut { variant: ways.variant.map(text), repaired: ways.repaired.map(text) })
    }

    fn editable(&self, how: &Repair) -> Result<Editable, Error> {
        let agents = editable_agents(self.inner.plan(), &how.agents)?;
        Ok(Editable { agents, joint: self.inner.has_joint_edits() })
    }
}

fn text(proposal: Proposal) -> String {
    proposal.text
}

#[doc(hidden)]
impl From<RepairError> for Error {
    fn from(error: RepairError) -> Self {
        match error {
            RepairError::Stopped(stop) => stop.into(),
            RepairError::NotFound(_) => Self::Broken,
            RepairError::TooLarge | RepairError::TooManyStates => Self::TooLarge,
            other => Self::Mismatch(other.to_string()),
        }
    }
}
