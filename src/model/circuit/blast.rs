//! Bit-blasting: an expression as gates, each term as wide as its bounds need.

use super::graph::{Bit, Circuit};
use super::word::Word;
use crate::model::Variable;
use crate::model::expression::{Arithmetic, Bounds, Expression, Node, Op};

/// How the variables are encoded. The gates mean nothing where a number is out of its range.
pub trait Inputs {
    fn number(&mut self, circuit: &mut Circuit, variable: Variable) -> Word;

    /// Whether the number is in `start..end`, where `u32::MAX` is no end.
    fn within(&mut self, circuit: &mut Circuit, variable: Variable, start: u32, end: u32) -> Bit {
        let number = self.number(circuit, variable);
        let bound = |at: u32| Word::constant(at.into());
        if end - start == 1 {
            return circuit.equal(&number, &bound(start));
        }
        let below = circuit.less(&number, &bound(start));
        let inside = if end == u32::MAX { Bit::TRUE } else { circuit.less(&number, &bound(end)) };
        circuit.and(!below, inside)
    }
}

impl Circuit {
    /// The value of `expression`. A truth value is bit 0.
    pub fn blast(&mut self, expression: &Expression, inputs: &mut impl Inputs) -> Word {
        let mut words = Vec::with_capacity(expression.nodes().len());
        for (term, node) in expression.nodes().iter().enumerate() {
            let word = self.blast_node(node, &words, inputs);
            words.push(word.within(expression.bounds(term.into())));
        }
        words.swap_remove(expression.root().index())
    }

    /// `words` has the value of each earlier node.
    pub(super) fn blast_node(
        &mut self,
        Node { op, operands }: &Node,
        words: &[Word],
        inputs: &mut impl Inputs,
    ) -> Word {
        let at = |nth: usize| &words[operands[nth].index()];
        let truths = (0..operands.len()).map(|nth| at(nth).bit(0));
        let truth = |bit| Word::unsigned([bit]);
        match *op {
            Op::Constant(value) => Word::constant(value),
            Op::Within { variable, start, end } => truth(inputs.within(self, variable, start, end)),
            Op::Var { var, low, .. } => {
                let number = inputs.number(self, Variable::var(var));
                self.arithmetic(Arithmetic::Add, &number, &Word::constant(low))
            }
            Op::Not => truth(!at(0).bit(0)),
            Op::And => truth(self.all(truths)),
            Op::Or => truth(self.any(truths)),
            Op::Sum => self.sum((0..operands.len()).map(at).cloned().collect()),
            Op::Equal => truth(self.equal(at(0), at(1))),
            Op::Less => truth(self.less(at(0), at(1))),
            Op::If => self.choose_word(at(0).bit(0), at(1), at(2)),
            Op::Select => (2..operands.len()).fold(at(1).clone(), |so_far, nth| {
                let is_earlier = self.less(at(0), &Word::constant(nth as i64 - 1));
                self.choose_word(is_earlier, &so_far, at(nth))
            }),
            Op::Min | Op::Max => {
                let is_less = self.less(at(0), at(1));
                self.choose_word(if *op == Op::Min { is_less } else { !is_less }, at(0), at(1))
            }
            Op::Arithmetic(arithmetic) => self.arithmetic(arithmetic, at(0), at(1)),
            Op::Overflows(arithmetic) => {
                let exact = self.arithmetic(arithmetic, at(0), at(1));
                let wrapped = exact.within(Bounds { low: i64::MIN, high: i64::MAX });
                truth(!self.equal(&exact, &wrapped))
            }
        }
    }

    /// Adds neighbours round by round, so that most of the adders are narrow.
    fn sum(&mut self, mut round: Vec<Word>) -> Word {
        while round.len() > 1 {
            let add = |pair: &[Word]| match pair {
                [a, b] => self.arithmetic(Arithmetic::Add, a, b),
                _ => pair[0].clone(),
            };
            round = round.chunks(2).map(add).collect();
        }
        round.swap_remove(0)
    }
}
