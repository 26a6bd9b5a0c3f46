//! What each name refers to, or what it may have been meant to be.

use std::borrow::Cow;

use super::codes;
use super::context::{Context, LetId};
use super::family::{Found, Miss, Path, Space, member_name, series};
use super::fault::FaultKind;
use super::value::Kind;
use crate::lang::diagnostic::{Code, Diagnostic, did_you_mean};
use crate::lang::print::{owned, reference};
use crate::lang::source::Span;
use crate::lang::syntax::codes::KEYWORD_CASE;
use crate::lang::syntax::{Name, quote, quote_bare};
use crate::model::expression::TermId;
use crate::model::{AgentId, StateId};

/// The comparisons of characters after which misspellings get no more suggestions.
const MAX_GUESSING: usize = 100_000_000;

/// How many names a message lists.
const LISTED: usize = 8;

/// The indexes after a name, each `None` if it depends on the situation.
pub type Known<'k> = &'k [Option<i64>];

/// What a bare name in a formula stands for.
pub enum Bare {
    Local(Kind),
    Let(LetId),
    /// An action or a variable of this agent.
    Member(AgentId),
}

/// What follows `A.`.
pub enum Owned {
    Action(Found),
    Var(Found),
}

impl Context<'_> {
    pub fn find_agent(&mut self, name: &Name, indexes: Known) -> Option<Found> {
        let agents = &self.declared.agents;
        let message = || format!("there is no agent `{}`", name.as_str());
        self.find(agents, name, indexes, (&codes::UNKNOWN_AGENT, "agents"), message)
    }

    pub fn find_action(&mut self, agent: AgentId, name: &Name, indexes: Known) -> Option<Found> {
        let (own, owner) = (&self.declared[agent], &self.declared.plan[agent]);
        let found = own.actions.find(name.as_str(), indexes);
        if matches!(found, Err(Miss::Undeclared)) && (own.is_repeated || owner.actions.is_empty()) {
            return None;
        }
        let message = || format!("`{}` has no action `{}`", owner.name, name.as_str());
        let kind = (&codes::UNKNOWN_ACTION, "actions");
        found.ok().or_else(|| self.find(&own.actions, name, indexes, kind, message))
    }

    pub fn find_var(&mut self, agent: AgentId, name: &Name, indexes: Known) -> Option<Found> {
        let (own, owner) = (&self.declared[agent], &self.declared.plan[agent]);
        if own.is_repeated || own.has_broken_var {
            return None;
        }
        let message = || format!("`{}` has no variable `{}`", owner.name, name.as_str());
        match self.find(&own.vars, name, indexes, (&codes::UNKNOWN_VARIABLE, "variables"), message)
        {
            Some(Found::All(_)) => self.needs_indexes(name, "variables"),
            found => found,
        }
    }

    pub fn find_state(&mut self, agent: AgentId, name: &Name, indexes: Known) -> Option<Found> {
        let own = &self.declared[agent];
        if own.is_repeated {
            return own.states.find(name.as_str(), indexes).ok();
        } else if let Some(&first) = self.first_new_states.get(agent.index())
            && matches!(own.states.find(name.as_str(), indexes), Ok(Found::One(it)) if it >= first)
        {
            let message = format!("`{}` is not declared yet", name.as_str());
            let error = Diagnostic::error(&codes::UNKNOWN_STATE, message).primary(name.span, "");
            return self.fail(error.help("put its `new state` before this edit"));
        }
        self.find_state_in(&self.declared.plan[agent].name, &own.states, name, indexes)
    }

    /// A state of `owner`, an agent or an automaton.
    pub fn find_state_in(
        &mut self,
        owner: &str,
        states: &Space<StateId>,
        name: &Name,
        indexes: Known,
    ) -> Option<Found> {
        let message = || format!("`{owner}` has no state `{}`", name.as_str());
        self.find(states, name, indexes, (&codes::UNKNOWN_STATE, "states"), message)
    }

    pub fn find_owned(&mut self, agent: AgentId, name: &Name, indexes: Known) -> Option<Owned> {
        let (own, owner) = (&self.declared[agent], &self.declared.plan[agent]);
        if let Ok(found) = own.actions.find(name.as_str(), indexes) {
            return Some(Owned::Action(found));
        } else if has(&own.vars, name, indexes) {
            return self.find_var(agent, name, indexes).map(Owned::Var);
        } else if own.lets.find(name.as_str()).is_some() {
            let message = format!("`{}` is a `let` inside `{}`", name.as_str(), owner.name);
            let error = Diagnostic::error(&codes::UNKNOWN_ACTION, message)
                .primary(name.span, "only that agent's rules and edits see it");
            return self.fail(error.help("move the `let` out of the agent, to use it elsewhere"));
        } else if own.vars.len() == 0 || own.is_repeated || has(&own.actions, name, indexes) {
            return self.find_action(agent, name, indexes).map(Owned::Action);
        }
        let message = format!("`{}` has no action or variable `{}`", owner.name, name.as_str());
        let known = [own.actions.declared(), own.vars.declared()].concat();
        self.unknown((&codes::UNKNOWN_ACTION, "actions and variables"), message, name, &known)
    }

    fn find<Id: From<usize> + Into<usize>>(
        &mut self,
        space: &Space<Id>,
        name: &Name,
        indexes: Known,
        kind: (&'static Code, &str),
        undeclared: impl FnOnce() -> String,
    ) -> Option<Found> {
        match space.find(name.as_str(), indexes) {
            Ok(found) => Some(found),
            Err(Miss::Broken) => None,
            Err(_) if self.has_reported(kind.0, name.span) => None,
            Err(Miss::Undeclared) if self.guessing >= MAX_GUESSING => {
                let first: Vec<_> = space.names.iter().map(|it| it.1).take(LISTED).collect();
                self.unknown_among(kind, undeclared(), name, None, &first, space.len())
            }
            Err(Miss::Undeclared) => self.unknown(kind, undeclared(), name, &space.declared()),
            Err(Miss::Arity(arity)) => self.fail(wrong_arity(name, arity, indexes.len())),
        }
    }

    /// Reports a family of `plural` that stands where one member must.
    pub fn needs_indexes<T>(&mut self, name: &Name, plural: &str) -> Option<T> {
        let message = format!("`{}` is a family of {plural}", name.as_str());
        let error =
            Diagnostic::error(&codes::WRONG_ARITY, message).primary(name.span, "which one?");
        let name = quote(name.as_str());
        self.fail(error.help(format!("name one member, as in `{name}[0]`")))
    }

    /// An index or a parameter; else the speaker's action or variable; its `let`; a top-level one;
    /// or the action or variable of the only agent that has one.
    pub fn bare_name(&mut self, name: &Name, indexes: Known) -> Option<Bare> {
        let mut locals = self.locals[self.first_local..].iter().rev();
        if let Some((_, kind)) = locals.find(|(local, _)| local == name.as_str()) {
            return Some(Bare::Local(kind.clone()));
        }
        if let Some(agent) = self.speaker
            && let own = &self.declared[agent]
            && (has(&own.actions, name, indexes) || has(&own.vars, name, indexes))
        {
            return Some(Bare::Member(agent));
        }
        match self.find_let(name) {
            Some(id) => Some(Bare::Let(id)),
            None => self.only_owner(name, indexes, true).map(Bare::Member),
        }
    }

    pub fn find_let(&self, name: &Name) -> Option<LetId> {
        let own = self.speaker.and_then(|agent| self.declared[agent].lets.find(name.as_str()));
        let place = own.or_else(|| self.declared.lets.find(name.as_str()))?;
        Some(LetId { is_own: own.is_some(), place })
    }

    /// The only agent that has an action or a variable called `name`.
    pub fn only_owner(&mut self, name: &Name, indexes: Known, in_formula: bool) -> Option<AgentId> {
        let (declared, text) = (self.declared, name.as_str());
        let path = indexes.iter().copied().collect::<Option<Path>>().filter(|it| !it.is_empty());
        let of_member = path.and_then(|path| declared.owners.get(&*member_name(text, &path)));
        match of_member.or_else(|| declared.owners.get(text)).map_or(&[][..], |owners| owners) {
            &[agent] => Some(agent),
            _ if self.may_be_lost(name) => None,
            [] if declared.agents.is_broken()
                || self.has_reported(&codes::UNKNOWN_NAME, name.span) =>
            {
                None
            }
            [] => self.unknown_bare(name, in_formula),
            owners => {
                let is_var = has(&declared[owners[0]].vars, name, indexes);
                let (article, what) = if is_var { ("a", "variable") } else { ("an", "action") };
                let choice = |&agent: &AgentId| owned(&declared.plan, None, agent, text);
                let message = format!("more than one agent has {article} {what} `{text}`");
                let error = Diagnostic::error(&codes::AMBIGUOUS_ACTION, message)
                    .primary(name.span, format!("whose {what} is this?"));
                self.fail(error.help(format!("write {}", list(owners.iter().map(choice), "or"))))
            }
        }
    }

    /// Reports that `name` is none of `known`. `kind` is the code, and what those are.
    pub fn unknown<T>(
        &mut self,
        kind: (&'static Code, &str),
        message: String,
        name: &Name,
        known: &[&str],
    ) -> Option<T> {
        if self.may_be_lost(name) || self.has_reported(kind.0, name.span) {
            return None;
        }
        let guess = self.guess(name, known.len(), known.iter().copied());
        self.unknown_among(kind, message, name, guess, known, known.len())
    }

    /// `first` are the first of `count` known names.
    fn unknown_among<T>(
        &mut self,
        (code, plural): (&'static Code, &str),
        message: String,
        name: &Name,
        guess: Option<&str>,
        first: &[&str],
        count: usize,
    ) -> Option<T> {
        let error = Diagnostic::error(code, message).primary(name.span, "not declared");
        let names = (0..count).map(|nth| reference(first[nth]));
        self.fail(match guess {
            Some(guess) => error.suggest(name.span, quote(guess)),
            None if self.may_be_lost(name) => return None,
            None if count == 0 => error.help(format!("no {plural} are declared")),
            None => error.help(format!("the {plural} are {}", list(names, "and"))),
        })
    }

    fn unknown_bare<T>(&mut self, name: &Name, in_formula: bool) -> Option<T> {
        let (declared, text) = (self.declared, name.as_str());
        if in_formula && let Some(error) = miscased_keyword(name, &["true", "false", "deadlock"]) {
            return self.fail(error);
        }
        let has_values = !declared.plan.vars.is_empty() || self.is_declaring || self.has_locals();
        let what = match in_formula {
            true if has_values => "action, variable, constant or `let`",
            true => "action or `let`",
            false => "action",
        };
        let error = Diagnostic::error(&codes::UNKNOWN_NAME, format!("there is no {what} `{text}`"))
            .primary(name.span, "not declared");

        let may_search = self.may_guess(name, declared.stateful.len());
        let has_state = |&&id: &&AgentId| has(&declared[id].states, name, &[]);
        if in_formula
            && may_search
            && let Some(&agent) = declared.stateful.iter().find(has_state)
        {
            let owner = reference(&declared.plan[agent].name);
            let error = error.note(format!("`{text}` is a state of `{owner}`"));
            return self.fail(error.suggest(name.span, format!("{owner} is {}", quote(text))));
        }

        let locals: Vec<_> =
            self.locals[self.first_local..].iter().map(|it| it.0.clone()).collect();
        let own_lets = self.speaker.into_iter().map(|agent| &declared[agent].lets);
        let lets = own_lets.chain([&declared.lets]).flat_map(|lets| lets.space.keys());
        let lets = locals.iter().map(|name| name.as_str()).chain(lets).filter(|_| in_formula);
        let members = declared.own.iter();
        let members =
            members.flat_map(|own| [own.actions.declared(), own.vars.declared()].concat());
        let count = declared.lets.written.len() + declared.owners.len() + declared.agents.len();
        let guess = self.guess(name, count, lets.chain(members.map(|name| -> &str { name })));
        self.fail(match guess {
            Some(guess) => error.suggest(name.span, quote_bare(guess)),
            None if has(&declared.agents, name, &[]) => {
                let agent = quote(text);
                error.help(format!(
                    "`{agent}` is an agent: write `{agent}.ACTION` or `{agent} is STATE`"
                ))
            }
            None if self.is_declaring => error.help(format!("declare it: `const {text} = 4;`")),
            None if has_values => error.help("declare it with `actions`, `var`, `const` or `let`"),
            None => error.help("declare it in an agent's `actions`, or with `let`"),
        })
    }

    pub fn guess<'n>(
        &mut self,
        name: &Name,
        count: usize,
        candidates: impl Iterator<Item = &'n str>,
    ) -> Option<&'n str> {
        self.may_guess(name, count).then(|| did_you_mean(name.as_str(), candidates))?
    }

    /// Pays for comparing `name` with `count` others, if there is anything left to pay with.
    fn may_guess(&mut self, name: &Name, count: usize) -> bool {
        let affordable = self.guessing < MAX_GUESSING;
        let each = (name.as_str().len() + 8).saturating_pow(2);
        self.guessing = self.guessing.saturating_add(each.saturating_mul(count));
        affordable
    }
}

