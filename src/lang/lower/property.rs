//! Properties: their classes, read from the formula as written, and their automata.

use super::agent::initial_states;
use super::context::Context;
use super::formula::Usage;
use super::partition::Test;
use super::premise::{WrittenPremise, premises};
use super::terms::{Term, extract};
use super::work::join_balanced;
use super::{Parts, PropertySpans, SourceMap, Symbol, codes};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::lang::syntax::{self, Name, State, Target};
use crate::model::buchi::translate;
use crate::model::{
    Automaton, Claim, Condition, FormulaId, FormulaNode, Names, Plan, Property, StateId, Transition,
};

/// Finding that a formula is too complex can take a second, so only this many are looked for.
const MAX_FAILED_TRANSLATIONS: usize = 3;

/// What a property's text comes to.
struct Reading {
    claim: Claim,
    parts: Parts,
    premises: Vec<WrittenPremise>,
}

impl Context<'_> {
    pub fn properties(&mut self, written: &[syntax::Property]) -> Vec<(Property, PropertySpans)> {
        let names: Names<usize> = written.iter().map(|property| property.name.as_str()).collect();
        let symbol = |_, name: &Name| Symbol::Property(name.span);
        self.distinct("property", &names, written, |it| &it.name, symbol);
        written.iter().filter_map(|property| self.property(property)).collect()
    }

    fn property(&mut self, written: &syntax::Property) -> Option<(Property, PropertySpans)> {
        let whole = |claim| Reading { claim, parts: Parts::Whole, premises: Vec::new() };
        let Reading { claim, parts, premises } = match &written.claim {
            syntax::Claim::Formula(formula) => self.classified(formula)?,
            syntax::Claim::First(formula) => self.first_response(formula)?,
            syntax::Claim::Possibly(formula) => {
                self.claim(formula, |terms, root| whole(Claim::Possibly(extract(terms, root))))?
            }
            syntax::Claim::Within(..) | syntax::Claim::AlwaysPossibly(_) => return None,
            syntax::Claim::NeverDeadlock => whole(Claim::NeverDeadlock),
            syntax::Claim::Forbids(states) => {
                whole(Claim::Forbids(self.automaton(written, states)?))
            }
        };
        let (span, name) = (written.span, written.name.span);
        let spans = PropertySpans { span, name, claim: written.claim_span, parts, premises };
        Some((Property::new(written.name.as_str(), claim), spans))
    }

    /// What `read` makes of the terms of `formula`.
    fn claim(
        &mut self,
        formula: &syntax::Formula,
        read: impl FnOnce(&[Term], FormulaId) -> Reading,
    ) -> Option<Reading> {
        let root = self.formula(formula)?.0.into_term(&mut self.terms, formula.span());
        let claim = self.work.check().and_then(|()| {
            let reading = read(&self.terms, root);
            self.work.pay(cost(&reading.claim)).map(|()| reading)
        });
        self.within_limits(formula.span(), claim)
    }

    fn classified(&mut self, formula: &syntax::Formula) -> Option<Reading> {
        self.claim(formula, |terms, root| {
            let (claim, parts) = classify(terms, root);
            Reading { premises: premises(terms, root, claim.class()), claim, parts }
        })
    }

    fn first_response(&mut self, formula: &syntax::Formula) -> Option<Reading> {
        let reading = self.classified(formula)?;
        if let Claim::Response { trigger, response } = reading.claim {
            return Some(Reading { claim: Claim::FirstResponse { trigger, response }, ..reading });
        }
        let error = Diagnostic::error(&codes::MALFORMED_FIRST, "`first` needs the form `p ~> q`")
            .primary(formula.span(), "not of that form");
        self.fail(error.help("write `first p ~> q`, with no temporal operator in `p` or `q`"))
    }

    fn automaton(&mut self, property: &syntax::Property, written: &[State]) -> Option<Automaton> {
        let owner = &property.name;
        let names: Names<StateId> = written.iter().map(|state| state.name.as_str()).collect();
        let symbol = |state, _: &Name| Symbol::AutomatonState(owner.span, state);
        let states = self.distinct("state", &names, written, |it| &it.name, symbol);
        if self.is_intact(property.span) {
            self.require_initial(owner, written);
            if !written.is_empty() && !written.iter().any(|state| state.bad) {
                let message = format!("`{}` has no `bad` state", owner.as_str());
                let warning = Diagnostic::warning(&codes::NO_BAD_STATE, message)
                    .primary(owner.span, "forbids nothing, and so always holds");
                self.report(warning.help("write `bad` before the states that must not recur"));
            }
        }
        let leaving = states.iter().map(|state| self.transitions(owner, &names, state));
        let transitions = leaving.collect::<Vec<_>>().into_iter().collect::<Option<_>>()?;
        Some(Automaton { initial: initial_states(&states), transitions })
    }

    fn transitions(
        &mut self,
        owner: &Name,
        names: &Names<StateId>,
        state: &State,
    ) -> Option<Vec<Transition>> {
        let tests = self.tests(state.rules.iter().map(|rule| &rule.guard), Usage::Condition);
        let rest = if tests.contains(&Test::Else) { self.rest(&tests, state) } else { None };
        let (mut transitions, mut is_sound) = (Vec::new(), true);
        for (rule, &test) in state.rules.iter().zip(&tests) {
            let on = match test {
                Test::On(guard) => Some(self.guards[guard].clone()),
                Test::Else => rest.clone(),
                Test::Broken => None,
            };
            if let Some(on) = &on {
                self.note_else(&rule.guard, || on.clone());
                if on.is_false() {
                    self.warn_of_idle_rule(rule.span, &rule.guard, test, None);
                }
            }
            is_sound &= on.is_some();
            let Target::Goto(target) = &rule.target else { continue };
            let name = &target.names()[0].name;
            match (on, self.automaton_state(owner, names, name)) {
                (Some(on), Some(_)) if on.is_false() => {}
                (Some(on), Some(target)) => {
                    transitions.push(Transition { on, target, accepting: state.bad });
                }
                _ => is_sound = false,
            }
        }
        is_sound.then_some(transitions)
    }

    /// The steps that none of the guards among `tests` covers.
    fn rest(&mut self, tests: &[Test], state: &State) -> Option<Condition> {
        let condition_of = |test: &Test| match *test {
            Test::On(guard) => Some(self.guards[guard].clone()),
            Test::Else | Test::Broken => None,
        };
        let guards: Vec<_> = tests.iter().filter_map(condition_of).collect();
        let mut join = |a: &Condition, b: &Condition| self.work.combine(a, b, |a, b| a || b);
        let covered = join_balanced(&guards, &Condition::FALSE, &mut join);
        let rest = covered.and_then(|all| self.work.pay(2 * all.size()).map(|()| all.not()));
        self.within_limits(state.name.span, rest)
    }

    fn automaton_state(
        &mut self,
        owner: &Name,
        names: &Names<StateId>,
        name: &Name,
    ) -> Option<StateId> {
        let Some(state) = names.find(name.as_str()) else {
            let message = format!("`{}` has no state `{}`", owner.as_str(), name.as_str());
            return self.unknown(&codes::UNKNOWN_STATE, message, name, "states", names);
        };
        self.refer(name, Symbol::AutomatonState(owner.span, state));
        Some(state)
    }
}

