//! The operators on truth values, temporal or not.

use smallvec::SmallVec;

use super::operand::Operand;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::codes;
use crate::lang::lower::context::Context;
use crate::lang::lower::fault::Hazard;
use crate::lang::lower::terms::{Term, TriggerId, Triggers};
use crate::lang::lower::value::{Kind, Truth, Value};
use crate::lang::source::Span;
use crate::lang::syntax::{Infix, Prefix};
use crate::model::expression::{Op, TermId};
use crate::model::{FormulaId, FormulaNode};

/// The place of the first temporal operator in `operands`.
fn first_temporal<'o>(operands: impl IntoIterator<Item = &'o Operand>) -> Option<Span> {
    operands.into_iter().find_map(|operand| match operand.kind()? {
        Kind::Temporal(_, operator) => Some(*operator),
        _ => None,
    })
}

impl Context<'_> {
    /// The term for `operand`, a truth value that may be temporal.
    pub fn as_formula(&mut self, operand: &Operand) -> Option<FormulaId> {
        if let Kind::Temporal(term, _) = operand.kind()? {
            return Some(*term);
        }
        let Truth { term, is_plain, triggers } = self.as_truth(operand)?;
        let condition = self.logic.condition(term);
        let node = FormulaNode::Now(self.within_limits(operand.span, condition)?);
        let is_settled = !is_plain && self.logic.as_constant(term).is_some();
        self.terms.push(Term { node, span: operand.span, triggers, is_settled });
        Some((self.terms.len() - 1).into())
    }

    fn add(&mut self, node: FormulaNode, span: Span) -> FormulaId {
        self.terms.push(Term { node, span, triggers: None, is_settled: false });
        (self.terms.len() - 1).into()
    }

    fn add_triggers(&mut self, triggers: Triggers) -> TriggerId {
        self.triggers.push(triggers);
        TriggerId(self.triggers.len() - 1)
    }

    pub(super) fn prefix(
        &mut self,
        operator: Prefix,
        at: Span,
        operand: &Operand,
        span: Span,
    ) -> Option<Value> {
        let inner = first_temporal([operand]);
        if operator == Prefix::Not && inner.is_none() {
            let truth = self.as_truth(operand)?;
            let (term, no) = (self.logic.not(truth.term), self.logic.constant(false));
            let is_plain =
                truth.is_plain && self.tabulate(term, &[truth.term, no], Infix::Iff, span)?;
            self.note_contradiction(is_plain, term, &[], span);
            let kind = Kind::Truth(Truth { term, is_plain, triggers: None });
            return Some(Value { kind, hazard: operand.hazard(), later: operand.later() });
        }
        let part = self.as_formula(operand)?;
        let node = match operator {
            Prefix::Not | Prefix::Negate => FormulaNode::Not(part),
            Prefix::Always => FormulaNode::Always(part),
            Prefix::Eventually => FormulaNode::Eventually(part),
            Prefix::Next => FormulaNode::Next(part),
            Prefix::Never => FormulaNode::Always(self.add(FormulaNode::Not(part), span)),
        };
        let kind = Kind::Temporal(self.add(node, span), inner.unwrap_or(at));
        let value = self.made_of(kind, [operand], None);
        Some(if operator == Prefix::Not { value } else { self.at_any_step(value) })
    }

    /// `until`, `unless`, `R` or `~>`, which stands at `at`.
    pub(super) fn temporal(
        &mut self,
        operator: Infix,
        at: Span,
        left: &Operand,
        right: &Operand,
        span: Span,
    ) -> Option<Value> {
        let (a, b) = (self.as_formula(left), self.as_formula(right));
        let (a, b) = (a?, b?);
        let node = match operator {
            Infix::Until => FormulaNode::Until(a, b),
            Infix::Unless => FormulaNode::Unless(a, b),
            Infix::Release => FormulaNode::Release(a, b),
            _ => {
                let response = self.add(FormulaNode::Eventually(b), right.span);
                FormulaNode::Always(self.add(FormulaNode::Implies(a, response), span))
            }
        };
        let kind =
            Kind::Temporal(self.add(node, span), first_temporal([left, right]).unwrap_or(at));
        let value = match operator {
            Infix::LeadsTo => {
                // It is an implication, which a trigger that is constantly false ends.
                let response = self.at_any_step(right.value.clone()?);
                let response = Operand { value: Some(response), span };
                self.stopping_early(kind, [left, &response], true)
            }
            _ => self.made_of(kind, [left, right], None),
        };
        Some(self.at_any_step(value))
    }

    fn at_any_step(&mut self, value: Value) -> Value {
        Value { later: self.either([value.hazard, value.later]), hazard: None, ..value }
    }

    pub(super) fn implication(
        &mut self,
        left: &Operand,
        right: &Operand,
        span: Span,
    ) -> Option<Value> {
        let kind = if let Some(operator) = first_temporal([left, right]) {
            let (a, b) = (self.as_formula(left), self.as_formula(right));
            Kind::Temporal(self.add(FormulaNode::Implies(a?, b?), span), operator)
        } else {
            let (a, b) = (self.as_truth(left), self.as_truth(right));
            let (a, b) = (a?, b?);
            let fails = self.logic.not(a.term);
            let term = self.logic.apply(Op::Or, &[fails, b.term]);
            let is_plain = a.is_plain
                && b.is_plain
                && self.tabulate(term, &[a.term, b.term], Infix::Implies, span)?;
            let triggers = match self.logic.as_constant(a.term).filter(|_| !a.is_plain) {
                Some(0) => None,
                Some(_) => b.triggers,
                None => {
                    let (premise, span, rest) = (a.term, left.span, b.triggers);
                    Some(self.add_triggers(Triggers::Implication { premise, span, rest }))
                }
            };
            Kind::Truth(Truth { term, is_plain, triggers })
        };
        Some(self.stopping_early(kind, [left, right], true))
    }

    /// Any number of operands, joined from the left by `&`, `|` or `<->`.
    pub(super) fn connect(&mut self, operator: Infix, operands: &[Operand]) -> Option<Value> {
        let is_temporal = |operand: &Operand| matches!(operand.kind(), Some(Kind::Temporal(..)));
        let (now, rest) =
            operands.split_at(operands.iter().position(is_temporal).unwrap_or(operands.len()));
        let mut kind = self.join(operator, now).map(Kind::Truth);
        if let Some(temporal) = first_temporal(rest) {
            let start = operands[0].span;
            let joined = now
                .last()
                .map(|last| Operand { value: kind.map(Value::from), span: start.to(last.span) });
            let parts: Vec<_> =
                joined.iter().chain(rest).map(|it| (self.as_formula(it), it.span)).collect();
            let mut whole = parts[0].0?;
            for &(part, end) in &parts[1..] {
                let node = match operator {
                    Infix::And => FormulaNode::And(whole, part?),
                    Infix::Or => FormulaNode::Or(whole, part?),
                    _ => FormulaNode::Iff(whole, part?),
                };
                whole = self.add(node, start.to(end));
            }
            kind = Some(Kind::Temporal(whole, temporal));
        }
        Some(match operator {
            Infix::And | Infix::Or => self.stopping_early(kind?, operands, operator == Infix::And),
            _ => self.made_of(kind?, operands, None),
        })
    }

    fn join(&mut self, operator: Infix, operands: &[Operand]) -> Option<Truth> {
        let truths: SmallVec<[_; 4]> = operands.iter().filter_map(|it| self.as_truth(it)).collect();
        let terms: SmallVec<[_; 4]> = truths.iter().map(|truth| truth.term).collect();
        let (first, last) = match operands {
            _ if truths.len() < operands.len() => return None,
            [] => return Some(Truth::computed(self.logic.constant(operator != Infix::Or))),
            [_] => return Some(truths[0]),
            [first, .., last] => (first, last),
        };
        let term = match operator {
            Infix::And => self.logic.apply(Op::And, &terms),
            Infix::Or => self.logic.apply(Op::Or, &terms),
            _ => terms[1..].iter().fold(terms[0], |a, &b| self.logic.apply(Op::Equal, &[a, b])),
        };
        let span = first.span.to(last.span);
        let is_plain =
            truths.iter().all(|it| it.is_plain) && self.tabulate(term, &terms, operator, span)?;
        self.note_contradiction(is_plain, term, &terms, span);
        // Only a conjunction asserts its parts.
        let parts = truths.iter().filter_map(|it| it.triggers).filter(|_| operator == Infix::And);
        let parts = Some(parts.collect::<Vec<_>>()).filter(|parts| !parts.is_empty());
        let triggers = parts.map(|parts| self.add_triggers(Triggers::Conjunction(parts)));
        Some(Truth { term, is_plain, triggers })
    }

    fn tabulate(&mut self, term: TermId, parts: &[TermId], by: Infix, span: Span) -> Option<bool> {
        let is_made = self.logic.tabulate(term, parts, |a, b| match by {
            Infix::And => a && b,
            Infix::Or => a || b,
            Infix::Implies => !a || b,
            _ => a == b,
        });
        self.within_limits(span, is_made)
    }

    fn note_contradiction(&mut self, is_plain: bool, term: TermId, parts: &[TermId], span: Span) {
        if is_plain && !self.has_locals() {
            let mut is_false =
                |&term: &TermId| self.logic.known(term).is_some_and(|it| it.is_false());
            if is_false(&term) && !parts.iter().any(is_false) {
                self.contradictions.push(span);
            }
        }
    }

    /// `kind`, of which each operand is evaluated only if all before it have the value `goes_on`.
    fn stopping_early<'o>(
        &mut self,
        kind: Kind,
        operands: impl IntoIterator<Item = &'o Operand, IntoIter: Clone>,
        goes_on: bool,
    ) -> Value {
        let operands = operands.into_iter();
        if operands.clone().all(|operand| operand.hazard().or(operand.later()).is_none()) {
            return kind.into();
        }
        let (mut reached, mut hazards) = (self.logic.constant(true), Vec::new());
        for operand in operands {
            hazards.push(self.if_reached(reached, operand));
            if let Some(Kind::Truth(truth)) = operand.kind() {
                let passes = if goes_on { truth.term } else { self.logic.not(truth.term) };
                reached = self.logic.and(reached, passes);
            }
        }
        let hazard = self.either(hazards.iter().map(|it| it.0));
        Value { kind, hazard, later: self.either(hazards.iter().map(|it| it.1)) }
    }

    /// The hazards now and later of `operand`, which is evaluated where `reached` holds.
    fn if_reached(&mut self, reached: TermId, operand: &Operand) -> (Hazard, Hazard) {
        let later = operand.later().filter(|_| self.logic.as_constant(reached) != Some(0));
        (self.only_if(reached, operand.hazard()), later)
    }

    pub(super) fn conditional(
        &mut self,
        condition: &Operand,
        branches: [&Operand; 2],
        colon: Span,
        span: Span,
    ) -> Option<Value> {
        let test = self.as_truth(condition)?.term;
        let kinds = [branches[0].kind()?, branches[1].kind()?];
        let is_truth = |kind: &Kind| matches!(kind, Kind::Truth(_) | Kind::Temporal(..));
        let agree = kinds[0].noun() == kinds[1].noun() || kinds.into_iter().all(is_truth);
        if !agree && !kinds.contains(&&Kind::Undefined) {
            let error = Diagnostic::error(&codes::TYPE_MISMATCH, "the two branches differ in type")
                .primary(colon, "")
                .secondary(branches[0].span, kinds[0].noun());
            return self.fail(error.secondary(branches[1].span, kinds[1].noun()));
        }
        let fails = self.logic.not(test);
        let kind = match (self.logic.as_constant(test), kinds) {
            (Some(holds), _) => match kinds[usize::from(holds == 0)] {
                &Kind::Truth(truth) => Kind::Truth(Truth { is_plain: false, ..truth }),
                kind => kind.clone(),
            },
            (_, [Kind::Undefined, only] | [only, Kind::Undefined]) => only.clone(),
            _ if let Some(operator) = first_temporal(branches) => {
                let test = self.as_formula(condition)?;
                let tests = [test, self.add(FormulaNode::Not(test), condition.span)];
                let [yes, no] = [self.as_formula(branches[0])?, self.as_formula(branches[1])?];
                let yes = self.add(FormulaNode::And(tests[0], yes), span);
                let no = self.add(FormulaNode::And(tests[1], no), span);
                Kind::Temporal(self.add(FormulaNode::Or(yes, no), span), operator)
            }
            (_, [Kind::Truth(yes), Kind::Truth(no)]) => {
                Kind::truth(self.logic.apply(Op::If, &[test, yes.term, no.term]))
            }
            _ => {
                let (yes, no) = (self.as_integer(branches[0])?, self.as_integer(branches[1])?);
                Kind::Integer(self.logic.apply(Op::If, &[test, yes, no]))
            }
        };
        let (yes, no) = (self.if_reached(test, branches[0]), self.if_reached(fails, branches[1]));
        let hazard = self.either([condition.hazard(), yes.0, no.0]);
        Some(Value { kind, hazard, later: self.either([yes.1, no.1]) })
    }
}
