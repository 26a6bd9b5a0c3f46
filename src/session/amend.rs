//! New definitions for a plan that has already taken steps.

use std::sync::Arc;

use super::document::Amendment;
use super::replay::{Replayed, Unreplayed, additions};
use super::{Definition, Document, Invalid, KeptStep, Session};
use crate::budget::Stop;
use crate::check::engine::{Engine, Outcome, StepError};
use crate::lang::lower::Lowered;
use crate::lang::source::{Source, SourceId, Sources, Span};
use crate::lang::syntax;
use crate::model::{Edit, Step};

#[derive(Debug)]
pub enum AmendError {
    Invalid(Invalid),
    Stopped(Stop),
    /// This kept step, given as text, would not be kept under the new definitions.
    LosesStep(String),
}

impl Session {
    /// This session with the definitions in `amendments`, verified from scratch and with no live run.
    ///
    /// An agent that is defined anew is as it was typed: the steps that edited only it are dropped.
    /// The other steps stay whatever the new properties say of them, as if folded into the agents.
    /// Joint steps cannot be folded, so they must be admitted again.
    pub fn amended(
        &self,
        amendments: impl IntoIterator<Item = Source>,
    ) -> Result<Self, AmendError> {
        let mut sources = self.sources().clone();
        let ids = amendments.into_iter().map(|source| sources.add(source));
        let amendments = ids.map(Amendment::Define).collect();
        self.reassembled(sources, amendments)
    }

    /// Like [`amended`](Self::amended), for taking a definition away.
    pub fn without(&self, definition: &Definition) -> Result<Self, AmendError> {
        self.reassembled(self.sources().clone(), vec![Amendment::Drop(definition.span)])
    }

    pub fn definitions(&self) -> &[Definition] {
        &self.document.layout.definitions
    }

    /// The definitions as one tree.
    pub fn tree(&self) -> syntax::File {
        self.document.tree_with(additions(&self.history()).0).0
    }

    pub fn is_included(&self, span: Span) -> bool {
        self.document.layout.is_included(span)
    }

    fn reassembled(&self, sources: Sources, more: Vec<Amendment>) -> Result<Self, AmendError> {
        // A revision becomes a typed definition like these, and can no longer be undone.
        let (history, budget) = (self.history(), self.engine.budget());
        let (revisions, added) = additions(&history);
        let document = Document { sources, ..self.document.clone() };
        let mut document = (document.with_additions([revisions, more].concat(), &added, budget))
            .map_err(|it| it.stopped.map_or(AmendError::Invalid(it), AmendError::Stopped))?;
        let loses = |kept: &KeptStep| AmendError::LosesStep(self.text_of(kept).unwrap_or_default());

        let mut surviving = Vec::new();
        for kept in history {
            let superseded = |now: &Lowered| {
                let agents = kept.step.edits.iter().filter_map(Edit::agent);
                agents.filter(|&agent| kept.is_superseded(agent, now)).count()
            };
            match superseded(&document.lowered) {
                count if count == kept.step.edits.len() => {}
                count if count == superseded(self.lowered()) => surviving.push(kept),
                _ => return Err(loses(kept)),
            }
        }
        let foldable = surviving.iter().take_while(|kept| kept.first_joint.is_none()).count();
        let joint_steps = surviving.split_off(foldable);
        let Replayed { lowered, plan, changes, tests_last_state } =
            self.replay(&surviving, (*document.lowered).clone()).map_err(|why| match why {
                Unreplayed::Stopped(stop) => AmendError::Stopped(stop),
                Unreplayed::Step(text, _) => AmendError::LosesStep(text),
            })?;
        let engine = Engine::verify(
            plan,
            lowered.properties.clone(),
            self.engine.strategy(),
            budget.clone(),
        );
        engine.stopped().map_or(Ok(()), |stop| Err(AmendError::Stopped(stop)))?;

        document.lowered = Arc::new(lowered);
        let mut session = Self::new(document, engine.with_history(changes));
        (session.tests_last_state, session.rebuilds) = (tests_last_state, self.rebuilds + 1);
        surviving.into_iter().for_each(|kept| session.kept.push(kept.clone()));
        for kept in joint_steps {
            let step = session.lower_again(&self.text_of(kept).map_err(|_| loses(kept))?);
            match session
                .learn_at(&step.ok_or_else(|| loses(kept))?, kept.span, None)
                .map(|it| it.outcome)
            {
                Ok(Outcome::Admitted) => {}
                Err(StepError::Stopped(stop)) => return Err(AmendError::Stopped(stop)),
                _ => return Err(loses(kept)),
            }
        }
        Ok(session)
    }

    /// What the text of a kept step means here, where its names may have other numbers.
    fn lower_again(&self, text: &str) -> Option<Step> {
        let step = syntax::parse_step(SourceId::FIRST, text).ok()?;
        Some(self.lowered().scope.lower_step(&step, None, self.engine.budget()).0?.step)
    }
}
