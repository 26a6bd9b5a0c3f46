//! The Büchi automaton that stands for a property.

use std::borrow::Cow;

use super::{Refusal, shown};
use crate::model::{Automaton, Claim, Condition, Property, StateId, Transition};

/// A deadline's automaton has a state for each step that a trigger may wait.
const MAX_DEADLINE: u64 = 50_000;

/// The automaton, and what it accepts.
pub fn automaton_of(property: &Property) -> Result<(Cow<'_, Automaton>, String), Refusal> {
    let name = shown(&property.name);
    let before_violation = match (&property.claim, property.automaton.as_deref()) {
        (Claim::Possibly(_), Some(automaton)) => {
            return Ok((Cow::Borrowed(automaton), format!("the runs that {name} asks for")));
        }
        (_, Some(automaton)) => {
            return Ok((Cow::Borrowed(automaton), format!("the runs that violate {name}")));
        }
        (Claim::Invariance { forbidden }, None) => vec![forbidden.clone()],
        (Claim::Deadline { trigger, response, within }, None) if *within <= MAX_DEADLINE => {
            let waits = std::iter::repeat_n(response.not(), *within as usize);
            [trigger.without(response)?].into_iter().chain(waits).collect()
        }
        (Claim::Deadline { .. }, None) => return Err(Refusal::TooLarge),
        (Claim::NeverDeadlock, None) => return Err(Refusal::DeadEnds),
        (_, None) => return Err(Refusal::NoAutomaton),
    };
    Ok((Cow::Owned(in_a_row(&before_violation)), format!("the infinite runs that violate {name}")))
}

/// Goes on while steps satisfy `conditions` in turn, starts again at any other, and accepts once
/// it is through.
fn in_a_row(conditions: &[Condition]) -> Automaton {
    let to = |target: usize, on, accepting| Transition { on, target: target.into(), accepting };
    let leaving = |(state, on): (usize, &Condition)| {
        let both = [to(0, on.not(), false), to(state + 1, on.clone(), false)];
        both.into_iter().filter(|transition| transition.on != Condition::FALSE).collect()
    };
    let through = vec![to(conditions.len(), Condition::TRUE, true)];
    let transitions = conditions.iter().enumerate().map(leaving).chain([through]).collect();
    Automaton { initial: vec![StateId(0)], transitions }
}
