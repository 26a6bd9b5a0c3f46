//! Conditions on a situation: guards, and the parts of formulas that have no temporal operator.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};

use super::circuit::{Valuation, satisfy};
use super::expression::{Expression, Expressions, Op, TermId};
use super::{
    ActionId, AgentId, Branch, Diagram, JointAction, JointState, MAX_DIAGRAM_SIZE, NodeRef,
    StateId, TooLarge, Variable, View,
};
use crate::budget::Budget;

/// A set of situations, each a joint state and a joint action. Conditions that compare equal are
/// equal sets, and so is the converse for two that are diagrams.
#[derive(Clone, Debug)]
pub struct Condition(Form);

#[derive(Clone, Debug)]
enum Form {
    /// With the expression that it was made from, if any, whose shape says more than it does.
    Diagram(Diagram, Option<Expression>),
    /// Where no small diagram was found.
    Expression(Expression),
}

/// The work that deciding one condition may take, in gates: some seconds' worth.
const SOLVER_WORK: usize = 1 << 23;

/// Two diagrams whose combination is larger than this, and than a few times both, are joined as
/// an expression.
const SMALL_DIAGRAM: usize = 1 << 16;

/// A diagram of this size or less is quick to write out as an expression.
const FEW_CASES: usize = 32;

impl PartialEq for Condition {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Condition {}

impl Hash for Condition {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

/// `expression` is a truth value. The attempt at a diagram costs a small multiple of its size.
impl From<Expression> for Condition {
    fn from(expression: Expression) -> Self {
        debug_assert!(expression.bounds(expression.root()).is_truth_value());
        let work = 2048 + 16 * expression.size();
        if expression.compared_pairs() > 4 * work {
            return Self(Form::Expression(expression));
        }
        Self(match expression.tabulate(work) {
            Ok(table) if table.diagram.size() == 0 => Form::Diagram(table.diagram, None),
            Ok(table) => Form::Diagram(table.diagram, Some(expression)),
            Err(TooLarge) => Form::Expression(expression),
        })
    }
}

impl Condition {
    pub const FALSE: Self = Self::of_diagram(Diagram::constant(0));
    pub const TRUE: Self = Self::of_diagram(Diagram::constant(1));

    /// `agent`, which has `count` actions, does one of `actions`.
    pub fn does(agent: AgentId, count: usize, actions: impl IntoIterator<Item = ActionId>) -> Self {
        Self::among(Variable::action(agent), count, actions.into_iter().map(|action| action.0))
    }

    /// `agent`, which has `count` states, begins the step in one of `states`.
    pub fn is_in(agent: AgentId, count: usize, states: impl IntoIterator<Item = StateId>) -> Self {
        Self::among(Variable::state(agent), count, states.into_iter().map(|state| state.0))
    }

    /// `variable`, which has `count` numbers, has one of `numbers`.
    pub fn among(variable: Variable, count: usize, numbers: impl Iterator<Item = u32>) -> Self {
        Self::of_diagram(Diagram::indicator(variable, count as u32, numbers))
    }

    /// Where `diagram` has a value that `wanted` accepts.
    pub fn where_value(diagram: &Diagram, mut wanted: impl FnMut(u32) -> bool) -> Self {
        Self::of_diagram(diagram.map(|value| wanted(value).into()))
    }

    /// The diagram, whose leaves are 0 for false and 1 for true, if it has a small one.
    pub fn as_diagram(&self) -> Option<&Diagram> {
        self.key().ok()
    }

    /// The diagram, up to the largest that there may be.
    pub fn to_diagram(&self) -> Result<Cow<'_, Diagram>, TooLarge> {
        Ok(match self.key() {
            Ok(diagram) => Cow::Borrowed(diagram),
            Err(expression) => Cow::Owned(expression.tabulate(4 * MAX_DIAGRAM_SIZE)?.diagram),
        })
    }

    /// This, with `written`, an expression that means the same.
    pub fn written_as(self, written: Expression) -> Self {
        match self.0 {
            Form::Diagram(diagram, _) => Self(Form::Diagram(diagram, Some(written))),
            Form::Expression(_) => self,
        }
    }

