//! An and-inverter graph.

use std::ops::Not;

use rustc_hash::FxHashMap;

/// A gate's output or its negation, numbered as AIGER numbers literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bit(u32);

impl Bit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    /// The place of its gate in [`Circuit::gates`].
    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 != 0
    }
}

impl From<bool> for Bit {
    fn from(value: bool) -> Self {
        Self(value.into())
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gate {
    False,
    Input,
    And(Bit, Bit),
}

/// Equal gates are made once, and constants are folded.
#[derive(Clone, Debug)]
pub struct Circuit {
    gates: Vec<Gate>,
    conjunctions: FxHashMap<(Bit, Bit), Bit>,
}

impl Default for Circuit {
    fn default() -> Self {
        Self { gates: vec![Gate::False], conjunctions: FxHashMap::default() }
    }
}

impl Circuit {
    /// Each comes after the gates that feed it.
    pub fn gates(&self) -> &[Gate] {
        &self.gates
    }

    pub fn input(&mut self) -> Bit {
        self.gates.push(Gate::Input);
        Bit(2 * (self.gates.len() as u32 - 1))
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        match (a.min(b), a.max(b)) {
            (low, high) if low == Bit::FALSE || low == !high => Bit::FALSE,
            (low, high) if low == Bit::TRUE || low == high => high,
            (low, high) => *self.conjunctions.entry((low, high)).or_insert_with(|| {
                self.gates.push(Gate::And(low, high));
                Bit(2 * (self.gates.len() as u32 - 1))
            }),
        }
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        self.choose(a, !b, b)
    }

    /// `yes` if `test`, else `no`.
    pub fn choose(&mut self, test: Bit, yes: Bit, no: Bit) -> Bit {
        match (yes, no) {
            _ if yes == no => yes,
            (Bit::TRUE, _) => self.or(test, no),
            (_, Bit::TRUE) => self.or(!test, yes),
            _ => {
                let (yes, no) = (self.and(test, yes), self.and(!test, no));
                self.or(yes, no)
            }
        }
    }

    /// A balanced tree, since a decision diagram is copied at each gate of a chain.
    pub fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        let mut round: Vec<_> = bits.into_iter().collect();
        while round.len() > 1 {
            round = round.chunks(2).map(|pair| self.and(pair[0], pair[pair.len() - 1])).collect();
        }
        round.pop().unwrap_or(Bit::TRUE)
    }

    pub fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        !self.all(bits.into_iter().map(Not::not))
    }
}