fn classify(terms: &[Term], root: FormulaId) -> (Claim, Parts) {
    use FormulaNode::{Always, Eventually, Implies, Not, Now};
    let node = |id: &FormulaId| &terms[id.index()].node;
    let now = |id: &FormulaId| -> Option<(Condition, Span)> {
        if let Now(condition) = node(id) {
            Some((condition.clone(), terms[id.index()].span))
        } else {
            None
        }
    };

    if let Always(body) = node(&root)
        && let Some((required, span)) = now(body)
    {
        return (Claim::Invariance { forbidden: required.not() }, Parts::Required(span));
    }
    if let Always(body) | Not(body) = node(&root)
        && let (Always(_), Not(event)) | (Not(_), Eventually(event)) = (node(&root), node(body))
        && let Some((forbidden, span)) = now(event)
    {
        return (Claim::Invariance { forbidden }, Parts::Forbidden(span));
    }
    if let Always(body) = node(&root)
        && let Implies(trigger, consequence) = node(body)
        && let Eventually(response) = node(consequence)
        && let (Some(trigger), Some(response)) = (now(trigger), now(response))
    {
        let parts = Parts::Response { trigger: trigger.1, response: response.1 };
        return (Claim::Response { trigger: trigger.0, response: response.0 }, parts);
    }
    (Claim::Ltl(extract(terms, root)), Parts::Whole)
}

/// What a claim counts for in the limit on work. Each has its own copy of the `let`s that it uses,
/// and building its automaton goes over its conditions several times.
fn cost(claim: &Claim) -> usize {
    const PER_NODE: usize = 32;
    let of = |condition: &Condition| 8 * condition.size();
    match claim {
        Claim::Invariance { forbidden: it } | Claim::Recovery { goal: it } => of(it),
        Claim::Response { trigger, response }
        | Claim::FirstResponse { trigger, response }
        | Claim::Deadline { trigger, response, .. } => of(trigger) + of(response),
        Claim::Ltl(formula) | Claim::Possibly(formula) => (formula.nodes())
            .map(|(_, node)| if let FormulaNode::Now(now) = node { of(now) } else { PER_NODE })
            .sum(),
        Claim::Forbids(_) | Claim::NeverDeadlock | Claim::StaysFair | Claim::NoVeto => 0,
    }
}

pub fn attach_automata(
    properties: &mut [Property],
    plan: &Plan,
    map: &SourceMap,
    errors: &mut Vec<Diagnostic>,
) {
    let attach = |(property, spans): (&mut Property, &PropertySpans)| {
        let why = translate(property, plan).err()?;
        let message = format!("`{}` is too complex: {why}", property.name);
        let error = Diagnostic::error(&codes::AUTOMATON_TOO_LARGE, message);
        Some(error.primary(spans.claim, "cannot be translated").help(
            "split a conjunction into several properties, and write fairness as `always eventually p`",
        ))
    };
    let failures = properties.iter_mut().zip(&map.properties).filter_map(attach);
    errors.extend(failures.take(MAX_FAILED_TRANSLATIONS));
}
