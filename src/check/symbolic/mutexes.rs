//! Which states of two linked agents never occur together: those that random runs do not show are
//! guessed, and each guess that a step refutes is dropped (Flanagan and Leino's Houdini). It suits
//! trees and arbiters, whose invariants are simple although their runs are not.

use rustc_hash::FxHashMap;

use super::bdd::{Certificate, Grain, Space};
use super::effort::{Effort, Halt};
use super::question::{Goal, either};
use super::sat::Sat;
use super::simulation::unseen;
use super::system::{Signal, System, Values, sorted};
use crate::model::circuit::{Bit, Circuit};

/// Only so many values of a register are looked at.
const MOST_ATOMS: usize = 256;
const MOST_GUESSES: usize = 1 << 17;

pub struct Mutexes {
    modules: Vec<usize>,
    /// The system's, with more gates.
    circuit: Circuit,
    sat: Sat,
    /// Whether the modules have an entry for the step, and whether a goal is met.
    enabled: Bit,
    fails: Bit,
    /// Whether a guess that is kept is wrong of the next state.
    is_refuted: Bit,
    guesses: Vec<Guess>,
}

struct Guess {
    is_kept: Bit,
    is_wrong: Bit,
    becomes_wrong: Bit,
}

impl Mutexes {
    pub fn new(
        system: &mut System,
        goals: &[Goal],
        modules: Vec<usize>,
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        let (atoms, mut next, mut pairs) =
            (atoms(system, &modules), FxHashMap::default(), Vec::new());
        for &id in &modules {
            next.extend(
                system.modules[id].registers.clone().into_iter().zip(system.next(id).to_vec()),
            );
            for other in sorted(system.sources(id).chain([id])) {
                let (own, others) = (&atoms[&id], atoms.get(&other).map_or(&[][..], Vec::as_slice));
                if pairs.len() + own.len() * others.len() <= MOST_GUESSES {
                    let all = own.iter().flat_map(|a| others.iter().map(move |b| (a, b)));
                    let is_news = |(a, b): &(&Atom, &Atom)| {
                        (a.register != b.register || a.bit == b.bit) && !(a.is_root && b.is_root)
                    };
                    pairs.extend(
                        all.filter(is_news).map(|(a, b)| [a.bit.min(b.bit), a.bit.max(b.bit)]),
                    );
                }
            }
        }
        let pairs = unseen(system, sorted(pairs), effort)?;
        let net = &mut system.net;
        let bits = sorted(pairs.iter().flatten().copied());
        let after: FxHashMap<_, _> =
            bits.into_iter().map(|bit| (bit, net.substitute(bit, &next))).collect();
        let wrong: Vec<_> = pairs
            .iter()
            .map(|&[a, b]| [net.circuit.and(a, b), net.circuit.and(after[&a], after[&b])])
            .collect();
        let valid = net.signals().map(|signal| net[signal].is_valid).collect::<Vec<_>>();
        let [step, state] = either(system, goals);
        let (mut circuit, mut sat) = (system.net.circuit.clone(), Sat::default());
        valid.into_iter().for_each(|bit| sat.solver.add_clause(&circuit, &[bit]));
        let enabled = circuit.all(modules.iter().map(|&id| system.modules[id].enabled));
        let step = circuit.and(enabled, step);
        let fails = circuit.or(step, state);
        let guess = |[is_wrong, becomes_wrong]: [Bit; 2]| {
            let is_kept = circuit.input();
            sat.solver.add_clause(&circuit, &[!is_kept, !is_wrong]);
            Guess { is_kept, is_wrong, becomes_wrong: circuit.and(is_kept, becomes_wrong) }
        };
        let guesses: Vec<_> = wrong.into_iter().map(guess).collect();
        let is_refuted = circuit.any(guesses.iter().map(|guess| guess.becomes_wrong));
        Ok(Self { modules, circuit, sat, enabled, fails, is_refuted, guesses })
    }

    /// `None` if the guesses that are right leave a goal in reach. After a halt it can go on.
    pub fn run(
        &mut self,
        system: &mut System,
        effort: &mut Effort,
    ) -> Result<Option<Certificate>, Halt> {
        loop {
            effort.spend(self.guesses.len())?;
            let holding: Vec<_> = self.guesses.iter().map(|guess| guess.is_kept).collect();
            let assumed = [&holding[..], &[self.enabled, self.is_refuted]].concat();
            if self.sat.solve(&self.circuit, &assumed, effort)? {
                let refuted =
                    self.guesses.extract_if(.., |guess| self.sat.solver.value(guess.becomes_wrong));
                for guess in refuted.collect::<Vec<_>>() {
                    self.sat.solver.add_clause(&self.circuit, &[!guess.is_kept]);
                }
                continue;
            }
            if self.sat.solve(&self.circuit, &[&holding[..], &[self.fails]].concat(), effort)? {
                return Ok(None);
            }
            let space = Space::new(
                system,
                self.modules.iter().flat_map(|&id| system.modules[id].registers.clone()),
            )?;
            let all = system.net.circuit.all(self.guesses.iter().map(|guess| !guess.is_wrong));
            let (invariant, modules) = (space.set(system, all, effort)?, self.modules.clone());
            let (walls, layers) = Default::default();
            return Ok(Some(Certificate {
                modules,
                grain: Grain::States,
                space: space.into(),
                invariant,
                walls,
                layers,
            }));
        }
    }
}

/// That a register has a value, or that an agent is in a class.
struct Atom {
    register: Signal,
    bit: Bit,
    is_root: bool,
}

fn atoms(system: &mut System, modules: &[usize]) -> FxHashMap<usize, Vec<Atom>> {
    let of_module = |&id: &usize| {
        let (module, mut atoms) = (&system.modules[id], Vec::new());
        for (place, &register) in module.registers.iter().enumerate() {
            let count = system.net[register].count;
            let sets: Vec<_> = match place == 0 && module.classes.len() > 1 {
                true => module.classes.iter().map(|class| class.states.clone()).collect(),
                false => {
                    (0..count).filter(|_| count > 1).take(MOST_ATOMS).map(Values::one).collect()
                }
            };
            atoms.extend(sets.iter().map(|values| Atom {
                register,
                bit: system.net.member(register, values),
                is_root: !values.and(&system.roots[register.0]).is_empty(),
            }));
        }
        (id, atoms)
    };
    modules.iter().map(of_module).collect()
}
