//! Agents to tables.

use super::context::Context;
use super::declare::action_names;
use super::map::{AgentSpans, StateSpans};
use super::rules::{Body, Outcome, Rule};
use super::{Symbol, codes};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::lang::syntax::{self, List, Name, Reference, State, Target};
use crate::model::{Agent, AgentId, Condition, Row, StateId};

impl Context<'_> {
    pub fn agents(&mut self, written: &[syntax::Agent]) -> Vec<(Agent, AgentSpans)> {
        let (names, symbol) = (&self.declared.agents, |agent, _: &Name| Symbol::Agent(agent));
        let agents = self.distinct("agent", names, written, |it| &it.name, symbol);
        names.ids().zip(agents).map(|(id, agent)| self.agent(id, agent)).collect()
    }

    fn agent(&mut self, id: AgentId, written: &syntax::Agent) -> (Agent, AgentSpans) {
        let declared = &self.declared.plan[id];
        let symbol = |action, _: &Name| Symbol::Action(id, action);
        let actions =
            self.distinct("action", &declared.actions, action_names(written), |it| it, symbol);
        let symbol = |state, _: &Name| Symbol::State(id, state);
        let states =
            self.distinct("state", &declared.states, &written.states, |it| &it.name, symbol);

        if self.is_intact(written.span) {
            if actions.is_empty() {
                let message = format!("`{}` has no actions", declared.name);
                let error = Diagnostic::error(&codes::NO_ACTIONS, message)
                    .primary(written.name.span, "every agent takes an action at each step");
                self.report(error.help("declare them, as in `actions work, rest;`"));
            }
            if !states.is_empty() {
                self.require_initial(&written.name, &written.states);
            }
        }

        let initial = initial_states(&states);
        let (rows, states) = states.iter().map(|state| self.state(id, state)).unzip();
        let actions = actions.iter().map(|action| action.span).collect();
        let spans = AgentSpans { span: written.span, name: written.name.span, actions, states };
        (Agent { initial, rows, ..declared.clone() }, spans)
    }

    /// Checks that `owner`, an agent or an automaton, has an initial state.
    pub fn require_initial(&mut self, owner: &Name, states: &[State]) {
        if states.iter().any(|state| state.initial) {
            return;
        }
        let message = format!("`{}` has no initial state", owner.as_str());
        let error = Diagnostic::error(&codes::NO_INITIAL_STATE, message)
            .primary(owner.span, "where does it start?")
            .help("write `initial` before at least one `state`");
        self.report(match states.first().map(|first| (first.name.as_str(), first.span)) {
            Some((name, span)) => {
                error.fix(format!("Start in `{name}`"), span.before(), "initial ")
            }
            None => error,
        });
    }

    fn state(&mut self, agent: AgentId, state: &State) -> (Row, StateSpans) {
        let allow = state.allow.as_ref();
        let body = Body {
            speaker: Some(agent),
            heading: state.name.span,
            span: state.body,
            within: allow.map_or(Some(Condition::TRUE), |allow| self.allowed(agent, allow)),
            limit: allow.map(|allow| allow.span),
        };
        let rules: Vec<_> = state.rules.iter().map(|rule| self.rule(agent, rule)).collect();
        let partition = self.divide(&body, &rules).map(|(partition, _)| partition);
        let entry_of = |rule: usize| rules[rule].outcome.target().copied();
        let row = partition.as_ref().map_or(Row::EMPTY, |partition| partition.row(entry_of));

        let rules: Vec<Span> = rules.iter().map(|rule| rule.span).collect();
        let (span, name, allow) = (state.span, state.name.span, body.limit);
        (row, StateSpans { span, name, body: state.body, allow, rules, partition })
    }

    fn rule<'r>(&mut self, agent: AgentId, rule: &'r syntax::Rule) -> Rule<'r, StateId> {
        let outcome = match &rule.target {
            Target::Goto(name) => Outcome::goto(super::step::Table::state(agent, self, name)),
            Target::Stay => Outcome::Unknown,
            Target::Block(_) => Outcome::Block,
        };
        Rule { span: rule.span, guard: &rule.guard, outcome }
    }

    fn allowed(&mut self, agent: AgentId, allow: &List<Reference>) -> Option<Condition> {
        let actions: Vec<_> =
            allow.items.iter().filter_map(|it| self.action_named(agent, &it.name)).collect();
        let count = self.declared.plan[agent].actions.len();
        (actions.len() == allow.items.len()).then(|| Condition::does(agent, count, actions))
    }
}

pub fn initial_states(states: &[&State]) -> Vec<StateId> {
    (0..states.len()).filter(|&state| states[state].initial).map(StateId::from).collect()
}
