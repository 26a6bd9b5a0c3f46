//! Replacing whole agents.

use super::{Error, Judgement, Session};
use crate::lang::source::Source;
use crate::session::ReviseError;

impl Session {
    /// Judges the `agent` definitions in `text` in place of those of the same names, and keeps them
    /// if they are admitted. They may have other states, actions and variables, but must keep each
    /// name that the rest of the plan reads. This is a step like any other, and can be undone.
    ///
    /// ```
    /// # use asimovian::{Operator, Outcome, Session};
    /// let mut session = Session::load(
    ///     "agent A { actions ask, erase; initial state S { allow ask; else goto S; } }
    ///      property Asks: !erase unless ask;",
    /// )?;
    /// let rash = session.revise("agent A { actions ask, erase; initial state S { else goto S; } }")?;
    /// assert!(matches!(rash.outcome, Outcome::Refused { .. }));
    ///
    /// let careful = session.revise(
    ///     "agent A { actions ask, erase, report;
    ///          initial state ASKING { allow ask; else goto WORKING; }
    ///          state WORKING { allow erase, report; else goto ASKING; } }",
    /// )?;
    /// assert!(careful.is_admitted() && careful.operator == Some(Operator::Revision));
    /// # Ok::<(), asimovian::Error>(())
    /// ```
    pub fn revise(&mut self, text: &str) -> Result<Judgement, Error> {
        self.judge_revision(text, true)
    }

    /// Judges a revision, and does not keep it.
    pub fn try_revision(&mut self, text: &str) -> Result<Judgement, Error> {
        self.judge_revision(text, false)
    }

    fn judge_revision(&mut self, text: &str, keep: bool) -> Result<Judgement, Error> {
        match self.inner.revise(Source::new("<revision>", text), keep) {
            Ok(revised) => Ok(Judgement::new(self.inner.engine(), revised.judgement)),
            Err(ReviseError::Invalid(faults)) => Err(Error::invalid(faults, self.inner.sources())),
            Err(ReviseError::Step(error)) => Err(error.into()),
        }
    }
}