pub fn has<Id: From<usize> + Into<usize>>(space: &Space<Id>, name: &Name, indexes: Known) -> bool {
    space.family(name.as_str()).is_some()
        || !matches!(space.find(name.as_str(), indexes), Err(Miss::Undeclared))
}

/// The fault of naming no member of the family `name` in `space`.
pub fn no_member<Id: From<usize> + Into<usize>>(
    space: &Space<Id>,
    name: &Name,
    path: &[(TermId, Span)],
) -> FaultKind {
    let members = space.family(name.as_str()).map_or(0..0, |family| family.members.clone());
    let ends = match &space.members[members.clone()] {
        all @ [first, .., last] | all @ [first @ last] if path.len() == 1 => {
            let is_range = last.path[0].checked_sub(first.path[0]) == Some(all.len() as i64 - 1);
            is_range.then_some((first.path[0], last.path[0]))
        }
        _ => None,
    };
    let name_of = |member: usize| &space.names[member.into()];
    let extent = match members.len() {
        0 => "the family has no members".to_owned(),
        1 => format!("the only member is `{}`", name_of(members.start)),
        count if ends.is_some() || count > LISTED => {
            let (first, last) = (name_of(members.start), name_of(members.end - 1));
            format!("the members run from `{first}` to `{last}`")
        }
        _ => format!("the members are {}", list(members.map(name_of), "and")),
    };
    FaultKind::Index { name: name.as_str().into(), path: path.into(), extent, ends }
}

