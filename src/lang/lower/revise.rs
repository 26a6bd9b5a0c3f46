//! Agents that take the place of a lowered file's.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::context::{Context, Setting};
use super::declarations::{Declarations, Lets};
use super::family::{Found, Indexes, member_name};
use super::{Lowered, Scope, codes};
use crate::budget::Budget;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::{Sources, Span};
use crate::lang::syntax::{self, File};
use crate::model::{AgentId, Var};

/// What the text of a revision comes to.
pub struct Revision {
    pub agents: Vec<AgentId>,
    /// The file with the new agents, if nothing else in it need be lowered again: they have the
    /// same actions, variables and initial states, and at least the same states, in any order.
    pub in_place: Option<Lowered>,
    pub warnings: Vec<Diagnostic>,
}

/// One agent of the plan, and its new text.
struct Target<'t> {
    id: AgentId,
    written: &'t syntax::Agent,
    indexes: Indexes,
}

impl Lowered {
    /// `may_grow` tells whether nothing outside the file tests for an agent's last state.
    pub fn revise(
        &self,
        text: &File,
        sources: &Sources,
        may_grow: impl Fn(AgentId) -> bool,
        budget: &Budget,
    ) -> Result<Revision, Vec<Diagnostic>> {
        let Scope { declared, overrides, settled, .. } = &self.scope;
        let setting = Setting { declared, overrides, settled, budget };
        let mut context = Context::for_file(setting, sources, text);
        let targets = context.targets(text);
        let mut warnings = sound(context.take_diagnostics())?;
        let agents = targets.iter().map(|target| target.id).collect();

        let Some(declared) = self.scope.redeclare(&targets, text, sources, budget, &mut warnings)
        else {
            return sound(warnings).map(|_| Revision {
                agents,
                in_place: None,
                warnings: Vec::new(),
            });
        };
        let mut context =
            Context::for_file(Setting { declared: &declared, ..setting }, sources, text);
        (context.state_guard, context.tests_last_state) =
            (self.scope.state_guard, self.scope.tests_last_state.clone());
        let (mut revised, mut is_in_place) = (self.clone(), true);
        for &Target { id, written, .. } in &targets {
            let ((agent, spans), old) = (context.agent(id, written), &self.plan[id]);
            is_in_place &= agent.initial == old.initial
                && (agent.rows.len() == old.rows.len()
                    || may_grow(id) && !self.scope.tests_last_state(id));
            (revised.plan.agents[id.index()], revised.map.agents[id.index()]) =
                (agent, Arc::new(spans));
        }
        warnings.extend(context.take_diagnostics());
        (revised.scope.state_guard, revised.scope.tests_last_state) =
            (context.state_guard, context.tests_last_state.clone());
        drop(context);
        revised.scope.declared = Arc::new(declared);
        Ok(Revision {
            agents,
            in_place: is_in_place.then_some(revised),
            warnings: sound(warnings)?,
        })
    }

    /// The error if a name outside the agents `revised` would, in `after`, mean something else.
    pub fn moved_name(
        &self,
        after: &Self,
        revised: &[AgentId],
        sources: &Sources,
    ) -> Option<Diagnostic> {
        let [old, new] = [self, after].map(|it| &it.scope.declared);
        let mut moved = FxHashSet::default();
        for &id in revised {
            let (own, now) = (&old[id], &new[id]);
            let changed_kind =
                own.actions.keys().filter(|name| now.vars.keys().any(|it| it == *name));
            moved
                .extend(changed_kind.chain(
                    own.vars.keys().filter(|name| now.actions.keys().any(|it| it == *name)),
                ));
            let has_new_owner = |name: &&str| {
                old.owners[*name][..] == [id]
                    && new.owners.get(*name).is_some_and(|it| !it.contains(&id))
            };
            moved.extend(own.actions.keys().chain(own.vars.keys()).filter(has_new_owner));
        }
        let others = self
            .plan
            .iter()
            .filter(|(id, _)| !revised.contains(id))
            .map(|(id, _)| self.map.agent(id).span);
        let claims = self.map.properties.iter().chain(&self.map.fairness).map(|it| it.claim);
        let mut readers = claims
            .chain(old.lets.written.iter().map(|it| it.formula.span()))
            .chain(others)
            .filter(|_| !moved.is_empty());
        let (name, span) = readers.find_map(|span| {
            let text = sources.text(span);
            let tokens = syntax::tokens(span.source, text, &File::default());
            tokens.into_iter().find_map(|token| {
                let name = syntax::Name::read(&text[token.span.range()], token.span);
                let at = Span {
                    start: span.start + token.span.start,
                    end: span.start + token.span.end,
                    ..span
                };
                moved.get(name.as_str()).map(|&name| (name, at))
            })
        })?;
        let message = format!("the revision would give `{name}` another meaning");
        let error = Diagnostic::error(&codes::BAD_REVISION, message).primary(span, "read here");
        Some(error.help("leave the name with its agent, as the action or the variable that it is"))
    }
}

fn sound(mut diagnostics: Vec<Diagnostic>) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
    diagnostics.sort_by_key(Diagnostic::primary_span);
    if diagnostics.iter().any(Diagnostic::is_error) { Err(diagnostics) } else { Ok(diagnostics) }
}

