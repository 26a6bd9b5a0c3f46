//! Formulas as written, stored flat so that no pass over one recurses.

use std::ops::Index;

use super::Name;
use crate::lang::source::Span;

/// How deep parentheses, prefix operators and operators that group to the right may nest.
/// A chain of `&`, `|` or `<->` is one level, however long.
pub const MAX_NESTING: u32 = 1000;

/// A node's place in [`Formula::nodes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub(super) u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Invariant: there is at least one node, and they are in post-order. So operands come before
/// their operator, each is used once, and the root is last.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    pub(super) nodes: Vec<Node>,
}

impl Formula {
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn root(&self) -> NodeId {
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn span(&self) -> Span {
        self[self.root()].span
    }
}

impl Index<NodeId> for Formula {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    /// The whole subformula.
    pub span: Span,
    pub kind: NodeKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum NodeKind {
    Constant(bool),
    /// A bare name: an action or a `let`.
    Name(Name),
    /// `A.action`
    Action {
        agent: Name,
        action: Name,
    },
    /// `A is STATE`
    Is {
        agent: Name,
        state: Name,
    },
    /// `( … )`
    Group(NodeId),
    Prefix {
        operator: Prefix,
        operator_span: Span,
        operand: NodeId,
    },
    Infix {
        operator: Infix,
        operator_span: Span,
        left: NodeId,
        right: NodeId,
    },
    /// Stands for a whole formula that had a syntax error, which has been reported.
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Not,
    Always,
    Eventually,
    Next,
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Until,
    Unless,
    Release,
    And,
    Or,
    Implies,
    Iff,
    LeadsTo,
}
