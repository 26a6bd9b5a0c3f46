//! The premises of a property. One that nothing meets makes its implication hold vacuously.

use super::context::Context;
use super::evaluate::Meaning;
use super::terms::{Term, extract};
use crate::model::{FormulaId, FormulaNode, Premise};
use crate::source::Span;
use crate::syntax::{self, Infix, NodeKind, Prefix};

/// Each costs a search, and `let`s can make a formula of exponentially many parts.
const MAX_PARTS_SEARCHED: usize = 32;

#[derive(Clone, Debug)]
pub struct WrittenPremise {
    pub premise: Premise,
    pub span: Span,
    /// Whether the property is a conjunction, whose other parts may still mean something.
    pub is_of_a_part: bool,
}

/// The left sides of the implications that `root` asserts, outermost first.
pub fn premises(terms: &[Term], root: FormulaId) -> Vec<WrittenPremise> {
    let (mut premises, mut waiting) = (Vec::new(), vec![(root, false, false)]);
    for _ in 0..MAX_PARTS_SEARCHED {
        let Some((term, is_always, is_of_a_part)) = waiting.pop() else { break };
        match terms[term.index()].node {
            FormulaNode::Always(body) => waiting.push((body, true, is_of_a_part)),
            FormulaNode::And(a, b) => waiting.extend([(b, is_always, true), (a, is_always, true)]),
            FormulaNode::Implies(left, right) => {
                let Term { node, span } = &terms[left.index()];
                let premise = match node {
                    FormulaNode::Now(trigger) if is_always => Premise::Trigger(trigger.clone()),
                    _ if is_always => Premise::Ever(extract(terms, left)),
                    _ => Premise::Assumption(extract(terms, left)),
                };
                premises.push(WrittenPremise { premise, span: *span, is_of_a_part });
                waiting.push((right, is_always, is_of_a_part));
            }
            _ => {}
        }
    }
    premises
}

impl Context<'_> {
    /// The `p` of an invariance `always (p -> q)`, which is the formula last resolved. Its terms
    /// no longer show it, since all that follows `always` is one condition.
    pub fn invariant_premise(&mut self, formula: &syntax::Formula) -> Option<WrittenPremise> {
        let mut node = formula.root();
        let left = loop {
            match formula[node].kind {
                NodeKind::Group(inner)
                | NodeKind::Prefix { operator: Prefix::Always, operand: inner, .. } => node = inner,
                NodeKind::Infix { operator: Infix::Implies, left, .. } => break left,
                _ => return None,
            }
        };
        // Nodes are in post-order, so those of `p` come first.
        let (Meaning::Now(trigger), _) = self.evaluate_up_to(formula, left)? else { return None };
        let (premise, span) = (Premise::Trigger(trigger), formula[left].span);
        Some(WrittenPremise { premise, span, is_of_a_part: false })
    }
}
