//! Assembles the formula that is being read.

use lalrpop_util::ParseError;

use crate::lang::source::Span;
use crate::lang::syntax::formula::{
    Formula, Indexed, Infix, MAX_NESTING, Node, NodeId, NodeKind, Prefix, binder,
};
use crate::lang::syntax::lexer::Lexeme;
use crate::lang::syntax::name::Name;

/// Why a parse ended, other than at a lexeme that does not fit.
#[derive(Clone, Copy, Debug)]
pub enum Halt {
    /// This operator or bracket is past [`MAX_NESTING`].
    TooDeep(Span),
    /// Whoever feeds the parser has seen enough.
    Enough,
}

pub type Failure = ParseError<(), Lexeme, Halt>;

/// The indexes of a name: how many wait in [`Nodes`], and the last token of them or of the name.
#[derive(Clone, Copy)]
pub struct Operands {
    pub count: u32,
    end: Span,
}

impl Operands {
    pub fn none(name: Span) -> Self {
        Self { count: 0, end: name }
    }
}

#[derive(Default)]
pub struct Nodes<'text> {
    text: &'text str,
    nesting: u32,
    nodes: Vec<Node>,
    /// The items of the lists that are still open.
    waiting: Vec<NodeId>,
}

/// Moves the parts to a list of just their size, and leaves the room for the next ones.
pub fn take<T>(parts: &mut Vec<T>) -> Vec<T> {
    let mut taken = Vec::with_capacity(parts.len());
    taken.append(parts);
    taken
}

impl<'text> Nodes<'text> {
    pub fn new(text: &'text str) -> Self {
        Self { text, ..Self::default() }
    }

    pub fn nest(&mut self, opener: Span) -> Result<Span, Failure> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING { Err(Halt::TooDeep(opener).into()) } else { Ok(opener) }
    }

    pub fn unnest(&mut self) {
        self.nesting -= 1;
    }

    pub fn add(&mut self, span: Span, kind: NodeKind) -> NodeId {
        self.nodes.push(Node { span, kind });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn take(&mut self) -> Formula {
        Formula { nodes: take(&mut self.nodes) }
    }

    pub fn broken(&mut self, span: Span) -> Formula {
        self.add(span, NodeKind::Error);
        self.take()
    }

    pub fn group(&mut self, span: Span, inner: NodeId) -> NodeId {
        self.unnest();
        self.add(span, NodeKind::Group(inner))
    }

    pub fn prefix(&mut self, (operator, operator_span): (Prefix, Span), operand: NodeId) -> NodeId {
        self.unnest();
        let span = operator_span.to(self.span(operand));
        self.add(span, NodeKind::Prefix { operator, operator_span, operand })
    }

    pub fn infix(&mut self, left: NodeId, (operator, at): (Infix, Span), right: NodeId) -> NodeId {
        let span = self.span(left).to(self.span(right));
        self.add(span, NodeKind::Infix { operator, operator_span: at, left, right })
    }

    pub fn right_infix(&mut self, left: NodeId, operator: (Infix, Span), right: NodeId) -> NodeId {
        self.unnest();
        self.infix(left, operator, right)
    }

    pub fn conditional(
        &mut self,
        condition: NodeId,
        then: NodeId,
        colon: Span,
        otherwise: NodeId,
    ) -> NodeId {
        self.unnest();
        let span = self.span(condition).to(self.span(otherwise));
        self.add(span, NodeKind::Conditional { condition, then, colon, otherwise })
    }

    /// Adds to a list that has `count` items, and tells how many it then has.
    pub fn operand(&mut self, count: u32, item: NodeId) -> u32 {
        self.waiting.push(item);
        count + 1
    }

    pub fn subscripts(&mut self, count: u32, end: Span) -> Operands {
        self.unnest();
        Operands { count, end }
    }

    pub fn list(&mut self, span: Span, count: u32) -> NodeId {
        self.unnest();
        let items = self.operands(count);
        self.add(span, NodeKind::List(items))
    }

    pub fn name(&mut self, name: (Span, Operands)) -> NodeId {
        let kind = NodeKind::Name(self.indexed(name));
        self.add(name.0.to(name.1.end), kind)
    }

    pub fn member(&mut self, agent: (Span, Operands), member: (Span, Operands)) -> NodeId {
        let span = agent.0.to(member.1.end);
        let (member, agent) = (self.indexed(member), self.indexed(agent));
        self.add(span, NodeKind::Member { agent, member })
    }

    pub fn is(&mut self, agent: (Span, Operands), state: (Span, Operands)) -> NodeId {
        let span = agent.0.to(state.1.end);
        let (state, agent) = (self.indexed(state), self.indexed(agent));
        self.add(span, NodeKind::Is { agent, state })
    }

    pub fn call(&mut self, name: Span, count: u32, end: Span) -> NodeId {
        self.unnest();
        let kind = NodeKind::Call { name: self.read(name), arguments: self.operands(count) };
        self.add(name.to(end), kind)
    }

    /// Fails with the place of a binder that is none.
    pub fn fold(
        &mut self,
        name: Span,
        count: u32,
        body: NodeId,
        end: Span,
    ) -> Result<NodeId, Span> {
        self.unnest();
        let binders: Box<[_]> = self.operands(count);
        match binders.iter().find(|&&node| binder(&self.nodes, node).is_none()) {
            Some(&other) => Err(self.span(other)),
            None => {
                Ok(self.add(name.to(end), NodeKind::Fold { name: self.read(name), binders, body }))
            }
        }
    }

    #[inline]
    fn indexed(&mut self, (name, indexes): (Span, Operands)) -> Indexed {
        Indexed { name: self.read(name), indexes: self.operands(indexes.count) }
    }

    #[inline]
    fn operands<List: Default + FromIterator<NodeId>>(&mut self, count: u32) -> List {
        match count {
            0 => List::default(),
            _ => self.waiting.drain(self.waiting.len() - count as usize..).collect(),
        }
    }

    fn read(&self, name: Span) -> Name {
        Name::read(&self.text[name.range()], name)
    }

    fn span(&self, node: NodeId) -> Span {
        self.nodes[node.index()].span
    }
}
