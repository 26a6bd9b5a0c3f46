//! What each name refers to, or what it may have been meant to be.

use std::borrow::Cow;

use super::context::Context;
use super::{Symbol, codes};
use crate::lang::diagnostic::{Code, Diagnostic, did_you_mean};
use crate::lang::print::qualified_action;
use crate::lang::syntax::codes::KEYWORD_CASE;
use crate::lang::syntax::{Name, quote, quote_bare};
use crate::model::{ActionId, AgentId, Names, StateId};

/// The comparisons of characters after which misspellings get no more suggestions.
const MAX_GUESSING: usize = 100_000_000;

/// How many names a message lists.
const LISTED: usize = 8;

/// What a bare name in a formula stands for.
pub enum Bare {
    Action(AgentId, ActionId),
    Let(usize),
}

impl Context<'_> {
    pub fn agent_named(&mut self, name: &Name) -> Option<AgentId> {
        let agents = &self.declared.agents;
        let Some(agent) = agents.find(name.as_str()) else {
            let message = format!("there is no agent `{}`", name.as_str());
            return self.unknown(&codes::UNKNOWN_AGENT, message, name, "agents", agents);
        };
        self.refer(name, Symbol::Agent(agent));
        Some(agent)
    }

    pub fn action_named(&mut self, agent: AgentId, name: &Name) -> Option<ActionId> {
        let owner = &self.declared.plan[agent];
        let Some(action) = owner.actions.find(name.as_str()) else {
            if self.declared.repeated[agent.index()] || owner.actions.is_empty() {
                return None;
            }
            let message = format!("`{}` has no action `{}`", owner.name, name.as_str());
            return self.unknown(&codes::UNKNOWN_ACTION, message, name, "actions", &owner.actions);
        };
        self.refer(name, Symbol::Action(agent, action));
        Some(action)
    }

    pub fn state_named(&mut self, agent: AgentId, name: &Name) -> Option<StateId> {
        let owner = &self.declared.plan[agent];
        let Some(state) = owner.states.find(name.as_str()) else {
            if self.declared.repeated[agent.index()] {
                return None;
            }
            let message = format!("`{}` has no state `{}`", owner.name, name.as_str());
            return self.unknown(&codes::UNKNOWN_STATE, message, name, "states", &owner.states);
        };
        self.refer(name, Symbol::State(agent, state));
        Some(state)
    }

    /// The action of `speaker`; else a `let`; else the action of the only agent that has one.
    pub fn bare_name(&mut self, speaker: Option<AgentId>, name: &Name) -> Option<Bare> {
        let declared = self.declared;
        if let Some(agent) = speaker
            && let Some(action) = declared.plan[agent].actions.find(name.as_str())
        {
            self.refer(name, Symbol::Action(agent, action));
            return Some(Bare::Action(agent, action));
        }
        if let Some(binding) = declared.lets.find(name.as_str()) {
            self.refer(name, Symbol::Let(binding));
            return Some(Bare::Let(binding));
        }
        let (agent, action) = self.only_action_named(name, true)?;
        Some(Bare::Action(agent, action))
    }

    /// The action of the only agent that has one called `name`.
    pub fn only_action_named(
        &mut self,
        name: &Name,
        in_formula: bool,
    ) -> Option<(AgentId, ActionId)> {
        let declared = self.declared;
        match declared.owners.get(name.as_str()).map_or(&[][..], |owners| owners) {
            &[(agent, action)] => {
                self.refer(name, Symbol::Action(agent, action));
                Some((agent, action))
            }
            _ if self.may_be_lost(name) => None,
            [] => self.unknown_bare(name, in_formula),
            owners => {
                let choice = |&(agent, action): &_| qualified_action(&declared.plan, agent, action);
                let message = format!("more than one agent has an action `{}`", name.as_str());
                let error = Diagnostic::error(&codes::AMBIGUOUS_ACTION, message)
                    .primary(name.span, "whose action is this?");
                self.fail(error.help(format!("write {}", list(owners.iter().map(choice), "or"))))
            }
        }
    }

    /// Reports that `name` is none of `known`, which are some owner's `plural`.
    pub fn unknown<Id: From<usize> + Into<usize>, T>(
        &mut self,
        code: &'static Code,
        message: String,
        name: &Name,
        plural: &str,
        known: &Names<Id>,
    ) -> Option<T> {
        if self.may_be_lost(name) {
            return None;
        }
        let error = Diagnostic::error(code, message).primary(name.span, "not declared");
        let guess = self.guess(name, known.len(), known.iter().map(|(_, name)| name));
        self.fail(match guess {
            Some(guess) => error.suggest(name.span, quote(guess)),
            None if known.is_empty() => error.help(format!("no {plural} are declared")),
            None => {
                let names = known.ids().map(|id| quote(&known[id]));
                error.help(format!("the {plural} are {}", list(names, "and")))
            }
        })
    }

    fn unknown_bare<T>(&mut self, name: &Name, in_formula: bool) -> Option<T> {
        let (declared, text) = (self.declared, name.as_str());
        if in_formula && let Some(error) = miscased_keyword(name, &["true", "false", "deadlock"]) {
            return self.fail(error);
        }
        let what = if in_formula { "action or `let`" } else { "action" };
        let error = Diagnostic::error(&codes::UNKNOWN_NAME, format!("there is no {what} `{text}`"))
            .primary(name.span, "not declared");

        let may_search = self.may_guess(name, declared.stateful.len());
        let has_state = |&&id: &&AgentId| declared.plan[id].states.find(text).is_some();
        if in_formula
            && may_search
            && let Some(&agent) = declared.stateful.iter().find(has_state)
        {
            let owner = quote(&declared.plan[agent].name);
            let error = error.note(format!("`{text}` is a state of `{owner}`"));
            return self.fail(error.suggest(name.span, format!("{owner} is {}", quote(text))));
        }

        let lets = declared.lets.iter().map(|(_, name)| name).filter(|_| in_formula);
        let actions = declared.plan.iter().flat_map(|(_, agent)| agent.actions.iter());
        let candidates = lets.chain(actions.map(|(_, name)| name));
        let count = declared.lets.len() + declared.owners.len() + declared.agents.len();
        let guess = self.guess(name, count, candidates);
        self.fail(match guess {
            Some(guess) => error.suggest(name.span, quote_bare(guess)),
            None if declared.agents.find(text).is_some() => {
                let agent = quote(text);
                error.help(format!(
                    "`{agent}` is an agent: write `{agent}.ACTION` or `{agent} is STATE`"
                ))
            }
            None => error.help("declare it in an agent's `actions`, or with `let`"),
        })
    }

    fn guess<'n>(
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
    if more > 0 {
        parts.push(format!("{more} more"));
    }
    match parts.split_last() {
        Some((last, others @ [_, ..])) => format!("{} {conjunction} {last}", others.join(", ")),
        _ => parts.concat(),
    }
}
