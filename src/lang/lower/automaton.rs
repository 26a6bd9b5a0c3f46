//! The automaton of a `forbids` property.

use super::agent::no_initial_state;
use super::codes;
use super::context::Context;
use super::effect::Owner;
use super::explain::Reach;
use super::family::Space;
use super::partition::Test;
use super::rules::{Body, Rule};
use super::work::Limit;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::syntax::{self, State};
use crate::model::expression::{Op, TermId};
use crate::model::{Automaton, StateId, Transition};

impl Context<'_> {
    pub fn automaton(
        &mut self,
        property: &syntax::Property,
        written: &[State],
    ) -> Option<Automaton> {
        let owner = &property.name;
        let space: Space<StateId> =
            self.space("state", written.iter().map(|it| (&it.name, &it.binders[..])));
        let initial = self.initial_states(owner, written, &space);
        if self.is_intact(property.span) {
            if written.is_empty() {
                self.report(no_initial_state(owner, written));
            } else if !written.iter().any(|state| state.bad) {
                let message = format!("`{}` has no `bad` state", owner.as_str());
                let warning = Diagnostic::warning(&codes::NO_BAD_STATE, message)
                    .primary(owner.span, "forbids nothing, and so always holds");
                self.report(warning.help("write `bad` before the states that must not recur"));
            }
        }
        let mut owner = Owner::Automaton(owner, &space);
        let leaving = space.names.ids().zip(&space.members).map(|(id, member)| {
            let state = &written[member.item];
            self.bound(&state.binders, &member.path, |it| it.transitions(&mut owner, id, state))
        });
        let transitions = leaving.collect::<Vec<_>>().into_iter().collect::<Option<_>>()?;
        Some(Automaton { initial, transitions })
    }

    fn transitions(
        &mut self,
        owner: &mut Owner,
        id: StateId,
        state: &State,
    ) -> Option<Vec<Transition>> {
        let reach = Reach { within: self.logic.constant(true), own: None };
        let (heading, span) = (state.name.span, state.body);
        let body = Body { heading, span, here: Some(id), reach, limit: None, is_sound: true };
        let rules = self.rules(owner, &body, &state.rules, &state.loops)?;
        let transitions = self.choices(&rules, state.bad);
        self.within_limits(heading, transitions)?
    }

    /// The rules of an automaton may overlap, and need not cover every step.
    fn choices(
        &mut self,
        rules: &[Rule],
        accepting: bool,
    ) -> Result<Option<Vec<Transition>>, Limit> {
        let (mut transitions, mut is_sound) = (Vec::new(), true);
        for rule in rules {
            let on = match rule.test {
                Test::On(guard) => guard,
                Test::Else => self.rest(rules)?,
                Test::Broken => {
                    is_sound = false;
                    continue;
                }
            };
            let (covers, can_fire) = (self.logic.condition(on)?, self.logic.solve(on)?.is_some());
            self.note_else(&rule.written.guard, || covers);
            self.note_firing(rule, can_fire, None);
            let is_safe =
                self.rule_out(rule.hazard, Some(Reach { within: on, own: None })).is_some();
            let Some(effect) = rule.effect.as_ref().filter(|_| is_safe) else {
                is_sound = false;
                continue;
            };
            for (on, target) in self.branches(on, &effect.target) {
                if self.logic.solve(on)?.is_some() {
                    transitions.push(Transition {
                        on: self.logic.condition(on)?,
                        target,
                        accepting,
                    });
                }
            }
        }
        Ok(is_sound.then_some(transitions))
    }

    /// The steps that no guard of `rules` covers.
    fn rest(&mut self, rules: &[Rule]) -> Result<TermId, Limit> {
        let guard_of =
            |rule: &Rule| if let Test::On(guard) = rule.test { Some(guard) } else { None };
        let guards: Vec<_> = rules.iter().filter_map(guard_of).collect();
        let (covered, no) = (self.logic.apply(Op::Or, &guards), self.logic.constant(false));
        let rest = self.logic.not(covered);
        self.logic.tabulate(covered, &guards, |a, b| a || b)?;
        self.logic.tabulate(rest, &[covered, no], |a, b| a == b)?;
        Ok(rest)
    }
}
