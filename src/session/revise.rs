//! Steps that add to the plan's text: revisions, and new states.
//!
//! Where the rest of the text keeps its meaning, such a step is one edit of whole rows, and costs
//! what those do. Otherwise the text is lowered anew, the kept steps are replayed on it, and the
//! result is verified from scratch.

use std::sync::Arc;

use super::document::Amendment;
use super::replay::{Replayed, Unreplayed, additions};
use super::{KeptStep, Session};
use crate::budget::{Budget, Stop};
use crate::check::engine::{Engine, Judgement, Method, Outcome, StepError};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::{Lowered, NewState, StepText, WrittenStep, codes};
use crate::lang::source::{Source, Span};
use crate::lang::syntax::{self, StepKind};
use crate::model::learn::{self, Forbidden, Inapplicable, Reason, Rejection};
use crate::model::{AgentId, Edit, Step};

/// What to say if [`Session::edits_of`] gives none.
pub const NO_WAYS_OUT: &str = "no repair is sought for a step that declares a state";

/// Why a revision got no judgement. The plan and any live run are as they were.
#[derive(Debug)]
pub enum ReviseError {
    Invalid(Vec<Diagnostic>),
    Step(StepError),
}

impl<E: Into<StepError>> From<E> for ReviseError {
    fn from(error: E) -> Self {
        Self::Step(error.into())
    }
}

/// A revision that has been judged.
pub struct Revised {
    pub written: WrittenStep,
    pub judgement: Judgement,
    pub warnings: Vec<Diagnostic>,
}

/// A step, and the text that it leaves.
struct Draft {
    written: WrittenStep,
    new_states: Vec<NewState>,
    base: Base,
    warnings: Vec<Diagnostic>,
}

/// What the step's edits apply to.
enum Base {
    Present(Arc<Lowered>),
    Replayed(Box<Replayed>),
}

impl Session {
    /// Judges the agents in `source` in place of those of the same names, and with `keep` keeps
    /// them if they are admitted. Spans last as those of [`read_step`](Self::read_step) do.
    pub fn revise(&mut self, source: Source, keep: bool) -> Result<Revised, ReviseError> {
        if self.has_joint_edits() {
            return Err(Forbidden::AgentEditAfterJoint.into());
        }
        let span = Span::new(self.unused_sources(), 0..source.text().trim_end().len());
        self.document.sources.truncate(span.source);
        self.document.sources.add(source);
        let mut draft = self.draft_revision(span)?;
        let (written, warnings) = (draft.written.clone(), std::mem::take(&mut draft.warnings));
        Ok(Revised { written, judgement: self.judge_draft(draft, keep)?, warnings })
    }

    /// Judges a step that has kept its `text`, under the states that there are now.
    pub(super) fn judge_text(
        &mut self,
        written: &WrittenStep,
        keep: bool,
    ) -> Result<Judgement, StepError> {
        match self.draft(written) {
            Ok(draft) => self.judge_draft(draft, keep),
            Err(ReviseError::Step(error)) => Err(error),
            Err(ReviseError::Invalid(all)) => {
                let message = all.into_iter().find(Diagnostic::is_error).map(|it| it.message);
                let why =
                    Inapplicable { edit: 0, reason: Reason::Unfit(message.unwrap_or_default()) };
                Ok(Judgement::inapplicable(why, 0))
            }
        }
    }

    /// A session that has the names and the text of `written` but not its edits, and `written` in
    /// its terms. It is for telling of a refusal, and may have no verdicts.
    pub fn staged(&self, written: &WrittenStep) -> Option<(Self, WrittenStep)> {
        let (Draft { written, base, .. }, mut stage) = (self.draft(written).ok()?, self.clone());
        match base {
            Base::Present(lowered) => stage.document.lowered = lowered,
            Base::Replayed(replayed) => {
                let (Replayed { lowered, plan, changes, .. }, spent) =
                    (*replayed, Budget::unlimited());
                spent.cancel();
                let engine =
                    Engine::verify(plan, lowered.properties.clone(), self.engine.strategy(), spent);
                (stage.engine, stage.document.lowered) =
                    (engine.with_history(changes), Arc::new(lowered));
            }
        }
        Some((stage, WrittenStep { text: None, ..written }))
    }

    /// The edits of `written`, for a search that starts from them. It must add no state.
    pub fn edits_of(&self, written: &WrittenStep) -> Option<Step> {
        let step = if written.text.is_some() {
            self.draft(written).ok()?.written.step
        } else {
            written.step.clone()
        };
        step.edits.iter().all(|edit| !matches!(edit, Edit::Rows { .. })).then_some(step)
    }

    fn draft(&self, written: &WrittenStep) -> Result<Draft, ReviseError> {
        match written.text.as_deref() {
            Some(StepText::Step(step)) => self.draft_step(step, written),
            Some(StepText::Revision) => self.draft_revision(written.span),
            None => Ok(Draft::new(written.clone(), Base::Present(Arc::clone(self.lowered())))),
        }
    }

