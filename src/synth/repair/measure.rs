//! How much an edited plan has lost, and how far it still is from right. These only rank guesses.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::lang::print::possible_values;
use crate::model::{
    Automaton, Claim, Edit, Operation, Plan, Property, Step, Table, TooLarge, Variable, components,
};
use crate::synth::behaviour::{Behaviour, estimated_share, share, shares};

/// Larger plans are compared on the states nearest to the start.
pub const SAMPLED_STATES: usize = 2000;

/// Counts a plan's steps, each a reachable state and a joint action that it enables. Less is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Loss {
    /// The steps that can no longer be taken.
    removed: u64,
    /// The steps that lead elsewhere, or are new in their state.
    altered: u64,
}

/// A sum of shares as a whole number, so that sums which differ only by rounding tie.
pub fn rounded(amount: f64) -> u64 {
    (amount * f64::from(1 << 30)).round() as u64
}

impl Loss {
    /// Counts the entries that a [`difference`](crate::synth::behaviour::difference) sets, reachable or not.
    pub fn of_entries(plan: &Plan, difference: &Step) -> Self {
        let mut loss = Self::default();
        for edit in &difference.edits {
            if let Edit::Agent { operation: Operation::Change { on, entry, .. }, .. } = edit {
                let sum = if entry.is_some() { &mut loss.altered } else { &mut loss.removed };
                *sum += rounded(estimated_share(plan, on)).max(1);
            }
        }
        loss
    }

    pub fn between(plan: &Plan, before: &Behaviour, after: &Behaviour) -> Result<Self, TooLarge> {
        const SAME: u32 = 0;
        const REMOVED: u32 = 1;
        const ALTERED: u32 = 2;
        let mut sums = [0.0; 3];
        for (state, old) in before.iter() {
            let Some(new) = after.successors(state) else {
                sums[REMOVED as usize] += old.width();
                continue;
            };
            let fate = |old, new| match (Table::entry_of(old), Table::entry_of(new)) {
                (None, None) => SAME,
                (Some(_), None) => REMOVED,
                (Some(old), Some(new))
                    if before.states[old.index()] == after.states[new.index()] =>
                {
                    SAME
                }
                _ => ALTERED,
            };
            for (fate, share) in shares(plan, &old.row.diagram().zip(new.row.diagram(), fate)?) {
                sums[fate as usize] += share;
            }
        }
        let [_, removed, altered] = sums.map(rounded);
        Ok(Self { removed, altered })
    }
}

/// The states that the agents come to, and the actions that they take.
pub fn repertoire(plan: &Plan, behaviour: &Behaviour) -> BTreeSet<(Variable, usize)> {
    let mut repertoire = BTreeSet::new();
    for (state, successors) in behaviour.iter() {
        let enabled = successors.row.diagram().map(|leaf| u32::from(leaf != 0));
        for (agent, _) in plan.stateful() {
            repertoire.insert((Variable::state(agent), state[agent].index()));
            let actions = possible_values(plan, &enabled, Variable::action(agent)).into_iter();
            let taken = actions.enumerate().filter(|&(_, is_taken)| is_taken);
            repertoire.extend(taken.map(|(action, _)| (Variable::action(agent), action)));
        }
    }
    repertoire
}

/// How much of `behaviour` goes against `property`: its forbidden steps, its dead ends, or the
/// states on its bad cycles.
pub fn wrongness(plan: &Plan, behaviour: &Behaviour, property: &Property) -> Result<f64, TooLarge> {
    match (&property.claim, &property.automaton) {
        (Claim::Invariance { forbidden }, _) => {
            let steps = behaviour
                .iter()
                .map(|(state, successors)| forbidden.at(state).and(&successors.row.enabled()));
            steps.map(|steps| share(plan, &steps?)).sum()
        }
        (Claim::NeverDeadlock, _) => {
            Ok(behaviour.successors.iter().filter(|successors| successors.edges.is_empty()).count()
                as f64)
        }
        (Claim::Possibly(_), _) | (_, None) => Ok(0.0),
        (_, Some(automaton)) => Ok(on_accepting_cycles(behaviour, automaton)? as f64),
    }
}

/// How many accepting steps of the plan and the automaton together lie on a cycle.
fn on_accepting_cycles(behaviour: &Behaviour, automaton: &Automaton) -> Result<usize, TooLarge> {
    let starts = |state| automaton.initial.iter().map(move |&initial| (state, initial));
    let mut nodes: IndexSet<_, FxBuildHasher> = (0..behaviour.initial).flat_map(starts).collect();
    let mut edges: Vec<Vec<(usize, bool)>> = Vec::new();
    while let Some(&(state, watching)) = nodes.get_index(edges.len()) {
        let mut leaving = Vec::new();
        if let Some(successors) =
            behaviour.successors.get(state).filter(|_| edges.len() < 8 * SAMPLED_STATES)
        {
            for transition in &automaton.transitions[watching.index()] {
                for target in successors.targets_on(&transition.on.at(&behaviour.states[state]))? {
                    leaving.push((
                        nodes.insert_full((target, transition.target)).0,
                        transition.accepting,
                    ));
                }
            }
        }
        edges.push(leaving);
    }
    let component = components(edges.len(), |node, nth| Some(edges[node].get(nth)?.0));
    let on_cycle = |(node, leaving): (usize, &Vec<(usize, bool)>)| {
        leaving
            .iter()
            .filter(|&&(next, accepting)| accepting && component[next] == component[node])
            .count()
    };
    Ok(edges.iter().enumerate().map(on_cycle).sum())
}
