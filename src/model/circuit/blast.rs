//! Bit-blasting: an expression as gates, each term as wide as its bounds need.

use super::graph::{Bit, Circuit};
use super::word::Word;
use crate::model::Variable;
use crate::model::expression::{Arithmetic, Bounds, Expression, Node, Op};

/// The highest constant that a count is compared with in unary.
const SMALL_COUNT: usize = 16;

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
            let word = match self.compare_count(expression, node, &words) {
                Some(bit) => Word::unsigned([bit]),
                None => self.blast_node(node, &words, inputs),
            };
            words.push(word.within(expression.bounds(term.into())));
        }
        words.swap_remove(expression.root().index())
    }

    /// `node`, if it compares a count of many truth values with a small constant. It counts in unary
    /// and no further than it must, which keeps both proofs and decision diagrams small.
    fn compare_count(
        &mut self,
        expression: &Expression,
        node: &Node,
        words: &[Word],
    ) -> Option<Bit> {
        let (Op::Less | Op::Equal, &[left, right]) = (node.op, &node.operands[..]) else {
            return None;
        };
        let is_count_first = expression[left].op == Op::Sum;
        let (count, limit) = if is_count_first { (left, right) } else { (right, left) };
        let limit = usize::try_from(expression.bounds(limit).as_constant()?).ok()?;
        let Node { op: Op::Sum, operands } = &expression[count] else { return None };
        let is_count = operands.iter().all(|&term| expression.bounds(term).is_truth_value());
        if !is_count || limit > SMALL_COUNT || operands.len() <= limit.max(4) {
            return None;
        }
        let at_least =
            self.unary(operands.iter().map(|term| words[term.index()].bit(0)), limit + 1);
        Some(match (node.op, is_count_first) {
            (Op::Equal, _) => self.and(at_least[limit], !at_least[limit + 1]),
            (_, true) => !at_least[limit],
            (_, false) => at_least[limit + 1],
        })
    }

    /// For each number from 0 to `most`, whether at least so many of `bits` are true.
    fn unary(&mut self, bits: impl Iterator<Item = Bit>, most: usize) -> Vec<Bit> {
        let mut round: Vec<_> = bits.map(|bit| vec![Bit::TRUE, bit]).collect();
        while round.len() > 1 {
            let add = |pair: &[Vec<Bit>]| {
                let [a, b] = pair else { return pair[0].clone() };
                let at_least = |total: usize| {
                    let shares = a.iter().take(total + 1).enumerate();
                    let ways =
                        shares.filter_map(|(own, &bit)| Some(self.and(bit, *b.get(total - own)?)));
                    let ways: Vec<_> = ways.collect();
                    self.any(ways)
                };
                (0..=most.min(a.len() + b.len() - 2)).map(at_least).collect()
            };
            round = round.chunks(2).map(add).collect();
        }
        round.swap_remove(0)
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
