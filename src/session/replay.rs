//! The kept steps, applied again to a text that has been lowered anew.

use std::sync::Arc;

use super::document::Amendment;
use super::{KeptStep, Session};
use crate::budget::Stop;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::{Lowered, NewState, StepText, Tested};
use crate::lang::source::SourceId;
use crate::lang::syntax;
use crate::model::learn::{self, Change, Inapplicable, Reason, Rejection};
use crate::model::{AgentId, Edit, Plan};

pub(super) struct Replayed {
    /// With the rules of the new states.
    pub lowered: Lowered,
    pub plan: Plan,
    /// One for each step.
    pub changes: Vec<Change>,
    pub tests_last_state: Tested,
}

pub(super) enum Unreplayed {
    Stopped(Stop),
    /// The step, as text, and what is wrong with it now.
    Step(String, String),
}

impl KeptStep {
    /// Whether an agent that it edits has been defined anew since, as `now` has it.
    pub(super) fn is_superseded(&self, agent: AgentId, now: &Lowered) -> bool {
        let namesake = now.plan.find_agent(&self.lowered.plan[agent].name);
        namesake.map(|it| now.map.agent(it).span) != Some(self.lowered.map.agent(agent).span)
    }

    /// Whether its edits have the numbers that `session` gives to states, actions and variables.
    pub fn is_in_terms_of(&self, session: &Session) -> bool {
        Arc::ptr_eq(&self.lowered, session.lowered())
    }

    pub fn is_revision(&self) -> bool {
        matches!(self.text.as_deref(), Some(StepText::Revision))
    }
}

/// What `history`, the oldest first, adds to the document's text.
pub(super) fn additions(history: &[&KeptStep]) -> (Vec<Amendment>, Vec<NewState>) {
    let revisions = history.iter().filter(|kept| kept.is_revision()).filter_map(|kept| kept.span);
    let states = history.iter().flat_map(|kept| kept.new_states.iter().cloned());
    (revisions.map(|span| Amendment::Revise(span.source)).collect(), states.collect())
}

impl Session {
    /// `lowered` has the [`additions`] of `history`. An edit of an agent that has been defined anew
    /// since is left out, as is one that has nothing left to change.
    pub(super) fn replay(
        &self,
        history: &[&KeptStep],
        mut lowered: Lowered,
    ) -> Result<Replayed, Unreplayed> {
        let (mut plan, mut changes, mut tests_last_state) =
            (lowered.plan.clone(), Vec::new(), Tested::default());
        let budget = self.engine.budget();
        for kept in history {
            budget.check().map_err(Unreplayed::Stopped)?;
            let edited = || kept.step.edits.iter().filter_map(Edit::agent);
            let skipped: Vec<_> =
                edited().filter(|&agent| kept.is_superseded(agent, &lowered)).collect();
            if kept.is_revision() || skipped.len() == kept.step.edits.len() {
                changes.push(Change::new(kept.operator));
                continue;
            }
            let text = self.text_of(kept).unwrap_or_default();
            let lost = |why: String| Unreplayed::Step(text.clone(), why);
            let first_error = |all: Vec<Diagnostic>| match budget.check() {
                Ok(()) => lost(
                    all.into_iter()
                        .find(Diagnostic::is_error)
                        .map(|it| it.message)
                        .unwrap_or_default(),
                ),
                Err(stop) => Unreplayed::Stopped(stop),
            };
            let step = match kept.text.as_deref() {
                Some(StepText::Step(step)) => step.clone(),
                _ => syntax::parse_step(SourceId::FIRST, &text).map_err(first_error)?,
            };
            let skipped = skipped
                .iter()
                .filter_map(|&it| plan.find_agent(&kept.lowered.plan[it].name))
                .collect();
            let mut written = lowered
                .scope
                .lower_declared_step(&step, skipped, None, budget)
                .map_err(first_error)?;
            lowered.adopt(&written);
            Arc::make_mut(&mut tests_last_state).extend(&*written.tests_last_state);
            changes.push(loop {
                match learn::apply(&mut plan, &written.step) {
                    Ok(change) => break change,
                    Err(Rejection::Inapplicable(Inapplicable {
                        edit,
                        reason: Reason::ChangesNothing,
                    })) => {
                        written.step.edits.remove(edit);
                    }
                    Err(Rejection::Inapplicable(_)) => {
                        return Err(lost("it would overwrite an entry".into()));
                    }
                    Err(Rejection::Forbidden(why)) => return Err(lost(why.to_string())),
                    Err(Rejection::TooLarge) => {
                        return Err(lost(crate::model::TooLarge.to_string()));
                    }
                }
            });
        }
        Ok(Replayed { lowered, plan, changes, tests_last_state })
    }
}
