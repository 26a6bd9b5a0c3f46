//! Works out a formula whose names are resolved: its conditions, and the temporal terms over them.

use super::formula::Op;
use super::lets::Binding;
use super::premise::MAX_PREMISES;
use super::terms::{Term, Trigger};
use super::work::{Limit, Work, join_balanced};
use crate::lang::source::Span;
use crate::lang::syntax::{Infix, Node, Prefix};
use crate::model::{Condition, FormulaId, FormulaNode, Plan};

#[derive(Clone, Debug)]
pub enum Meaning {
    /// Written with no temporal operator.
    Now(Condition, Vec<Trigger>),
    Temporal(FormulaId),
}

impl Meaning {
    /// The term for this, which is written at `span`.
    pub fn into_term(self, terms: &mut Vec<Term>, span: Span) -> FormulaId {
        match self {
            Self::Temporal(term) => term,
            Self::Now(condition, triggers) => {
                terms.push(Term { node: FormulaNode::Now(condition), span, triggers });
                (terms.len() - 1).into()
            }
        }
    }
}

enum Value {
    Ready(Meaning),
    /// Conditions that one associative operator will join, once it is known that no more follow.
    Chain(Infix, Vec<Condition>, Vec<Trigger>),
}

/// The value of a node, and the node's place.
struct Operand(Value, usize);

pub struct Evaluation<'a> {
    pub plan: &'a Plan,
    pub bindings: &'a [Binding],
    pub work: &'a Work,
    pub terms: &'a mut Vec<Term>,
    pub nodes: &'a [Node],
    /// The nodes that nothing satisfies, though something satisfies each of their operands.
    pub contradictions: Vec<usize>,
}

