//! Makes an automaton smaller, and keeps the runs that it accepts.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::TooComplex;
use super::labels::{Edge, Label, Labels};
use crate::budget::Budget;
use crate::model::{Automaton, StateId};

/// Simulation compares all pairs of transitions, so it is given up past these limits.
const MAX_SIMULATED_TRANSITIONS: usize = 1_000;
const MAX_SIMULATION_WORK: usize = 2_000_000;

pub fn reduce(automaton: Automaton) -> Automaton {
    let mut automaton = trim(automaton);
    if automaton.transitions.iter().map(Vec::len).sum::<usize>() > MAX_SIMULATED_TRANSITIONS {
        return automaton;
    }
    let mut labels = Labels::new(MAX_SIMULATION_WORK, &Budget::unlimited());
    // Whether a transition on no cycle accepts does not matter, but each choice merges other states.
    for passing_accepts in [false, true] {
        match merge_by_simulation(&automaton, passing_accepts, &mut labels) {
            Ok(smaller) => automaton = trim(smaller),
            Err(_) => break,
        }
    }
    automaton
}

/// Keeps the states that some accepted run visits, numbered breadth first, and leaves accepting
/// only transitions that lie on a cycle.
pub fn trim(mut automaton: Automaton) -> Automaton {
    let component = automaton.components();
    let component = |state: StateId| component[state.index()] as usize;
    let mut states: Vec<StateId> = (0..automaton.transitions.len()).map(StateId::from).collect();
    states.sort_unstable_by_key(|&state| component(state));
    let mut useful = vec![false; states.len()];
    for state in states {
        for transition in &mut automaton.transitions[state.index()] {
            transition.accepting &= component(transition.target) == component(state);
            useful[component(state)] |= transition.accepting | useful[component(transition.target)];
        }
    }
    let mut kept: IndexSet<StateId, FxBuildHasher> =
        automaton.initial.iter().copied().filter(|&state| useful[component(state)]).collect();
    let initial = (0..kept.len()).map(StateId::from).collect();
    let mut transitions = Vec::new();
    while let Some(state) = kept.get_index(transitions.len()) {
        let mut leaving = std::mem::take(&mut automaton.transitions[state.index()]);
        leaving.retain(|transition| useful[component(transition.target)]);
        for transition in &mut leaving {
            transition.target = kept.insert_full(transition.target).0.into();
        }
        transitions.push(leaving);
    }
    Automaton { initial, transitions }
}

/// Merges the states that simulate each other, and takes from each transition the steps on which
/// its state has a strictly better one (Somenzi and Bloem, 2000).
fn merge_by_simulation(
    automaton: &Automaton,
    passing_accepts: bool,
    labels: &mut Labels,
) -> Result<Automaton, TooComplex> {
    let component = automaton.components();
    let mut edges: Vec<Vec<Edge>> = Vec::new();
    for (leaving, own) in automaton.transitions.iter().zip(&component) {
        let labelled = leaving.iter().map(|transition| {
            let target = transition.target.index();
            let accepting = transition.accepting || passing_accepts && component[target] != *own;
            Edge { target, accepting, on: labels.label(transition.on.clone()) }
        });
        edges.push(labelled.collect());
    }
    let simulation = Simulation::of(&edges, labels)?;
    let representative: Vec<_> = (0..edges.len()).map(|s| simulation.representative(s)).collect();
    let mut transitions = Vec::new();
    for leaving in &edges {
        let mut narrowed = leaving.clone();
        for edge in &mut narrowed {
            for other in leaving {
                if simulation.matches(other, edge) && !simulation.matches(edge, other) {
                    edge.on = labels.without(edge.on, other.on)?;
                }
            }
            edge.target = representative[edge.target];
        }
        transitions.push(labels.transitions(narrowed)?);
    }
    let initial = automaton.initial.iter().map(|state| representative[state.index()].into());
    Ok(Automaton { initial: initial.collect(), transitions })
}

/// Direct simulation: `follows[a][b]` when `a` can match every move of `b`, for ever.
struct Simulation {
    follows: Vec<Vec<bool>>,
}

impl Simulation {
    fn of(edges: &[Vec<Edge>], labels: &mut Labels) -> Result<Self, TooComplex> {
        let count = edges.len();
        let mut simulation = Self { follows: vec![vec![true; count]; count] };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            labels.spend(count * count / 8)?;
            // Backwards, since a difference spreads from a state to those before it.
            for a in (0..count).rev() {
                for b in (0..count).rev().filter(|&b| b != a) {
                    if simulation.follows[a][b]
                        && !simulation.covers(&edges[a], &edges[b], labels)?
                    {
                        simulation.follows[a][b] = false;
                        changed = true;
                    }
                }
            }
        }
        Ok(simulation)
    }

    fn covers(&self, a: &[Edge], b: &[Edge], labels: &mut Labels) -> Result<bool, TooComplex> {
        for edge in b {
            labels.spend(a.len())?;
            let mut matching = a.iter().filter(|other| self.matches(other, edge));
            if matching.try_fold(edge.on, |left, other| labels.without(left, other.on))?
                != Label::FALSE
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether taking `a` is at least as good as taking `b`.
    fn matches(&self, a: &Edge, b: &Edge) -> bool {
        a.accepting >= b.accepting && self.follows[a.target][b.target]
    }

    /// The first state that is equivalent to `state`.
    fn representative(&self, state: usize) -> usize {
        let equivalent = |&other: &usize| self.follows[other][state] && self.follows[state][other];
        (0..state).find(equivalent).unwrap_or(state)
    }
}
