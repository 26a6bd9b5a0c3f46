//! Formulas and integer expressions as written, stored flat so that no pass over one recurses.

use std::ops::Index;

use thin_vec::ThinVec;

use super::name::Name;
use crate::lang::source::Span;

/// How deep brackets, prefix operators and operators that group to the right may nest.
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

    /// The index and the set of `node`, if it has the form of a binder: `i in SET`.
    pub fn binder(&self, node: NodeId) -> Option<(&Name, NodeId)> {
        binder(&self.nodes, node)
    }
}

pub(super) fn binder(nodes: &[Node], node: NodeId) -> Option<(&Name, NodeId)> {
    let NodeKind::Infix { operator: Infix::In, left, right, .. } = nodes[node.index()].kind else {
        return None;
    };
    match &nodes[left.index()].kind {
        NodeKind::Name(Indexed { name, indexes }) if indexes.is_empty() => Some((name, right)),
        _ => None,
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

/// `name`, `name[i, j]` or `name[i][j]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Indexed {
    pub name: Name,
    pub indexes: ThinVec<NodeId>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum NodeKind {
    Constant(bool),
    Integer(i64),
    /// A bare name: an index, a parameter, a variable, an action, a `let` or a constant.
    Name(Indexed),
    /// `A.action` or `A.variable`
    Member {
        agent: Indexed,
        member: Indexed,
    },
    /// `A is STATE`
    Is {
        agent: Indexed,
        state: Indexed,
    },
    /// `f(a, b)`
    Call {
        name: Name,
        arguments: Box<[NodeId]>,
    },
    /// `all(i in SET, j in SET: body)`. [`Formula::binder`] reads each of the binders.
    Fold {
        name: Name,
        binders: Box<[NodeId]>,
        body: NodeId,
    },
    /// `[a, b]`
    List(Box<[NodeId]>),
    /// `condition ? then : otherwise`
    Conditional {
        condition: NodeId,
        then: NodeId,
        colon: Span,
        otherwise: NodeId,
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
    /// Stands for a formula that had a syntax error, which has been reported.
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Prefix {
    Not,
    Always,
    Eventually,
    Next,
    Never,
    Negate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Infix {
    Until,
    Unless,
    Release,
    And,
    Or,
    Implies,
    Iff,
    LeadsTo,
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    /// `a..b`
    Through,
    /// `a..<b`
    Below,
}

impl Prefix {
    pub fn is_temporal(self) -> bool {
        !matches!(self, Self::Not | Self::Negate)
    }
}

impl Infix {
    pub fn is_temporal(self) -> bool {
        matches!(self, Self::Until | Self::Unless | Self::Release | Self::LeadsTo)
    }
}
