//! The variables of the diagrams about some signals.

use super::set::Set;
use crate::budget::Stop;
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::system::{Netlist, Signal, System, Values, sorted};
use crate::model::circuit::{Bit, Gate};

/// The library numbers variables in 16 bits.
const MAX_DIGITS: usize = 32_000;

/// Each bit of a signal has an even variable, and the odd one after it for its next value. All
/// spaces of a system order their bits alike, so a set moves between them node for node.
#[derive(Debug)]
pub struct Space {
    /// In order.
    pub signals: Vec<Signal>,
    pub digits: Vec<Digit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Digit {
    rank: u32,
    pub signal: Signal,
    /// Its weight is two to this power.
    pub power: usize,
}

impl Space {
    pub fn new(system: &System, signals: impl IntoIterator<Item = Signal>) -> Result<Self, Stop> {
        let signals = sorted(signals);
        let digits = sorted(signals.iter().flat_map(|&signal| {
            let places = system.net[signal].places.clone().enumerate();
            places.map(move |(power, place)| Digit { rank: system.ranks[place], signal, power })
        }));
        if digits.len() > MAX_DIGITS { Err(Stop::Memory) } else { Ok(Self { signals, digits }) }
    }

    pub fn variables(&self) -> usize {
        2 * self.digits.len()
    }

    pub fn constant(&self, value: bool) -> Set {
        Set::constant(self.variables(), value)
    }

    /// The variable of the bit at `place` among those of all signals.
    pub fn variable(&self, system: &System, place: usize) -> usize {
        2 * self.digits.partition_point(|digit| digit.rank < system.ranks[place])
    }

    pub fn literal(&self, variable: usize) -> Set {
        Set::cube(self.variables(), [(variable, true)].into_iter())
    }

    /// The variables of `signal`, each with its part of `value`.
    pub fn spell(
        &self,
        system: &System,
        signal: Signal,
        value: u64,
    ) -> impl Iterator<Item = (usize, bool)> {
        let places = system.net[signal].places.clone().enumerate();
        places.map(move |(power, place)| (self.variable(system, place), value >> power & 1 != 0))
    }

    /// The value in `valuation` of each `wanted` signal.
    pub fn decode(
        &self,
        valuation: &[bool],
        wanted: impl Fn(Signal) -> bool,
    ) -> Vec<(Signal, u64)> {
        let mut values: Vec<_> = self.signals.iter().map(|&signal| (signal, 0)).collect();
        for (digit, pair) in self.digits.iter().zip(valuation.chunks(2)) {
            values[self.signals.partition_point(|&it| it < digit.signal)].1 |=
                u64::from(pair[0]) << digit.power;
        }
        values.retain(|&(signal, _)| wanted(signal));
        values
    }

    /// A set of `source`. The variables that it tests are here too.
    pub fn import(&self, set: &Set, source: &Self) -> Set {
        let place = |digit: &Digit| self.digits.partition_point(|own| own.rank < digit.rank);
        let places: Vec<_> = source.digits.iter().map(place).collect();
        set.renamed(self.variables(), |variable| 2 * places[variable / 2] + variable % 2)
    }

    /// Where each of some signals has one of some values.
    pub fn within<'a>(
        &self,
        system: &mut System,
        domains: impl IntoIterator<Item = (Signal, &'a Values)>,
        effort: &mut Effort,
    ) -> Result<Set, Halt> {
        let net = &mut system.net;
        let tests =
            domains.into_iter().flat_map(|(it, values)| [net.member(it, values), net[it].is_valid]);
        let tests: Vec<_> = tests.collect();
        let all = net.circuit.all(tests);
        self.set(system, all, effort)
    }

    /// Where each of `signals` spells a number that it can have.
    pub fn valid(
        &self,
        system: &mut System,
        signals: impl IntoIterator<Item = Signal>,
        effort: &mut Effort,
    ) -> Result<Set, Halt> {
        let tests: Vec<_> = signals.into_iter().map(|signal| system.net[signal].is_valid).collect();
        let all = system.net.circuit.all(tests);
        self.set(system, all, effort)
    }

    pub fn set(&self, system: &System, bit: Bit, effort: &mut Effort) -> Result<Set, Halt> {
        Ok(self.sets(system, &[bit], effort)?.swap_remove(0))
    }

    /// Where each of `bits` is true.
    pub fn sets(
        &self,
        system: &System,
        bits: &[Bit],
        effort: &mut Effort,
    ) -> Result<Vec<Set>, Halt> {
        let (gates, circuit) =
            (system.net.fan_in(bits.iter().copied()), system.net.circuit.gates());
        let place = |bit: Bit| gates.partition_point(|&gate| gate < bit.gate());
        let mut last_use = vec![0; gates.len()];
        for (user, &gate) in gates.iter().enumerate() {
            if let Gate::And(a, b) = circuit[gate] {
                (last_use[place(a)], last_use[place(b)]) = (user, user);
            }
        }
        bits.iter().for_each(|&bit| last_use[place(bit)] = usize::MAX);
        let (mut sets, none) = (Vec::<Set>::with_capacity(gates.len()), self.constant(false));
        for (user, &gate) in gates.iter().enumerate() {
            let set = match circuit[gate] {
                Gate::False => none.clone(),
                Gate::Input => self.literal(self.variable(system, system.net.input(gate).1)),
                Gate::And(a, b) => {
                    let and = |left: Option<bool>, right: Option<bool>| match (
                        left.map(|it| it != a.is_negated()),
                        right.map(|it| it != b.is_negated()),
                    ) {
                        (Some(false), _) | (_, Some(false)) => Some(false),
                        (left, right) => left.and(right),
                    };
                    let both = sets[place(a)].combine(&sets[place(b)], and, effort)?;
                    for used in [place(a), place(b)].into_iter().filter(|&it| last_use[it] == user)
                    {
                        sets[used] = none.clone();
                    }
                    both
                }
            };
            sets.push(set);
        }
        let signed = |&bit: &Bit| {
            if bit.is_negated() { sets[place(bit)].not() } else { sets[place(bit)].clone() }
        };
        Ok(bits.iter().map(signed).collect())
    }

    /// `set`, which tests no next value, as gates.
    pub fn bit(&self, net: &mut Netlist, set: &Set) -> Bit {
        let mut bits = vec![Bit::FALSE, Bit::from(!set.is_empty())];
        for (variable, low, high) in set.nodes() {
            let Digit { signal, power, .. } = self.digits[variable / 2];
            bits.push(net.circuit.choose(net.bits(signal)[power], bits[high], bits[low]));
        }
        bits[bits.len() - 1]
    }
}
