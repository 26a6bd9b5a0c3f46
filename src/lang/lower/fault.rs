//! The ways in which evaluating an expression can fail, and the situations in which it does.
//!
//! They travel with the expression's value. An operator that stops early narrows those of its
//! later operands, so a `let` is worked out once wherever it is used.

use smallvec::SmallVec;

use super::family::Indexes;
use super::logic::Logic;
use crate::lang::source::Span;
use crate::model::VarId;
use crate::model::expression::{Op, TermId};

#[derive(Clone, Debug)]
pub struct Fault {
    pub span: Span,
    pub kind: FaultKind,
    pub indexes: Indexes,
}

#[derive(Clone, Debug)]
pub enum FaultKind {
    /// With the place of the divisor.
    DivisionByZero(Span),
    Overflow,
    /// `name` has no member or item at `path`. `extent` says which it has, and `ends` gives the
    /// first and last, if there is one index and it has no gaps.
    Index {
        name: String,
        path: Vec<(TermId, Span)>,
        extent: String,
        ends: Option<(i64, i64)>,
    },
    /// `value`, which is written at `written`, is outside the range of `var`.
    Range {
        var: VarId,
        value: TermId,
        written: Span,
    },
    /// The assignment at `other` gives `var` the first of `values`.
    TwoValues {
        var: VarId,
        values: [TermId; 2],
        other: Span,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HazardId(u32);

/// A set of faults, which is empty if `None`.
pub type Hazard = Option<HazardId>;

struct Entry {
    /// The situations in which one of the faults occurs.
    when: TermId,
    cause: Cause,
}

enum Cause {
    Fault(Box<Fault>),
    /// In the order of evaluation.
    Among(SmallVec<[HazardId; 4]>),
}

#[derive(Default)]
pub struct Hazards(Vec<Entry>);

impl Hazards {
    pub fn when(&self, hazard: HazardId) -> TermId {
        self.0[hazard.0 as usize].when
    }

    pub fn fault(&mut self, when: TermId, fault: Fault) -> HazardId {
        self.add(when, Cause::Fault(fault.into()))
    }

    pub fn all(&mut self, logic: &mut Logic, hazards: impl IntoIterator<Item = Hazard>) -> Hazard {
        let parts: SmallVec<[_; 4]> = hazards.into_iter().flatten().collect();
        if parts.len() < 2 {
            return parts.first().copied();
        }
        let whens: SmallVec<[_; 4]> = parts.iter().map(|&part| self.when(part)).collect();
        Some(self.add(logic.apply(Op::Or, &whens), Cause::Among(parts)))
    }

    /// The faults of what is evaluated only where `guard` holds.
    pub fn only_if(&mut self, logic: &mut Logic, guard: TermId, hazard: Hazard) -> Hazard {
        let inner = hazard?;
        let when = logic.and(guard, self.when(inner));
        let is_possible = logic.as_constant(when) != Some(0);
        is_possible.then(|| self.add(when, Cause::Among([inner].into_iter().collect())))
    }

    /// The first fault of `hazard` in a situation that has one, and where it occurs if it is reached.
    pub fn first(
        &self,
        mut hazard: HazardId,
        mut holds: impl FnMut(TermId) -> bool,
    ) -> (&Fault, TermId) {
        loop {
            let entry = &self.0[hazard.0 as usize];
            match &entry.cause {
                Cause::Fault(fault) => return (fault, entry.when),
                Cause::Among(parts) => {
                    hazard = *parts.iter().find(|&&it| holds(self.when(it))).unwrap_or(&parts[0]);
                }
            }
        }
    }

    fn add(&mut self, when: TermId, cause: Cause) -> HazardId {
        self.0.push(Entry { when, cause });
        HazardId(self.0.len() as u32 - 1)
    }
}
