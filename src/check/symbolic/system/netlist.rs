//! Signals with many values, and the circuit over their bits.

use std::ops::{Index, Range};

use rustc_hash::{FxHashMap, FxHashSet};

use super::values::Values;
use crate::model::circuit::{Bit, Circuit, Gate, Inputs, Word};
use crate::model::expression::Expression;
use crate::model::{Branch, Condition, Diagram, NodeRef, Variable, VariableKind};

/// A register, which is part of the state, or an input, which is chosen at each step. The agents'
/// actions come first, then their states, then the plan's variables, and then all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signal(pub usize);

#[derive(Clone, Debug)]
pub struct Declaration {
    pub module: usize,
    pub count: u64,
    pub is_register: bool,
    /// Where its bits are among those of all signals, the lowest first.
    pub places: Range<usize>,
    /// Whether its bits spell a number below `count`. No gate means anything unless they do.
    pub is_valid: Bit,
}

/// Gates are only ever added, so a [`Bit`] keeps its meaning while the plan changes.
#[derive(Clone, Debug, Default)]
pub struct Netlist {
    pub circuit: Circuit,
    wiring: Wiring,
    conditions: FxHashMap<Condition, Bit>,
}

#[derive(Clone, Debug, Default)]
struct Wiring {
    agents: usize,
    signals: Vec<Declaration>,
    bits: Vec<Bit>,
    /// The signal and the place of each of the circuit's inputs.
    inputs: FxHashMap<usize, (Signal, usize)>,
    members: FxHashMap<(Signal, Values), Bit>,
}

impl Index<Signal> for Netlist {
    type Output = Declaration;

    fn index(&self, signal: Signal) -> &Declaration {
        &self.wiring.signals[signal.0]
    }
}

impl Netlist {
    pub fn new(agents: usize) -> Self {
        Self { wiring: Wiring { agents, ..Wiring::default() }, ..Self::default() }
    }

    pub fn declare(&mut self, module: usize, count: u64, is_register: bool) -> Signal {
        let Wiring { signals, bits, inputs, .. } = &mut self.wiring;
        let (signal, first) = (Signal(signals.len()), bits.len());
        let width = u64::BITS - (count - 1).leading_zeros();
        for place in first..first + width as usize {
            bits.push(self.circuit.input());
            inputs.insert(bits[place].gate(), (signal, place));
        }
        let is_valid = bits[first..].iter().enumerate().fold(Bit::TRUE, |below, (place, &bit)| {
            let is_set = (count - 1) >> place & 1 != 0;
            if is_set { self.circuit.or(!bit, below) } else { self.circuit.and(!bit, below) }
        });
        signals.push(Declaration {
            module,
            count,
            is_register,
            places: first..bits.len(),
            is_valid,
        });
        signal
    }

    pub fn signals(&self) -> impl ExactSizeIterator<Item = Signal> + use<> {
        (0..self.wiring.signals.len()).map(Signal)
    }

    pub fn signal(&self, variable: Variable) -> Signal {
        self.wiring.signal(variable)
    }

    /// The bits of all signals, by their places.
    pub fn all_bits(&self) -> &[Bit] {
        &self.wiring.bits
    }

    pub fn bits(&self, signal: Signal) -> &[Bit] {
        &self.wiring.bits[self[signal].places.clone()]
    }

    pub fn all_values(&self, signal: Signal) -> Values {
        (0..self[signal].count).into()
    }

    /// The signal and the place of a gate that is an input.
    pub fn input(&self, gate: usize) -> (Signal, usize) {
        self.wiring.inputs[&gate]
    }

    pub fn member(&mut self, signal: Signal, values: &Values) -> Bit {
        self.wiring.member(&mut self.circuit, signal, values)
    }

    pub fn equals(&mut self, signal: Signal, value: u64) -> Bit {
        self.member(signal, &Values::one(value))
    }

    pub fn word(&mut self, expression: &Expression) -> Word {
        self.circuit.blast(expression, &mut self.wiring)
    }

    /// `condition` in the shape that it was written in, where that is known.
    pub fn as_written(&mut self, condition: &Condition) -> Bit {
        match condition.as_expression() {
            Some(expression) => self.word(expression).bit(0),
            None => self.condition(condition),
        }
    }

    pub fn condition(&mut self, condition: &Condition) -> Bit {
        if let Some(&bit) = self.conditions.get(condition) {
            return bit;
        }
        let is_compact = |diagram: &&Diagram| {
            condition.as_expression().is_none_or(|it| diagram.size() <= 32 + 2 * it.size())
        };
        let bit = match condition.as_diagram().filter(is_compact) {
            Some(diagram) => self.diagram(diagram),
            None => self.word(&condition.to_expression()).bit(0),
        };
        self.conditions.insert(condition.clone(), bit);
        bit
    }

