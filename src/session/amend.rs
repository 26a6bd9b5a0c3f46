//! New definitions for a plan that has already taken steps.

use super::document::Amendment;
use super::{Definition, Document, Invalid, KeptStep, Session, is_joint};
use crate::budget::Stop;
use crate::check::engine::{Engine, History, Outcome, StepError};
use crate::lang::source::{Source, SourceId, Sources, Span};
use crate::lang::syntax;
use crate::model::learn;
use crate::model::{AgentId, Edit, Step};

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
        self.document.tree()
    }

    pub fn is_included(&self, span: Span) -> bool {
        self.document.layout.is_included(span)
    }

    fn reassembled(&self, sources: Sources, more: Vec<Amendment>) -> Result<Self, AmendError> {
        let amendments = [self.document.layout.amendments.clone(), more].concat();
        let setting = self.document.layout.setting.clone();
        let document = Document::assemble(sources, amendments, setting, self.engine.budget())
            .map_err(|it| it.stopped.map_or(AmendError::Invalid(it), AmendError::Stopped))?;
        let is_retyped = |agent: AgentId| {
            let namesake = document.lowered.plan.find_agent(&self.plan()[agent].name);
            let span = namesake.map(|namesake| document.lowered.map.agent(namesake).span);
            span != Some(self.lowered().map.agent(agent).span)
        };
        let edits_retyped = |edit: &Edit| match *edit {
            Edit::Agent { agent, .. } | Edit::DeleteActionEverywhere { agent, .. } => {
                is_retyped(agent)
            }
            Edit::Joint { .. } => false,
        };
        let loses = |kept: &KeptStep| AmendError::LosesStep(self.text_of(kept).unwrap_or_default());

        let mut surviving = Vec::new();
        for kept in self.kept().filter(|kept| !kept.step.edits.iter().all(edits_retyped)) {
            let step = self.lower_again(kept, &document);
            let step = step.filter(|_| !kept.step.edits.iter().any(edits_retyped));
            surviving.push((kept, step.ok_or_else(|| loses(kept))?));
        }
        surviving.reverse();
        let foldable =
            surviving.iter().take_while(|(_, step)| !step.edits.iter().any(is_joint)).count();
        let joint_steps = surviving.split_off(foldable);

        let mut plan = document.lowered.plan.clone();
        let apply = |(kept, step): &(&KeptStep, Step)| {
            learn::apply(&mut plan, step).map_err(|_| loses(kept))
        };
        let changes = surviving.iter().map(apply).collect::<Result<Vec<_>, _>>()?;
        let (properties, budget) =
            (document.lowered.properties.clone(), self.engine.budget().clone());
        let engine =
            Engine::verify(plan, properties, self.engine.strategy(), budget).with_history(changes);
        engine.stopped().map_or(Ok(()), |stop| Err(AmendError::Stopped(stop)))?;

        let mut session = Self { document, engine, kept: History::default() };
        surviving.into_iter().for_each(|(kept, step)| session.keep(step, kept.span));
        for (kept, step) in joint_steps {
            match session.learn_at(&step, kept.span).map(|judgement| judgement.outcome) {
                Ok(Outcome::Admitted) => {}
                Err(StepError::Stopped(stop)) => return Err(AmendError::Stopped(stop)),
                _ => return Err(loses(kept)),
            }
        }
        Ok(session)
    }

    /// What the text of `kept` means in `document`, where its names may have other numbers.
    fn lower_again(&self, kept: &KeptStep, document: &Document) -> Option<Step> {
        let step = syntax::parse_step(SourceId::FIRST, &self.text_of(kept).ok()?).ok()?;
        Some(document.lowered.scope.lower_step(&step, None, self.engine.budget()).0?.step)
    }
}
