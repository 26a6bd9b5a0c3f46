//! `new state`: states that steps add after an agent's own.
//!
//! A condition's last branch is open-ended. So whatever was lowered before stays right for the new
//! states if it cannot tell them from the agent's last, and must be lowered again otherwise.

use std::sync::Arc;

use super::context::{Context, Settled};
use super::declarations::Declarations;
use super::family::{Indexes, Path, member_name};
use super::map::StateSpans;
use super::resolve::has;
use super::step::{StepText, WrittenStep};
use super::{Lowered, Scope, codes};
use crate::budget::Budget;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::lang::syntax::{self, Operator, Reference, StepKind, Subject};
use crate::model::{AgentId, Edit, Row};

/// A state that a step declares.
#[derive(Clone, Debug)]
pub struct NewState {
    pub agent: Arc<str>,
    /// Of its agent. It is no state of an agent that replaces that one.
    pub definition: Span,
    pub name: Box<str>,
}

impl Context<'_> {
    /// The name of a new state, whose indexes are constant.
    pub fn new_state_name(&mut self, written: &Reference) -> Option<Box<str>> {
        let path: Option<Path> = written.indexes.iter().map(|index| self.integer(index)).collect();
        Some(member_name(written.name.as_str(), &path?).as_str().into())
    }

    fn new_states(&mut self, step: &syntax::Step) -> Option<Vec<(AgentId, Box<str>)>> {
        let (mut found, mut is_sound) = (indexmap::IndexSet::new(), true);
        let mut declare = |context: &mut Self, subject, state: &Reference| {
            let agent = context.editable_agent(subject)?;
            context.enter_edit(Some(agent));
            let (name, own) = (context.new_state_name(state)?, &context.declared[agent].states);
            let is_taken = own.names.find(&name).is_some()
                || state.indexes.is_empty() && has(own, &state.name, &[]);
            if is_taken || !found.insert((agent, name.clone())) {
                let message =
                    format!("`{}` has a state `{name}` already", context.declared.plan[agent].name);
                let error = Diagnostic::error(&codes::DUPLICATE_NAME, message)
                    .primary(state.span, "declared again here");
                return context
                    .fail(error.help("choose another name, or edit that state with `change`"));
            }
            Some(())
        };
        self.enter(None, &Indexes::default());
        let has_sound_loops = self.unroll(
            &step.edits,
            |edit| edit.span,
            &step.loops,
            |context, edit| {
                if let (Subject::Agent(subject), Operator::NewState { name, .. }) =
                    (&edit.subject, &edit.operator)
                {
                    is_sound &= declare(context, subject, name).is_some();
                    context.enter_edit(None);
                }
            },
        );
        (has_sound_loops && is_sound).then(|| found.into_iter().collect())
    }
}

impl Declarations {
    pub fn add_states<'s>(&mut self, added: impl IntoIterator<Item = (AgentId, &'s str)>) {
        let mut added: Vec<_> = added.into_iter().collect();
        added.sort_by_key(|&(agent, _)| agent);
        for of_one in added.chunk_by(|a, b| a.0 == b.0) {
            let agent = of_one[0].0.index();
            let states = &mut Arc::make_mut(&mut self.own[agent]).states;
            states.append(of_one.iter().map(|&(_, name)| name));
            self.plan.agents[agent].states = states.names.clone();
        }
    }
}

impl Scope {
    /// The states that `step` declares, which the plan must lack.
    fn new_states(
        &self,
        step: &syntax::Step,
        budget: &Budget,
    ) -> Result<Vec<(AgentId, Box<str>)>, Vec<Diagnostic>> {
        let (found, diagnostics) =
            self.lower(step.span, budget, |context| context.new_states(step));
        found.ok_or(diagnostics)
    }

    fn with_states(&self, added: &[(AgentId, Box<str>)]) -> Self {
        let mut grown = self.clone();
        Arc::make_mut(&mut grown.declared)
            .add_states(added.iter().map(|(agent, name)| (*agent, &**name)));
        if added.iter().any(|(agent, _)| self.tests_last_state.contains(agent)) {
            let is_constant = |it: &Settled| matches!(it, Settled::Constant(_));
            grown.settled = self.settled.iter().map(|it| it.clone().filter(is_constant)).collect();
        }
        grown
    }

