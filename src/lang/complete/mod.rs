//! What may be written next, for an editor or a prompt.
//!
//! The text before a cursor seldom parses, so this reads tokens alone: it finds the statement that
//! is being typed, and holds its words against the shapes that a statement can have there.

mod shape;
mod statement;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::ops::Range;

use indexmap::IndexSet;

use crate::lang::lower::Lowered;
use crate::lang::print::qualified_action;
use crate::lang::source::{SourceId, Span};
use crate::lang::syntax::{self, Claim, Name, quote, quote_bare};
use crate::model::{Agent, AgentId};
use shape::Expected;
use statement::{Owner, Statement};

#[derive(Debug, Default)]
pub struct Completions {
    /// The part of a word that is before the cursor.
    pub replace: Range<usize>,
    /// Whether or not they begin with that part.
    pub candidates: Vec<Candidate>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Candidate {
    /// As it must be written.
    pub text: String,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Keyword,
    Agent,
    Action,
    State,
    Let,
}

/// What may stand at `offset` in `text`, given the names that `lowered` declares.
pub fn complete(text: &str, offset: usize, lowered: &Lowered) -> Completions {
    let Some(statement) = Statement::ending(&text[..offset]) else {
        return Completions { replace: offset..offset, candidates: Vec::new() };
    };
    let is_lost = shape::expected(statement.place, &statement.words).is_empty();
    let statement = statement.on_last_line().filter(|_| is_lost).unwrap_or(statement);
    let mut offers =
        Offers { text, offset, lowered, owner: statement.owner, found: IndexSet::new() };
    for expected in shape::expected(statement.place, &statement.words) {
        offers.expect(expected);
    }
    Completions {
        replace: statement.partial..offset,
        candidates: offers.found.into_iter().collect(),
    }
}

struct Offers<'a> {
    text: &'a str,
    offset: usize,
    lowered: &'a Lowered,
    owner: Owner<'a>,
    found: IndexSet<Candidate>,
}

impl<'a> Offers<'a> {
    fn expect(&mut self, expected: Expected<'_>) {
        let plan = &self.lowered.plan;
        match expected {
            Expected::Keyword(keyword) => self.add(Kind::Keyword, [keyword.into()]),
            Expected::Subject => {
                self.add(Kind::Agent, plan.stateful().map(|(_, agent)| quote(&agent.name)));
                self.add(Kind::Keyword, ["joint".into()]);
            }
            Expected::ActionOf(agent) => self.actions(self.agent(agent), quote),
            Expected::StateOf(agent) => self.states(self.agent(agent)),
            Expected::Action => match self.owner {
                Owner::Agent(agent) => self.actions(self.agent(agent), quote),
                _ => self.qualified_actions(None),
            },
            Expected::State { place } => match self.owner {
                Owner::Agent(agent) => self.states(self.agent(agent)),
                Owner::Joint => self.states(place.and_then(|place| plan.stateful().nth(place))),
                Owner::Nobody => self.automaton_states(),
            },
            Expected::Operand => self.operands(),
        }
    }

    fn operands(&mut self) {
        let speaker = if let Owner::Agent(agent) = self.owner { self.agent(agent) } else { None };
        let Lowered { plan, scope, .. } = self.lowered;
        self.actions(speaker, quote_bare);
        self.add(Kind::Let, scope.lets().iter().map(|(_, name)| quote_bare(name)));
        self.add(Kind::Agent, plan.agents.iter().map(|agent| quote(&agent.name)));
        self.qualified_actions(speaker.map(|(id, _)| id));
    }

    fn qualified_actions(&mut self, except: Option<AgentId>) {
        let plan = &self.lowered.plan;
        for (id, agent) in plan.iter().filter(|&(id, _)| Some(id) != except) {
            let names = agent.actions.ids().map(|action| qualified_action(plan, id, action).into());
            self.add(Kind::Action, names);
        }
    }

    fn actions(&mut self, agent: Option<(AgentId, &Agent)>, spell: fn(&str) -> Cow<'_, str>) {
        let names = agent.into_iter().flat_map(|(_, agent)| agent.actions.iter());
        self.add(Kind::Action, names.map(|(_, name)| spell(name)));
    }

    fn states(&mut self, agent: Option<(AgentId, &Agent)>) {
        let names = agent.into_iter().flat_map(|(_, agent)| agent.states.iter());
        self.add(Kind::State, names.map(|(_, name)| quote(name)));
    }

    /// The model has no names for these, so they are read from the text.
    fn automaton_states(&mut self) {
        let properties = syntax::parse(SourceId::FIRST, self.text).file.properties;
        let open = properties.iter().rfind(|property| property.span.range().start < self.offset);
        if let Some(Claim::Forbids(states)) = open.map(|property| &property.claim) {
            self.add(Kind::State, states.iter().map(|state| quote(state.name.as_str())));
        }
    }

    fn agent(&self, written: &str) -> Option<(AgentId, &'a Agent)> {
        let name = Name::read(written, Span::default());
        self.lowered.plan.iter().find(|(_, agent)| *agent.name == *name.as_str())
    }

    fn add<'n>(&mut self, kind: Kind, texts: impl IntoIterator<Item = Cow<'n, str>>) {
        self.found.extend(texts.into_iter().map(|text| Candidate { text: text.into(), kind }));
    }
}
