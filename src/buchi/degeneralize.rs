//! Turns a tableau's several duties into one set of accepting transitions.
//!
//! Inside a component that can meet all its duties, a state also says which duty is awaited, and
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
enum Duty {
    NotPostpone(TermId),
    Meet(Label),
}

impl Duty {
    /// Where taking `step` meets this duty.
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
    let duties = duties(tableau, &component, labels)?;
    // Each state of the result is a state of the tableau, and the number of the duty awaited.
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
            let Some(duties) = &duties[component[step.target]] else {
                add(step.on, 0, false);
                continue;
            };
            let restart = |on, labels: &mut Labels| first_unmet(duties, 0, step, on, labels);
            if component[step.target] != component[state] {
                add(step.on, restart(step.on, labels)?.unwrap_or(0), false);
                continue;
            }
            let wanted = duties.get(awaited).map_or(Label::TRUE, |duty| duty.met_by(step));
            let (met, unmet) = (labels.and(step.on, wanted)?, labels.without(step.on, wanted)?);
            if unmet != Label::FALSE {
                add(unmet, awaited, false);
            }
            if met != Label::FALSE {
                match first_unmet(duties, awaited + 1, step, met, labels)? {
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

/// The first duty from `start` that `step`, taken where `on` holds, may fail to meet.
fn first_unmet(
    duties: &[Duty],
    start: usize,
    step: &Move<usize>,
    on: Label,
    labels: &mut Labels,
) -> Result<Option<usize>, TooComplex> {
    for (number, duty) in duties.iter().enumerate().skip(start) {
        labels.spend(1)?;
        if !labels.implies(on, duty.met_by(step))? {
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

/// Each component's duties, or `None` if no run can stay in it and meet them all.
fn duties(
    tableau: &Tableau,
    component: &[usize],
    labels: &mut Labels,
) -> Result<Vec<Option<Vec<Duty>>>, TooComplex> {
    let mut inner: Vec<Vec<&Move<usize>>> = vec![Vec::new(); component.len()];
    for (state, &own) in tableau.states.iter().zip(component) {
        inner[own].extend(state.moves.iter().filter(|step| component[step.target] == own));
    }
    let duties_of = |moves: Vec<&Move<usize>>| {
        let Some(first) = moves.first() else { return Ok(None) };
        // No move drops a recurring condition, so the states of a component share theirs.
        let recurring = tableau.states[first.target].recurring.iter().copied().map(Duty::Meet);
        let postponed = moves.iter().flat_map(|step| &step.postponed).copied();
        let mut duties: BTreeSet<Duty> = recurring.collect();
        duties.extend(postponed.map(Duty::NotPostpone));
        'duties: for duty in &duties {
            for step in &moves {
                labels.spend(1)?;
                if labels.and(step.on, duty.met_by(step))? != Label::FALSE {
                    continue 'duties;
                }
            }
            return Ok(None);
        }
        Ok(Some(duties.into_iter().collect()))
    };
    inner.into_iter().map(duties_of).collect()
}