    /// The expression that it was made from, unless it was made from diagrams.
    pub fn as_expression(&self) -> Option<&Expression> {
        match &self.0 {
            Form::Diagram(_, written) => written.as_ref(),
            Form::Expression(expression) => Some(expression),
        }
    }

    pub fn to_expression(&self) -> Expression {
        let written = self.as_expression().cloned();
        written.unwrap_or_else(|| Expression::build(|builder| self.term(builder)))
    }

    /// This as a term of `builder`.
    pub fn term(&self, builder: &mut Expressions) -> TermId {
        match &self.0 {
            Form::Diagram(diagram, None) => builder.import_diagram(diagram),
            Form::Diagram(_, Some(it)) | Form::Expression(it) => builder.import(it),
        }
    }

    /// The number of nodes, with their branches or operands.
    pub fn size(&self) -> usize {
        self.key().map_or_else(Expression::size, Diagram::size)
    }

    /// The variables that it may depend on, some more than once.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        let tested = self.as_diagram().into_iter().flat_map(Diagram::variables);
        tested.chain(self.key().err().into_iter().flat_map(Expression::variables))
    }

    /// Whether this may depend on the joint state.
    pub fn mentions_states(&self) -> bool {
        self.variables().any(|variable| variable.as_action().is_none())
    }

    /// Whether some situation satisfies this.
    pub fn is_satisfiable(&self) -> Result<bool, TooLarge> {
        match self.key() {
            Ok(diagram) => Ok(diagram.root() != NodeRef::leaf(0)),
            Err(_) => Ok(self.solve()?.is_some()),
        }
    }

    /// Whether no situation satisfies this. False if that is too hard to decide, so a verdict that
    /// rests on a false answer must use [`is_satisfiable`](Self::is_satisfiable).
    pub fn is_false(&self) -> bool {
        self.is_satisfiable() == Ok(false)
    }

    /// As [`is_false`](Self::is_false), of the negation.
    pub fn is_true(&self) -> bool {
        self.as_diagram().map_or_else(|| self.not().is_false(), |it| it.root() == NodeRef::leaf(1))
    }

    /// Whether the two are the same set. False if that is too hard to decide.
    pub fn is_equivalent_to(&self, other: &Self) -> bool {
        let may_be = self.as_diagram().is_none() || other.as_diagram().is_none();
        self == other || may_be && self.combine(other, |a, b| a != b).is_ok_and(|it| it.is_false())
    }

    /// Some variables whose numbers alone give this the value that it has, none of them needless.
    /// Where that takes more than any message could name, only the last of them.
    pub fn deciding_variables(&self, number_of: impl Fn(Variable) -> u32) -> Vec<Variable> {
        const MOST: usize = 32;
        let mut undecided: Vec<_> = self.variables().collect();
        undecided.sort_unstable();
        undecided.dedup();
        let (mut rest, mut deciding) = (self.clone(), Vec::new());
        let given = |condition: &Self, known: &[Variable]| {
            condition.restrict(|it| known.binary_search(&it).is_ok().then(|| number_of(it)))
        };
        // The shortest first part of the list that decides it ends with a variable that is needed.
        while rest.as_constant().is_none() && !undecided.is_empty() && deciding.len() < MOST {
            let lengths: Vec<_> = (1..undecided.len()).collect();
            let last = lengths
                .partition_point(|&it| given(&rest, &undecided[..it]).as_constant().is_none());
            rest = given(&rest, &undecided[last..=last]);
            deciding.push(undecided[last]);
            undecided.truncate(last);
        }
        deciding
    }

    /// Numbers that satisfy this, if any do. For a diagram they are the lowest.
    pub fn solve(&self) -> Result<Option<Valuation>, TooLarge> {
        self.solve_within(&mut { SOLVER_WORK }, &Budget::unlimited())
    }

