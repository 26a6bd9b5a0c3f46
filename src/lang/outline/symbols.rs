//! What a file declares, and where each name for it stands.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::lang::print;
use crate::lang::source::Span;
use crate::lang::syntax::{self, Binder, Claim, File, Let, Name, State};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SymbolId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Agent,
    Action,
    State,
    Var,
    Let,
    Const,
    /// An index or a parameter.
    Local,
    Property,
    Fairness,
}

/// Where a name is looked up. Those with an owner lie in an agent or an automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    Agents,
    /// With the constants.
    Lets(Option<SymbolId>),
    /// Actions and variables.
    Members(SymbolId),
    States(SymbolId),
    Properties,
    Fairness,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub kind: Kind,
    pub name: Name,
    /// Its whole declaration.
    pub span: Span,
    pub owner: Option<SymbolId>,
    pub is_family: bool,
}

/// A place where a symbol's name is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub span: Span,
    pub symbol: SymbolId,
    pub is_definition: bool,
    /// Whether it stands alone in a formula, where some words would be operators.
    pub is_bare: bool,
}

#[derive(Debug, Default)]
pub struct Outline {
    /// In the order of their spans.
    pub occurrences: Vec<Occurrence>,
    symbols: Vec<Symbol>,
    by_name: FxHashMap<(Space, String), SymbolId>,
    by_space: FxHashMap<Space, Vec<SymbolId>>,
}

impl Index<SymbolId> for Outline {
    type Output = Symbol;

    fn index(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0]
    }
}

impl Outline {
    /// What `name` means in `space`. A member in quotes, such as `"go[1]"`, means its family.
    pub fn find(&self, space: Space, name: &str) -> Option<SymbolId> {
        let find = |name: &str| self.by_name.get(&(space, name.to_owned())).copied();
        find(name).or_else(|| find(print::member(name)?.0).filter(|&it| self[it].is_family))
    }

    /// In the order of their declarations.
    pub fn all_in(&self, space: Space) -> impl Iterator<Item = SymbolId> + Clone {
        self.by_space.get(&space).into_iter().flatten().copied()
    }

    pub fn stateful_agents(&self) -> impl Iterator<Item = SymbolId> + Clone {
        self.all_in(Space::Agents)
            .filter(|&agent| self.by_space.contains_key(&Space::States(agent)))
    }

    /// The name that a cursor at the empty span `at` is in or beside.
    pub fn occurrence_at(&self, at: Span) -> Option<&Occurrence> {
        let has_begun = |it: &Occurrence| (it.span.source, it.span.start) <= (at.source, at.start);
        let begun = &self.occurrences[..self.occurrences.partition_point(has_begun)];
        begun.last().filter(|occurrence| occurrence.span.contains(at))
    }

    pub fn occurrences_of(&self, symbol: SymbolId) -> impl Iterator<Item = &Occurrence> {
        self.occurrences.iter().filter(move |occurrence| occurrence.symbol == symbol)
    }

    /// The declarations of `file`, but for its indexes and parameters.
    pub(super) fn declared_by(file: &File) -> Self {
        let mut outline = Self::default();
        for it in &file.agents {
            let agent = outline.declare(Space::Agents, Kind::Agent, &it.name, &it.binders, it.span);
            let members = Space::Members(agent);
            for action in it.all_actions() {
                let Name { span, .. } = action.name;
                outline.declare(members, Kind::Action, &action.name, &action.binders, span);
            }
            for var in &it.vars {
                outline.declare(members, Kind::Var, &var.name, &var.binders, var.span);
            }
            outline.declare_lets(Some(agent), &it.lets);
            outline.declare_states(agent, &it.states);
        }
        for edit in file.steps.iter().flat_map(|step| &step.edits) {
            if let (syntax::Subject::Agent(agent), syntax::Operator::NewState { state, .. }) =
                (&edit.subject, &edit.operator)
                && let Some(agent) = outline.find(Space::Agents, agent.name.as_str())
            {
                outline.declare_states(agent, std::slice::from_ref(state));
            }
        }
        outline.declare_lets(None, &file.lets);
        for it in &file.properties {
            let id =
                outline.declare(Space::Properties, Kind::Property, &it.name, &it.binders, it.span);
            if let Claim::Forbids(states) = &it.claim {
                outline.declare_states(id, states);
            }
        }
        for it in &file.fairness {
            outline.declare(Space::Fairness, Kind::Fairness, &it.name, &it.binders, it.span);
        }
        outline
    }

    pub(super) fn declare_local(&mut self, name: &Name, span: Span) -> SymbolId {
        let (kind, id) = (Kind::Local, SymbolId(self.symbols.len()));
        self.symbols.push(Symbol { kind, name: name.clone(), span, owner: None, is_family: false });
        self.note_definition(name, id);
        id
    }

    fn declare_lets(&mut self, owner: Option<SymbolId>, lets: &[Let]) {
        for it in lets {
            let kind = if it.is_const { Kind::Const } else { Kind::Let };
            self.declare(Space::Lets(owner), kind, &it.name, &[], it.span);
        }
    }

    fn declare_states(&mut self, owner: SymbolId, states: &[State]) {
        for it in states {
            self.declare(Space::States(owner), Kind::State, &it.name, &it.binders, it.span);
        }
    }

    /// A name that is declared again is still one symbol.
    fn declare(
        &mut self,
        space: Space,
        kind: Kind,
        name: &Name,
        binders: &[Binder],
        span: Span,
    ) -> SymbolId {
        let owner = match space {
            Space::Lets(owner) => owner,
            Space::Members(owner) | Space::States(owner) => Some(owner),
            Space::Agents | Space::Properties | Space::Fairness => None,
        };
        let id = *self.by_name.entry((space, name.as_str().into())).or_insert_with(|| {
            let (id, is_family) = (SymbolId(self.symbols.len()), !binders.is_empty());
            self.symbols.push(Symbol { kind, name: name.clone(), span, owner, is_family });
            self.by_space.entry(space).or_default().push(id);
            id
        });
        self.note_definition(name, id);
        id
    }

    fn note_definition(&mut self, name: &Name, symbol: SymbolId) {
        let span = name.span;
        self.occurrences.push(Occurrence { span, symbol, is_definition: true, is_bare: false });
    }
}
