//! Temporal formulas to Büchi automata.
//!
//! A formula is rewritten into a normal form (`terms`, `normal_form`), unfolded into an automaton
//! with several acceptance sets (`tableau`), given a single acceptance condition (`degeneralize`), and made
//! smaller (`reduce`). Transitions are labelled with conditions, never with joint actions.

mod degeneralize;
mod labels;
mod normal_form;
mod prefixes;
mod reduce;
mod tableau;
mod terms;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::budget::{Budget, Stop};
use crate::model::{
    Automaton, Claim, Condition, Formula, Plan, Prefixes, Property, StateId, TooLarge, Transition,
};
use labels::Labels;
pub use prefixes::is_safety;
use terms::Terms;

/// The most states that a formula's automaton may have while it is built.
pub const MAX_STATES: usize = 50_000;

/// The most transitions that a formula's automaton may have while it is built.
pub const MAX_TRANSITIONS: usize = 1_000_000;

/// The work that one translation may take: a second's or two. It is counted and not timed, so a
/// formula that translates on one machine translates on all.
const MAX_WORK: usize = 120_000_000;

/// Why a formula has no automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TooComplex {
    #[error("its automaton needs more than {MAX_STATES} states")]
    States,
    #[error("its automaton needs more than {MAX_TRANSITIONS} transitions")]
    Transitions,
    #[error("building its automaton takes more than {MAX_WORK} operations")]
    Work,
    #[error(transparent)]
    Condition(#[from] TooLarge),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// Gives `property` its automaton, and the monitor of its hopeless runs. `plan` has its `fairness`.
pub fn translate(property: &mut Property, plan: &Plan, budget: &Budget) -> Result<(), TooComplex> {
    property.automaton = automaton_within(&property.claim, budget)?.map(Arc::new);
    if let Claim::Ltl(formula) = &property.claim {
        property.prefixes = match prefixes::prefix_monitor(formula, plan, budget) {
            Ok(Some(monitor)) => Prefixes::Monitored(Arc::new(monitor)),
            Ok(None) => Prefixes::Harmless,
            Err(why @ TooComplex::Stopped(_)) => return Err(why),
            Err(_) if plan.fairness.is_empty() => Prefixes::TooComplex,
            Err(why) => return Err(why),
        };
    }
    Ok(())
}

/// The automaton of the runs that violate `claim` or, for `possibly`, of those that satisfy it.
/// The classes that are not about infinite runs have none.
pub fn automaton_for(claim: &Claim) -> Result<Option<Automaton>, TooComplex> {
    automaton_within(claim, &Budget::unlimited())
}

fn automaton_within(claim: &Claim, budget: &Budget) -> Result<Option<Automaton>, TooComplex> {
    Ok(Some(match claim {
        Claim::Invariance { .. }
        | Claim::NeverDeadlock
        | Claim::Deadline { .. }
        | Claim::Recovery { .. }
        | Claim::StaysFair
        | Claim::NoVeto => return Ok(None),
        Claim::Response { trigger, response } => unanswered(Condition::TRUE, trigger, response)?,
        Claim::FirstResponse { trigger, response } => unanswered(trigger.not(), trigger, response)?,
        Claim::Ltl(formula) => automaton_of(formula, false, budget)?,
        Claim::Forbids(automaton) => automaton.clone(),
        Claim::Possibly(formula) => automaton_of(formula, true, budget)?,
    }))
}

/// Accepts the runs that satisfy `waiting` up to a trigger that no response ever follows.
pub fn unanswered(
    waiting: Condition,
    trigger: &Condition,
    response: &Condition,
) -> Result<Automaton, TooLarge> {
    let (idle, owing) = (StateId(0), StateId(1));
    let mut transitions = vec![
        vec![
            Transition { on: waiting, target: idle, accepting: false },
            Transition { on: trigger.without(response)?, target: owing, accepting: false },
        ],
        vec![Transition { on: response.not(), target: owing, accepting: true }],
    ];
    for leaving in &mut transitions {
        leaving.retain(|transition| !transition.on.is_false());
    }
    Ok(Automaton { initial: vec![idle], transitions })
}

/// The automaton of the runs on which `formula` has the value `truth`.
fn automaton_of(formula: &Formula, truth: bool, budget: &Budget) -> Result<Automaton, TooComplex> {
    let mut terms = Terms::new(Labels::new(MAX_WORK, budget));
    let root = normal_form::normal_form(formula, truth, &mut terms)?;
    let tableau = tableau::Tableau::unfold(root, &mut terms)?;
    let mut automaton = reduce::reduce(degeneralize::degeneralize(&tableau, &mut terms.labels)?);
    // `eventually f` may ignore any prefix of a run. With a loop on `true` the initial state goes
    // with every reachable state of a plan, which the engine then need not track again.
    if terms.eventually_body(root).is_some()
        && let Some(&initial) = automaton.initial.first()
    {
        let mut leaving = automaton.transitions[initial.index()].iter_mut();
        if let Some(waiting) = leaving.find(|edge| edge.target == initial && !edge.accepting) {
            waiting.on = Condition::TRUE;
        }
    }
    Ok(automaton)
}

/// Fails once an automaton under construction has passed a limit.
fn check_size(states: usize, transitions: usize) -> Result<(), TooComplex> {
    if states > MAX_STATES {
        Err(TooComplex::States)
    } else if transitions > MAX_TRANSITIONS {
        Err(TooComplex::Transitions)
    } else {
        Ok(())
    }
}
