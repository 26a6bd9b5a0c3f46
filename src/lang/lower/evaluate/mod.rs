//! Works out an expression, with its indexes bound and its `let`s put in.
//!
//! Every operand is evaluated, even one that a constant makes needless, so that each has its names
//! and types checked. What stops early is a value's hazard.

mod atom;
mod call;
mod connective;
mod fold;
mod integer;
mod operand;
mod slips;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::context::{Context, LetId};
use super::value::{Kind, Truth};
use crate::lang::source::Span;
use crate::lang::syntax::{Formula, Infix, NodeId, NodeKind, Prefix};
use call::Frame;
use fold::Fold;
pub use operand::{Operand, Subscripts};

/// What is left to do. The results wait on a stack of their own.
enum Task<'f> {
    Evaluate(&'f Formula, NodeId),
    /// Applies a node to the results of its operands.
    Apply(&'f Formula, NodeId),
    /// Applies a chain of one connective to this many results.
    Connect(Infix, usize, Span),
    Fold(Box<Fold<'f>>),
    /// Ends the innermost call.
    Return,
    /// Applies the indexes of a name to the value of its `let`.
    Index(&'f Formula, NodeId),
}

struct Machine<'c, 'a, 'f> {
    context: &'c mut Context<'a>,
    /// The whole that is being evaluated.
    root: Span,
    tasks: SmallVec<[Task<'f>; 8]>,
    results: SmallVec<[Operand; 8]>,
    frames: Vec<Frame<'f>>,
    /// The `let`s of `frames`.
    open: FxHashSet<LetId>,
}

impl<'a> Context<'a> {
    pub fn evaluate(&mut self, formula: &Formula) -> Operand {
        self.evaluate_part(formula, formula.root())
    }

    pub fn evaluate_part(&mut self, formula: &Formula, node: NodeId) -> Operand {
        let mut machine = Machine::new(self, formula[node].span);
        machine.tasks.push(Task::Evaluate(formula, node));
        machine.run()
    }

    /// The value of a `let`, with nothing known of its arguments.
    pub fn evaluate_let(&mut self, id: LetId) -> Operand {
        let written = self.written_let(id);
        let mut machine = Machine::new(self, written.formula.span());
        let span = written.name.span;
        let unknown = written.parameters.iter().map(|_| Operand::of(Kind::Undefined, span));
        machine.call(id, &written.name, unknown.collect(), span);
        machine.run()
    }
}

impl<'c, 'a: 'f, 'f> Machine<'c, 'a, 'f> {
    fn new(context: &'c mut Context<'a>, root: Span) -> Self {
        let (tasks, results, frames, open) = Default::default();
        Self { context, root, tasks, results, frames, open }
    }

    fn run(&mut self) -> Operand {
        let scope = (self.context.speaker, self.context.locals.len(), self.context.first_local);
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Evaluate(formula, node) => {
                    if self.context.pay(1, self.root).is_none() {
                        let (speaker, locals, first) =
                            self.frames.first().map_or(scope, Frame::caller);
                        (self.context.speaker, self.context.first_local) = (speaker, first);
                        self.context.locals.truncate(locals.min(scope.1));
                        return Operand { value: None, span: self.root };
                    }
                    self.begin(formula, node);
                }
                Task::Apply(formula, node) => self.apply(formula, node),
                Task::Connect(operator, count, span) => {
                    let first = self.results.len() - count;
                    let value = self.context.connect(operator, &self.results[first..]);
                    self.results.truncate(first);
                    self.results.push(Operand { value, span });
                }
                Task::Fold(fold) => self.resume(fold),
                Task::Return => self.leave(),
                Task::Index(formula, node) => self.index_let(formula, node),
            }
        }
        self.pop()
    }

    fn pop(&mut self) -> Operand {
        self.results.pop().expect("a task leaves a result")
    }

    fn take(&mut self, count: usize) -> SmallVec<[Operand; 2]> {
        self.results.drain(self.results.len() - count..).collect()
    }

    /// Asks for the operands of `node`, from the left.
    fn begin(&mut self, formula: &'f Formula, node: NodeId) {
        let span = formula[node].span;
        if let Some(error) = self.context.slip(formula, node) {
            return self.results.push(Operand { value: self.context.fail(error), span });
        }
        let operands: [&[NodeId]; 2] = match &formula[node].kind {
            NodeKind::Constant(_) | NodeKind::Integer(_) | NodeKind::Error => [&[], &[]],
            NodeKind::Name(name) => [&name.indexes, &[]],
            NodeKind::Member { agent, member } | NodeKind::Is { agent, state: member } => {
                [&agent.indexes, &member.indexes]
            }
            NodeKind::Call { arguments: items, .. } | NodeKind::List(items) => [items, &[]],
            NodeKind::Fold { name, binders, body } => {
                return self.begin_fold(formula, name, binders, *body, span);
            }
            &NodeKind::Conditional { condition, then, otherwise, .. } => {
                [&[condition, then, otherwise], &[]]
            }
            NodeKind::Group(operand) | NodeKind::Prefix { operand, .. } => [&[*operand], &[]],
            &NodeKind::Infix {
                operator: operator @ (Infix::And | Infix::Or | Infix::Iff), ..
            } => {
                return self.begin_chain(formula, node, operator);
            }

            &NodeKind::Infix { left, right, .. } => [&[left, right], &[]],
        };
        if operands.iter().all(|part| part.is_empty()) {
            return self.apply(formula, node);
        }
        self.tasks.push(Task::Apply(formula, node));
        let operands = operands.into_iter().flatten().rev();
        self.tasks.extend(operands.map(|&operand| Task::Evaluate(formula, operand)));
    }

    /// A chain is joined at once, since joining it pair by pair would copy its growing result.
    fn begin_chain(&mut self, formula: &'f Formula, root: NodeId, joiner: Infix) {
        let (mut node, place) = (root, self.tasks.len());
        self.tasks.push(Task::Return);
        while let NodeKind::Infix { operator, left, right, .. } = formula[node].kind
            && operator == joiner
        {
            self.tasks.push(Task::Evaluate(formula, right));
            node = left;
        }
        self.tasks.push(Task::Evaluate(formula, node));
        self.tasks[place] = Task::Connect(joiner, self.tasks.len() - place - 1, formula[root].span);
    }

    fn apply(&mut self, formula: &'f Formula, node: NodeId) {
        let span = formula[node].span;
        let value = match &formula[node].kind {
            &NodeKind::Constant(value) => {
                let term = self.context.logic.constant(value);
                Some(Kind::Truth(Truth { term, is_plain: true, triggers: None }).into())
            }
            &NodeKind::Integer(it) => Some(Kind::Integer(self.context.logic.constant(it)).into()),
            NodeKind::Error | NodeKind::Fold { .. } => None,
            NodeKind::Name(name) => return self.name(formula, node, name),
            NodeKind::Call { name, arguments } => {
                let arguments = self.take(arguments.len());
                return self.apply_call(name, arguments, span);
            }
            kind @ (NodeKind::Member { agent, member } | NodeKind::Is { agent, state: member }) => {
                let indexes = self.take(agent.indexes.len() + member.indexes.len());
                let (outer, inner) = indexes.split_at(agent.indexes.len());
                let is_state = matches!(kind, NodeKind::Is { .. });
                let (agent, member) = ((&agent.name, outer), (&member.name, inner));
                self.context.qualified(agent, member, is_state, span, self.root)
            }
            NodeKind::List(items) => {
                let items = self.take(items.len());
                self.context.list(&items, span)
            }
            NodeKind::Conditional { colon, .. } => {
                let (otherwise, then, condition) = (self.pop(), self.pop(), self.pop());
                self.context.conditional(&condition, [&then, &otherwise], *colon, span)
            }
            NodeKind::Group(_) => self.pop().value,
            &NodeKind::Prefix { operator, operator_span, .. } => {
                let operand = self.pop();
                match operator {
                    Prefix::Negate => self.context.negate(&operand, span),
                    _ => self.context.prefix(operator, operator_span, &operand, span),
                }
            }
            &NodeKind::Infix { operator, operator_span, .. } => {
                let (right, left) = (self.pop(), self.pop());
                match operator {
                    Infix::Implies => self.context.implication(&left, &right, span),
                    _ if operator.is_temporal() => {
                        self.context.temporal(operator, operator_span, &left, &right, span)
                    }
                    _ => self.context.infix(operator, &left, &right, span),
                }
            }
        };
        self.results.push(Operand { value, span });
    }
}
