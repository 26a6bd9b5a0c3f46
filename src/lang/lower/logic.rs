//! The terms of one run of lowering, and their conditions.
//!
//! Equal terms have equal ids, so whatever is worked out about a term is worked out once.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::family::Path;
use super::work::{Limit, Work, join_balanced};
use crate::model::circuit::Valuation;
use crate::model::expression::{Arithmetic, Expression, Expressions, Op, TermId};
use crate::model::{
    AgentId, Condition, Diagram, MAX_DIAGRAM_SIZE, StateId, Variable, VariableKind,
};

/// A larger diagram keeps the expression that it was made from. This is also the limit on diagrams
/// once one has passed the model's, since each failure costs that much.
const MODEST_DIAGRAM: usize = 1 << 12;

/// What a term takes in the arena and its tables, roughly.
const BYTES_PER_TERM: usize = 128;

/// What a term reads besides actions.
#[derive(Clone, Copy, Default)]
pub struct Reads {
    pub states: bool,
    pub vars: bool,
}

/// An agent, and the state whose rules or entries are at issue.
pub type OwnState = Option<(AgentId, StateId)>;

/// One of several terms, and whether the indexes name any.
pub struct Picked {
    pub value: TermId,
    pub is_valid: TermId,
}

pub struct Logic<'a> {
    pub terms: Expressions,
    pub work: Work<'a>,
    /// This and the next have an entry for each term up to some point.
    conditions: Vec<Option<Condition>>,
    reads: Vec<Reads>,
    solutions: FxHashMap<TermId, Option<Valuation>>,
    largest_diagram: usize,
}

impl<'a> Logic<'a> {
    pub fn new(work: Work<'a>) -> Self {
        Self {
            terms: Expressions::default(),
            work,
            conditions: Vec::new(),
            reads: Vec::new(),
            solutions: FxHashMap::default(),
            largest_diagram: MAX_DIAGRAM_SIZE,
        }
    }

    pub fn constant(&mut self, value: impl Into<i64>) -> TermId {
        self.terms.constant(value)
    }

    pub fn as_constant(&self, term: TermId) -> Option<i64> {
        self.terms.as_constant(term)
    }

    pub fn apply(&mut self, op: Op, operands: &[TermId]) -> TermId {
        self.terms.apply(op, operands)
    }

    pub fn not(&mut self, term: TermId) -> TermId {
        self.terms.not(term)
    }

    pub fn and(&mut self, a: TermId, b: TermId) -> TermId {
        self.apply(Op::And, &[a, b])
    }

    pub fn equals(&mut self, term: TermId, value: impl Into<i64>) -> TermId {
        let value = self.constant(value);
        self.apply(Op::Equal, &[term, value])
    }

    pub fn differ(&mut self, a: TermId, b: TermId) -> TermId {
        let same = self.apply(Op::Equal, &[a, b]);
        self.not(same)
    }

    pub fn at_most(&mut self, a: TermId, b: TermId) -> TermId {
        let above = self.apply(Op::Less, &[b, a]);
        self.not(above)
    }

    /// Whether `term` is from `low` to `high`.
    pub fn between(&mut self, term: TermId, low: i64, high: i64) -> TermId {
        let [low, high] = [low, high].map(|end| self.constant(end));
        let (above, below) = (self.at_most(low, term), self.at_most(term, high));
        self.and(above, below)
    }

    /// Whether `variable`, which has `count` numbers, has one of `numbers`.
    pub fn within(&mut self, variable: Variable, count: usize, numbers: Range<usize>) -> TermId {
        self.terms.within(variable, count as u32, numbers.start as u32, numbers.end as u32)
    }

    /// Whether `indexes` have the values in `path`.
    pub fn selects(&mut self, indexes: &[TermId], path: &[i64]) -> TermId {
        let equal = |(&index, &value)| self.equals(index, value);
        let tests: SmallVec<[_; 2]> = indexes.iter().zip(path).map(equal).collect();
        self.apply(Op::And, &tests)
    }

    /// The option whose path `indexes` give. There is at least one, and their paths differ.
    pub fn pick(&mut self, indexes: &[TermId], options: Vec<(Path, TermId)>) -> Picked {
        let is_valid = self.constant(true);
        let with_validity = |(path, value)| (path, Picked { value, is_valid });
        let mut level: Vec<(Path, Picked)> = options.into_iter().map(with_validity).collect();
        level.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        for (depth, &index) in indexes.iter().enumerate().rev() {
            let siblings = level.chunk_by(|a, b| a.0[..depth] == b.0[..depth]);
            level = siblings.map(|it| (it[0].0.clone(), self.select(index, depth, it))).collect();
        }
        level.swap_remove(0).1
    }

    fn select(&mut self, index: TermId, depth: usize, options: &[(Path, Picked)]) -> Picked {
        let (first, last) = (options[0].0[depth], options[options.len() - 1].0[depth]);
        if last.abs_diff(first) != options.len() as u64 - 1 {
            let (mut value, mut valid) = (options[options.len() - 1].1.value, Vec::new());
            for (path, option) in options.iter().rev() {
                let is_chosen = self.equals(index, path[depth]);
                value = self.apply(Op::If, &[is_chosen, option.value, value]);
                valid.push(self.and(is_chosen, option.is_valid));
            }
            return Picked { value, is_valid: self.apply(Op::Or, &valid) };
        }
        let start = self.constant(first);
        let place = self.apply(Op::Arithmetic(Arithmetic::Subtract), &[index, start]);
        let mut select = |part: fn(&Picked) -> TermId| {
            let parts = options.iter().map(|(_, option)| part(option));
            self.apply(Op::Select, &[place].into_iter().chain(parts).collect::<Vec<_>>())
        };
        let (value, inner) = (select(|it| it.value), select(|it| it.is_valid));
        let outer = self.between(index, first, last);
        Picked { value, is_valid: self.and(outer, inner) }
    }

