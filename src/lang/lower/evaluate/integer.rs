//! Arithmetic, comparisons and sets.

use super::operand::Operand;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::codes;
use crate::lang::lower::context::Context;
use crate::lang::lower::fault::{FaultKind, Hazard};
use crate::lang::lower::value::{Kind, Value};
use crate::lang::source::Span;
use crate::lang::syntax::{Infix, Name, Prefix};
use crate::model::expression::{Arithmetic, Op, TermId};

impl Context<'_> {
    /// An operator that is no connective.
    pub(super) fn infix(
        &mut self,
        operator: Infix,
        left: &Operand,
        right: &Operand,
        span: Span,
    ) -> Option<Value> {
        let is_truth =
            |it: &Operand| matches!(it.kind(), Some(Kind::Truth(_) | Kind::Temporal(..)));
        let is_undefined = |it: &Operand| it.kind() == Some(&Kind::Undefined);
        match operator {
            Infix::In => return self.membership(left, right),
            Infix::Equal | Infix::NotEqual
                if is_truth(left) || is_undefined(left) && is_truth(right) =>
            {
                let value = self.connect(Infix::Iff, &[left.clone(), right.clone()]);
                let same = Operand { value, span };
                let is_equal = operator == Infix::Equal;
                return if is_equal {
                    same.value
                } else {
                    self.prefix(Prefix::Not, span, &same, span)
                };
            }
            Infix::Add | Infix::Multiply if is_truth(left) && is_truth(right) => {
                let (word, sign) = if operator == Infix::Add { ("or", '|') } else { ("and", '&') };
                let error = Diagnostic::error(&codes::TYPE_MISMATCH, "truth values are no numbers");
                let help =
                    format!("\"{word}\" is `{sign}`, and `(p ? 1 : 0)` makes a number of `p`");
                return self.fail(error.primary(span, "").help(help));
            }
            _ => {}
        }
        let (a, b) = (self.as_integer(left), self.as_integer(right));
        let (a, b, logic) = (a?, b?, &mut self.logic);
        let mut own = None;
        let kind = match operator {
            Infix::Equal => Kind::truth(logic.apply(Op::Equal, &[a, b])),
            Infix::NotEqual => Kind::truth(logic.differ(a, b)),
            Infix::Less => Kind::truth(logic.apply(Op::Less, &[a, b])),
            Infix::Greater => Kind::truth(logic.apply(Op::Less, &[b, a])),
            Infix::AtMost => Kind::truth(logic.at_most(a, b)),
            Infix::AtLeast => Kind::truth(logic.at_most(b, a)),
            _ if is_undefined(left) || is_undefined(right) => Kind::Undefined,
            Infix::Through | Infix::Below => {
                Kind::Range { low: a, high: b, is_open: operator == Infix::Below }
            }
            _ => {
                let arithmetic = match operator {
                    Infix::Add => Arithmetic::Add,
                    Infix::Subtract => Arithmetic::Subtract,
                    Infix::Multiply => Arithmetic::Multiply,
                    Infix::Divide => Arithmetic::Divide,
                    _ => Arithmetic::Remainder,
                };
                let term;
                (term, own) = self.arithmetic(arithmetic, a, (b, right.span), span);
                Kind::Integer(term)
            }
        };
        Some(self.made_of(kind, [left, right], own))
    }

    fn arithmetic(
        &mut self,
        operator: Arithmetic,
        a: TermId,
        (b, second): (TermId, Span),
        span: Span,
    ) -> (TermId, Hazard) {
        let overflows = self.logic.apply(Op::Overflows(operator), &[a, b]);
        let mut hazard = self.hazard(overflows, span, |_| FaultKind::Overflow);
        if matches!(operator, Arithmetic::Divide | Arithmetic::Remainder) {
            let is_zero = self.logic.equals(b, 0);
            let by_zero = self.hazard(is_zero, span, |_| FaultKind::DivisionByZero(second));
            hazard = self.either([by_zero, hazard]);
        }
        (self.logic.apply(Op::Arithmetic(operator), &[a, b]), hazard)
    }

    pub(super) fn negate(&mut self, operand: &Operand, span: Span) -> Option<Value> {
        let zero = Operand::of(Kind::Integer(self.logic.constant(0)), span);
        self.infix(Infix::Subtract, &zero, operand, span)
    }

    /// The sum of `terms`, added from the left.
    pub(super) fn sum(&mut self, terms: &[TermId], span: Span) -> (TermId, Hazard) {
        let magnitude = |&term: &TermId| {
            let bounds = self.logic.terms.bounds(term);
            u128::from(bounds.low.unsigned_abs().max(bounds.high.unsigned_abs()))
        };
        if terms.iter().map(magnitude).sum::<u128>() <= i64::MAX as u128 {
            return (self.logic.apply(Op::Sum, terms), None);
        }
        let (mut total, mut hazards) = (self.logic.constant(0), Vec::new());
        for &term in terms {
            let (next, hazard) = self.arithmetic(Arithmetic::Add, total, (term, span), span);
            total = next;
            hazards.push(hazard);
        }
        (total, self.either(hazards))
    }

    fn membership(&mut self, left: &Operand, right: &Operand) -> Option<Value> {
        let value = self.as_integer(left)?;
        let tests: Vec<_> = match right.kind()? {
            &Kind::Range { low, high, is_open } => {
                let above = self.logic.at_most(low, value);
                let below = match is_open {
                    true => self.logic.apply(Op::Less, &[value, high]),
                    false => self.logic.at_most(value, high),
                };
                vec![self.logic.and(above, below)]
            }
            Kind::List(list) => {
                self.pay(list.items.len(), right.span)?;
                let Some(items) = list.integers() else { return self.holds_lists(right.span) };
                items.into_iter().map(|item| self.logic.equals(value, item)).collect()
            }
            Kind::Items(items) => {
                self.pay(items.len(), right.span)?;
                let is_it = |&(is_present, item): &(TermId, TermId)| {
                    let is_equal = self.logic.apply(Op::Equal, &[value, item]);
                    self.logic.and(is_present, is_equal)
                };
                items.iter().map(is_it).collect()
            }
            Kind::Undefined => Vec::new(),
            _ => return self.mismatch("a range or a list", right),
        };
        let kind = Kind::truth(self.logic.apply(Op::Or, &tests));
        Some(self.made_of(kind, [left, right], None))
    }

    /// `abs`, `len`, `max` or `min`.
    pub(super) fn built_in(
        &mut self,
        name: &Name,
        arguments: &[Operand],
        span: Span,
    ) -> Option<Value> {
        let mut own = None;
        let term = match (name.as_str(), arguments) {
            (_, [only]) if only.kind()? == &Kind::Undefined => return only.value.clone(),
            ("abs", [only]) => {
                let (value, zero) = (self.as_integer(only)?, self.logic.constant(0));
                let negated;
                (negated, own) = self.arithmetic(Arithmetic::Subtract, zero, (value, span), span);
                let larger = self.logic.apply(Op::Max, &[value, negated]);
                // The bounds alone would let it be negative.
                match self.logic.terms.bounds(larger).low < 0 {
                    true => self.logic.apply(Op::Max, &[larger, zero]),
                    false => larger,
                }
            }
            ("len", [only]) => match only.kind()? {
                Kind::List(list) => self.logic.constant(list.items.len() as i64),
                Kind::Items(items) => {
                    let present: Vec<_> = items.iter().map(|item| item.0).collect();
                    self.logic.apply(Op::Sum, &present)
                }
                _ => return self.mismatch("a list", only),
            },
            (which @ ("min" | "max"), [_, _, ..]) => {
                let op = if which == "min" { Op::Min } else { Op::Max };
                let terms = self.as_integers(arguments)?;
                terms[1..].iter().fold(terms[0], |a, &b| self.logic.apply(op, &[a, b]))
            }
            (which, _) => {
                let takes =
                    if which.starts_with('m') { "two or more arguments" } else { "one argument" };
                let error =
                    Diagnostic::error(&codes::WRONG_ARITY, format!("`{which}` takes {takes}"));
                return self.fail(error.primary(name.span, format!("{} here", arguments.len())));
            }
        };
        Some(self.made_of(Kind::Integer(term), arguments, own))
    }
}
