//! Some gates of a circuit, laid out to be evaluated on 64 valuations at once.

use std::ops::Range;

use crate::check::symbolic::system::Netlist;
use crate::model::circuit::{Bit, Gate};

/// A bit for each lane.
pub type Lanes = u64;

/// Twice the place of a word, plus one if it is negated.
#[derive(Clone, Copy, Debug)]
pub struct Wire(u32);

#[derive(Debug)]
pub struct Program {
    /// The signals' bits by their places, a word of zeros, and then a word for each gate.
    pub words: Vec<u64>,
    gates: Vec<[Wire; 2]>,
    /// For each gate of the circuit, one more than the place of its word, or 0.
    slots: Vec<u32>,
}

impl Program {
    pub fn new(net: &Netlist) -> Self {
        let (bits, mut slots) = (net.all_bits(), vec![0; net.circuit.gates().len()]);
        (1..).zip(bits.iter().chain([&Bit::FALSE])).for_each(|(at, bit)| slots[bit.gate()] = at);
        Self { words: vec![0; bits.len() + 1], gates: Vec::new(), slots }
    }

    /// How many gates there are.
    pub fn len(&self) -> usize {
        self.gates.len()
    }

    /// Appends the gates that `root` needs.
    pub fn add(&mut self, net: &Netlist, root: Bit) -> Wire {
        self.slots.resize(net.circuit.gates().len(), 0);
        let mut stack = vec![root.gate()];
        while let Some(&gate) = stack.last() {
            match net.circuit.gates()[gate] {
                Gate::And(a, b) if self.slots[gate] == 0 => {
                    if let Some(missing) = [a, b].iter().find(|it| self.slots[it.gate()] == 0) {
                        stack.push(missing.gate());
                    } else {
                        self.gates.push([self.wire(a), self.wire(b)]);
                        self.words.push(0);
                        self.slots[gate] = self.words.len() as u32;
                    }
                }
                _ => stack.truncate(stack.len() - 1),
            }
        }
        self.wire(root)
    }

    pub fn evaluate(&mut self, gates: Range<usize>) {
        let first = self.words.len() - self.gates.len();
        for gate in gates {
            let [a, b] = self.gates[gate];
            self.words[first + gate] = self.get(a) & self.get(b);
        }
    }

    #[inline]
    pub fn get(&self, wire: Wire) -> u64 {
        self.words[wire.0 as usize / 2] ^ u64::from(wire.0 & 1).wrapping_neg()
    }

    fn wire(&self, bit: Bit) -> Wire {
        Wire(2 * (self.slots[bit.gate()] - 1) + u32::from(bit.is_negated()))
    }
}
