//! Binary decision diagrams whose work is counted, and whose memory is budgeted.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddVariable, op_function};

use crate::budget::Reservation;
use crate::check::symbolic::effort::{Effort, Halt};

/// A set of valuations. Sets that meet in an operation have the same number of variables.
#[derive(Clone, Debug)]
pub struct Set(Arc<(Bdd, Reservation)>);

/// What an operation costs before it has looked at a node.
const SETUP: usize = 16;

/// The library asks about a pair of nodes several times, and keeps a few dozen bytes for it.
const BYTES_PER_LOOK: usize = 16;

type Leaf = Option<bool>;

impl Set {
    pub fn constant(variables: usize, value: bool) -> Self {
        Self::of_nodes(&terminals(variables)[..1 + usize::from(value)])
    }

    /// The valuations that have all of `literals`, which are in order.
    pub fn cube(
        variables: usize,
        literals: impl DoubleEndedIterator<Item = (usize, bool)>,
    ) -> Self {
        let mut nodes = terminals(variables).to_vec();
        for (variable, value) in literals.rev() {
            let (rest, none) = (BddPointer::from_index(nodes.len() - 1), BddPointer::zero());
            let (low, high) = if value { (none, rest) } else { (rest, none) };
            nodes.push(BddNode::mk_node(BddVariable::from_index(variable), low, high));
        }
        Self::of_nodes(&nodes)
    }

    pub(super) fn of_nodes(nodes: &[BddNode]) -> Self {
        Self(Arc::new((
            Bdd::from_nodes(nodes).expect("the nodes are in order"),
            Reservation::default(),
        )))
    }

    fn budgeted(bdd: Bdd, effort: &Effort) -> Result<Self, Halt> {
        let mut memory = Reservation::default();
        memory.cover(2 * bdd.size() * size_of::<BddNode>(), effort.budget())?;
        Ok(Self(Arc::new((bdd, memory))))
    }

    pub fn diagram(&self) -> &Bdd {
        &self.0.0
    }

    pub fn size(&self) -> usize {
        self.diagram().size()
    }

    pub fn is_empty(&self) -> bool {
        self.diagram().is_false()
    }

    pub fn is_full(&self) -> bool {
        self.diagram().is_true()
    }

    pub fn not(&self) -> Self {
        Self(Arc::new((self.diagram().not(), self.0.1.clone())))
    }

    pub fn and(&self, other: &Self, effort: &mut Effort) -> Result<Self, Halt> {
        match (self.is_full(), other.is_full()) {
            (true, _) => Ok(other.clone()),
            (_, true) => Ok(self.clone()),
            _ => self.combine(other, op_function::and, effort),
        }
    }

    pub fn or(&self, other: &Self, effort: &mut Effort) -> Result<Self, Halt> {
        self.combine(other, op_function::or, effort)
    }

    pub fn without(&self, other: &Self, effort: &mut Effort) -> Result<Self, Halt> {
        self.combine(other, op_function::and_not, effort)
    }

    pub fn is_subset(&self, other: &Self, effort: &mut Effort) -> Result<bool, Halt> {
        Ok(self.without(other, effort)?.is_empty())
    }

    /// Any Boolean operator, which is told of the operands that are constant.
    pub fn combine(
        &self,
        other: &Self,
        operator: impl Fn(Leaf, Leaf) -> Leaf,
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        let counter = Counter::new(effort);
        let result = Bdd::binary_op(self.diagram(), other.diagram(), counter.count(operator));
        counter.finish(result)
    }

    /// The intersection, projected onto the variables that are not `hidden`.
    pub fn and_exists(
        &self,
        other: &Self,
        hidden: impl Fn(usize) -> bool,
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        let counter = Counter::new(effort);
        let (and, or) = (counter.count(op_function::and), counter.count(op_function::or));
        let is_hidden = |variable: BddVariable| hidden(variable.to_index());
        let result = Bdd::binary_op_nested(self.diagram(), other.diagram(), is_hidden, and, or);
        counter.finish(result)
    }

    pub fn exists(
        &self,
        hidden: impl Fn(usize) -> bool,
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        self.and_exists(self, hidden, effort)
    }

