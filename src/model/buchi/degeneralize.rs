//! Turns a tableau's several acceptance sets into one set of accepting transitions.
//!
//! Inside a component that can meet all its acceptance sets, a state also says which acceptance set is awaited, and
//! a transition is accepting when it meets the last. A transition looks at one recurring condition
//! at most, so `k` fairness assumptions take `k` states and `2k` transitions.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::labels::{Edge, Label, Labels};
use super::tableau::{Move, Tableau};
use super::terms::TermId;
use super::{TooComplex, check_size};
use crate::model::{Automaton, Condition, StateId, Transition};

/// Something that an accepted run does infinitely often.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum AcceptanceSet {
    NotPostpone(TermId),
    Meet(Label),
}

impl AcceptanceSet {
    /// Where taking `step` meets this acceptance set.
    fn met_by(self, step: &Move<usize>) -> Label {
        match self {
            Self::NotPostpone(term) if step.postponed.binary_search(&term).is_ok() => Label::FALSE,
            Self::NotPostpone(_) => Label::TRUE,
            Self::Meet(label) => label,
        }
    }
}

pub fn degeneralize(tableau: &Tableau, labels: &mut Labels) -> Result<Automaton, TooComplex> {
    let component = components(tableau);
    let sets = sets(tableau, &component, labels)?;
    // Each state of the result is a state of the tableau, and the number of the acceptance set awaited.
    let mut found: IndexSet<(usize, usize), FxBuildHasher> = [(0, 0)].into_iter().collect();
    let (mut transitions, mut count) = (Vec::new(), 0);
    while let Some(&(state, awaited)) = found.get_index(transitions.len()) {
        let mut edges = Vec::new();
        for step in &tableau.states[state].moves {
            labels.spend(8)?;
            let mut add = |on, awaited, accepting| {
                let target = found.insert_full((step.target, awaited)).0;
                edges.push(Edge { target, accepting, on });
            };
            let Some(sets) = &sets[component[step.target]] else {
                add(step.on, 0, false);
                continue;
            };
            let restart = |on, labels: &mut Labels| first_unmet(sets, 0, step, on, labels);
            if component[step.target] != component[state] {
                add(step.on, restart(step.on, labels)?.unwrap_or(0), false);
                continue;
            }
            let wanted = sets.get(awaited).map_or(Label::TRUE, |set| set.met_by(step));
            let (met, unmet) = (labels.and(step.on, wanted)?, labels.without(step.on, wanted)?);
            if unmet != Label::FALSE {
                add(unmet, awaited, false);
            }
            if met != Label::FALSE {
                match first_unmet(sets, awaited + 1, step, met, labels)? {
                    Some(next) => add(met, next, false),
                    None => add(met, restart(met, labels)?.unwrap_or(0), true),
                }
            }
        }
        count += edges.len();
        check_size(found.len(), count)?;
        transitions.push(labels.transitions(edges)?);
    }
    Ok(Automaton { initial: vec![StateId(0)], transitions })
}

/// The first acceptance set from `start` that `step`, taken where `on` holds, may fail to meet.
fn first_unmet(
    sets: &[AcceptanceSet],
    start: usize,
    step: &Move<usize>,
    on: Label,
    labels: &mut Labels,
) -> Result<Option<usize>, TooComplex> {
    for (number, set) in sets.iter().enumerate().skip(start) {
        labels.spend(1)?;
        if !labels.implies(on, set.met_by(step))? {
            return Ok(Some(number));
        }
    }
    Ok(None)
}

fn components(tableau: &Tableau) -> Vec<usize> {
    let link = |step: &Move<usize>| Transition {
        on: Condition::TRUE,
        target: step.target.into(),
        accepting: false,
    };
    let transitions = tableau.states.iter().map(|state| state.moves.iter().map(link).collect());
    let graph = Automaton { initial: Vec::new(), transitions: transitions.collect() };
    graph.components().into_iter().map(|component| component as usize).collect()
}

/// Each component's acceptance sets, or `None` if no run can stay in it and meet them all.
fn sets(
    tableau: &Tableau,
    component: &[usize],
    labels: &mut Labels,
) -> Result<Vec<Option<Vec<AcceptanceSet>>>, TooComplex> {
    let mut inner: Vec<Vec<&Move<usize>>> = vec![Vec::new(); component.len()];
    for (state, &own) in tableau.states.iter().zip(component) {
        inner[own].extend(state.moves.iter().filter(|step| component[step.target] == own));
    }
    let sets_of = |moves: Vec<&Move<usize>>| {
        let Some(first) = moves.first() else { return Ok(None) };
        // No move drops a recurring condition, so the states of a component share theirs.
        let recurring =
            tableau.states[first.target].recurring.iter().copied().map(AcceptanceSet::Meet);
        let postponed = moves.iter().flat_map(|step| &step.postponed).copied();
        let mut sets: BTreeSet<AcceptanceSet> = recurring.collect();
        sets.extend(postponed.map(AcceptanceSet::NotPostpone));
        'sets: for set in &sets {
            for step in &moves {
                labels.spend(1)?;
                if labels.and(step.on, set.met_by(step))? != Label::FALSE {
                    continue 'sets;
                }
            }
            return Ok(None);
        }
        Ok(Some(sets.into_iter().collect()))
    };
    inner.into_iter().map(sets_of).collect()
}