    fn draft_step(
        &self,
        step: &syntax::Step,
        provisional: &WrittenStep,
    ) -> Result<Draft, ReviseError> {
        let (lowered, budget) = (self.lowered(), self.engine.budget());
        let lower = |lowered: &Lowered| {
            let written =
                lowered.scope.lower_declared_step(step, Vec::new(), self.first_joint(), budget);
            written
                .map(|it| WrittenStep { text: provisional.text.clone(), ..it })
                .map_err(|all| self.invalid(all))
        };
        if !step.has_new_states() {
            return Ok(Draft::new(lower(lowered)?, Base::Present(Arc::clone(lowered))));
        }
        let added = lowered.new_states(step, budget).map_err(|all| self.invalid(all))?;
        let new_states: Vec<_> = added.iter().map(|(_, state)| state.clone()).collect();
        let is_open = |&(agent, _): &(AgentId, _)| {
            self.may_grow(agent) && !lowered.scope.tests_last_state(agent)
        };
        let draft = if added.iter().all(is_open) {
            let mut grown = lowered.with_states(&added);
            let written = lower(&grown)?;
            grown.adopt(&written);
            Draft::new(written, Base::Present(Arc::new(grown)))
        } else {
            let (mut replayed, _) = self.rebuild(&self.history(), None, &new_states)?;
            let written = lower(&replayed.lowered)?;
            replayed.lowered.adopt(&written);
            Draft::new(written, Base::Replayed(Box::new(replayed)))
        };
        Ok(Draft { new_states, ..draft })
    }