    pub fn reads(&mut self, term: TermId) -> Reads {
        while self.reads.len() <= term.index() {
            let node = &self.terms[self.reads.len().into()];
            let own = node.op.variable().map(Variable::kind);
            let operands = || node.operands.iter().map(|operand| self.reads[operand.index()]);
            let states =
                matches!(own, Some(VariableKind::State(_))) || operands().any(|it| it.states);
            let vars = matches!(own, Some(VariableKind::Var(_))) || operands().any(|it| it.vars);
            self.reads.push(Reads { states, vars });
        }
        self.reads[term.index()]
    }

    /// What is left of `term` in the situations of `own`.
    pub fn in_state(&mut self, term: TermId, own: OwnState) -> Result<TermId, Limit> {
        let Some((agent, state)) = own.filter(|_| self.reads(term).states) else { return Ok(term) };
        let known = |variable| (variable == Variable::state(agent)).then_some(state.0);
        let whole = self.expression(term)?;
        let is_affected = whole.variables().any(|variable| known(variable).is_some());
        Ok(if is_affected { self.terms.import_given(&whole, known) } else { term })
    }

    pub fn expression(&mut self, term: TermId) -> Result<Expression, Limit> {
        self.work.check()?;
        let expression = self.terms.extract(term);
        self.work.pay(expression.size())?;
        Ok(expression)
    }

    /// The condition of a truth value.
    pub fn condition(&mut self, term: TermId) -> Result<Condition, Limit> {
        let condition = match self.known(term).cloned() {
            Some(it) if it.as_expression().is_some() || it.size() <= MODEST_DIAGRAM => {
                return Ok(it);
            }
            // What is written makes a smaller circuit, and a shorter export.
            Some(large) => large.written_as(self.expression(term)?),
            None => Condition::from(self.expression(term)?),
        };
        *self.condition_slot(term) = Some(condition.clone());
        Ok(condition)
    }

    /// The condition of `term`, if that takes no work.
    pub fn known(&mut self, term: TermId) -> Option<&Condition> {
        let op = self.terms[term].op;
        let slot = self.condition_slot(term);
        match op {
            Op::Constant(0) => Some(slot.insert(Condition::FALSE)),
            Op::Constant(_) => Some(slot.insert(Condition::TRUE)),
            Op::Within { variable, start, end } => {
                let make = || Condition::of_diagram(Diagram::interval(variable, start, end));
                Some(slot.get_or_insert_with(make))
            }
            _ => slot.as_ref(),
        }
    }

    fn condition_slot(&mut self, term: TermId) -> &mut Option<Condition> {
        if self.conditions.len() <= term.index() {
            self.conditions.resize(term.index() + 1, None);
        }
        &mut self.conditions[term.index()]
    }

    /// A term for `condition`.
    pub fn import(&mut self, condition: &Condition) -> TermId {
        let term = condition.term(&mut self.terms);
        self.remember(term, || condition.clone());
        term
    }

    /// Notes the condition of `term`, unless it is known.
    pub fn remember(&mut self, term: TermId, make: impl FnOnce() -> Condition) {
        self.condition_slot(term).get_or_insert_with(make);
    }

    /// Makes the diagram of `term`, which `join` makes of `operands`, from their diagrams. Tells
    /// whether it has one.
    pub fn tabulate(
        &mut self,
        term: TermId,
        operands: &[TermId],
        join: impl Fn(bool, bool) -> bool,
    ) -> Result<bool, Limit> {
        if let Some(known) = self.known(term) {
            return Ok(known.as_diagram().is_some());
        }
        let diagram_of = |&operand: &TermId| self.known(operand)?.as_diagram().cloned();
        let diagrams = operands.iter().map(diagram_of).collect::<Option<SmallVec<[_; 4]>>>();
        let Some(diagrams) = diagrams else { return Ok(false) };
        let mut zip = |a: &Diagram, b: &Diagram| {
            self.work.zip_within(a, b, self.largest_diagram, |a, b| join(a != 0, b != 0).into())
        };
        match join_balanced(&diagrams, &Diagram::constant(1), &mut zip) {
            Ok(diagram) => *self.condition_slot(term) = Some(Condition::of_diagram(diagram)),
            Err(Limit::Diagram(_)) => {
                self.largest_diagram = MODEST_DIAGRAM;
                return Ok(false);
            }
            Err(limit) => return Err(limit),
        };
        Ok(true)
    }

    /// Numbers for which `term` is true, if there are any.
    pub fn solve(&mut self, term: TermId) -> Result<Option<Valuation>, Limit> {
        if let Some(known) = self.solutions.get(&term) {
            return Ok(known.clone());
        }
        let condition = self.condition(term)?;
        let found = self.work.solve(&condition)?;
        self.solutions.insert(term, found.clone());
        Ok(found)
    }

    /// Counts `operations` of the text, and the memory of the terms so far.
    #[inline]
    pub fn expand(&mut self, operations: usize) -> Result<(), Limit> {
        self.work.hold((self.terms.count() & !0xfff) * BYTES_PER_TERM)?;
        self.work.expand(operations)
    }
}