pub fn wrong_arity(name: &Name, arity: usize, given: usize) -> Diagnostic {
    let message = match arity {
        0 => format!("`{}` takes no index", name.as_str()),
        1 => format!("`{}` takes one index", name.as_str()),
        _ => format!("`{}` takes {arity} indexes", name.as_str()),
    };
    let error = Diagnostic::error(&codes::WRONG_ARITY, message);
    let error = error.primary(name.span, format!("{given} here"));
    if arity == 0 { error.help("only a family or a list has members") } else { error }
}

/// The error of an unknown `name` that is one of `keywords` in the wrong case.
pub fn miscased_keyword(name: &Name, keywords: &[&str]) -> Option<Diagnostic> {
    let keyword = keywords.iter().find(|keyword| keyword.eq_ignore_ascii_case(name.as_str()))?;
    let message = format!("`{}` is not a keyword: case matters", name.as_str());
    let error = Diagnostic::error(&KEYWORD_CASE, message).primary(name.span, "not in lower case");
    (*keyword != name.as_str()).then(|| error.suggest(name.span, *keyword))
}

/// "`a`, `b` and `c`", cut short if it is long.
pub fn list<'n>(
    names: impl ExactSizeIterator<Item = impl Into<Cow<'n, str>>>,
    conjunction: &str,
) -> String {
    let more = names.len().saturating_sub(LISTED);
    let mut parts: Vec<_> = names.take(LISTED).map(|name| format!("`{}`", name.into())).collect();
    parts.extend((more > 0).then(|| format!("{more} more")));
    series(parts, conjunction)
}
