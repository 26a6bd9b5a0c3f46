//! Conditions by number, with remembered operations, and the meter of a translation's work.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::TooComplex;
use crate::budget::Budget;
use crate::model::{Condition, MAX_DIAGRAM_SIZE, StateId, Transition};

/// Some milliseconds' worth, so that a small formula is translated whatever the time.
const WORK_BETWEEN_CHECKS: usize = 1 << 20;

/// A condition in [`Labels`]. Equal diagrams have equal labels, and only `FALSE` is known to be empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(u32);

impl Label {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
}

/// A [`Transition`] whose condition is a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub target: usize,
    pub accepting: bool,
    pub on: Label,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operator {
    And,
    Or,
    Without,
}

pub struct Labels {
    conditions: IndexSet<Condition, FxBuildHasher>,
    results: FxHashMap<(Operator, Label, Label), Label>,
    work_left: usize,
    budget: Budget,
}

impl Labels {
    pub fn new(work: usize, budget: &Budget) -> Self {
        let conditions = [Condition::FALSE, Condition::TRUE].into_iter().collect();
        Self { conditions, results: FxHashMap::default(), work_left: work, budget: budget.clone() }
    }

    /// Counts `work`, whose unit is about one element of a list copied and hashed.
    pub fn spend(&mut self, work: usize) -> Result<(), TooComplex> {
        let before = self.work_left;
        self.work_left = before.checked_sub(work).ok_or(TooComplex::Work)?;
        if before / WORK_BETWEEN_CHECKS != self.work_left / WORK_BETWEEN_CHECKS {
            self.budget.check()?;
        }
        Ok(())
    }

    pub fn label(&mut self, condition: Condition) -> Label {
        match self.conditions.get_index_of(&condition) {
            Some(known) => Label(known as u32),
            None if condition.is_false() => Label::FALSE,
            None if condition.is_true() => Label::TRUE,
            None => Label(self.conditions.insert_full(condition).0 as u32),
        }
    }

    pub fn and(&mut self, a: Label, b: Label) -> Result<Label, TooComplex> {
        match (a.min(b), a.max(b)) {
            (Label::FALSE, _) => Ok(Label::FALSE),
            (low, high) if low == Label::TRUE || low == high => Ok(high),
            (low, high) => self.apply(Operator::And, low, high),
        }
    }

    pub fn or(&mut self, a: Label, b: Label) -> Result<Label, TooComplex> {
        match (a.min(b), a.max(b)) {
            (Label::TRUE, _) => Ok(Label::TRUE),
            (low, high) if low == Label::FALSE || low == high => Ok(high),
            (low, high) => self.apply(Operator::Or, low, high),
        }
    }

    pub fn without(&mut self, a: Label, b: Label) -> Result<Label, TooComplex> {
        match (a, b) {
            _ if a == Label::FALSE || b == Label::TRUE || a == b => Ok(Label::FALSE),
            (_, Label::FALSE) => Ok(a),
            _ => self.apply(Operator::Without, a, b),
        }
    }

    pub fn implies(&mut self, a: Label, b: Label) -> Result<bool, TooComplex> {
        let is_canonical = |label| self[label].as_diagram().is_some();
        if is_canonical(a) && is_canonical(b) {
            return Ok(self.and(a, b)? == a);
        }
        Ok(self.without(a, b)? == Label::FALSE)
    }

    /// The satisfiable `edges` as transitions, with parallel ones joined.
    pub fn transitions(&mut self, mut edges: Vec<Edge>) -> Result<Vec<Transition>, TooComplex> {
        edges.retain(|edge| edge.on != Label::FALSE);
        edges.sort_unstable();
        let parallel = edges.chunk_by(|a, b| (a.target, a.accepting) == (b.target, b.accepting));
        let join = |edges: &[Edge]| {
            let on = edges.iter().try_fold(Label::FALSE, |on, edge| self.or(on, edge.on))?;
            let Edge { target, accepting, .. } = edges[0];
            Ok(Transition { on: self[on].clone(), target: StateId::from(target), accepting })
        };
        parallel.map(join).collect()
    }

    fn apply(&mut self, operator: Operator, a: Label, b: Label) -> Result<Label, TooComplex> {
        self.spend(2)?;
        if let Some(&known) = self.results.get(&(operator, a, b)) {
            return Ok(known);
        }
        let (left, right) = (&self[a], &self[b]);
        let result = match operator {
            Operator::And => left.and(right),
            Operator::Or => left.or(right),
            Operator::Without => left.without(right),
        }?;
        // Most pairs of diagrams combine in linear time; the last term allows for the others.
        let [left, right, made] = [left, right, &result].map(|part| part.size());
        let pairs = (left.saturating_mul(right) / 64).min(8 * MAX_DIAGRAM_SIZE);
        self.spend(20 + 2 * (left + right + made) + pairs)?;
        let label = self.label(result);
        self.results.insert((operator, a, b), label);
        Ok(label)
    }
}

impl std::ops::Index<Label> for Labels {
    type Output = Condition;

    fn index(&self, label: Label) -> &Condition {
        &self.conditions[label.0 as usize]
    }
}
