//! Temporal subformulas with their places in the source.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::lang::source::Span;
use crate::model::expression::TermId;
use crate::model::{Formula, FormulaId, FormulaNode};

/// A temporal subformula as it was written. Its parts are earlier terms, which `let`s share.
pub struct Term {
    pub node: FormulaNode,
    pub span: Span,
    /// Those within a `Now`, whose condition no longer shows them.
    pub triggers: Option<TriggerId>,
    /// Whether it is a `Now` that constants decide, such as `i != j`.
    pub is_settled: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TriggerId(pub usize);

/// The implications that a condition asserts. Their parts are earlier ones, which `let`s share.
pub enum Triggers {
    /// The left side of an implication, and what its right side asserts.
    Implication {
        premise: TermId,
        span: Span,
        rest: Option<TriggerId>,
    },
    Conjunction(Vec<TriggerId>),
}

/// The formula of `root` and the terms below it, each once.
pub fn extract(terms: &[Term], root: FormulaId) -> Formula {
    let (mut needed, mut waiting) = (BTreeSet::from([root]), vec![root]);
    while let Some(term) = waiting.pop() {
        with_parts(&terms[term.index()].node, |part| {
            waiting.extend(needed.insert(part).then_some(part));
            part
        });
    }
    let (mut formula, mut copies) = (Formula::default(), FxHashMap::default());
    for term in needed {
        let copy = formula.add(with_parts(&terms[term.index()].node, |part| copies[&part]));
        copies.insert(term, copy);
    }
    formula
}

/// `node` with `replace` applied to each of its parts.
fn with_parts(node: &FormulaNode, mut replace: impl FnMut(FormulaId) -> FormulaId) -> FormulaNode {
    use FormulaNode::*;
    let mut node = node.clone();
    match &mut node {
        Now(_) => {}
        Not(part) | Next(part) | Always(part) | Eventually(part) => *part = replace(*part),
        And(a, b)
        | Or(a, b)
        | Implies(a, b)
        | Iff(a, b)
        | Until(a, b)
        | Unless(a, b)
        | Release(a, b) => (*a, *b) = (replace(*a), replace(*b)),
    }
    node
}
