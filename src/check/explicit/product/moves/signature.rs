//! What a joint state decides of some conditions, in a few bits.

use smallvec::SmallVec;

use super::code::{Code, Register, state_terms};
use crate::check::explicit::product::layout::Layout;
use crate::model::expression::{Expression, Expressions};
use crate::model::{Condition, Diagram, NodeRef, View};

pub type Signature = SmallVec<[u64; 2]>;

/// States with equal signatures leave the same function of the joint action of each condition
/// and each value. A robot that reads every other's place may have only a few dozen.
#[derive(Debug)]
pub struct Signer {
    code: Code,
    /// Each register's lowest value, and the bits that it needs.
    terms: Vec<(Register, i64, u32)>,
    diagrams: Vec<Descents>,
}

/// The ways through the parts of a diagram that test the state.
#[derive(Debug)]
struct Descents {
    diagram: Diagram,
    starts: Vec<NodeRef>,
    /// Where they can end, in order: at a test of an action, or at a leaf.
    ends: Vec<NodeRef>,
}

impl Signer {
    pub fn new<'a>(
        conditions: impl Iterator<Item = &'a Condition>,
        values: impl Iterator<Item = &'a Expression>,
        layout: &Layout,
    ) -> Self {
        let (mut builder, mut diagrams) = (Expressions::default(), Vec::new());
        let mut roots: Vec<_> = values.map(|value| builder.import(value)).collect();
        for condition in conditions.filter(|condition| condition.mentions_states()) {
            match (condition.as_expression(), condition.as_diagram()) {
                (None, Some(diagram)) => diagrams.push(Descents::new(diagram)),
                _ => roots.push(condition.term(&mut builder)),
            }
        }
        let terms = state_terms(&builder, &roots);
        let (code, registers) = Code::new(&builder, &terms, layout);
        let describe = |(register, &term)| {
            let bounds = builder.bounds(term);
            (register, bounds.low, bits_for(bounds.high.abs_diff(bounds.low)))
        };
        Self { code, terms: registers.into_iter().zip(&terms).map(describe).collect(), diagrams }
    }

    pub fn bytes(&self) -> usize {
        self.code.bytes() + self.diagrams.iter().map(|it| 8 * it.diagram.size()).sum::<usize>()
    }

    #[inline]
    pub fn sign(&mut self, key: &[u64], layout: &Layout) -> Signature {
        let (mut signature, mut word, mut used) = (Signature::new(), 0, 0);
        let mut append = |number: u64, bits: u32| {
            if used + bits > u64::BITS {
                signature.push(std::mem::take(&mut word));
                used = 0;
            }
            word |= number << used;
            used += bits;
        };
        let registers = self.code.run(key);
        for &(register, low, bits) in &self.terms {
            append(registers[register as usize].wrapping_sub(low) as u64, bits);
        }
        for Descents { diagram, starts, ends } in &self.diagrams {
            for &start in starts {
                let end = diagram.descend(start, |variable| layout.number(key, variable));
                append(ends.partition_point(|&it| it < end) as u64, bits_for(ends.len() as u64));
            }
        }
        signature.push(word);
        signature
    }
}

impl Descents {
    fn new(diagram: &Diagram) -> Self {
        let tests_state = |node: &NodeRef| matches!(diagram.view(*node), View::Test(variable, _) if variable.as_action().is_none());
        let (mut starts, mut ends) = (vec![diagram.root()], Vec::new());
        for (_, variable, branches) in diagram.nodes() {
            let list = if variable.as_action().is_some() { &mut starts } else { &mut ends };
            list.extend(branches.iter().map(|branch| branch.link));
        }
        starts.retain(tests_state);
        ends.retain(|node| !tests_state(node));
        for list in [&mut starts, &mut ends] {
            list.sort_unstable();
            list.dedup();
        }
        Self { diagram: diagram.clone(), starts, ends }
    }
}

fn bits_for(highest: u64) -> u32 {
    highest.max(1).ilog2() + 1
}
