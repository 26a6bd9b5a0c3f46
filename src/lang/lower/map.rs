//! The way back from the model to the source.

use crate::lang::source::Span;
use crate::model::{ActionId, AgentId, Condition, JointAction, StateId};

use super::WrittenPremise;
use super::partition::Partition;

/// Where each part of the model was written. Each list is in the order of the model's.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    pub agents: Vec<AgentSpans>,
    pub properties: Vec<PropertySpans>,
}

impl SourceMap {
    pub fn agent(&self, agent: AgentId) -> &AgentSpans {
        &self.agents[agent.index()]
    }

    pub fn state(&self, agent: AgentId, state: StateId) -> &StateSpans {
        &self.agent(agent).states[state.index()]
    }

    /// The first rule that covers `action` in `state`, as the agent was written and before any
    /// step. There is none if `allow` leaves the action out, or if no rule covers it.
    pub fn rule_for(&self, agent: AgentId, state: StateId, action: &JointAction) -> Option<Span> {
        let state = self.agent(agent).states.get(state.index())?;
        state.partition.as_ref()?.rule_for(action).map(|rule| state.rules[rule])
    }
}

#[derive(Clone, Debug)]
pub struct AgentSpans {
    pub span: Span,
    pub name: Span,
    /// Each action's name, where it is declared.
    pub actions: Vec<Span>,
    pub states: Vec<StateSpans>,
}

#[derive(Clone, Debug)]
pub struct StateSpans {
    pub span: Span,
    pub name: Span,
    /// From `{` to `}`.
    pub body: Span,
    pub allow: Option<Span>,
    pub rules: Vec<Span>,
    /// `None` if the rules have an error.
    pub(super) partition: Option<Partition>,
}

impl StateSpans {
    /// The joint actions for which `rules[rule]` is the first that applies.
    pub fn covered_by(&self, rule: usize) -> Option<Condition> {
        self.partition.as_ref().map(|partition| partition.covered_by(rule))
    }
}

#[derive(Clone, Debug)]
pub struct PropertySpans {
    pub span: Span,
    pub name: Span,
    /// What follows the name.
    pub claim: Span,
    pub parts: Parts,
    pub premises: Vec<WrittenPremise>,
}

/// The conditions that give a property its class. They may stand in a `let`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parts {
    /// The `p` of `never p`: a violation is a step at which it holds.
    Forbidden(Span),
    /// The `q` of `always q`: a violation is a step at which it fails.
    Required(Span),
    /// The sides of `p ~> q`, with or without `first`.
    Response { trigger: Span, response: Span },
    /// The other classes have no parts.
    Whole,
}

/// What an editor needs besides the map.
#[derive(Debug, Default)]
pub struct Index {
    /// In the order of the file.
    pub occurrences: Vec<Occurrence>,
    /// Each `else` keyword, and the steps that it stands for.
    pub elses: Vec<(Span, Condition)>,
}

/// Something that has a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Agent(AgentId),
    Action(AgentId, ActionId),
    State(AgentId, StateId),
    /// By its place among the distinct `let`s.
    Let(usize),
    /// A property, by the span of its name.
    Property(Span),
    /// A state of a `forbids` automaton, by the span of the property's name.
    AutomatonState(Span, StateId),
}

/// A place where a symbol's name is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub span: Span,
    pub symbol: Symbol,
    pub is_definition: bool,
}