    fn diagram(&mut self, diagram: &Diagram) -> Bit {
        let mut bits =
            FxHashMap::from_iter([(NodeRef::leaf(0), Bit::FALSE), (NodeRef::leaf(1), Bit::TRUE)]);
        for (node, variable, branches) in diagram.nodes() {
            let signal = self.signal(variable);
            let mut ranges: Vec<_> = Branch::ranges(branches, self[signal].count as u32).collect();
            ranges.retain(|(_, link)| bits[link] != Bit::FALSE);
            ranges.sort_by_key(|(_, link)| *link);
            let mut any = Bit::FALSE;
            for same in ranges.chunk_by(|a, b| a.1 == b.1) {
                let sets = same.iter().map(|(it, _)| Values::from(it.start.into()..it.end.into()));
                let test = self.member(signal, &sets.fold(Values::default(), |a, b| a.or(&b)));
                let taken = self.circuit.and(test, bits[&same[0].1]);
                any = self.circuit.or(any, taken);
            }
            bits.insert(node, any);
        }
        bits[&diagram.root()]
    }

    /// The gates that feed `roots`, each after those that feed it.
    pub fn fan_in(&self, roots: impl IntoIterator<Item = Bit>) -> Vec<usize> {
        let (mut seen, mut gates) = (FxHashSet::default(), Vec::new());
        let mut waiting: Vec<_> = roots.into_iter().map(Bit::gate).collect();
        while let Some(gate) = waiting.pop() {
            if seen.insert(gate) {
                gates.push(gate);
                if let Gate::And(a, b) = self.circuit.gates()[gate] {
                    waiting.extend([a.gate(), b.gate()]);
                }
            }
        }
        gates.sort_unstable();
        gates
    }

    /// The signals that `roots` read, in order.
    pub fn support(&self, roots: impl IntoIterator<Item = Bit>) -> Vec<Signal> {
        let is_input = |&gate: &usize| self.circuit.gates()[gate] == Gate::Input;
        let inputs = self.fan_in(roots).into_iter().filter(is_input);
        let mut signals: Vec<_> = inputs.map(|gate| self.input(gate).0).collect();
        signals.dedup();
        signals
    }

    /// The modules whose signals `roots` read, in order.
    pub fn owners(&self, roots: impl IntoIterator<Item = Bit>) -> Vec<usize> {
        sorted(self.support(roots).into_iter().map(|signal| self[signal].module))
    }

    /// `root`, with other bits for those of some signals.
    pub fn substitute(&mut self, root: Bit, replacements: &FxHashMap<Signal, Vec<Bit>>) -> Bit {
        let mut copies = FxHashMap::default();
        let copy = |copies: &FxHashMap<usize, Bit>, bit: Bit| {
            if bit.is_negated() { !copies[&bit.gate()] } else { copies[&bit.gate()] }
        };
        for gate in self.fan_in([root]) {
            let bit = match self.circuit.gates()[gate] {
                Gate::False => Bit::FALSE,
                Gate::And(a, b) => self.circuit.and(copy(&copies, a), copy(&copies, b)),
                Gate::Input => {
                    let (signal, place) = self.input(gate);
                    let bits = replacements.get(&signal).map_or(self.bits(signal), Vec::as_slice);
                    bits[place - self[signal].places.start]
                }
            };
            copies.insert(gate, bit);
        }
        copy(&copies, root)
    }

    /// Bits of which one is true exactly where `root` is.
    pub fn disjuncts(&self, root: Bit) -> Vec<Bit> {
        let (mut waiting, mut seen, mut found) = (vec![root], FxHashSet::default(), Vec::new());
        while let Some(bit) = waiting.pop() {
            match self.circuit.gates()[bit.gate()] {
                _ if bit == Bit::FALSE || !seen.insert(bit) => {}
                Gate::And(a, b) if bit.is_negated() => {
                    waiting.extend([!b, !a]);
                }
                _ => found.push(bit),
            }
        }
        found
    }
}

impl Wiring {
    fn signal(&self, variable: Variable) -> Signal {
        Signal(match variable.kind() {
            VariableKind::Action(agent) => agent.index(),
            VariableKind::State(agent) => self.agents + agent.index(),
            VariableKind::Var(var) => 2 * self.agents + var.index(),
        })
    }

    fn member(&mut self, circuit: &mut Circuit, signal: Signal, values: &Values) -> Bit {
        let Declaration { count, places, .. } = &self.signals[signal.0];
        let bits = &self.bits[places.clone()];
        let mut branch = |place: usize, high, low| circuit.choose(bits[place], high, low);
        let known = self.members.entry((signal, values.clone()));
        *known.or_insert_with(|| values.decision_tree(*count, &Bit::from, &mut branch))
    }
}

impl Inputs for Wiring {
    fn number(&mut self, _: &mut Circuit, variable: Variable) -> Word {
        let places = self.signals[self.signal(variable).0].places.clone();
        Word::unsigned(self.bits[places].iter().copied())
    }

    fn within(&mut self, circuit: &mut Circuit, variable: Variable, start: u32, end: u32) -> Bit {
        self.member(circuit, self.signal(variable), &(start.into()..end.into()).into())
    }
}

/// `items` in order, each once.
pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}
