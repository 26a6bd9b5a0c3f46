//! Bounded search and k-induction by SAT, for arithmetic that has no small diagram.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bdd::PairInvariant;
use super::effort::{Effort, Halt};
use super::question::{Goal, either};
use super::sat::Sat;
use super::system::{End, Signal, Sketch, System};
use crate::budget::Reservation;
use crate::model::circuit::{Bit, Circuit, Gate};

/// Longer inductions seldom succeed. The search for a run goes on.
const MAX_DEPTH: usize = 4;

const WORK_PER_GATE: usize = 24;
const BYTES_PER_GATE: usize = 256;

/// On these modules, no goal is met in the first `depth` steps of a run, nor after so many steps
/// that meet none and keep to the invariants.
#[derive(Debug)]
pub struct InductionProof {
    /// In order.
    pub modules: Vec<usize>,
    pub depth: usize,
    pub invariants: Vec<Arc<PairInvariant>>,
}

pub enum Induced {
    Proof(InductionProof),
    Run(Sketch),
}

pub struct Induction {
    goals: Arc<[Goal]>,
    /// With their conjunction.
    invariants: (Vec<Arc<PairInvariant>>, Bit),
    base: Unrolling,
    step: Unrolling,
    /// No run meets a goal in fewer steps than this.
    pub depth: usize,
    has_failed_at_depth: bool,
}

impl Induction {
    pub fn new(goals: Arc<[Goal]>) -> Self {
        let (base, step) =
            (Unrolling { is_rooted: true, ..Unrolling::default() }, Unrolling::default());
        let invariants = (Vec::new(), Bit::TRUE);
        Self { goals, invariants, base, step, depth: 0, has_failed_at_depth: false }
    }

    /// Its step may assume `invariants`.
    pub fn within(
        system: &mut System,
        goals: Arc<[Goal]>,
        invariants: Vec<Arc<PairInvariant>>,
    ) -> Self {
        let certificates = invariants.iter().map(|it| &it.certificate);
        let bits: Vec<_> =
            certificates.map(|it| it.space.bit(&mut system.net, &it.invariant)).collect();
        Self { invariants: (invariants, system.net.circuit.all(bits)), ..Self::new(goals) }
    }

    /// After a halt it can go on.
    pub fn run(&mut self, system: &mut System, effort: &mut Effort) -> Result<Induced, Halt> {
        loop {
            if let Some(induced) = self.deepen(system, effort)? {
                return Ok(induced);
            }
        }
    }

    /// As [`run`](Self::run), but only as deep as good invariants need.
    pub fn attempt(
        &mut self,
        system: &mut System,
        effort: &mut Effort,
    ) -> Result<Option<Induced>, Halt> {
        while self.depth <= 1 {
            if let Some(induced) = self.deepen(system, effort)? {
                return Ok(Some(induced));
            }
        }
        Ok(None)
    }

    fn deepen(
        &mut self,
        system: &mut System,
        effort: &mut Effort,
    ) -> Result<Option<Induced>, Halt> {
        let (goals, (invariants, all)) = (either(system, &self.goals), &self.invariants);
        let least = usize::from(invariants.is_empty());
        if !self.has_failed_at_depth && (least..=MAX_DEPTH).contains(&self.depth) {
            let mut assumed = Vec::new();
            for time in 0..=self.depth {
                let [step, state] = self.step.goals(system, goals, time, effort)?;
                assumed.push(self.step.copy(system, *all, time, effort)?);
                assumed
                    .extend((time < self.depth).then_some([!step, !state]).into_iter().flatten());
            }
            if self.step.meets(system, goals, self.depth, assumed, effort)?.is_none() {
                let modules = self.base.modules.union(&self.step.modules).copied().collect();
                let (depth, invariants) = (self.depth, invariants.clone());
                return Ok(Some(Induced::Proof(InductionProof { modules, depth, invariants })));
            }
            self.has_failed_at_depth = true;
        }
        if let Some(end) = self.base.meets(system, goals, self.depth, Vec::new(), effort)? {
            return Ok(Some(Induced::Run(self.base.sketch(system, self.depth, end))));
        }
        (self.depth, self.has_failed_at_depth) = (self.depth + 1, false);
        Ok(None)
    }
}

/// A copy of the circuit for each step, of which only what the goals need is made.
#[derive(Default)]
struct Unrolling {
    /// Whether it starts in a root. A run of it is then a run of the plan.
    is_rooted: bool,
    circuit: Circuit,
    sat: Sat,
    frames: Vec<Frame>,
    /// The modules whose moves it has.
    modules: BTreeSet<usize>,
    /// Those that move at some time, and whose `enabled` is not yet copied there.
    waiting: Vec<(usize, usize)>,
    memory: Reservation,
}

#[derive(Default)]
struct Frame {
    copies: FxHashMap<usize, Bit>,
    /// The signals that are chosen here: inputs, and in the first frame registers.
    chosen: Vec<Signal>,
    moving: BTreeSet<usize>,
    /// Whether each of those has an entry.
    enabled: Vec<Bit>,
}

impl Unrolling {
    fn goals(
        &mut self,
        system: &mut System,
        goals: [Bit; 2],
        time: usize,
        effort: &mut Effort,
    ) -> Result<[Bit; 2], Halt> {
        while self.frames.len() <= time {
            self.frames.push(Frame::default());
            let is_rooted = self.is_rooted;
            for &blocker in system.blockers.iter().filter(|_| is_rooted) {
                self.moves(blocker, self.frames.len() - 1);
            }
        }
        Ok([self.copy(system, goals[0], time, effort)?, self.copy(system, goals[1], time, effort)?])
    }