    /// As [`solve`](Self::solve), unless `work`, which is counted down, or `budget` runs out.
    pub fn solve_within(
        &self,
        work: &mut usize,
        budget: &Budget,
    ) -> Result<Option<Valuation>, TooLarge> {
        let diagram = match self.key() {
            Ok(diagram) => diagram,
            Err(expression) => return satisfy(expression, work, budget),
        };
        let (mut found, mut node) = (Valuation::new(), diagram.root());
        // In a reduced diagram every branch but those to the false leaf can be satisfied.
        while let View::Test(variable, branches) = diagram.view(node)
            && let Some(&Branch { first, link }) =
                branches.iter().find(|branch| branch.link != NodeRef::leaf(0))
        {
            found.insert(variable, first);
            node = link;
        }
        Ok((node == NodeRef::leaf(1)).then_some(found))
    }

    pub fn not(&self) -> Self {
        let negate = |expression: &Expression| {
            Expression::build(|builder| {
                let term = builder.import(expression);
                builder.not(term)
            })
        };
        Self(match &self.0 {
            Form::Diagram(diagram, written) => {
                Form::Diagram(diagram.relabel(|value| value ^ 1), written.as_ref().map(negate))
            }
            Form::Expression(expression) => Form::Expression(negate(expression)),
        })
    }

    pub fn and(&self, other: &Self) -> Result<Self, TooLarge> {
        self.combine(other, |a, b| a && b)
    }

    pub fn or(&self, other: &Self) -> Result<Self, TooLarge> {
        self.combine(other, |a, b| a || b)
    }

    /// `self & !other`.
    pub fn without(&self, other: &Self) -> Result<Self, TooLarge> {
        self.combine(other, |a, b| a && !b)
    }

    /// Any Boolean operator.
    pub fn combine(
        &self,
        other: &Self,
        operator: impl Fn(bool, bool) -> bool,
    ) -> Result<Self, TooLarge> {
        let unary = |of: &Self, if_false, if_true| match (if_false, if_true) {
            (false, true) => of.clone(),
            (true, false) => of.not(),
            (constant, _) => Self::of_diagram(Diagram::constant(u32::from(constant))),
        };
        if let Some(a) = self.as_constant() {
            return Ok(unary(other, operator(a, false), operator(a, true)));
        } else if let Some(b) = other.as_constant() {
            return Ok(unary(self, operator(false, b), operator(true, b)));
        }
        let join = || {
            Expression::build(|builder| {
                let terms = [self.term(builder), other.term(builder)];
                connect(builder, terms, &operator)
            })
        };
        if let (Some(left), Some(right)) = (self.as_diagram(), other.as_diagram()) {
            let most = SMALL_DIAGRAM.max(4 * (left.size() + right.size()));
            let combined = left.zip_within(right, most, |a, b| operator(a != 0, b != 0).into());
            if let Ok(diagram) = combined {
                // Arithmetic says in a few nodes what a diagram spells out for each value.
                let is_rich = self.calculates() || other.calculates();
                let unwritten = [self, other].into_iter().filter(|it| it.as_expression().is_none());
                // A large diagram takes long to write out, and saves nothing if it is most of this.
                let cases = unwritten.map(Self::size).sum::<usize>();
                let may_save = cases <= FEW_CASES || 2 * cases < diagram.size();
                let written =
                    (is_rich && may_save).then(join).filter(|it| it.size() < diagram.size());
                return Ok(Self(Form::Diagram(diagram, written)));
            }
        }
        let expression = join();
        match expression.as_constant() {
            Some(value) => Ok(Self::of_diagram(Diagram::constant(value as u32))),
            None if expression.size() > 16 * MAX_DIAGRAM_SIZE => Err(TooLarge),
            None => Ok(Self(Form::Expression(expression))),
        }
    }

    pub fn all(conditions: Vec<Self>) -> Result<Self, TooLarge> {
        Self::in_pairs(conditions, Self::TRUE, Self::and)
    }

    pub fn any(conditions: Vec<Self>) -> Result<Self, TooLarge> {
        Self::in_pairs(conditions, Self::FALSE, Self::or)
    }

    /// Joins neighbours round by round, since a fold would copy its growing result each time.
    fn in_pairs(
        mut round: Vec<Self>,
        unit: Self,
        join: impl Fn(&Self, &Self) -> Result<Self, TooLarge>,
    ) -> Result<Self, TooLarge> {
        while round.len() > 1 {
            let joined = round.chunks(2).map(|pair| match pair {
                [first, second] => join(first, second),
                _ => Ok(pair[0].clone()),
            });
            round = joined.collect::<Result<_, _>>()?;
        }
        Ok(round.pop().unwrap_or(unit))
    }

