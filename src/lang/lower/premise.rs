//! The premises of a property. One that nothing meets makes its implication hold vacuously.

use super::terms::{Term, extract};
use crate::lang::source::Span;
use crate::model::{Class, Condition, Formula, FormulaId, FormulaNode, Premise};

/// Each costs a search, and `let`s can make a formula of exponentially many parts.
pub const MAX_PREMISES: usize = 32;

#[derive(Clone, Debug)]
pub struct WrittenPremise {
    pub premise: Premise,
    pub span: Span,
    /// Whether the property is a conjunction, whose other parts may still mean something.
    pub is_of_a_part: bool,
}

/// The left sides of the implications that `root` asserts, outermost first.
pub fn premises(terms: &[Term], root: FormulaId, class: Class) -> Vec<WrittenPremise> {
    let (mut premises, mut waiting) = (Vec::new(), vec![(root, false, false)]);
    for _ in 0..MAX_PREMISES {
        let Some((term, is_always, is_of_a_part)) = waiting.pop() else { break };
        let on_one_step = |condition: &Condition| match class {
            Class::Invariance => Premise::Case(condition.clone()),
            _ if is_always => Premise::Trigger(condition.clone()),
            _ => Premise::Assumption(Formula::now(condition.clone())),
        };
        let Term { node, triggers, .. } = &terms[term.index()];
        match *node {
            FormulaNode::Always(body) => waiting.push((body, true, is_of_a_part)),
            FormulaNode::And(a, b) => waiting.extend([(b, is_always, true), (a, is_always, true)]),
            FormulaNode::Implies(left, right) => {
                let Term { node, span, .. } = &terms[left.index()];
                let premise = match node {
                    FormulaNode::Now(condition) => on_one_step(condition),
                    _ if is_always => Premise::Ever(extract(terms, left)),
                    _ => Premise::Assumption(extract(terms, left)),
                };
                premises.push(WrittenPremise { premise, span: *span, is_of_a_part });
                waiting.push((right, is_always, is_of_a_part));
            }
            _ => premises.extend(triggers.iter().map(|trigger| WrittenPremise {
                premise: on_one_step(&trigger.condition),
                span: trigger.span,
                is_of_a_part: is_of_a_part || trigger.is_of_a_part,
            })),
        }
    }
    premises.truncate(MAX_PREMISES);
    premises
}
