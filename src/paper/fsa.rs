//! The paper's table 1: a row for each state, and a column for each atom.

use std::num::NonZeroU32;

/// The atoms that satisfy a condition, with a place for every atom.
pub type Atoms = Vec<bool>;

/// A deterministic FSA, of an agent, of a negated property, or of a product of such.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fsa {
    atoms: usize,
    /// As in the paper, states count from 1 here, and 0 is no transition.
    table: Vec<Option<NonZeroU32>>,
    pub initial: Vec<usize>,
    /// Büchi's bad states. An agent has none.
    pub bad: Vec<bool>,
}

/// `o_change`: sets one entry of one agent's table. Every other operator is a special case.
#[derive(Clone, Copy, Debug)]
pub struct Mutation {
    pub agent: usize,
    pub state: usize,
    /// The paper's `a_adapt`.
    pub atom: usize,
    pub entry: Option<usize>,
}

impl Fsa {
    /// An FSA with no transitions, and no initial or bad states.
    pub fn blank(states: usize, atoms: usize) -> Self {
        Self {
            atoms,
            table: vec![None; states * atoms],
            initial: Vec::new(),
            bad: vec![false; states],
        }
    }

    /// An FSA that starts in state 0, and has no bad states.
    pub fn from_fn(
        states: usize,
        atoms: usize,
        mut entry: impl FnMut(usize, usize) -> Option<usize>,
    ) -> Self {
        let mut fsa = Self { initial: vec![0], ..Self::blank(states, atoms) };
        for state in 0..states {
            for atom in 0..atoms {
                fsa.set(state, atom, entry(state, atom));
            }
        }
        fsa
    }

    /// The negation of a First-Response property (figure 5).
    pub fn unanswered_first_trigger(trigger: &Atoms, response: &Atoms) -> Self {
        let [waiting, owing, answered] = [0, 1, 2];
        let mut fsa = Self::from_fn(3, trigger.len(), |state, atom| {
            Some(if state == waiting && !trigger[atom] {
                waiting
            } else if state == answered || response[atom] {
                answered
            } else {
                owing
            })
        });
        fsa.bad[owing] = true;
        fsa
    }

    pub fn states(&self) -> usize {
        self.bad.len()
    }

    pub fn atoms(&self) -> usize {
        self.atoms
    }

    /// The paper's `δ(state, atom)`.
    pub fn next(&self, state: usize, atom: usize) -> Option<usize> {
        self.table[state * self.atoms + atom].map(|next| next.get() as usize - 1)
    }

    pub fn set(&mut self, state: usize, atom: usize, entry: Option<usize>) {
        self.table[state * self.atoms + atom] =
            entry.and_then(|next| NonZeroU32::new(next as u32 + 1));
    }
}
