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

    /// Adds `other`, with each of its conditions replaced, unless one has no replacement.
    pub fn import(
        &mut self,
        other: &Self,
        mut replace: impl FnMut(&Condition) -> Option<Condition>,
    ) -> Option<FormulaId> {
        use FormulaNode::*;
        let mut ids = Vec::new();
        for (_, node) in other.nodes() {
            let mut node = node.clone();
            match &mut node {
                Now(condition) => *condition = replace(condition)?,
                Not(a) | Next(a) | Always(a) | Eventually(a) => *a = ids[a.index()],
                And(a, b)
                | Or(a, b)
                | Implies(a, b)
                | Iff(a, b)
                | Until(a, b)
                | Unless(a, b)
                | Release(a, b) => {
                    (*a, *b) = (ids[a.index()], ids[b.index()]);
                }
            }
            ids.push(self.add(node));
        }
        let root = self[ids[other.root().index()]].clone();
        Some(self.add(root))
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