    #[inline]
    pub fn evaluate(&self, number_of: impl Fn(Variable) -> u32) -> bool {
        match self.key() {
            Ok(diagram) => diagram.evaluate(number_of) != 0,
            Err(expression) => expression.evaluate(number_of) != 0,
        }
    }

    pub fn holds(&self, state: &JointState, action: &JointAction) -> bool {
        self.evaluate(|variable| variable.read(state, action))
    }

    /// What is left when the variables that `known` gives are fixed.
    pub fn restrict(&self, known: impl Fn(Variable) -> Option<u32>) -> Self {
        // The written form may name more than the diagram does, and `term` would bring that back.
        let written = self.as_diagram().and(self.as_expression());
        let mut named = self.variables().chain(written.into_iter().flat_map(Expression::variables));
        match self.key() {
            _ if named.all(|variable| known(variable).is_none()) => self.clone(),
            Ok(diagram) => Self::of_diagram(diagram.restrict(known)),
            Err(expression) => expression.restrict(known).into(),
        }
    }

    /// The joint actions that satisfy this in `state`.
    pub fn at(&self, state: &JointState) -> Self {
        let known = |variable: Variable| variable.in_state(state);
        match self.key() {
            Ok(diagram) => Self::of_diagram(diagram.restrict(known)),
            Err(expression) => expression.restrict(known).into(),
        }
    }

    /// A joint action of `agents` agents that satisfies this in some state: for a diagram, the first.
    pub fn some_action(&self, agents: usize) -> Result<Option<JointAction>, TooLarge> {
        let action = |found: Valuation| {
            let number = |agent: usize| found.get(&Variable::action(agent.into())).copied();
            (0..agents).map(|agent| ActionId(number(agent).unwrap_or(0))).collect()
        };
        Ok(self.solve()?.map(action))
    }

    /// `expression`, as if it had no small diagram.
    #[cfg(test)]
    pub fn unconverted(expression: Expression) -> Self {
        Self(Form::Expression(expression))
    }

    /// `diagram` has the leaves 0 for false and 1 for true.
    pub const fn of_diagram(diagram: Diagram) -> Self {
        Self(Form::Diagram(diagram, None))
    }

    /// Whether it was written with the value of a variable.
    fn calculates(&self) -> bool {
        let nodes = self.as_expression().map_or(&[][..], Expression::nodes);
        nodes.iter().any(|node| matches!(node.op, Op::Var { .. }))
    }

    fn as_constant(&self) -> Option<bool> {
        self.as_diagram()?.root().as_leaf().map(|leaf| leaf != 0)
    }

    #[inline]
    fn key(&self) -> Result<&Diagram, &Expression> {
        match &self.0 {
            Form::Diagram(diagram, _) => Ok(diagram),
            Form::Expression(expression) => Err(expression),
        }
    }
}

/// `operator` of two truth values, in the connective that a person would write.
fn connect(
    builder: &mut Expressions,
    [a, b]: [TermId; 2],
    operator: impl Fn(bool, bool) -> bool,
) -> TermId {
    let cases = [(true, true), (true, false), (false, true), (false, false)];
    let (met, unmet): (Vec<_>, Vec<_>) = cases.into_iter().partition(|&(a, b)| operator(a, b));
    let mut signed = |term, sign| if sign { term } else { builder.not(term) };
    let (op, operands) = match (&met[..], &unmet[..]) {
        (&[(first, second)], _) => (Op::And, [signed(a, first), signed(b, second)]),
        (_, &[(first, second)]) => (Op::Or, [signed(a, !first), signed(b, !second)]),
        ([], _) | (_, []) => return builder.constant(unmet.is_empty()),
        (&[(first, _), (again, _), ..], _) if first == again => return signed(a, first),
        (&[(_, second), (_, again), ..], _) if second == again => return signed(b, second),
        _ => (Op::Equal, [a, signed(b, operator(true, true))]),
    };
    builder.apply(op, &operands)
}