    /// As [`lower_step`](Self::lower_step), for a step whose meaning depends on which states there
    /// are when it is judged. The scope in which it was lowered comes too.
    pub(super) fn lower_provisionally(
        &self,
        step: &syntax::Step,
        joint_edit: &mut Option<Span>,
        budget: &Budget,
    ) -> (Option<(WrittenStep, Self)>, Vec<Diagnostic>) {
        let scope = match step.has_new_states().then(|| self.new_states(step, budget)) {
            None => self.clone(),
            Some(Ok(added)) => self.with_states(&added),
            Some(Err(errors)) => return (None, errors),
        };
        let (written, diagnostics) = scope.lower(step.span, budget, |context| {
            context.first_new_states =
                self.declared.plan.agents.iter().map(|it| it.states.len()).collect();
            context.step(step, joint_edit)
        });
        let text = Some(Arc::new(StepText::Step(step.clone())));
        (written.map(|written| (WrittenStep { text, ..written }, scope)), diagnostics)
    }

    /// Lowers a file's steps from the first `new state` on, as if each `learn` were admitted.
    pub(super) fn later_steps(
        &self,
        steps: &[syntax::Step],
        mut joint_edit: Option<Span>,
        budget: &Budget,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<WrittenStep> {
        let (mut scope, mut lowered) = (self.clone(), Vec::new());
        for step in steps {
            let (found, more) = scope.lower_provisionally(step, &mut joint_edit, budget);
            diagnostics.extend(more);
            match found {
                Some((written, after)) => {
                    lowered.push(written);
                    scope = if step.kind == StepKind::Learn { after } else { scope };
                }
                // The steps that use its states would only repeat its error.
                None if step.has_new_states() || budget.check().is_err() => break,
                None => {}
            }
        }
        lowered
    }

    /// Lowers a step whose new states this scope has already, without its edits of `skipped`.
    pub fn lower_declared_step(
        &self,
        step: &syntax::Step,
        skipped: Vec<AgentId>,
        mut joint_edit: Option<Span>,
        budget: &Budget,
    ) -> Result<WrittenStep, Vec<Diagnostic>> {
        let (written, diagnostics) = self.lower(step.span, budget, |context| {
            context.skipped = skipped;
            context.step(step, &mut joint_edit)
        });
        written.ok_or(diagnostics)
    }

    /// Whether the file's text tests for the last state of `agent`.
    pub fn tests_last_state(&self, agent: AgentId) -> bool {
        self.tests_last_state.contains(&agent)
    }
}

impl Lowered {
    /// The states that `step` declares.
    pub fn new_states(
        &self,
        step: &syntax::Step,
        budget: &Budget,
    ) -> Result<Vec<(AgentId, NewState)>, Vec<Diagnostic>> {
        let named = |(id, name): (AgentId, _)| {
            (
                id,
                NewState {
                    agent: Arc::clone(&self.plan[id].name),
                    definition: self.map.agent(id).span,
                    name,
                },
            )
        };
        Ok(self.scope.new_states(step, budget)?.into_iter().map(named).collect())
    }

    /// This with more states, which have no entries yet. No text may test their agents' last.
    pub fn with_states(&self, added: &[(AgentId, NewState)]) -> Self {
        let added: Vec<_> =
            added.iter().map(|(agent, state)| (*agent, state.name.clone())).collect();
        let mut grown = Self { scope: self.scope.with_states(&added), ..self.clone() };
        grown.pad();
        grown
    }

    /// Gives each declared state that has no row an empty one.
    pub(super) fn pad(&mut self) {
        let declared = &self.scope.declared.plan.agents;
        for ((agent, spans), declared) in
            self.plan.agents.iter_mut().zip(&mut self.map.agents).zip(declared)
        {
            if agent.rows.len() < declared.states.len() {
                agent.states = declared.states.clone();
                agent.rows.resize(agent.states.len(), Row::EMPTY);
                let blank = StateSpans::blank(spans.name);
                Arc::make_mut(spans).states.resize(agent.states.len(), blank);
            }
        }
    }

    /// Takes the rules of the states that `written` declares as their text.
    pub fn adopt(&mut self, written: &WrittenStep) {
        let declared = written.step.edits.iter().filter_map(|edit| match edit {
            Edit::Rows { agent, rows, .. } => Some((agent.index(), rows.first()?)),
            _ => None,
        });
        for ((agent, (state, row)), spans) in declared.zip(&written.new_states) {
            self.plan.agents[agent].rows[state.index()] = row.clone();
            Arc::make_mut(&mut self.map.agents[agent]).states[state.index()] = spans.clone();
        }
    }
}