    /// What is left when some variables are fixed.
    pub fn given(
        &self,
        literals: impl Iterator<Item = (usize, bool)>,
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        effort.spend(SETUP + 2 * self.size())?;
        let literals = literals.map(|(variable, value)| (BddVariable::from_index(variable), value));
        Self::budgeted(self.diagram().restrict(&literals.collect::<Vec<_>>()), effort)
    }

    /// This set among `variables` others. `rename` keeps the order of those that it tests.
    pub fn renamed(&self, variables: usize, rename: impl Fn(usize) -> usize) -> Self {
        let mut nodes = self.diagram().clone().to_nodes();
        nodes.iter_mut().zip(terminals(variables)).for_each(|(node, terminal)| *node = terminal);
        for node in nodes.iter_mut().skip(2) {
            node.var = BddVariable::from_index(rename(node.var.to_index()));
        }
        let bdd = Bdd::from_nodes(&nodes).expect("the order is kept");
        Self(Arc::new((bdd, self.0.1.clone())))
    }

    /// Each node's variable, and the places of its low and high child, children first. The places
    /// 0 and 1 are the leaves, and the nodes have those from 2 up.
    pub fn nodes(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let bdd = self.diagram();
        bdd.pointers().skip(2).map(|node| {
            let (low, high) = (bdd.low_link_of(node), bdd.high_link_of(node));
            (bdd.var_of(node).to_index(), low.to_index(), high.to_index())
        })
    }

    pub fn contains(&self, valuation: &[bool]) -> bool {
        let (bdd, mut node) = (self.diagram(), self.diagram().root_pointer());
        while !node.is_terminal() {
            let is_high = valuation[bdd.var_of(node).to_index()];
            node = if is_high { bdd.high_link_of(node) } else { bdd.low_link_of(node) };
        }
        node.is_one()
    }

    /// The lowest valuation.
    pub fn first(&self) -> Option<Vec<bool>> {
        self.diagram().first_valuation().map(|valuation| valuation.into_vector())
    }
}

pub(super) fn terminals(variables: usize) -> [BddNode; 2] {
    [BddNode::mk_zero(variables as u16), BddNode::mk_one(variables as u16)]
}

/// Counts the library's looks at the operands. It cannot be told to stop, so after a halt every
/// look is answered with a constant, which ends the operation at once.
struct Counter<'e, 'a> {
    looks: Cell<usize>,
    halt: Cell<Option<Halt>>,
    account: RefCell<(&'e mut Effort<'a>, Reservation)>,
}

impl<'e, 'a> Counter<'e, 'a> {
    const BATCH: usize = 1 << 12;

    fn new(effort: &'e mut Effort<'a>) -> Self {
        Self {
            looks: Cell::new(0),
            halt: Cell::new(None),
            account: RefCell::new((effort, Reservation::default())),
        }
    }

    fn count(&self, operator: impl Fn(Leaf, Leaf) -> Leaf) -> impl Fn(Leaf, Leaf) -> Leaf {
        move |left, right| {
            self.looks.set(self.looks.get() + 1);
            if self.looks.get().is_multiple_of(Self::BATCH) {
                self.report();
            }
            if self.halt.get().is_some() { Some(false) } else { operator(left, right) }
        }
    }

    #[cold]
    fn report(&self) {
        let (effort, memory) = &mut *self.account.borrow_mut();
        let covered =
            memory.cover(self.looks.get().saturating_mul(BYTES_PER_LOOK), effort.budget());
        // A look costs more once the operation has outgrown a cache.
        let misses = [1 << 17, 1 << 20].iter().filter(|&&it| self.looks.get() > it).count();
        let work = Self::BATCH * (1 + misses);
        let result = covered.map_err(Halt::Stop).and_then(|()| effort.spend(work));
        self.halt.set(self.halt.get().or(result.err()));
    }

    fn finish(self, result: Bdd) -> Result<Set, Halt> {
        self.halt.get().map_or(Ok(()), Err)?;
        let (effort, _) = self.account.into_inner();
        effort.spend(SETUP + self.looks.get() % Self::BATCH)?;
        Set::budgeted(result, effort)
    }
}