impl Evaluation<'_> {
    /// `ops` has one for each node, and uses no `let` that has an error.
    pub fn run(mut self, ops: &[Op]) -> Result<(Meaning, Vec<usize>), Limit> {
        let now = |condition| Value::Ready(Meaning::Now(condition, Vec::new()));
        let mut stack = Vec::new();
        let pop = |stack: &mut Vec<Operand>| stack.pop().expect("operands come first");
        for (at, &op) in ops.iter().enumerate() {
            let value = match op {
                Op::Constant(value) => now(if value { Condition::TRUE } else { Condition::FALSE }),
                Op::Does(agent, action) => now(self.plan.does(agent, action)),
                Op::IsIn(agent, state) => now(self.plan.is_in(agent, state)),
                Op::Let(binding) => {
                    let (meaning, _) = self.bindings[binding].as_ref().expect("it was resolved");
                    Value::Ready(meaning.clone())
                }
                Op::Group => Value::Ready(self.settle(pop(&mut stack))?),
                Op::Prefix(operator) => Value::Ready(self.prefix(operator, pop(&mut stack), at)?),
                Op::Infix(operator) => {
                    let right = pop(&mut stack);
                    self.infix(operator, pop(&mut stack), right, at)?
                }
            };
            stack.push(Operand(value, at));
        }
        Ok((self.settle(pop(&mut stack))?, self.contradictions))
    }

    fn prefix(&mut self, operator: Prefix, operand: Operand, at: usize) -> Result<Meaning, Limit> {
        let operand_at = operand.1;
        let operand = self.settle(operand)?;
        if let (Prefix::Not, Meaning::Now(condition, _)) = (operator, &operand) {
            self.work.pay(2 * condition.size())?;
            if condition.is_true() {
                self.contradictions.push(at);
            }
            return Ok(Meaning::Now(condition.not(), Vec::new()));
        }
        let operand = self.term_for(operand, operand_at);
        let node = match operator {
            Prefix::Not | Prefix::Negate => FormulaNode::Not(operand),
            Prefix::Always => FormulaNode::Always(operand),
            Prefix::Eventually => FormulaNode::Eventually(operand),
            Prefix::Next => FormulaNode::Next(operand),
            Prefix::Never => FormulaNode::Always(self.add(FormulaNode::Not(operand), at)),
        };
        Ok(Meaning::Temporal(self.add(node, at)))
    }

    fn infix(
        &mut self,
        operator: Infix,
        left: Operand,
        right: Operand,
        at: usize,
    ) -> Result<Value, Limit> {
        let (left_at, right_at) = (left.1, right.1);
        let (left, right) = match (left, self.settle(right)?) {
            (Operand(Value::Chain(joiner, mut chain, triggers), _), Meaning::Now(right, more))
                if joiner == operator =>
            {
                chain.push(right);
                return Ok(Value::Chain(operator, chain, join_triggers(triggers, more)));
            }
            (left, right) => (self.settle(left)?, right),
        };
        let (left, right) = match (operator, left, right) {
            (
                Infix::And | Infix::Or | Infix::Iff,
                Meaning::Now(left, triggers),
                Meaning::Now(right, more),
            ) => {
                return Ok(Value::Chain(
                    operator,
                    vec![left, right],
                    join_triggers(triggers, more),
                ));
            }
            (Infix::Implies, Meaning::Now(left, _), Meaning::Now(right, inner)) => {
                let implication = self.work.combine(&left, &right, |a, b| !a || b)?;
                let span = self.nodes[left_at].span;
                let own = vec![Trigger { condition: left, span, is_of_a_part: false }];
                return Ok(Value::Ready(Meaning::Now(implication, join_triggers(own, inner))));
            }
            (_, left, right) => (self.term_for(left, left_at), self.term_for(right, right_at)),
        };
        let node = match operator {
            Infix::Until => FormulaNode::Until(left, right),
            Infix::Unless => FormulaNode::Unless(left, right),
            Infix::Release => FormulaNode::Release(left, right),
            Infix::And => FormulaNode::And(left, right),
            Infix::Or => FormulaNode::Or(left, right),
            Infix::Implies => FormulaNode::Implies(left, right),
            Infix::Iff => FormulaNode::Iff(left, right),
            _ => {
                let response = self.add(FormulaNode::Eventually(right), right_at);
                FormulaNode::Always(self.add(FormulaNode::Implies(left, response), at))
            }
        };
        Ok(Value::Ready(Meaning::Temporal(self.add(node, at))))
    }

    fn settle(&mut self, Operand(value, at): Operand) -> Result<Meaning, Limit> {
        let (operator, chain, mut triggers) = match value {
            Value::Ready(meaning) => return Ok(meaning),
            Value::Chain(operator, chain, triggers) => (operator, chain, triggers),
        };
        let apply = |a, b| match operator {
            Infix::And => a && b,
            Infix::Or => a || b,
            _ => a == b,
        };
        let mut join = |a: &Condition, b: &Condition| self.work.combine(a, b, apply);
        let joined = join_balanced(&chain, &Condition::TRUE, &mut join)?;
        if joined.is_false() && !chain.iter().any(Condition::is_false) {
            self.contradictions.push(at);
        }
        // Only a conjunction asserts its parts.
        if operator != Infix::And {
            triggers.clear();
        }
        triggers.iter_mut().for_each(|trigger| trigger.is_of_a_part = true);
        Ok(Meaning::Now(joined, triggers))
    }

    fn term_for(&mut self, meaning: Meaning, at: usize) -> FormulaId {
        meaning.into_term(self.terms, self.nodes[at].span)
    }

    fn add(&mut self, node: FormulaNode, at: usize) -> FormulaId {
        self.terms.push(Term { node, span: self.nodes[at].span, triggers: Vec::new() });
        (self.terms.len() - 1).into()
    }
}

/// Keeps the earliest, since each `let` that doubles another would double them.
fn join_triggers(mut triggers: Vec<Trigger>, more: Vec<Trigger>) -> Vec<Trigger> {
    triggers.extend(more);
    triggers.truncate(MAX_PREMISES);
    triggers
}