impl Scope {
    /// The declarations with those of `targets`, numbered as before, if they can be.
    fn redeclare(
        &self,
        targets: &[Target],
        text: &File,
        sources: &Sources,
        budget: &Budget,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<Declarations> {
        // Ranges and binders see the agent's new `let`s.
        let mut declared = (*self.declared).clone();
        for alike in targets.chunk_by(|a, b| a.written.span == b.written.span) {
            let lets = Arc::new(Lets::new(&alike[0].written.lets, errors));
            alike.iter().for_each(|it| {
                Arc::make_mut(&mut declared.own[it.id.index()]).lets = Arc::clone(&lets)
            });
        }
        let setting = Setting {
            declared: &declared,
            overrides: &self.overrides,
            settled: &self.settled,
            budget,
        };
        let mut context = Context::for_file(setting, sources, text);
        let found: Vec<_> = targets
            .iter()
            .map(|it| context.declare_agent(it.id, it.written, &it.indexes))
            .collect();
        errors.extend(context.take_diagnostics());
        drop(context);
        if errors.iter().any(Diagnostic::is_error) {
            return None;
        }
        for (&Target { id, .. }, (mut own, vars)) in targets.iter().zip(found) {
            let (old, plan) = (&self.declared[id], &self.declared.plan);
            let is_kept = |var: &Var| {
                old.vars.names.find(&var.name).is_some_and(|it| plan[old.var(it)] == *var)
            };
            let is_alike = (own.actions.len(), vars.len()) == (old.actions.len(), old.vars.len())
                && (own.states.len() == 0) == (old.states.len() == 0)
                && vars.iter().all(is_kept);
            own.actions = own.actions.arranged_like(&old.actions).filter(|_| is_alike)?;
            (own.states, own.vars) =
                own.states.arranged_like(&old.states).zip(own.vars.arranged_like(&old.vars))?;
            // A family's name is one more that others may have to tell from their own.
            if own.actions.keys().count() + own.vars.keys().count()
                != old.actions.keys().count() + old.vars.keys().count()
            {
                return None;
            }
            own.first_var = old.first_var;
            declared.plan.agents[id.index()].states = own.states.names.clone();
            declared.own[id.index()] = Arc::new(own);
        }
        Some(declared)
    }
}

impl Context<'_> {
    fn targets<'t>(&mut self, text: &'t File) -> Vec<Target<'t>> {
        let others = (text.includes.iter().map(|it| it.span))
            .chain(text.lets.iter().map(|it| it.span))
            .chain(text.properties.iter().map(|it| it.span))
            .chain(text.fairness.iter().map(|it| it.span))
            .chain(text.rewards.iter().map(|it| it.span))
            .chain(text.steps.iter().map(|it| it.span));
        for span in others {
            let error = Diagnostic::error(&codes::BAD_REVISION, "a revision holds only agents");
            self.report(
                error
                    .primary(span, "not an agent")
                    .help("remove it; an agent may have `let`s of its own"),
            );
        }
        let (mut targets, mut seen) = (Vec::new(), FxHashSet::default());
        for written in &text.agents {
            for (id, indexes) in self.replaced_by(written).unwrap_or_default() {
                let agent = &self.declared.plan[id];
                let (code, fault, help) = match () {
                    () if agent.is_fixed => (
                        &codes::FIXED_AGENT,
                        "is fixed, and no revision may replace it",
                        "revise an agent that answers to it",
                    ),
                    () if written.is_fixed => (
                        &codes::FIXED_AGENT,
                        "cannot become fixed by a revision",
                        "leave out `fixed`",
                    ),
                    () if !seen.insert(id) => {
                        (&codes::DUPLICATE_NAME, "is revised twice", "remove one of them")
                    }
                    () => {
                        targets.push(Target { id, written, indexes });
                        continue;
                    }
                };
                let error = Diagnostic::error(code, format!("`{}` {fault}", agent.name));
                self.report(error.primary(written.name.span, "").help(help));
            }
        }
        targets
    }

    /// The agents that `written` stands for, each with the indexes that it sees.
    fn replaced_by(&mut self, written: &syntax::Agent) -> Option<Vec<(AgentId, Indexes)>> {
        let (name, declared) = (written.name.as_str(), self.declared);
        let mismatch = |message: String| {
            Diagnostic::error(&codes::BAD_REVISION, message).primary(written.name.span, "")
        };
        let known: Vec<_> = written.member.iter().copied().map(Some).collect();
        match self.find_agent(&written.name, &known)? {
            Found::One(id) if written.binders.is_empty() => {
                Some(vec![(id.into(), declared.own[id].indexes.clone())])
            }
            Found::One(_) => self.fail(
                mismatch(format!("`{name}` is one agent, and no family"))
                    .help("leave out the binders"),
            ),
            Found::Among(_) => {
                let message = format!("there is no agent `{}`", member_name(name, &written.member));
                self.fail(
                    Diagnostic::error(&codes::UNKNOWN_AGENT, message)
                        .primary(written.name.span, "a revision adds no agent"),
                )
            }
            Found::All(members) => {
                self.is_declaring = true;
                let paths = self.bindings(&written.binders)?;
                if !paths
                    .iter()
                    .eq(declared.agents.members[members.clone()].iter().map(|it| &it.path))
                {
                    let error = mismatch(format!(
                        "a revision of the family `{name}` must have the same members"
                    ));
                    return self.fail(error.help(format!(
                        "give it the same binders, or name one member, as in `agent {name}[0]`"
                    )));
                }
                Some(
                    members
                        .zip(&paths)
                        .map(|(id, path)| (id.into(), Indexes::of(&written.binders, path)))
                        .collect(),
                )
            }
        }
    }
}
