//! Takes steps in 64 lanes, each a run of its own.
//!
//! In each lane an agent has a *policy*: one action for each class of its states. How often that
//! is drawn again differs from lane to lane, since runs that only toss coins miss the states that
//! take patience, such as one in which a hundred agents are idle.

use std::ops::Range;

use rand::rngs::Xoshiro256PlusPlus as Dice;
use rand::{RngExt, SeedableRng};
use rustc_hash::FxHashMap;

use super::attention::Attention;
use super::guide::best_actions;
use super::program::{Lanes, Program, Wire};
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::system::{Kind, Signal, System, Values};
use crate::model::circuit::Bit;

pub const ALL_LANES: Lanes = !0;

/// The lanes in which the agent of the latest edit is steered.
const GUIDED: Lanes = 0x3333_3333_3333_3333;

/// The lanes in which an agent draws its policy again only when something has happened near it.
const ATTENTIVE: Lanes = 0xCCCC_CCCC << 24;

const MOST_POLICIES: usize = 32;

/// How often the actions around an agent that blocks are drawn again.
const RETRIES: usize = 12;

#[derive(Debug)]
pub struct Simulator {
    pub program: Program,
    actors: Vec<Actor>,
    attention: Attention,
    /// Each module's `enabled`, and the actors who might mend it by acting otherwise.
    guards: Vec<(Wire, Vec<usize>)>,
    /// The actor who is steered, and where each of its actions is among the best.
    guide: Option<(usize, Vec<Wire>)>,
    /// The gates that decide `guards` and `guide`. Those before them decide the classes.
    guard_gates: Range<usize>,
    /// The place of each register's bit, with its next value.
    latches: Vec<(usize, Wire)>,
    pub registers: Vec<Signal>,
    next: Vec<Lanes>,
    dice: Dice,
}

#[derive(Debug)]
struct Actor {
    module: usize,
    input: Signal,
    places: Range<usize>,
    policies: Vec<Policy>,
}

#[derive(Debug)]
struct Policy {
    applies: Wire,
    allowed: Values,
    has_choice: bool,
    bits: Vec<Lanes>,
}

impl Simulator {
    /// It runs every module but those that guess. An agent in `focus` has a policy for each state.
    pub fn new(system: &mut System, focus: &[usize], effort: &mut Effort) -> Result<Self, Halt> {
        let running =
            (0..system.modules.len()).filter(|&id| system.modules[id].kind != Kind::Guess);
        let running: Vec<_> = running.collect();
        let mut next = Vec::new();
        for &id in &running {
            let gates = system.net.circuit.gates().len();
            next.push(system.next(id));
            effort.spend(4 * (system.net.circuit.gates().len() - gates))?;
        }
        let mut by_state = FxHashMap::default();
        for &id in
            focus.iter().filter(|&&id| (2..=MOST_POLICIES).contains(&system.modules[id].rows.len()))
        {
            let (net, module) = (&mut system.net, &system.modules[id]);
            let states = module
                .classes
                .iter()
                .flat_map(|class| class.states.iter().map(move |it| (it, class)));
            let cases = states.map(|(state, class)| {
                (net.equals(module.registers[0], state), class.allowed.clone())
            });
            by_state.insert(id, cases.collect::<Vec<_>>());
        }
        let best = best_actions(system);
        let (net, mut actors) = (&system.net, Vec::new());
        let mut program = Program::new(net);
        for (module, input) in
            running.iter().filter_map(|&id| Some((id, system.modules[id].input?)))
        {
            let classes =
                system.modules[module].classes.iter().map(|it| (it.is_current, it.allowed.clone()));
            let free = system.modules[module]
                .classes
                .is_empty()
                .then(|| (Bit::TRUE, net.all_values(input)));
            let cases = by_state.remove(&module).unwrap_or_else(|| classes.chain(free).collect());
            let policies = cases.into_iter().map(|(applies, allowed)| Policy {
                applies: program.add(net, applies),
                has_choice: allowed.len() > 1,
                allowed,
                bits: vec![0; net.bits(input).len()],
            });
            actors.push(Actor {
                module,
                input,
                places: net[input].places.clone(),
                policies: policies.collect(),
            });
        }
        let attention = Attention::new(system, &mut program);
        let (first_guard, mut guards) = (program.len(), Vec::new());
        for module in running.iter().map(|&id| &system.modules[id]) {
            let is_simple =
                module.classes.iter().all(|class| class.is_simple) && !system.has_overlay();
            if !is_simple || !module.never_blocks {
                let actor = |input| actors.binary_search_by_key(&input, |actor| actor.input).ok();
                let read = if is_simple { Vec::new() } else { net.support([module.enabled]) };
                guards.push((
                    program.add(net, module.enabled),
                    read.into_iter().filter_map(actor).collect(),
                ));
            }
        }
        let guide = best
            .map(|(agent, best)| (agent, best.iter().map(|&it| program.add(net, it)).collect()));
        let guard_gates = first_guard..program.len();
        let registers: Vec<_> =
            running.iter().flat_map(|&id| system.modules[id].registers.clone()).collect();
        let places = registers.iter().flat_map(|&register| net[register].places.clone());
        let bits = places.zip(next.iter().flat_map(|next| next.iter().flatten()));
        let latches = bits.map(|(place, &bit)| (place, program.add(net, bit))).collect();
        let dice = Dice::seed_from_u64(0);
        Ok(Self {
            program,
            actors,
            attention,
            guards,
            guide,
            guard_gates,
            latches,
            registers,
            next: Vec::new(),
            dice,
        })
    }

