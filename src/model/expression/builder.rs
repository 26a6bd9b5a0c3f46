//! Expressions as plain values, and the arena in which they are built and simplified.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::{Index, Range};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::node::{Arithmetic, Bounds, Node, Op, TermId};
use crate::model::{Branch, Diagram, NodeRef, Variable};

/// A list of distinct nodes, each after its operands, so that a pass over it is a loop. The last
/// is the whole. Expressions of the same shape compare equal.
#[derive(Clone, Debug)]
pub struct Expression(Arc<Nodes>);

#[derive(Debug, PartialEq, Eq)]
struct Nodes {
    hash: u64,
    nodes: Box<[Node]>,
    bounds: Box<[Bounds]>,
}

impl PartialEq for Expression {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Expression {}

impl Hash for Expression {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash.hash(state);
    }
}

impl Index<TermId> for Expression {
    type Output = Node;

    fn index(&self, term: TermId) -> &Node {
        &self.0.nodes[term.index()]
    }
}

impl Expression {
    /// The term that `build` makes in a builder of its own.
    pub fn build(build: impl FnOnce(&mut Expressions) -> TermId) -> Self {
        let mut builder = Expressions::default();
        let root = build(&mut builder);
        builder.extract(root)
    }

    pub fn nodes(&self) -> &[Node] {
        &self.0.nodes
    }

    pub fn root(&self) -> TermId {
        (self.nodes().len() - 1).into()
    }

    pub fn bounds(&self, term: TermId) -> Bounds {
        self.0.bounds[term.index()]
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.bounds(self.root()).as_constant()
    }

    /// The number of nodes and operands.
    pub fn size(&self) -> usize {
        self.nodes().iter().map(|node| 1 + node.operands.len()).sum()
    }

    /// The variables that it reads, some more than once.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.nodes().iter().filter_map(|node| node.op.variable())
    }

    /// Its value, where `number_of` gives each variable's number.
    pub fn evaluate(&self, number_of: impl Fn(Variable) -> u32) -> i64 {
        let mut values: SmallVec<[i64; 64]> = SmallVec::with_capacity(self.nodes().len());
        for Node { op, operands } in self.nodes() {
            values.push(match op.variable() {
                Some(variable) => op.read(number_of(variable)),
                None => op.apply(operands.len(), |nth| values[operands[nth].index()]),
            });
        }
        values[values.len() - 1]
    }

    /// Bounds on its value where each variable has a number in the range that `numbers` gives, if
    /// that gives one.
    pub fn bounds_within(&self, numbers: impl Fn(Variable) -> Option<Range<u32>>) -> Bounds {
        let mut all: SmallVec<[Bounds; 32]> = SmallVec::with_capacity(self.nodes().len());
        for Node { op, operands } in self.nodes() {
            let of: SmallVec<[_; 4]> = operands.iter().map(|it| all[it.index()]).collect();
            all.push(op.narrowed_bounds(&of, op.variable().and_then(&numbers)));
        }
        all[all.len() - 1]
    }

    /// What is left when the variables that `known` gives are fixed.
    pub fn restrict(&self, known: impl Fn(Variable) -> Option<u32>) -> Self {
        if self.variables().all(|variable| known(variable).is_none()) {
            return self.clone();
        }
        Self::build(|builder| builder.import_given(self, known))
    }
}

/// Terms that share their parts. Equal terms have equal ids, and a term that its bounds or its
/// constant operands decide is replaced by what they decide.
#[derive(Clone, Debug, Default)]
pub struct Expressions {
    nodes: IndexSet<Node, FxBuildHasher>,
    bounds: Vec<Bounds>,
}

impl Index<TermId> for Expressions {
    type Output = Node;

    fn index(&self, term: TermId) -> &Node {
        &self.nodes[term.index()]
    }
}

impl Expressions {
    /// How many terms there are.
    pub fn count(&self) -> usize {
        self.bounds.len()
    }

    pub fn bounds(&self, term: TermId) -> Bounds {
        self.bounds[term.index()]
    }

    pub fn as_constant(&self, term: TermId) -> Option<i64> {
        self.bounds(term).as_constant()
    }

    pub fn constant(&mut self, value: impl Into<i64>) -> TermId {
        self.intern(Op::Constant(value.into()), &[])
    }

    /// Whether `variable`, which has `count` numbers, has one from `start` up to before `end`.
    pub fn within(&mut self, variable: Variable, count: u32, start: u32, end: u32) -> TermId {
        let end = if end >= count && start < count { u32::MAX } else { end.min(count) };
        self.intern(Op::Within { variable, start, end }, &[])
    }

    pub fn not(&mut self, term: TermId) -> TermId {
        self.apply(Op::Not, &[term])
    }

    /// The operands of `Not`, `And` and `Or`, and the first of `If`, must be truth values.
    pub fn apply(&mut self, op: Op, operands: &[TermId]) -> TermId {
        let known = |nth: usize| self.as_constant(operands[nth]);
        if op.variable().is_none() && (0..operands.len()).all(|nth| known(nth).is_some()) {
            let value = op.apply(operands.len(), |nth| self.bounds(operands[nth]).low);
            return self.constant(value);
        }
        match (op, operands) {
            (Op::Not, &[inner]) if self[inner].op == Op::Not => self[inner].operands[0],
            (Op::And | Op::Or, _) => self.connect(op, operands),
            (Op::Sum | Op::Arithmetic(Arithmetic::Add), _) => self.sum(operands),
            (Op::Equal | Op::Less, [a, b]) if a == b => self.constant(op == Op::Equal),
            (Op::Arithmetic(Arithmetic::Subtract), &[a, _]) if known(1) == Some(0) => a,
            (Op::Arithmetic(Arithmetic::Multiply), &[a, _]) if known(1) == Some(1) => a,
            (Op::If, &[_, yes, no]) if let Some(test) = known(0) => [no, yes][test as usize],
            (Op::If, &[test, _, _]) if (known(1), known(2)) == (Some(1), Some(0)) => test,
            (Op::Select, [_, options @ ..]) if let Some(index) = known(0) => {
                options[index.clamp(0, options.len() as i64 - 1) as usize]
            }
            (Op::If | Op::Select, [_, first, rest @ ..]) if rest.iter().all(|it| it == first) => {
                *first
            }
            _ => self.intern(op, operands),
        }
    }

