//! An `ltl` block or a never claim for each property.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use crate::formats::export::checkers::check::{Check, Question};
use crate::formats::export::checkers::identifiers::Identifiers;
use crate::formats::export::checkers::temporal::{self, Operators};
use crate::formats::export::commented;
use crate::model::{Automaton, Class, Condition, Formula, StateId, Transition};

const OPERATORS: Operators = Operators { and: "&&", or: "||", always: "[]", eventually: "<>" };

/// Whether a formula becomes an `ltl` block. A claim also sees the model before the first step,
/// when every bit is 0, and only a response is blind to that. Any other formula would need a
/// wrapper, with which Spin takes minutes over even a few operators; and Spin has no `next`.
pub fn can_read(class: Class, _: &Formula) -> bool {
    matches!(class, Class::Response | Class::FirstResponse)
}

/// The claims' text, and the bits that they read. Every bit is 0 once the process has stopped.
#[derive(Default)]
pub struct Claims {
    pub text: String,
    /// Conditions on the step just taken. They are 0 until there is one.
    pub of_step: IndexMap<Condition, String>,
    /// Conditions on the current joint state.
    pub of_state: IndexMap<Condition, String>,
}

impl Claims {
    pub fn of(checks: &[Check<'_>], identifiers: &mut Identifiers) -> Self {
        let mut claims = Self::default();
        for Check { identifier, title, question } in checks {
            let claim = match question {
                Question::Never { step, state } => {
                    let step = (!step.is_false()).then(|| claims.step(step, identifiers));
                    let state = (step.is_none() || !state.is_false())
                        .then(|| bit(&mut claims.of_state, state, "plan_is", identifiers));
                    let cases: Vec<_> = step.into_iter().chain(state).collect();
                    format!("ltl {identifier} {{ [] !({}) }}", cases.join(" || "))
                }
                Question::Satisfies(formula) => {
                    let formula =
                        temporal::write(formula, &OPERATORS, |on| claims.step(on, identifiers));
                    format!("ltl {identifier} {{ (<> plan_stopped) || {formula} }}")
                }
                Question::Avoids(automaton) => {
                    format!("never {identifier} {{\n{}}}", claims.never(automaton, identifiers))
                }
            };
            claims.text += &format!("\n{}\n{claim}\n", commented(title));
        }
        claims
    }

    /// Promela marks states and not transitions, so a state that an accepting transition enters
    /// has a second, accepting copy. Once the process has stopped no transition can be taken.
    fn never(&mut self, automaton: &Automaton, identifiers: &mut Identifiers) -> String {
        let entry = |transition: &Transition| (transition.target, transition.accepting);
        let entered: BTreeSet<_> = automaton.transitions.iter().flatten().map(entry).collect();
        let labels: IndexMap<(StateId, bool), String> = entered
            .into_iter()
            .map(|(state, accepts)| {
                let kind = if accepts { "accept" } else { "state" };
                ((state, accepts), identifiers.fresh(&format!("{kind}_{}", state.0)))
            })
            .collect();
        let begun = self.step(&Condition::TRUE, identifiers);
        let mut options = |state: StateId| {
            let option = |transition: &Transition| {
                let on = self.step(&transition.on, identifiers);
                format!("  :: {on} -> goto {}\n", labels[&entry(transition)])
            };
            automaton.transitions[state.index()].iter().map(option).collect::<String>()
        };
        let mut text = format!("  do\n  :: !{begun}\n");
        text.extend(automaton.initial.iter().map(|&state| options(state)));
        text += "  od;\n";
        for (&(state, _), label) in &labels {
            let options = options(state);
            let options = if options.is_empty() { "  :: false\n" } else { &options };
            text += &format!("{label}:\n  do\n{options}  od;\n");
        }
        text
    }

    fn step(&mut self, condition: &Condition, identifiers: &mut Identifiers) -> String {
        let stem = if condition.is_true() { "plan_begun" } else { "plan_did" };
        bit(&mut self.of_step, condition, stem, identifiers)
    }
}

fn bit(
    bits: &mut IndexMap<Condition, String>,
    condition: &Condition,
    stem: &str,
    identifiers: &mut Identifiers,
) -> String {
    bits.entry(condition.clone()).or_insert_with(|| identifiers.fresh(stem)).clone()
}
