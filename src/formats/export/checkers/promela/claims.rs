//! An `ltl` block or a never claim for each property.

use indexmap::{IndexMap, IndexSet};

use crate::formats::export::checkers::check::{Check, Question};
use crate::formats::export::checkers::identifiers::Identifiers;
use crate::formats::export::checkers::temporal::{self, Operators};
use crate::formats::export::checkers::watchers::{Event, FairRuns};
use crate::formats::export::{Refusal, commented};
use crate::model::{Automaton, Class, Condition, Formula, Plan, StateId};

const OPERATORS: Operators = Operators { and: "&&", or: "||", always: "[]", eventually: "<>" };

/// Whether a formula becomes an `ltl` block. A claim also sees the model before the first step,
/// when every bit is 0, and only a response is blind to that. Any other formula would need a
/// wrapper, as would fairness, with which Spin takes minutes over even a few operators; and Spin
/// has no `next`.
pub fn can_read(plan: &Plan, class: Class, _: &Formula) -> bool {
    matches!(class, Class::Response | Class::FirstResponse) && plan.fairness.is_empty()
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

/// A state of a never claim.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    state: StateId,
    /// What it waits for: 0 for an accepting transition, and then each recurrent condition in turn.
    /// `None` until it has guessed that the persistent condition holds for good.
    awaits: Option<usize>,
    /// Whether the last step ended a round. Promela marks states and not transitions.
    accepts: bool,
}

impl Claims {
    pub fn add(
        &mut self,
        Check { identifier, title, question, .. }: &Check<'_>,
        fair_runs: Option<&FairRuns>,
        identifiers: &mut Identifiers,
    ) -> Result<(), Refusal> {
        let claim = match question {
            Question::Never(event) => {
                format!("ltl {identifier} {{ [] !({}) }}", self.event(event, identifiers))
            }
            Question::Satisfies(formula, _) => {
                let bit = |on: &Condition| Ok::<_, Refusal>(self.step(on, identifiers));
                let formula = temporal::write(formula, &OPERATORS, bit)?;
                format!("ltl {identifier} {{ (<> plan_stopped) || {formula} }}")
            }
            Question::Avoids(automaton, hopeless) => {
                let body = self.never(automaton, hopeless.as_ref(), fair_runs, identifiers);
                format!("never {identifier} {{\n{body}}}")
            }
            Question::Recovers(_) | Question::StaysFair => return Err(Refusal::Branching),
        };
        self.text += &format!("\n{}\n{claim}\n", commented(title));
        Ok(())
    }

    /// Once the process has stopped no transition can be taken.
    fn never(
        &mut self,
        automaton: &Automaton,
        hopeless: Option<&Event>,
        fair_runs: Option<&FairRuns>,
        identifiers: &mut Identifiers,
    ) -> String {
        let persistent = fair_runs.map(|it| &it.persistent).filter(|&it| *it != Condition::TRUE);
        let persistent = persistent.map(|it| self.step(it, identifiers));
        let recurrent = fair_runs.iter().flat_map(|it| &it.recurrent);
        let recurrent: Vec<_> = recurrent.map(|it| self.step(it, identifiers)).collect();
        let awaits = persistent.is_none().then_some(0);
        let starts = automaton.initial.iter().map(|&state| Place { state, awaits, accepts: false });

        let mut text = format!("  do\n  :: !{}\n", self.step(&Condition::TRUE, identifiers));
        let mut ending = String::new();
        if let Some(event) = hopeless {
            let (label, event) = (identifiers.fresh("plan_watch"), self.event(event, identifiers));
            text += &format!("  :: true -> goto {label}\n");
            ending = format!("{label}:\n  do\n  :: {event} -> assert(false)\n  :: else\n  od;\n");
        }
        let (mut places, mut labels) = (IndexSet::new(), Vec::new());
        let mut options = |from: Place, places: &mut IndexSet<Place>, labels: &mut Vec<String>| {
            let mut text = String::new();
            for transition in &automaton.transitions[from.state.index()] {
                let on = self.step(&transition.on, identifiers);
                for (tests, awaits) in
                    ways_on(from.awaits, transition.accepting, persistent.as_deref(), &recurrent)
                {
                    let accepts = awaits == Some(recurrent.len() + 1);
                    let to = Place {
                        state: transition.target,
                        awaits: if accepts { Some(0) } else { awaits },
                        accepts,
                    };
                    let (place, is_new) = places.insert_full(to);
                    let kind = if accepts { "accept" } else { "state" };
                    labels.extend(
                        is_new.then(|| identifiers.fresh(&format!("{kind}_{}", to.state.0))),
                    );
                    text += &format!("  :: {on}{tests} -> goto {}\n", labels[place]);
                }
            }
            text
        };
        text.extend(starts.map(|start| options(start, &mut places, &mut labels)));
        text += "  od;\n";
        let mut written = 0;
        while let Some(&place) = places.get_index(written) {
            let options = options(place, &mut places, &mut labels);
            let options = if options.is_empty() { "  :: false\n" } else { &options };
            text += &format!("{}:\n  do\n{options}  od;\n", labels[written]);
            written += 1;
        }
        text + &ending
    }

    fn event(&mut self, Event { step, state }: &Event, identifiers: &mut Identifiers) -> String {
        let step = (*step != Condition::FALSE).then(|| self.step(step, identifiers));
        let state = (step.is_none() || *state != Condition::FALSE)
            .then(|| bit(&mut self.of_state, state, "plan_is", identifiers));
        step.into_iter().chain(state).collect::<Vec<_>>().join(" || ")
    }

    fn step(&mut self, condition: &Condition, identifiers: &mut Identifiers) -> String {
        let stem = if *condition == Condition::TRUE { "plan_begun" } else { "plan_did" };
        bit(&mut self.of_step, condition, stem, identifiers)
    }
}

/// What a claim may wait for after a transition, each with what the step must then satisfy too.
fn ways_on(
    awaits: Option<usize>,
    is_accepting: bool,
    persistent: Option<&str>,
    recurrent: &[String],
) -> Vec<(String, Option<usize>)> {
    let kept = persistent.map(|bit| format!(" && {bit}")).unwrap_or_default();
    match awaits {
        None => vec![(String::new(), None), (kept, Some(0))],
        Some(0) => vec![(kept, Some(is_accepting.into()))],
        Some(nth) => {
            let bit = &recurrent[nth - 1];
            vec![
                (format!("{kept} && {bit}"), Some(nth + 1)),
                (format!("{kept} && !{bit}"), Some(nth)),
            ]
        }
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
