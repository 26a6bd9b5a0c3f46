//! Whether every state of an invariant leads to a goal, by the textbook's fixpoints on one relation.

use biodivine_lib_bdd::op_function;

use super::{Doubt, require};
use crate::check::symbolic::bdd::{Certificate, Set, Space};
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::question::{Question, either};
use crate::check::symbolic::system::System;

struct Game<'a> {
    space: &'a Space,
    moves: Set,
    valid: Set,
    /// For each signal's bit, whether it is a module's own, and whether it is a register's.
    kinds: Vec<(bool, bool)>,
}

pub fn validate(
    question: &Question,
    certificate: &Certificate,
    system: &mut System,
    effort: &mut Effort,
) -> Result<(), Doubt> {
    require(
        system.blockers.iter().all(|&id| certificate.includes(id)),
        "an agent that is left out may block",
    )?;
    let mut bits = Vec::new();
    for &id in &certificate.modules {
        bits.extend(system.next(id).iter().flatten().chain([&system.modules[id].enabled]));
    }
    let read =
        [system.net.support(bits), question.signals(system), certificate.space.signals.clone()];
    let space = Space::new(system, read.concat())?;
    let inside = space.import(&certificate.invariant, &certificate.space);
    let (game, all) =
        (Game::new(&space, certificate, &inside, system, effort)?, space.constant(true));
    let goals = match question {
        Question::UnfairTrap(pairs) => {
            require(
                game.kinds.iter().all(|&(is_own, _)| is_own),
                "a fair cycle reads a free signal",
            )?;
            let bits: Vec<_> = pairs.iter().flat_map(|it| [it.trigger, it.response]).collect();
            game.fair(&space.sets(system, &bits, effort)?, effort)?
        }
        Question::Trap(goals) => {
            let bits = either(system, goals);
            let sets = space.sets(system, &bits, effort)?;
            game.before(&all, &sets[0], effort)?.or(&sets[1], effort)?
        }
        _ => space.constant(false),
    };
    let stuck =
        inside.and(&game.valid, effort)?.without(&game.leading_to(goals, &all, effort)?, effort)?;
    require(stuck.is_empty(), "a state of an invariant leads to no goal")
}

impl<'a> Game<'a> {
    fn new(
        space: &'a Space,
        certificate: &Certificate,
        inside: &Set,
        system: &mut System,
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        let valid = space.valid(system, space.signals.iter().copied(), effort)?;
        let mut moves = valid.and(inside, effort)?;
        for &id in &certificate.modules {
            let (next, module) = (system.next(id), &system.modules[id]);
            let mut own = space.set(system, module.enabled, effort)?;
            let places = module.registers.iter().flat_map(|&it| system.net[it].places.clone());
            for (place, &bit) in places.zip(next.iter().flatten()) {
                let (value, variable) =
                    (space.set(system, bit, effort)?, space.variable(system, place) + 1);
                own = own.and(
                    &value.combine(&space.literal(variable), op_function::iff, effort)?,
                    effort,
                )?;
            }
            moves = moves.and(&own, effort)?;
        }
        let declared = space.digits.iter().map(|digit| &system.net[digit.signal]);
        let kinds = declared.map(|it| (certificate.includes(it.module), it.is_register)).collect();
        Ok(Self { space, moves, valid, kinds })
    }

    /// The states in which, whatever the others do, the modules have one of `steps` to `targets`.
    fn before(&self, targets: &Set, steps: &Set, effort: &mut Effort) -> Result<Set, Halt> {
        let wanted = targets.renamed(self.space.variables(), |it| it + 1).and(steps, effort)?;
        let is_chosen = |it: usize| it % 2 == 1 || self.kinds[it / 2] == (true, false);
        let can = self.moves.and_exists(&wanted, is_chosen, effort)?;
        let cannot =
            self.valid.and_exists(&can.not(), |it| self.kinds[it / 2] != (true, true), effort)?;
        self.valid.exists(|it| self.kinds[it / 2] != (true, true), effort)?.without(&cannot, effort)
    }

    fn leading_to(&self, mut states: Set, steps: &Set, effort: &mut Effort) -> Result<Set, Halt> {
        loop {
            let before = self.before(&states, steps, effort)?;
            if before.is_subset(&states, effort)? {
                return Ok(states);
            }
            states = states.or(&before, effort)?;
        }
    }

    /// States that lead to a fair cycle, among them all that are on one. `pairs` has each trigger
    /// and then its response.
    fn fair(&self, pairs: &[Set], effort: &mut Effort) -> Result<Set, Halt> {
        let (mut steps, mut states) = (self.space.constant(true), self.space.constant(true));
        loop {
            let (had_steps, had_states) = (steps.clone(), states.clone());
            states = self.before(&states, &steps, effort)?;
            for pair in pairs.chunks(2) {
                let answers = self.before(&states, &steps.and(&pair[1], effort)?, effort)?;
                let answered = self.leading_to(answers, &steps, effort)?;
                steps = steps.without(&pair[0].without(&answered, effort)?, effort)?;
            }
            if had_steps.is_subset(&steps, effort)? && had_states.is_subset(&states, effort)? {
                return Ok(states);
            }
        }
    }
}
