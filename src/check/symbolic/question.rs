//! The three questions that every class of property comes down to.

use std::sync::Arc;

use super::system::{Signal, System, Values, sorted};
use crate::model::circuit::Bit;
use crate::model::{Automaton, Transition};

/// Each asks for a run. A property holds if there is none, but for `possibly`, which needs one.
#[derive(Clone, Debug, PartialEq)]
pub enum Question {
    /// Is one of these reached?
    Reach(Arc<[Goal]>),
    /// Does an automaton accept a fair run?
    Cycle(Arc<Acceptance>),
    /// Is a state reached from which no path leads to one of these?
    Trap(Arc<[Goal]>),
    /// Is a state reached from which no path leads to a cycle that satisfies all of these?
    UnfairTrap(Arc<[Pair]>),
}

/// A set of states, or of enabled steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Goal {
    pub bit: Bit,
    pub is_step: bool,
}

/// A Streett pair: a cycle that has a step with `trigger` must have one with `response`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pair {
    pub trigger: Bit,
    pub response: Bit,
}

impl Pair {
    pub fn justice(response: Bit) -> Self {
        Self { trigger: Bit::TRUE, response }
    }
}

/// A `fairness`, as it binds a whole run.
#[derive(Clone, Debug)]
pub struct Assumption {
    pub pair: Pair,
    /// The agents that it speaks of.
    pub agents: Vec<usize>,
    /// The module that remembers an unanswered trigger.
    pub monitor: Option<usize>,
}

/// The runs that an automaton accepts in one of its components.
#[derive(Debug)]
pub struct Acceptance {
    /// Only the transitions that lead to that component.
    pub automaton: Automaton,
    /// Each transition's condition, in order.
    pub labels: Vec<Bit>,
    /// The module that guesses a run of the automaton.
    pub guess: usize,
    /// The states of the component.
    pub phases: Values,
    /// That the guess takes an accepting transition, unless all in the component are.
    pub pair: Option<Pair>,
    pub fairness: Arc<[Assumption]>,
}

impl PartialEq for Acceptance {
    fn eq(&self, other: &Self) -> bool {
        self.guess == other.guess
    }
}

impl Acceptance {
    /// Each transition with its source, in the order of the labels.
    pub fn transitions(&self) -> impl Iterator<Item = (usize, &Transition)> {
        let leaving = self.automaton.transitions.iter().enumerate();
        leaving.flat_map(|(source, all)| all.iter().map(move |it| (source, it)))
    }

    /// The pairs that speak of `modules` and of what they read, and `modules` with the monitors
    /// that those pairs need.
    pub fn pairs_for(&self, system: &System, modules: &[usize]) -> (Vec<Pair>, Vec<usize>) {
        let seen = sorted(modules.iter().flat_map(|&id| system.sources(id).chain([id])));
        let applies = |it: &&Assumption| it.agents.iter().all(|id| seen.binary_search(id).is_ok());
        let own = self.pair.filter(|_| modules.contains(&self.guess));
        let pairs = own.into_iter().chain(self.fairness.iter().filter(applies).map(|it| it.pair));
        let monitors = self.fairness.iter().filter(applies).filter_map(|it| it.monitor);
        (pairs.collect(), sorted(monitors.chain(modules.iter().copied())))
    }
}

impl Question {
    /// What it asks to reach, if that is its kind.
    pub fn goals(&self) -> Option<&[Goal]> {
        if let Self::Reach(goals) = self { Some(goals) } else { None }
    }

    /// The signals that its conditions read.
    pub fn signals(&self, system: &System) -> Vec<Signal> {
        match self {
            Self::Reach(goals) | Self::Trap(goals) => {
                system.net.support(goals.iter().map(|it| it.bit))
            }
            Self::Cycle(acceptance) => system.modules[acceptance.guess].signals().collect(),
            Self::UnfairTrap(pairs) => signals_of(system, pairs),
        }
    }

    /// The modules that any answer must include, in order.
    pub fn modules(&self, system: &System) -> Vec<usize> {
        let owners = self.signals(system).into_iter().map(|signal| system.net[signal].module);
        match self {
            Self::Reach(_) | Self::Cycle(_) => system.with_environments(owners),
            Self::Trap(_) => system.with_environments(owners.chain(system.blockers.clone())),
            Self::UnfairTrap(_) => system.closure(owners),
        }
    }

    /// The modules whose runs answer it exactly, in order.
    pub fn closure(&self, system: &System) -> Vec<usize> {
        let fairness =
            if let Self::Cycle(acceptance) = self { &acceptance.fairness[..] } else { &[] };
        let assumed = fairness.iter().flat_map(|it| it.agents.iter().copied().chain(it.monitor));
        system.closure(self.modules(system).into_iter().chain(assumed))
    }
}

pub fn signals_of(system: &System, pairs: &[Pair]) -> Vec<Signal> {
    system.net.support(pairs.iter().flat_map(|pair| [pair.trigger, pair.response]))
}

/// Whether one of the `goals` that are steps is met, and one of those that are states.
pub fn either(system: &mut System, goals: &[Goal]) -> [Bit; 2] {
    [true, false].map(|is_step| {
        system.net.circuit.any(goals.iter().filter(|it| it.is_step == is_step).map(|it| it.bit))
    })
}
