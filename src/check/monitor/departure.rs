//! Why no run fits a line, and what was possible in its place.

use super::belief::{Belief, numbers};
use super::image::System;
use super::slots::UNKNOWN;
use super::work::{Unfollowed, Work};
use crate::model::{JointAction, Situation, Variable};

/// The most parts of a line that are found fault with.
const MOST_MISMATCHES: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Departure {
    /// No run that fits the earlier lines has these states or values.
    State(Vec<Mismatch>),
    /// Some run has each of the line's states and values, but none has them all.
    States,
    /// The plan blocks the line's action.
    Action {
        /// One of the situations that the line may mean.
        blocked: Situation,
        /// The agents that could each have made the line fit, by another action.
        mismatches: Vec<Mismatch>,
        /// An action that is enabled in place of the blocked one, unless that is at a dead end.
        enabled: Option<JointAction>,
    },
    /// The line before stood for a dead end.
    AfterDeadEnd,
    /// Finding out why would have cost too much.
    Unexplained,
}

/// What a line says of one variable, and what it could have said.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mismatch {
    pub variable: Variable,
    pub logged: u32,
    pub possible: Vec<u32>,
}

/// No step from `belief` agrees with `line`.
pub(super) fn explain(
    system: &mut System,
    belief: &Belief,
    line: &[u32],
    work: &mut Work,
) -> Result<Departure, Unfollowed> {
    let (agents, slots) = (system.slots.agents, system.slots.clone());
    let said = |slot: &usize| line[*slot] != UNKNOWN;
    let impossible = (agents..line.len()).filter(said).filter(|&slot| {
        let allows = |&label: &u32| numbers(label, slots.counts[slot]).contains(&line[slot]);
        !belief.labels(slot).iter().any(allows)
    });
    let mismatch =
        |slot, possible| Mismatch { variable: slots.variable(slot), logged: line[slot], possible };
    let mismatches: Vec<_> = impossible
        .take(MOST_MISMATCHES)
        .map(|it| mismatch(it, belief.labels(it).to_vec()))
        .collect();
    if !mismatches.is_empty() {
        return Ok(Departure::State(mismatches));
    }
    let Some(mut numbers) = system.situation(belief, line, work)? else {
        return Ok(Departure::States);
    };

    let (mut mismatches, mut other) = (Vec::new(), line.to_vec());
    for slot in (0..agents).filter(said) {
        other[slot] = UNKNOWN;
        work.spend(line.len())?;
        if let Some(image) = system.image(belief, &other, work)? {
            if mismatches.is_empty() {
                // With the gaps filled so, only the logged action is at fault.
                numbers = image.example;
                numbers[slot] = line[slot];
            }
            let mut possible = Vec::new();
            for action in 0..slots.counts[slot] {
                other[slot] = action;
                possible.extend(system.image(belief, &other, work)?.map(|_| action));
            }
            mismatches.push(mismatch(slot, possible));
        }
        other[slot] = line[slot];
        if mismatches.len() == MOST_MISMATCHES {
            break;
        }
    }
    let mut blocked = system.plan.situation(|variable| numbers[slots.of(variable)]);
    let enabled = system.plan.enabled(&blocked.state)?.some_action(agents)?;
    if let Some(enabled) = enabled.as_ref().filter(|_| mismatches.is_empty()) {
        (0..agents).filter(|slot| !said(slot)).for_each(|it| blocked.action.0[it] = enabled.0[it]);
    }
    Ok(Departure::Action { blocked, mismatches, enabled })
}