    /// How a path with `assumed` can meet a goal after `time` steps, if one can.
    fn meets(
        &mut self,
        system: &mut System,
        goals: [Bit; 2],
        time: usize,
        mut assumed: Vec<Bit>,
        effort: &mut Effort,
    ) -> Result<Option<End>, Halt> {
        let [step, state] = self.goals(system, goals, time, effort)?;
        while let Some(&(id, time)) = self.waiting.last() {
            let (place, enabled) = (self.waiting.len() - 1, system.modules[id].enabled);
            let enabled = self.copy(system, enabled, time, effort)?;
            self.frames[time].enabled.push(enabled);
            self.waiting.remove(place);
        }
        for earlier in &mut self.frames[..time] {
            earlier
                .enabled
                .drain(..)
                .for_each(|bit| self.sat.solver.add_clause(&self.circuit, &[bit]));
        }
        let step = self.circuit.all(self.frames[time].enabled.iter().copied().chain([step]));
        assumed.push(self.circuit.or(step, state));
        let is_met = self.sat.solve(&self.circuit, &assumed, effort)?;
        Ok(is_met.then(|| if self.sat.solver.value(step) { End::Step } else { End::State }))
    }

    fn moves(&mut self, id: usize, time: usize) {
        if self.frames[time].moving.insert(id) {
            self.modules.insert(id);
            self.waiting.push((id, time));
        }
    }

    fn copied(&self, bit: Bit, time: usize) -> Option<Bit> {
        self.frames[time].copies.get(&bit.gate()).map(|&it| if bit.is_negated() { !it } else { it })
    }

    fn copy(
        &mut self,
        system: &mut System,
        root: Bit,
        time: usize,
        effort: &mut Effort,
    ) -> Result<Bit, Halt> {
        let mut stack = vec![(root, time)];
        while let Some(&(bit, time)) = stack.last() {
            if self.copied(bit, time).is_some() {
                stack.pop();
                continue;
            }
            let copy = match system.net.circuit.gates()[bit.gate()] {
                Gate::False => Ok(Bit::FALSE),
                Gate::And(a, b) => match (self.copied(a, time), self.copied(b, time)) {
                    (Some(Bit::FALSE), _) | (_, Some(Bit::FALSE)) => Ok(Bit::FALSE),
                    (Some(a), Some(b)) => Ok(self.circuit.and(a, b)),
                    (first, _) => Err((if first.is_none() { a } else { b }, time)),
                },
                Gate::Input => {
                    let (signal, place) = system.net.input(bit.gate());
                    let (id, digit) =
                        (system.net[signal].module, place - system.net[signal].places.start);
                    let register = system.modules[id].registers.binary_search(&signal).ok();
                    let Some(register) = register.filter(|_| time > 0) else {
                        self.choose(system, signal, time);
                        continue;
                    };
                    self.moves(id, time - 1);
                    let next = system.next(id)[register][digit];
                    self.copied(next, time - 1).ok_or((next, time - 1))
                }
            };
            match copy {
                Ok(copy) => _ = self.frames[time].copies.insert(bit.gate(), copy),
                Err(missing) => stack.push(missing),
            }
            effort.spend(WORK_PER_GATE / 2)?;
            self.memory.cover(self.circuit.gates().len() * BYTES_PER_GATE, effort.budget())?;
        }
        Ok(self.copied(root, time).expect("the root is copied last"))
    }

    /// Gives `signal` new bits, which can spell the values that it can have.
    fn choose(&mut self, system: &System, signal: Signal, time: usize) {
        let (net, circuit) = (&system.net, &mut self.circuit);
        let is_root = self.is_rooted && net[signal].is_register;
        let values = if is_root { system.roots[signal.0].clone() } else { net.all_values(signal) };
        let digit = |place| {
            if values.len() == 1 {
                Bit::from(values.nth(0) >> place & 1 != 0)
            } else {
                circuit.input()
            }
        };
        let bits: Vec<_> = (0..net.bits(signal).len()).map(digit).collect();
        let codes = net[signal].count.next_power_of_two();
        let fits = values.decision_tree(codes, &Bit::from, &mut |place, high, low| {
            circuit.choose(bits[place], high, low)
        });
        self.sat.solver.add_clause(circuit, &[fits]);
        self.frames[time].copies.extend(net.bits(signal).iter().map(|bit| bit.gate()).zip(bits));
        self.frames[time].chosen.push(signal);
        if !net[signal].is_register && system.modules[net[signal].module].enabled != Bit::TRUE {
            self.moves(net[signal].module, time);
        }
    }

    fn sketch(&self, system: &System, time: usize, end: End) -> Sketch {
        let is_set =
            |bit: Bit, time| self.copied(bit, time).is_some_and(|it| self.sat.solver.value(it));
        let chosen = |time: usize, wanted: bool| {
            let signals =
                self.frames[time].chosen.iter().filter(|&&it| system.net[it].is_register == wanted);
            let value = |&it: &Signal| {
                (
                    it,
                    system
                        .net
                        .bits(it)
                        .iter()
                        .rfold(0, |high, &bit| high << 1 | u64::from(is_set(bit, time))),
                )
            };
            signals.map(value).collect()
        };
        let steps =
            (0..time + usize::from(end == End::Step)).map(|time| chosen(time, false)).collect();
        Sketch { start: chosen(0, true), steps, end }
    }
}
