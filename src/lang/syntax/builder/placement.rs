//! What the grammar lets stand anywhere, so that the error can say where it belongs.

use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::lang::syntax::codes::{MISPLACED, RESERVED_NAME};
use crate::lang::syntax::name::quote;
use crate::lang::syntax::tree::{Agent, Guard, Loop, Rule, State};

pub fn in_agent(agent: &Agent) -> Vec<Diagnostic> {
    let bad = |state: &State| {
        let (owner, name) = (quote(agent.name.as_str()), quote(state.name.as_str()));
        Diagnostic::error(&MISPLACED, "an agent's state cannot be `bad`")
            .primary(state.span.to(state.name.span), "only a `forbids` state can")
            .help(format!("to forbid it, write a property: `never {owner} is {name}`"))
    };
    let mut errors: Vec<_> = agent.states.iter().filter(|state| state.bad).map(bad).collect();
    if agent.name.as_str() == "joint" {
        errors.push(
            Diagnostic::error(&RESERVED_NAME, "an agent cannot be called `joint`")
                .primary(agent.name.span, "in a step, this means all the agents together")
                .help("choose another name"),
        );
    }
    errors
}

/// Reports what only an agent's state may have, and takes it out.
pub fn in_automaton(state: &mut State) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    if let Some(allow) = state.allow.take() {
        errors.push(
            Diagnostic::error(&MISPLACED, "a `forbids` state has no `allow`")
                .primary(allow.span, "an automaton only watches the agents")
                .help("name the actions in the guards"),
        );
    }
    for rule in &mut state.rules {
        if let Some(assignment) = std::mem::take(&mut rule.assignments).first() {
            errors.push(
                Diagnostic::error(&MISPLACED, "a `forbids` rule has no `do`")
                    .primary(assignment.span(), "an automaton has no variables")
                    .help("count in a watcher: an agent with states and no `actions`"),
            );
        }
    }
    errors
}

pub fn of_else(rules: &[Rule], loops: &[Loop]) -> Option<Diagnostic> {
    let mut from_else = rules.iter().skip_while(|rule| matches!(rule.guard, Guard::On(_)));
    let otherwise = from_else.next()?.span;
    if loops.iter().any(|repeated| repeated.span.contains(otherwise)) {
        let error = Diagnostic::error(&MISPLACED, "`else` cannot stand in a `for`");
        return Some(error.primary(otherwise, "").help("put it after the `}` of the `for`"));
    }
    let later = from_else.next()?.span;
    Some(
        Diagnostic::error(&MISPLACED, "`else` must be the last rule")
            .primary(otherwise, "")
            .secondary(later, "this rule follows it")
            .help("keep one `else`, after the other rules"),
    )
}

pub fn second_allow(second: Span, first: Span) -> Diagnostic {
    Diagnostic::error(&MISPLACED, "a state has only one `allow`")
        .primary(second, "the second")
        .secondary(first, "the first")
        .help("list all the actions in one `allow`")
}

pub fn late_allow(allow: Span, rule: Span) -> Diagnostic {
    Diagnostic::error(&MISPLACED, "`allow` comes before the rules")
        .primary(allow, "")
        .secondary(rule, "the first rule")
        .help("move it to the top of the state")
}
