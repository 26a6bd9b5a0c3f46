//! The way back from the model to the source.

use std::sync::Arc;

use super::family::Indexes;
use super::partition::Partition;
use crate::lang::source::Span;
use crate::model::{AgentId, Condition, JointAction, JointState, Premise, StateId};

/// Where each part of the model was written. Each list is in the order of the model's, and the
/// members of a family share their places.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    pub agents: Vec<Arc<AgentSpans>>,
    /// An implied property has the places of the first `fairness`, or of the first `fixed` agent.
    pub properties: Vec<PropertySpans>,
    pub fairness: Vec<PropertySpans>,
}

impl SourceMap {
    pub fn agent(&self, agent: AgentId) -> &AgentSpans {
        &self.agents[agent.index()]
    }

    pub fn state(&self, agent: AgentId, state: StateId) -> &StateSpans {
        &self.agent(agent).states[state.index()]
    }

    /// The first rule of `agent` that covers a situation, as it was written and before any step.
    /// There is none if `allow` leaves the action out, or if no rule covers it.
    pub fn rule_for(
        &self,
        agent: AgentId,
        state: &JointState,
        action: &JointAction,
    ) -> Option<Span> {
        let rule = self.rule_at(agent, state, action)?;
        Some(self.state(agent, state[agent]).rules[rule])
    }

    /// As [`rule_for`](Self::rule_for), by its place in [`StateSpans::rules`].
    pub fn rule_at(
        &self,
        agent: AgentId,
        state: &JointState,
        action: &JointAction,
    ) -> Option<usize> {
        match self.agent(agent).states.get(state[agent].index())?.covers.as_ref()? {
            Covers::Table(partition) => partition.rule_for(action),
            Covers::Conditions(covers) => covers.iter().position(|it| it.holds(state, action)),
        }
    }
}

#[derive(Clone, Debug)]
pub struct AgentSpans {
    pub span: Span,
    pub name: Span,
    /// Those of its family.
    pub indexes: Indexes,
    /// Whether the text is its alone, and not a family's.
    pub is_own: bool,
    /// Each action's name, where it is declared. A watcher's stands at its own name.
    pub actions: Vec<Span>,
    /// Each variable's name, where it is declared.
    pub vars: Vec<Span>,
    pub states: Vec<StateSpans>,
}

#[derive(Clone, Debug)]
pub struct StateSpans {
    pub span: Span,
    pub name: Span,
    /// Those of its own family, without its agent's.
    pub indexes: Indexes,
    /// From `{` to `}`.
    pub body: Span,
    pub allow: Option<Span>,
    /// A rule in a `for` stands once for each binding.
    pub rules: Vec<Span>,
    /// One for each rule, unless no index is in scope in any.
    pub(super) rule_indexes: Vec<Indexes>,
    /// `None` if the rules have an error.
    pub(super) covers: Option<Covers>,
}

#[derive(Clone, Debug)]
pub(super) enum Covers {
    Table(Partition),
    /// One for each rule.
    Conditions(Vec<Condition>),
}

impl StateSpans {
    /// Those of a state that has no rules yet.
    pub(super) fn blank(span: Span) -> Self {
        let (indexes, rules, rule_indexes) = Default::default();
        Self {
            span,
            name: span,
            indexes,
            body: span,
            allow: None,
            rules,
            rule_indexes,
            covers: None,
        }
    }

    /// The situations in which `rules[rule]` applies. Those that an earlier rule has too, with the
    /// same effect, may be left out.
    pub fn covered_by(&self, rule: usize) -> Option<Condition> {
        Some(match self.covers.as_ref()? {
            Covers::Table(partition) => partition.covered_by(rule),
            Covers::Conditions(covers) => covers[rule].clone(),
        })
    }

    /// The indexes in scope in `rules[rule]`: the agent's, the state's, and those of each `for`.
    pub fn indexes_of(&self, rule: usize) -> Indexes {
        self.rule_indexes.get(rule).cloned().unwrap_or_default()
    }
}

#[derive(Clone, Debug)]
pub struct PropertySpans {
    pub span: Span,
    pub name: Span,
    /// Those of its family.
    pub indexes: Indexes,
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
    /// The sides of `p ~> q`, with or without `first` or `within`.
    Response { trigger: Span, response: Span },
    /// The other classes have no parts.
    Whole,
}

/// The left side of an implication in a property. In a fold, several share their place.
#[derive(Clone, Debug)]
pub struct WrittenPremise {
    pub premise: Premise,
    pub span: Span,
    /// Whether the property is a conjunction, whose other parts may still mean something.
    pub is_of_a_part: bool,
}

/// What an editor needs besides the map.
#[derive(Debug, Default)]
pub struct Index {
    /// Each `else` keyword, and the steps that it stands for.
    pub elses: Vec<(Span, Condition)>,
}
