//! Terms whose variables get their numbers one by one, in the order of the slots.
//!
//! Each substitution is remembered, so a term unfolds into as much of a decision diagram as the
//! log has a use for.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::slots::Slots;
use super::work::{Unfollowed, Work};
use crate::model::Variable;
use crate::model::expression::{Expression, Expressions, Op, TermId};

/// The first rank of a term that reads nothing.
pub(super) const NO_RANK: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Residuals {
    pub terms: Expressions,
    /// For each term up to some, the least rank of a slot that it reads.
    first_ranks: Vec<u32>,
    /// A term and a number for its first slot, and what is left of it.
    substituted: FxHashMap<(TermId, u32), TermId>,
}

impl Residuals {
    pub fn len(&self) -> usize {
        self.first_ranks.len() + self.substituted.len()
    }

    /// What is left of `expression` when the variables that `known` gives are fixed.
    pub fn import(
        &mut self,
        expression: &Expression,
        known: impl Fn(Variable) -> Option<u32>,
    ) -> TermId {
        match expression.variables().all(|variable| known(variable).is_some()) {
            true => self.terms.constant(expression.evaluate(|it| known(it).unwrap_or(0))),
            false => self.terms.import_given(expression, known),
        }
    }

    #[inline]
    pub fn first_rank(&mut self, term: TermId, slots: &Slots) -> u32 {
        while self.first_ranks.len() <= term.index() {
            let node = &self.terms[self.first_ranks.len().into()];
            let own = node.op.variable().map(|variable| slots.ranks[slots.of(variable)]);
            let below = node.operands.iter().map(|operand| self.first_ranks[operand.index()]);
            self.first_ranks.push(below.chain(own).min().unwrap_or(NO_RANK));
        }
        self.first_ranks[term.index()]
    }

    /// `term` with `number` in the slot of `rank`. It must read no earlier slot.
    pub fn substitute(
        &mut self,
        term: TermId,
        (rank, number): (u32, u32),
        slots: &Slots,
        work: &mut Work,
    ) -> Result<TermId, Unfollowed> {
        if self.first_rank(term, slots) != rank {
            return Ok(term);
        }
        let mut stack = SmallVec::<[TermId; 16]>::from_elem(term, 1);
        while let Some(&top) = stack.last() {
            let done = |term: &TermId| match self.first_ranks[term.index()] == rank {
                true => self.substituted.get(&(*term, number)).copied(),
                false => Some(*term),
            };
            if done(&top).is_some() {
                stack.pop();
                continue;
            }
            let (node, depth) = (&self.terms[top], stack.len());
            stack.extend(node.operands.iter().filter(|it| done(it).is_none()).copied());
            if stack.len() == depth {
                let operands: SmallVec<[_; 4]> = node.operands.iter().filter_map(done).collect();
                work.spend(4 + operands.len())?;
                let left = match node.op {
                    op if op.variable().is_some() => self.terms.constant(op.read(number)),
                    op => self.terms.apply(op, &operands),
                };
                self.substituted.insert((top, number), left);
            }
        }
        Ok(self.substituted[&(term, number)])
    }

    /// All the values of `term`, and maybe more, if each slot has one of its `numbers`.
    pub fn values<I: Iterator<Item = u32>>(
        &mut self,
        term: TermId,
        numbers: impl Fn(usize) -> I,
        slots: &Slots,
        work: &mut Work,
    ) -> Result<Vec<i64>, Unfollowed> {
        let (mut values, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), vec![term]);
        while let Some(term) = waiting.pop() {
            if !seen.insert(term) {
                continue;
            }
            match self.terms[term].op {
                Op::Constant(value) => values.push(value),
                Op::If => waiting.extend(&self.terms[term].operands[1..]),
                _ if self.terms.bounds(term).is_truth_value() => {
                    waiting.extend([0, 1].map(|value| self.terms.constant(value)));
                }
                _ => {
                    let rank = self.first_rank(term, slots);
                    for number in numbers(slots.order[rank as usize]) {
                        work.spend(1)?;
                        waiting.push(self.substitute(term, (rank, number), slots, work)?);
                    }
                }
            }
        }
        Ok(values)
    }
}