    pub fn import(&mut self, expression: &Expression) -> TermId {
        self.import_given(expression, |_| None)
    }

    /// Imports `expression` with the variables that `known` gives fixed.
    pub fn import_given(
        &mut self,
        expression: &Expression,
        known: impl Fn(Variable) -> Option<u32>,
    ) -> TermId {
        let mut terms: Vec<TermId> = Vec::with_capacity(expression.nodes().len());
        for Node { op, operands } in expression.nodes() {
            let operands: SmallVec<[_; 4]> = operands.iter().map(|it| terms[it.index()]).collect();
            terms.push(match op.variable().and_then(&known) {
                Some(number) => self.constant(op.read(number)),
                None => self.apply(*op, &operands),
            });
        }
        terms[terms.len() - 1]
    }

    /// The term that is true where `diagram` is not 0.
    pub fn import_diagram(&mut self, diagram: &Diagram) -> TermId {
        let mut terms: FxHashMap<NodeRef, TermId> = FxHashMap::default();
        let term_of = |builder: &mut Self, terms: &FxHashMap<_, _>, node: NodeRef| {
            node.as_leaf().map_or_else(|| terms[&node], |leaf| builder.constant(leaf != 0))
        };
        for (node, variable, branches) in diagram.nodes() {
            let mut tests: IndexMap<NodeRef, Vec<TermId>, FxBuildHasher> = IndexMap::default();
            let open = Branch::ranges(branches, u32::MAX).filter(|it| it.1 != NodeRef::leaf(0));
            for (numbers, child) in open {
                let test = self.within(variable, u32::MAX, numbers.start, numbers.end);
                tests.entry(child).or_default().push(test);
            }
            let case = |(child, tests): (_, Vec<_>)| {
                let parts = [self.apply(Op::Or, &tests), term_of(self, &terms, child)];
                self.apply(Op::And, &parts)
            };
            let cases: Vec<_> = tests.into_iter().map(case).collect();
            terms.insert(node, self.apply(Op::Or, &cases));
        }
        term_of(self, &terms, diagram.root())
    }

    /// `root` and what it needs, numbered in an order that depends on its shape alone.
    pub fn extract(&self, root: TermId) -> Expression {
        let mut places: FxHashMap<TermId, TermId> = FxHashMap::default();
        let (mut nodes, mut bounds, mut stack) = (Vec::new(), Vec::new(), vec![(root, 0)]);
        while let Some((term, visited)) = stack.last_mut() {
            let Node { op, operands } = &self[*term];
            match operands.get(*visited) {
                Some(operand) if places.contains_key(operand) => *visited += 1,
                Some(&operand) => stack.push((operand, 0)),
                None => {
                    places.insert(*term, nodes.len().into());
                    let operands = operands.iter().map(|operand| places[operand]).collect();
                    nodes.push(Node { op: *op, operands });
                    bounds.push(self.bounds(*term));
                    stack.pop();
                }
            }
        }
        let hash = FxBuildHasher.hash_one(&nodes);
        Expression(Arc::new(Nodes { hash, nodes: nodes.into(), bounds: bounds.into() }))
    }

    /// Nested connectives stay nested: a chain of `let`s would otherwise cost its square.
    fn connect(&mut self, op: Op, operands: &[TermId]) -> TermId {
        let decisive = i64::from(op == Op::Or);
        let (mut kept, mut seen) = (SmallVec::<[_; 4]>::new(), FxHashSet::default());
        for &operand in operands {
            let (atom, sign) = match &self[operand] {
                Node { op: Op::Not, operands } => (operands[0], false),
                _ => (operand, true),
            };
            let value = self.as_constant(operand);
            if value == Some(decisive) || seen.contains(&(atom, !sign)) {
                return self.constant(decisive);
            } else if value.is_none() && seen.insert((atom, sign)) {
                kept.push(operand);
            }
        }
        if let [only] = kept[..] { only } else { self.intern(op, &kept) }
    }

    fn sum(&mut self, operands: &[TermId]) -> TermId {
        let is_needed = |&operand: &TermId| self.as_constant(operand) != Some(0);
        let kept: SmallVec<[_; 4]> = operands.iter().copied().filter(is_needed).collect();
        if let [only] = kept[..] { only } else { self.intern(Op::Sum, &kept) }
    }

    fn intern(&mut self, op: Op, operands: &[TermId]) -> TermId {
        let of: SmallVec<[_; 4]> = operands.iter().map(|&operand| self.bounds(operand)).collect();
        let bounds = op.bounds(&of);
        let node = match bounds.as_constant() {
            Some(value) => Node { op: Op::Constant(value), operands: SmallVec::new() },
            None => Node { op, operands: operands.into() },
        };
        let (place, is_new) = self.nodes.insert_full(node);
        self.bounds.extend(is_new.then_some(bounds));
        place.into()
    }
}
