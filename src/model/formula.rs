//! Temporal formulas over conditions.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Condition;
use super::ids::id;

id! {
    /// A subformula.
    FormulaId
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum FormulaNode {
    /// A part with no temporal operator.
    Now(Condition),
    Not(FormulaId),
    And(FormulaId, FormulaId),
    Or(FormulaId, FormulaId),
    Implies(FormulaId, FormulaId),
    Iff(FormulaId, FormulaId),
    Next(FormulaId),
    Always(FormulaId),
    Eventually(FormulaId),
    Until(FormulaId, FormulaId),
    /// Weak until.
    Unless(FormulaId, FormulaId),
    Release(FormulaId, FormulaId),
}

/// A formula as a list of distinct subformulas, each after its parts. Shared parts stand once,
/// and a pass over it is a loop.
#[derive(Clone, Debug, Default)]
pub struct Formula {
    nodes: IndexSet<FormulaNode, FxBuildHasher>,
    root: FormulaId,
}

impl Formula {
    pub fn now(condition: Condition) -> Self {
        let mut formula = Self::default();
        formula.add(FormulaNode::Now(condition));
        formula
    }

    /// Adds a subformula whose parts are here already. The one added last is the whole formula.
    pub fn add(&mut self, node: FormulaNode) -> FormulaId {
        self.root = self.nodes.insert_full(node).0.into();
        self.root
    }

    pub fn root(&self) -> FormulaId {
        self.root
    }

    /// Its parts that have no temporal operator.
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.nodes
            .iter()
            .filter_map(|node| if let FormulaNode::Now(it) = node { Some(it) } else { None })
    }

    /// Every subformula, each after its parts.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = (FormulaId, &FormulaNode)> {
        self.nodes.iter().enumerate().map(|(id, node)| (id.into(), node))
    }
}

impl std::ops::Index<FormulaId> for Formula {
    type Output = FormulaNode;

    fn index(&self, id: FormulaId) -> &FormulaNode {
        &self.nodes[id.index()]
    }
}