    fn draft_revision(&self, span: Span) -> Result<Draft, ReviseError> {
        let (lowered, sources) = (self.lowered(), self.sources());
        let syntax::Parsed { file, diagnostics } =
            syntax::parse(span.source, sources[span.source].text());
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(ReviseError::Invalid(diagnostics));
        } else if file == syntax::File::default() {
            let error = Diagnostic::error(&codes::BAD_REVISION, "a revision needs an agent");
            return Err(ReviseError::Invalid(vec![error.primary(span, "")]));
        }
        let revision =
            lowered.revise(&file, sources, |agent| self.may_grow(agent), self.engine.budget());
        let revision = revision.map_err(|all| self.invalid(all))?;
        let written = |lowered: &Lowered| {
            let edit = |&agent: &AgentId| {
                let (states, rows) = (&lowered.plan[agent].states, &lowered.plan[agent].rows);
                let is_new = |(state, row): &(crate::model::StateId, _)| {
                    self.plan()[agent].rows.get(state.index()) != Some(row)
                };
                let rows = states.ids().zip(rows.iter().cloned()).filter(is_new).collect();
                Edit::Rows { agent, states: states.clone(), rows, is_revision: true }
            };
            let edit_spans = revision.agents.iter().map(|&it| lowered.map.agent(it).name).collect();
            let step = Step { edits: revision.agents.iter().map(edit).collect() };
            let text = Some(Arc::new(StepText::Revision));
            WrittenStep { text, ..WrittenStep::new(StepKind::Learn, span, edit_spans, step) }
        };
        if let Some(revised) = &revision.in_place {
            let written = written(revised);
            let base = Base::Present(Arc::new(revision.in_place.expect("it was just looked at")));
            return Ok(Draft { warnings: revision.warnings, ..Draft::new(written, base) });
        }
        let (replayed, mut warnings) = self.rebuild(&self.history(), Some(span), &[])?;
        if let Some(error) = lowered.moved_name(&replayed.lowered, &revision.agents, sources) {
            return Err(ReviseError::Invalid(vec![error]));
        }
        warnings.retain(|it| it.primary_span().is_some_and(|it| it.source == span.source));
        Ok(Draft {
            warnings,
            ..Draft::new(written(&replayed.lowered), Base::Replayed(Box::new(replayed)))
        })
    }

    /// Whether no kept step tests for the last state of `agent`.
    fn may_grow(&self, agent: AgentId) -> bool {
        !self.tests_last_state.contains(&agent)
    }

    /// The kept steps, the oldest first.
    pub(super) fn history(&self) -> Vec<&KeptStep> {
        let mut history: Vec<_> = self.kept().collect();
        history.reverse();
        history
    }

    fn invalid(&self, diagnostics: Vec<Diagnostic>) -> ReviseError {
        self.engine.budget().check().map_or_else(Into::into, |()| ReviseError::Invalid(diagnostics))
    }

    /// The plan that `history` leaves, with one more revision or more states, and its warnings.
    fn rebuild(
        &self,
        history: &[&KeptStep],
        revision: Option<Span>,
        more: &[NewState],
    ) -> Result<(Replayed, Vec<Diagnostic>), ReviseError> {
        let (mut revisions, mut states) = additions(history);
        revisions.extend(revision.map(|span| Amendment::Revise(span.source)));
        states.extend_from_slice(more);
        let explain = |error: Diagnostic| {
            match (revision, error.primary_span()) {
            (Some(own), Some(at)) if own.source != at.source && error.is_error() => {
                error.note("the rest of the plan must keep its meaning, so a revision keeps each name that is read there")
            }
            _ => error,
        }
        };
        let document = self.document.with_additions(revisions, &states, self.engine.budget());
        let document = document.map_err(|it| {
            self.invalid(
                it.diagnostics.into_iter().filter(Diagnostic::is_error).map(explain).collect(),
            )
        })?;
        let lowered = Lowered {
            steps: Arc::clone(&self.lowered().steps),
            ..Arc::unwrap_or_clone(document.lowered)
        };
        let replayed = self.replay(history, lowered).map_err(|why| match why {
            Unreplayed::Stopped(stop) => stop.into(),
            Unreplayed::Step(text, why) => {
                let error = Diagnostic::error(
                    &codes::BAD_REVISION,
                    format!("a kept step would no longer apply: {why}"),
                );
                ReviseError::Invalid(vec![
                    error.note(text).help("keep the names that it reads, or revise its agent too"),
                ])
            }
        })?;
        Ok((replayed, document.warnings.to_vec()))
    }

    fn judge_draft(&mut self, draft: Draft, keep: bool) -> Result<Judgement, StepError> {
        let Draft { written, new_states, base, .. } = draft;
        let to_keep = |session: &Self, judgement: &Judgement| KeptStep {
            text: written.text.clone(),
            new_states: new_states.into(),
            ..session.to_keep(&written.step, Some(written.span), judgement)
        };
        let Replayed { lowered, mut plan, mut changes, tests_last_state } = match base {
            Base::Replayed(replayed) => *replayed,
            Base::Present(lowered) => {
                let judgement = if keep {
                    self.engine.learn(&written.step)
                } else {
                    self.engine.try_step(&written.step)
                }?;
                if keep && matches!(judgement.outcome, Outcome::Admitted) {
                    self.keep(to_keep(self, &judgement), Some(&written));
                    self.document.lowered = lowered;
                }
                return Ok(judgement);
            }
        };
        let change = match learn::apply(&mut plan, &written.step) {
            Ok(change) => change,
            Err(Rejection::Inapplicable(why)) => return Ok(Judgement::inapplicable(why, 0)),
            Err(Rejection::Forbidden(why)) => return Err(why.into()),
            Err(Rejection::TooLarge) => return Err(StepError::TooLarge),
        };
        let (judgement, engine) =
            self.engine.reshaped(plan, &lowered.properties, change.operator, true)?;
        if let Some(engine) = engine.filter(|_| keep) {
            let kept = to_keep(self, &judgement);
            let mut before = Self { before_rebuild: None, ..self.clone() };
            before.engine.stop();
            changes.push(change);
            self.adopt(lowered, engine.with_history(changes), tests_last_state);
            self.before_rebuild = Some(Arc::new(before));
            self.keep(kept, Some(&written));
        }
        Ok(judgement)
    }

    fn adopt(
        &mut self,
        lowered: Lowered,
        engine: Engine,
        tests_last_state: crate::lang::lower::Tested,
    ) {
        (self.document.lowered, self.engine, self.tests_last_state) =
            (Arc::new(lowered), engine, tests_last_state);
        (self.rebuilds, self.before_rebuild) = (self.rebuilds + 1, None);
    }

    /// Undoes `last`, which added to the text, and which the engine's history cannot take back.
    pub(super) fn undo_by_rebuilding(&mut self, last: &KeptStep) -> Result<Judgement, Stop> {
        let (operator, budget) = (last.operator, self.engine.budget().clone());
        budget.check()?;
        let steps = self.kept().count();
        if let Some(before) = self.before_rebuild.take_if(|it| it.kept().count() + 1 == steps)
            && self.engine.position().is_none()
        {
            *self = Arc::unwrap_or_clone(before);
            self.set_budget(budget);
            let methods = self.engine.properties().iter().map(|_| Some(Method::APriori)).collect();
            return Ok(Judgement {
                operator: Some(operator),
                outcome: Outcome::Admitted,
                methods,
                visited: 0,
                plan: None,
            });
        }
        let history = self.history();
        let Replayed { lowered, plan, changes, tests_last_state } =
            match self.rebuild(&history[..history.len() - 1], None, &[]) {
                Ok((replayed, _)) => replayed,
                Err(ReviseError::Step(StepError::Stopped(stop))) => return Err(stop),
                Err(error) => {
                    let message = format!("the plan before it cannot be rebuilt: {error:?}");
                    return Ok(Judgement::inapplicable(
                        Inapplicable { edit: 0, reason: Reason::Unfit(message) },
                        0,
                    ));
                }
            };
        let (judgement, engine) =
            self.engine.reshaped(plan, &lowered.properties, operator, false)?;
        if let Some(engine) = engine {
            self.adopt(lowered, engine.with_history(changes), tests_last_state);
            self.kept.pop();
        }
        Ok(judgement)
    }
}

impl Draft {
    fn new(written: WrittenStep, base: Base) -> Self {
        Self { written, new_states: Vec::new(), base, warnings: Vec::new() }
    }
}
