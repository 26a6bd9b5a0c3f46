//! An agent's tables. Each agent is lowered on its own, against the declarations of all.

use super::codes;
use super::context::Context;
use super::effect::{Owner, Target};
use super::explain::Reach;
use super::family::{Found, Indexes, Space};
use super::map::{AgentSpans, Covers, StateSpans};
use super::rules::{Body, Division, Rule};
use super::work::Limit;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::syntax::{self, List, Name, Reference, State};
use crate::model::expression::{Op, TermId};
use crate::model::{ActionId, Agent, AgentId, Condition, Row, StateId, Variable};

impl Context<'_> {
    /// The agent `id`, which is `written` or a member of that family.
    pub fn agent(&mut self, id: AgentId, written: &syntax::Agent) -> (Agent, AgentSpans) {
        let (declared, own) = (&self.declared.plan[id], &self.declared[id]);
        self.enter(Some(id), &own.indexes);
        self.lets(true);
        if self.is_intact(written.span) {
            self.require_parts(id, written);
        }
        let initial = self.initial_states(&written.name, &written.states, &own.states);
        let members = own.states.names.ids().zip(&own.states.members);
        let (rows, states) = members
            .filter(|(_, member)| member.is_written())
            .map(|(state, member)| {
                let written = &written.states[member.item];
                let indexes = Indexes::of(&written.binders, &member.path);
                self.bound(&written.binders, &member.path, |it| {
                    it.state_row(id, state, written, indexes)
                })
            })
            .unzip();

        let actions: Vec<_> = written.all_actions().map(|action| action.name.span).collect();
        let actions = own.actions.members.iter().map(|member| actions[member.item]);
        let spans = AgentSpans {
            span: written.span,
            name: written.name.span,
            indexes: own.indexes.clone(),
            is_own: written.binders.is_empty(),
            actions: actions.chain(declared.is_watcher.then_some(written.name.span)).collect(),
            vars: own.vars.members.iter().map(|it| written.vars[it.item].name.span).collect(),
            states,
        };
        (Agent { initial, rows, ..declared.clone() }, spans)
    }

    fn require_parts(&mut self, id: AgentId, written: &syntax::Agent) {
        let (agent, own) = (&self.declared.plan[id], &self.declared[id]);
        let name = &agent.name;
        if own.actions.is_broken() || own.states.is_broken() {
            return;
        }
        if let Some(var) = written.vars.first().filter(|_| agent.is_environment()) {
            let error = Diagnostic::error(
                &codes::NO_INITIAL_STATE,
                format!("`{name}` has variables, but no states"),
            )
            .primary(var.name.span, "only a rule can change this")
            .help("give it a state, such as `initial state ON { else goto ON; }`");
            self.report(error);
        } else if agent.actions.is_empty() || agent.is_watcher && agent.is_environment() {
            let error = Diagnostic::error(&codes::NO_ACTIONS, format!("`{name}` has no actions"))
                .primary(written.name.span, "every agent takes an action at each step");
            self.report(error.help("declare them, as in `actions work, rest;`"));
        }
    }

    /// The initial states of `owner`, an agent or an automaton, whose `space` comes from `written`.
    pub fn initial_states(
        &mut self,
        owner: &Name,
        written: &[State],
        space: &Space<StateId>,
    ) -> Vec<StateId> {
        let (mut initial, mut is_sound) = (Vec::new(), !space.is_broken());
        for (id, member) in space.names.ids().zip(&space.members).filter(|it| it.1.is_written()) {
            let state = &written[member.item];
            let is_initial = match &state.only_if {
                Some(test) => self.bound(&state.binders, &member.path, |it| it.flag(test)),
                None => Some(state.initial),
            };
            is_sound &= is_initial.is_some();
            initial.extend((is_initial == Some(true)).then_some(id));
        }
        let is_marked =
            |state: &State| state.initial && state.only_if.is_none() && state.binders.is_empty();
        if let Some(last) = written.last()
            && initial.is_empty()
            && is_sound
            && !written.iter().any(is_marked)
            && self.is_intact(owner.span.to(last.span))
        {
            self.report_here(no_initial_state(owner, written));
        }
        initial
    }

    pub fn state_row(
        &mut self,
        agent: AgentId,
        id: StateId,
        state: &State,
        indexes: Indexes,
    ) -> (Row, StateSpans) {
        let (always, allow) = (self.logic.constant(true), state.allow.as_ref());
        let within = allow.map_or(Some(always), |allow| self.allowed(agent, allow));
        let body = Body {
            heading: state.name.span,
            span: state.body,
            here: Some(id),
            reach: Reach { within: within.unwrap_or(always), own: Some((agent, id)) },
            limit: allow.map(|allow| allow.span),
            is_sound: within.is_some(),
        };
        let rules = self.rules(&mut Owner::Agent(agent), &body, &state.rules, &state.loops);
        let division = rules.as_ref().and_then(|rules| self.divide(&body, rules));
        let rules = rules.unwrap_or_default();
        let row = division.and_then(|division| {
            let row = self.row(&rules, division);
            self.within_limits(body.heading, row)
        });
        let (row, covers) = row.map_or((Row::EMPTY, None), |(row, covers)| (row, Some(covers)));
        let has_indexes = rules.iter().any(|rule| !rule.indexes.is_empty());
        let spans = StateSpans {
            span: state.span,
            name: state.name.span,
            indexes,
            body: state.body,
            allow: body.limit,
            rules: rules.iter().map(|rule| rule.written.span).collect(),
            rule_indexes: rules.into_iter().filter(|_| has_indexes).map(|it| it.indexes).collect(),
            covers,
        };
        (row, spans)
    }

    fn row(&mut self, rules: &[Rule], division: Division) -> Result<(Row, Covers), Limit> {
        match division {
            Division::Table(partition) => {
                let entry_of = |rule: usize| match rules[rule].effect.as_ref()?.target {
                    Target::State(state) => Some(state),
                    _ => None,
                };
                Ok((partition.row(entry_of), Covers::Table(partition)))
            }
            Division::Terms { covers, enabled } => {
                let (rules, enabled) =
                    (self.model_rules(rules, &covers)?, self.logic.condition(enabled)?);
                let covers = covers.into_iter().map(|cover| self.logic.condition(cover));
                let covers = Covers::Conditions(covers.collect::<Result<_, _>>()?);
                Ok((Row::from_satisfiable_rules(rules, enabled)?, covers))
            }
        }
    }

    fn allowed(&mut self, agent: AgentId, allow: &List<Reference>) -> Option<TermId> {
        let (space, mut actions, mut is_sound) = (&self.declared[agent].actions, Vec::new(), true);
        for item in &allow.items {
            match self.fixed(space, item, |it, at| it.find_action(agent, &item.name, &at.known)) {
                Some(Found::One(action)) => actions.push(action..action + 1),
                Some(Found::All(family)) => actions.push(family),
                _ => is_sound = false,
            }
        }
        let (variable, count) = (Variable::action(agent), space.len());
        let tests: Vec<_> =
            actions.iter().map(|it| self.logic.within(variable, count, it.clone())).collect();
        let term = self.logic.apply(Op::Or, &tests);
        let actions = actions.into_iter().flatten().map(ActionId::from);
        self.logic.remember(term, || Condition::does(agent, count, actions));
        is_sound.then_some(term)
    }
}

pub fn no_initial_state(owner: &Name, states: &[State]) -> Diagnostic {
    let message = format!("`{}` has no initial state", owner.as_str());
    let error = Diagnostic::error(&codes::NO_INITIAL_STATE, message)
        .primary(owner.span, "where does it start?");
    if let Some(marked) = states.iter().find(|state| state.initial) {
        let span = marked.only_if.as_ref().map_or(marked.name.span, syntax::Formula::span);
        return error.secondary(span, "no member satisfies this");
    }
    let error = error.help("write `initial` before at least one `state`");
    match states.first().map(|first| (first.name.as_str(), first.span)) {
        Some((name, span)) => error.fix(format!("Start in `{name}`"), span.before(), "initial "),
        None => error,
    }
}