    /// The work of one step.
    pub fn cost(&self) -> usize {
        8 + (self.program.len() + 4 * self.guard_gates.len()) / 16 + 3 * self.actors.len()
    }

    pub fn seed(&mut self, seed: u64) {
        self.dice = Dice::seed_from_u64(seed);
    }

    pub fn inputs(&self) -> impl Iterator<Item = Signal> {
        self.actors.iter().map(|actor| actor.input)
    }

    /// The bits of the [`inputs`](Self::inputs), in order.
    pub fn action(&self) -> impl Iterator<Item = Lanes> {
        self.actors.iter().flat_map(|actor| &self.program.words[actor.places.clone()]).copied()
    }

    /// The bits of the registers, in order.
    pub fn state(&self) -> impl Iterator<Item = Lanes> {
        self.latches.iter().map(|&(place, _)| self.program.words[place])
    }

    /// Has each lane start in a random root.
    pub fn start(&mut self, system: &System) {
        for &register in &self.registers {
            let bits = &mut self.program.words[system.net[register].places.clone()];
            draw(&mut self.dice, &system.roots[register.0], ALL_LANES, bits);
        }
    }

    /// Gives each module new policies in the lanes that `lanes` gives. In those that are `alike`,
    /// all modules with the same choices make the same one.
    pub fn draw_policies(
        &mut self,
        lanes: impl Fn(usize) -> Lanes,
        alike: impl Fn(usize) -> Lanes,
    ) {
        let seed: u64 = self.dice.random();
        for Actor { module, policies, .. } in &mut self.actors {
            let (lanes, alike) = (lanes(*module), alike(*module));
            for Policy { allowed, bits, .. } in policies {
                let ends = allowed.ranges().flat_map(|range| [range.start, range.end]);
                let mut common =
                    Dice::seed_from_u64(ends.fold(seed, |all, end| scatter(all ^ end)));
                draw(&mut common, allowed, lanes & alike, bits);
                draw(&mut self.dice, allowed, lanes & !alike, bits);
            }
        }
    }

