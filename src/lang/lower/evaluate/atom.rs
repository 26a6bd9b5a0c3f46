//! Actions, states and variables, and the items of lists.

use super::operand::{Operand, Subscripts};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::codes;
use crate::lang::lower::context::Context;
use crate::lang::lower::family::{Found, Path, Space, member_name};
use crate::lang::lower::fault::FaultKind;
use crate::lang::lower::resolve::{Owned, no_member, wrong_arity};
use crate::lang::lower::value::{Constant, Kind, List, MAX_LIST_DEPTH, Truth, Value};
use crate::lang::source::Span;
use crate::lang::syntax::Name;
use crate::model::expression::{Op, TermId};
use crate::model::{AgentId, Variable};

/// Gives a term its type.
type Typed = fn(TermId) -> Kind;

/// A name, and the indexes after it.
type Named<'n> = (&'n Name, &'n [Operand]);

impl Context<'_> {
    /// `A.x`, or `A is S`, which is written at `span` within `root`.
    pub(super) fn qualified(
        &mut self,
        (agent, outer): Named,
        (member, inner): Named,
        is_state: bool,
        span: Span,
        root: Span,
    ) -> Option<Value> {
        if self.is_declaring {
            return self.read_too_early(span, root);
        }
        let (outer, inner) = (self.subscripts(outer), self.subscripts(inner));
        let (outer, inner) = (outer?, inner?);
        let agents = &self.declared.agents;
        let of_agent = |context: &mut Self, agent: usize| match is_state {
            true => context.state_atom(agent.into(), member, &inner),
            false => context.owned_atom(agent.into(), member, &inner),
        };
        let mut value = match self.find_agent(agent, &outer.known)? {
            Found::One(only) => of_agent(self, only)?,
            Found::All(_) => return self.needs_indexes(agent, "agents"),
            Found::Among(members) => {
                let family = agents.family(agent.as_str())?.members.clone();
                if members.is_empty() && !family.is_empty() {
                    of_agent(self, family.start)?;
                }
                self.choose(agents, agent, &outer, &members, of_agent)?
            }
        };
        value.hazard = self.either([outer.hazard, inner.hazard, value.hazard]);
        Some(value)
    }

    pub(super) fn read_too_early<T>(&mut self, atom: Span, root: Span) -> Option<T> {
        let error = Diagnostic::error(&codes::NOT_CONSTANT, "a declaration must be constant")
            .help("binders, ranges and first values are made of numbers, constants and indexes");
        self.fail(match root.contains(atom) {
            true => error.primary(atom, "depends on the situation"),
            false => (error.primary(root, "by way of a `let`"))
                .secondary(atom, "depends on the situation"),
        })
    }

    /// An action or a variable of `agent`. The hazard of `at` is left to the caller.
    pub fn owned_atom(&mut self, agent: AgentId, name: &Name, at: &Subscripts) -> Option<Value> {
        let (plan, own) = (&self.declared.plan, &self.declared[agent]);
        let read = |context: &mut Self, member: usize| {
            let (id, terms) = (own.var(member), &mut context.logic.terms);
            let typed = if plan[id].is_bool { Kind::truth } else { Kind::Integer };
            Some(typed(plan[id].term(id, terms)).into())
        };
        match self.find_owned(agent, name, &at.known)? {
            Owned::Action(found) => {
                self.test(Variable::action(agent), &own.actions, found, name, at)
            }
            Owned::Var(Found::One(member)) => read(self, member),
            Owned::Var(Found::Among(members)) => self.choose(&own.vars, name, at, &members, read),
            Owned::Var(Found::All(_)) => None,
        }
    }

    fn state_atom(&mut self, agent: AgentId, name: &Name, at: &Subscripts) -> Option<Value> {
        let found = self.find_state(agent, name, &at.known)?;
        let end = match &found {
            Found::One(state) => state + 1,
            Found::All(states) => states.end,
            Found::Among(states) => states.last().map_or(0, |last| last + 1),
        };
        if end == self.declared[agent].states.len() && !self.tests_last_state.contains(&agent) {
            std::sync::Arc::make_mut(&mut self.tests_last_state).insert(agent);
        }
        self.test(Variable::state(agent), &self.declared[agent].states, found, name, at)
    }

    /// Whether `variable`, whose numbers are those of `space`, is what was `found`.
    fn test<Id: From<usize> + Into<usize>>(
        &mut self,
        variable: Variable,
        space: &Space<Id>,
        found: Found,
        name: &Name,
        at: &Subscripts,
    ) -> Option<Value> {
        let is_plain = !self.has_locals();
        let within = |context: &mut Self, numbers| {
            let term = context.logic.within(variable, space.len(), numbers);
            Some(Kind::Truth(Truth { term, is_plain, triggers: None }).into())
        };
        match found {
            Found::One(member) => within(self, member..member + 1),
            Found::All(members) => within(self, members),
            Found::Among(members) => {
                self.choose(space, name, at, &members, |context, it| within(context, it..it + 1))
            }
        }
    }

    /// The value of whichever of `members`, of the family `name`, the indexes `at` select.
    pub fn choose<Id: From<usize> + Into<usize>>(
        &mut self,
        space: &Space<Id>,
        name: &Name,
        at: &Subscripts,
        members: &[usize],
        mut value_of: impl FnMut(&mut Self, usize) -> Option<Value>,
    ) -> Option<Value> {
        let span = at.path.last().map_or(name.span, |&(_, last)| name.span.to(last));
        let span = Span { end: span.end + u32::from(self.is_followed_by(span, ']')), ..span };
        if at.known.contains(&None) {
            self.pay(space.family(name.as_str()).map_or(0, |it| it.members.len()), span)?;
        }
        let (indexes, mut typed) = (at.terms(), None);
        let (mut options, mut hazards) = (Vec::with_capacity(members.len()), vec![None]);
        for &member in members {
            let (path, value) = (&space.members[member].path, value_of(self, member)?);
            if value.hazard.is_some() {
                let is_chosen = self.logic.selects(&indexes, path);
                hazards.push(self.only_if(is_chosen, value.hazard));
            }
            let term;
            (term, typed) = match value.kind {
                Kind::Integer(term) => (term, Some(Kind::Integer as Typed)),
                Kind::Truth(truth) => (truth.term, Some(Kind::truth as Typed)),
                // It has a hazard, and any value of the type will do.
                _ => (self.logic.constant(0), typed),
            };
            options.push((path.clone(), term));
        }
        let (kind, is_valid) = match options.is_empty() {
            true => (Kind::Undefined, self.logic.constant(false)),
            false => {
                let picked = self.logic.pick(&indexes, options);
                (typed.map_or(Kind::Undefined, |typed| typed(picked.value)), picked.is_valid)
            }
        };
        let is_invalid = self.logic.not(is_valid);
        hazards[0] = self.hazard(is_invalid, span, |_| no_member(space, name, &at.path));
        Some(Value { kind, hazard: self.either(hazards), later: None })
    }

    fn is_followed_by(&self, span: Span, next: char) -> bool {
        self.sources
            .is_some_and(|all| all[span.source].text()[span.end as usize..].starts_with(next))
    }

    /// `[a, b]`.
    pub(super) fn list(&mut self, items: &[Operand], span: Span) -> Option<Value> {
        let constant = |item: &Operand| match item.kind()? {
            Kind::Integer(term) => self.logic.as_constant(*term).map(Constant::Integer),
            Kind::List(list) => Some(Constant::List(list.clone())),
            _ => None,
        };
        let kind = match items.iter().map(constant).collect::<Option<_>>().map(List::new) {
            Some(list) if list.depth > MAX_LIST_DEPTH => {
                let message = format!("lists nest more than {MAX_LIST_DEPTH} deep");
                let error = Diagnostic::error(&codes::EXPANSION_TOO_LARGE, message);
                return self.fail(error.primary(span, ""));
            }
            Some(list) => Kind::List(list),
            None if items.iter().any(|it| it.kind() == Some(&Kind::Undefined)) => Kind::Undefined,
            None => {
                let always = self.logic.constant(true);
                Kind::Items(self.as_integers(items)?.into_iter().map(|it| (always, it)).collect())
            }
        };
        Some(self.made_of(kind, items, None))
    }

    /// `name[at]`, where `name` stands for `whole`.
    pub(super) fn item(
        &mut self,
        whole: Value,
        name: &Name,
        at: &Subscripts,
        span: Span,
    ) -> Option<Value> {
        let (kind, is_valid) = match &whole.kind {
            _ if at.path.is_empty() => return Some(whole),
            Kind::Undefined => return Some(whole),
            Kind::List(list) => self.constant_item(list, name, at, span)?,
            Kind::Items(items) if at.path.len() == 1 => {
                self.pay(items.len(), span)?;
                let (indexes, places) = (at.terms(), (0..).map(|place| Path::from_slice(&[place])));
                let (present, values) = places
                    .zip(&items[..])
                    .map(|(path, &(present, value))| ((path.clone(), present), (path, value)))
                    .unzip();
                if items.is_empty() {
                    (Kind::Undefined, self.logic.constant(false))
                } else {
                    let present = self.logic.pick(&indexes, present);
                    let is_valid = self.logic.and(present.is_valid, present.value);
                    (Kind::Integer(self.logic.pick(&indexes, values).value), is_valid)
                }
            }
            kind => {
                let arity = usize::from(matches!(kind, Kind::Items(_)));
                return self.fail(wrong_arity(name, arity, at.path.len()));
            }
        };
        let is_invalid = self.logic.not(is_valid);
        let own = self.hazard(is_invalid, span, |_| no_item(&whole.kind, name, at));
        Some(Value { kind, hazard: self.either([whole.hazard, at.hazard, own]), ..whole })
    }

    /// The item of `list` that `at` gives, and whether there is one.
    fn constant_item(
        &mut self,
        list: &List,
        name: &Name,
        at: &Subscripts,
        span: Span,
    ) -> Option<(Kind, TermId)> {
        let whole = Constant::List(list.clone());
        let mut reached = vec![(Path::new(), &whole)];
        for (depth, known) in at.known.iter().enumerate() {
            let mut next = Vec::new();
            for (path, constant) in reached {
                let Constant::List(List { items, .. }) = constant else {
                    return self.fail(wrong_arity(name, depth, at.path.len()));
                };
                let places = match known.map(usize::try_from) {
                    None => 0..items.len(),
                    Some(Ok(place)) if place < items.len() => place..place + 1,
                    Some(_) => 0..0,
                };
                self.pay(places.len(), span)?;
                let longer = |place: usize| path.iter().copied().chain([place as i64]).collect();
                next.extend(places.map(|place| (longer(place), &items[place])));
            }
            reached = next;
        }
        let is_list = |(_, item): &(_, &Constant)| matches!(item, Constant::List(_));
        match &reached[..] {
            [] => return Some((Kind::Undefined, self.logic.constant(false))),
            [(_, only)] if !at.known.contains(&None) => {
                return Some((self.constant_kind(only), self.logic.constant(true)));
            }
            all if all.iter().any(is_list) => return self.chosen_list(all, at, span),
            _ => {}
        }
        let option = |(path, item): (Path, &Constant)| match *item {
            Constant::Integer(value) => Some((path, self.logic.constant(value))),
            Constant::List(_) => None,
        };
        let options = reached.into_iter().filter_map(option).collect();
        let picked = self.logic.pick(&at.terms(), options);
        Some((Kind::Integer(picked.value), picked.is_valid))
    }

    /// Whichever of `lists` the indexes `at` select.
    fn chosen_list(
        &mut self,
        lists: &[(Path, &Constant)],
        at: &Subscripts,
        span: Span,
    ) -> Option<(Kind, TermId)> {
        let (indexes, mut columns) = (at.terms(), Vec::<Vec<(Path, TermId)>>::new());
        let mut chosen = Vec::new();
        for (path, list) in lists {
            let values = if let Constant::List(list) = list { list.integers() } else { None };
            let Some(values) = values else { return self.holds_lists(span) };
            self.pay(values.len(), span)?;
            columns.resize(columns.len().max(values.len()), Vec::new());
            for (column, value) in columns.iter_mut().zip(values) {
                column.push((path.clone(), self.logic.constant(value)));
            }
            chosen.push(self.logic.selects(&indexes, path));
        }
        let picks = columns.into_iter().map(|column| self.logic.pick(&indexes, column));
        let items = picks.map(|picked| (picked.is_valid, picked.value)).collect();
        Some((Kind::Items(items), self.logic.apply(Op::Or, &chosen)))
    }

    pub fn constant_kind(&mut self, constant: &Constant) -> Kind {
        match constant {
            Constant::Integer(value) => Kind::Integer(self.logic.constant(*value)),
            Constant::List(list) => Kind::List(list.clone()),
        }
    }
}

fn no_item(whole: &Kind, name: &Name, at: &Subscripts) -> FaultKind {
    let length = match whole {
        Kind::List(list) if at.path.len() == 1 => Some(list.items.len() as i64),
        _ => None,
    };
    let [first, last] = [0, length.unwrap_or(0) - 1].map(|it| member_name(name.as_str(), &[it]));
    let extent = match length {
        Some(0) => "the list is empty".to_owned(),
        Some(_) => format!("the items run from `{first}` to `{last}`"),
        None => "a list's indexes run from 0 to one less than its `len`".to_owned(),
    };
    let ends = length.filter(|&length| length > 0).map(|length| (0, length - 1));
    FaultKind::Index { name: name.as_str().into(), path: at.path.to_vec(), extent, ends }
}
