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

use crate::lang::outline::{Kind, Outline, Space, SymbolId};
use crate::lang::source::{SourceId, Span};
use crate::lang::syntax::{self, Claim, Name, quote, quote_bare};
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
    /// `None` for a word of the language.
    pub kind: Option<Kind>,
}

/// What may stand at `offset` in `text`, given the names that `outline` declares.
pub fn complete(text: &str, offset: usize, outline: &Outline) -> Completions {
    let Some(statement) = Statement::ending(&text[..offset]) else {
        return Completions { replace: offset..offset, candidates: Vec::new() };
    };
    let is_lost = shape::expected(statement.place, &statement.words).is_empty();
    let statement = statement.on_last_line().filter(|_| is_lost).unwrap_or(statement);
    let mut offers =
        Offers { text, offset, outline, statement: &statement, found: IndexSet::new() };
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
    outline: &'a Outline,
    statement: &'a Statement<'a>,
    found: IndexSet<Candidate>,
}

type Spelling = fn(&str) -> Cow<'_, str>;

impl Offers<'_> {
    fn expect(&mut self, expected: Expected<'_>) {
        let (outline, speaker) = (self.outline, self.speaker());
        match (expected, self.statement.owner) {
            (Expected::Keyword(keyword), _) => self.add(None, keyword.into()),
            (Expected::Subject, _) => {
                self.symbols(outline.stateful_agents(), quote);
                self.add(None, "joint".into());
            }
            (Expected::MemberOf(agent), _) => self.own(self.agent(agent), Space::Members, quote),
            (Expected::StateOf(agent), _) => self.own(self.agent(agent), Space::States, quote),
            (Expected::Action, Owner::Agent(_)) => self.members(speaker, Kind::Action),
            (Expected::Action, _) => self.qualified_members(None),
            (Expected::Variable, _) => self.members(speaker, Kind::Var),
            (Expected::State { .. }, Owner::Agent(_)) => self.own(speaker, Space::States, quote),
            (Expected::State { place }, Owner::Joint) => {
                let agent = place.and_then(|place| outline.stateful_agents().nth(place));
                self.own(agent, Space::States, quote);
            }
            (Expected::State { .. }, Owner::Nobody) => self.automaton_states(),
            (Expected::Operand, _) => {
                for &local in &self.statement.locals {
                    self.add(Some(Kind::Local), local.into());
                }
                self.own(speaker, Space::Members, quote_bare);
                self.own(speaker, |agent| Space::Lets(Some(agent)), quote_bare);
                self.symbols(outline.all_in(Space::Lets(None)), quote_bare);
                self.symbols(outline.all_in(Space::Agents), quote);
                self.qualified_members(speaker);
            }
        }
    }

    /// Those of a family are offered once its index is written.
    fn qualified_members(&mut self, except: Option<SymbolId>) {
        let outline = self.outline;
        let agents = outline.all_in(Space::Agents);
        for agent in agents.filter(|&it| Some(it) != except && !outline[it].is_family) {
            for member in outline.all_in(Space::Members(agent)) {
                let [agent, own] = [agent, member].map(|it| quote(outline[it].name.as_str()));
                self.add(Some(outline[member].kind), format!("{agent}.{own}").into());
            }
        }
    }

    fn members(&mut self, agent: Option<SymbolId>, kind: Kind) {
        let outline = self.outline;
        let all = agent.into_iter().flat_map(|agent| outline.all_in(Space::Members(agent)));
        self.symbols(all.filter(|&member| outline[member].kind == kind), quote);
    }

    fn own(&mut self, agent: Option<SymbolId>, space: fn(SymbolId) -> Space, spell: Spelling) {
        let outline = self.outline;
        self.symbols(agent.into_iter().flat_map(|agent| outline.all_in(space(agent))), spell);
    }

    fn symbols(&mut self, symbols: impl Iterator<Item = SymbolId>, spell: Spelling) {
        for symbol in symbols.map(|id| &self.outline[id]) {
            let text = spell(symbol.name.as_str()).into();
            self.found.insert(Candidate { text, kind: Some(symbol.kind) });
        }
    }

    /// At a prompt the automaton is in no outline yet, so they are read from the text.
    fn automaton_states(&mut self) {
        let properties = syntax::parse(SourceId::FIRST, self.text).file.properties;
        let open = properties.iter().rfind(|property| property.span.range().start < self.offset);
        if let Some(Claim::Forbids(states)) = open.map(|property| &property.claim) {
            states.iter().for_each(|it| self.add(Some(Kind::State), quote(it.name.as_str())));
        }
    }

    fn speaker(&self) -> Option<SymbolId> {
        if let Owner::Agent(agent) = self.statement.owner { self.agent(agent) } else { None }
    }

    fn agent(&self, written: &str) -> Option<SymbolId> {
        self.outline.find(Space::Agents, Name::read(written, Span::default()).as_str())
    }

    fn add(&mut self, kind: Option<Kind>, text: Cow<'_, str>) {
        self.found.insert(Candidate { text: text.into(), kind });
    }
}