    /// Chooses a joint action in each lane, and returns the lanes in which it is enabled. Given a
    /// module and the usual lanes, `restless` gives those in which its policy is drawn again first.
    pub fn choose(&mut self, restless: impl Fn(usize, Lanes) -> Lanes) -> Lanes {
        self.program.evaluate(0..self.guard_gates.start);
        self.attention.update(&self.program);
        for actor in 0..self.actors.len() {
            let module = self.actors[actor].module;
            let usual = usually_restless(self.dice.random(), self.attention.stirred(module));
            let lanes = restless(module, usual);
            self.act(actor, lanes);
        }
        self.steer();
        for retry in 0..=RETRIES {
            self.program.evaluate(self.guard_gates.clone());
            let blocked = self.guards.iter().flat_map(|(enabled, menders)| {
                let lanes = !self.program.get(*enabled);
                menders.iter().filter(move |_| lanes != 0).map(move |&actor| (actor, lanes))
            });
            let blocked: Vec<_> = blocked.collect();
            if blocked.is_empty() || retry == RETRIES {
                break;
            }
            blocked.into_iter().for_each(|(actor, lanes)| self.act(actor, lanes));
        }
        self.program.evaluate(self.guard_gates.end..self.program.len());
        self.guards.iter().fold(ALL_LANES, |all, (enabled, _)| all & self.program.get(*enabled))
    }

    /// Takes the chosen step in `lanes`.
    pub fn advance(&mut self, lanes: Lanes) {
        self.next.clear();
        self.next.extend(self.latches.iter().map(|&(_, next)| self.program.get(next)));
        for (&(place, _), next) in self.latches.iter().zip(&self.next) {
            self.program.words[place] = next & lanes | self.program.words[place] & !lanes;
        }
    }

    /// Replaces an action that is not among the best.
    fn steer(&mut self) {
        let Some((actor, best)) = &self.guide else { return };
        self.program.evaluate(self.guard_gates.clone());
        let places = self.actors[*actor].places.clone();
        let mut open = GUIDED;
        for (action, &is_best) in best.iter().enumerate() {
            let digits = self.program.words[places.clone()].iter().enumerate();
            let agrees =
                digits.map(|(digit, &word)| if action >> digit & 1 != 0 { word } else { !word });
            open &= !agrees.fold(self.program.get(is_best), |all, lanes| all & lanes);
        }
        for (action, &is_best) in (0..).zip(best) {
            let lanes = open & self.program.get(is_best);
            write(action, lanes, &mut self.program.words[places.clone()]);
            open &= !lanes;
        }
    }

    fn act(&mut self, actor: usize, restless: Lanes) {
        let Actor { places, policies, .. } = &mut self.actors[actor];
        self.program.words[places.clone()].fill(0);
        for policy in policies {
            let lanes = self.program.get(policy.applies);
            if policy.has_choice && lanes & restless != 0 {
                draw(&mut self.dice, &policy.allowed, lanes & restless, &mut policy.bits);
            }
            let words = self.program.words[places.clone()].iter_mut();
            words.zip(&policy.bits).for_each(|(word, bit)| *word |= bit & lanes);
        }
    }
}

/// A quarter of the lanes, then fewer and fewer of the others, and the attentive ones if `stirred`.
fn usually_restless(random: u64, stirred: Lanes) -> Lanes {
    let sometimes = random & random.rotate_left(16);
    let by_chance = 0xFFFF | sometimes & (0xFFFF << 16 | sometimes.rotate_left(32) & 0xFFFF << 32);
    by_chance & !ATTENTIVE | stirred & ATTENTIVE
}

/// A hash that is the same on every platform, as the runs must be.
pub fn scatter(number: u64) -> u64 {
    Dice::seed_from_u64(number).random()
}

/// Shares `lanes` out among up to eight of `values`.
fn draw(dice: &mut Dice, values: &Values, mut lanes: Lanes, bits: &mut [Lanes]) {
    let count = values.len();
    let mut place = dice.random_range(0..count.max(1));
    for left in (1..=count.min(8)).rev() {
        let halvings = (left + left / 2).ilog2();
        let share = (0..halvings).fold(lanes, |share, _| share & dice.random::<u64>());
        write(values.nth(place), share, bits);
        lanes &= !share;
        place = if count <= 8 { (place + 1) % count } else { dice.random_range(0..count) };
    }
}

fn write(value: u64, lanes: Lanes, bits: &mut [Lanes]) {
    for (digit, bit) in bits.iter_mut().enumerate() {
        *bit = if value >> digit & 1 != 0 { *bit | lanes } else { *bit & !lanes };
    }
}
