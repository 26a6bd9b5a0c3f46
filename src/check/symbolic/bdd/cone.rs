//! The moves of some modules, while every other signal is free. That adds runs and loses none.

use std::sync::Arc;

use super::product::{Product, cluster};
use super::relation::{Grain, Relations};
use super::set::Set;
use super::space::Space;
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::system::{Signal, System, sorted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    State,
    Next,
    /// Of a module's input.
    Choice,
    /// Of a signal whose module is left out.
    Free,
}

/// A valuation of a cone's variables.
pub type Point = Vec<bool>;

/// A set of *steps* tests states, choices and free signals, and no next value.
#[derive(Debug)]
pub struct Cone {
    /// In order.
    pub modules: Vec<usize>,
    pub space: Arc<Space>,
    pub roots: Set,
    pub everything: Set,
    /// Where the free signals spell numbers that they can have.
    valid: Set,
    moves: Product,
    roles: Vec<Role>,
}

impl Cone {
    /// Its space has `signals` too.
    pub fn new(
        system: &mut System,
        relations: &mut Relations,
        (modules, grain): (Vec<usize>, &Grain),
        signals: &[Signal],
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        let read = modules.iter().flat_map(|&id| system.modules[id].signals());
        let space = Space::new(system, read.chain(signals.iter().copied()))?;
        let mut parts = relations.parts(system, (&modules, grain), &space, effort)?;
        parts.sort_by_cached_key(|part| part.nodes().map(|(variable, ..)| variable).max());
        let role = |signal: Signal| match modules.binary_search(&system.net[signal].module) {
            Err(_) => Role::Free,
            Ok(_) if system.net[signal].is_register => Role::State,
            Ok(_) => Role::Choice,
        };
        let roles =
            space.digits.iter().flat_map(|digit| [role(digit.signal), Role::Next]).collect();
        let with_role =
            |wanted| space.signals.iter().copied().filter(move |&it| role(it) == wanted);
        let roots: Vec<_> =
            with_role(Role::State).map(|it| (it, system.roots[it.0].clone())).collect();
        let free: Vec<_> = with_role(Role::Free).collect();
        Ok(Self {
            roots: space.within(
                system,
                roots.iter().map(|(signal, values)| (*signal, values)),
                effort,
            )?,
            valid: space.valid(system, free, effort)?,
            everything: space.constant(true),
            moves: Product::new(parts, &space),
            space: Arc::new(space),
            modules,
            roles,
        })
    }

    /// The states from which one of `steps` leads to `targets`.
    pub fn before(&self, targets: &Set, steps: &Set, effort: &mut Effort) -> Result<Set, Halt> {
        let wanted = self.primed(targets).and(steps, effort)?;
        self.moves.apply(&wanted, |variable| self.roles[variable] != Role::State, effort)
    }

    /// The states that have one of `steps`. It spares the next values, which in a wide cone cost
    /// more than this takes to prepare.
    pub fn enabling(&self, system: &System, steps: &Set, effort: &mut Effort) -> Result<Set, Halt> {
        let valid = self.space.signals.iter().map(|&signal| system.net[signal].is_valid);
        let enabled = self.modules.iter().map(|&id| system.modules[id].enabled);
        let mut parts = self.space.sets(system, &sorted(valid.chain(enabled)), effort)?;
        parts.sort_by_cached_key(|part| part.nodes().map(|(variable, ..)| variable).max());
        let product = Product::new(cluster(parts, effort)?, &self.space);
        product.apply(steps, |variable| self.roles[variable] != Role::State, effort)
    }

    /// The states that one of `steps` leads to from `sources`.
    pub fn after(&self, sources: &Set, steps: &Set, effort: &mut Effort) -> Result<Set, Halt> {
        let wanted = sources.and(steps, effort)?;
        let next =
            self.moves.apply(&wanted, |variable| self.roles[variable] != Role::Next, effort)?;
        Ok(next.renamed(self.space.variables(), |variable| variable - 1))
    }

    /// The states and free signals for which the modules can choose one of `steps` to `targets`.
    pub fn choices(&self, targets: &Set, steps: &Set, effort: &mut Effort) -> Result<Set, Halt> {
        let wanted = self.primed(targets).and(steps, effort)?;
        let is_own = |variable: usize| matches!(self.roles[variable], Role::Choice | Role::Next);
        self.moves.apply(&wanted, is_own, effort)
    }

    /// The states that are in `set` for some values of the free signals.
    pub fn for_some(&self, set: &Set, effort: &mut Effort) -> Result<Set, Halt> {
        set.and_exists(&self.valid, |variable| self.roles[variable] == Role::Free, effort)
    }

    /// The states that are in `set` whatever the free signals are.
    pub fn for_all(&self, set: &Set, effort: &mut Effort) -> Result<Set, Halt> {
        Ok(self.for_some(&set.not(), effort)?.not())
    }

    /// Those of `steps` that lead to `targets`.
    pub fn steps_into(&self, targets: &Set, steps: &Set, effort: &mut Effort) -> Result<Set, Halt> {
        let wanted = self.primed(targets).and(steps, effort)?;
        self.moves.apply(&wanted, |variable| self.roles[variable] == Role::Next, effort)
    }

    /// One of `steps` that leads to `targets`, with the next values.
    pub fn step(
        &self,
        targets: &Set,
        steps: &Set,
        effort: &mut Effort,
    ) -> Result<Option<Point>, Halt> {
        let wanted = self.primed(targets).and(steps, effort)?;
        Ok(self.moves.apply(&wanted, |_| false, effort)?.first())
    }

    /// Each state with those that one of `steps` leads to, as its next values.
    pub fn edges(&self, steps: &Set, effort: &mut Effort) -> Result<Set, Halt> {
        let is_input = |variable: usize| matches!(self.roles[variable], Role::Choice | Role::Free);
        self.moves.apply(steps, is_input, effort)
    }

    /// The states and choices of those of `steps` that the modules can take. `steps` may test next
    /// values.
    pub fn own_part(&self, steps: &Set, effort: &mut Effort) -> Result<Set, Halt> {
        let is_other = |variable: usize| matches!(self.roles[variable], Role::Next | Role::Free);
        self.moves.apply(steps, is_other, effort)
    }

    /// In order.
    pub fn state_variables(&self) -> Vec<usize> {
        (0..self.roles.len()).filter(|&variable| self.roles[variable] == Role::State).collect()
    }

    /// The set of the one state that `point` has.
    pub fn only(&self, point: &Point) -> Set {
        let state =
            point.iter().copied().enumerate().filter(|&(it, _)| self.roles[it] == Role::State);
        Set::cube(self.space.variables(), state)
    }

    /// The state that a step leads to.
    pub fn target(step: &Point) -> Point {
        step.chunks(2).flat_map(|pair| [pair[1], false]).collect()
    }

    /// The free signals that `set` tests.
    pub fn free_signals(&self, set: &Set) -> impl Iterator<Item = Signal> {
        let free = set.nodes().filter(|&(variable, ..)| self.roles[variable] == Role::Free);
        free.map(|(variable, ..)| self.space.digits[variable / 2].signal)
    }

    fn primed(&self, states: &Set) -> Set {
        states.renamed(self.space.variables(), |variable| variable + 1)
    }
}
