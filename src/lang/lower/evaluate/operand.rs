//! A value where it is written, and the types that its place can ask for.

use smallvec::SmallVec;

use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::codes;
use crate::lang::lower::context::Context;
use crate::lang::lower::family::Set;
use crate::lang::lower::fault::Hazard;
use crate::lang::lower::value::{Kind, Truth, Value};
use crate::lang::source::Span;
use crate::model::expression::TermId;

#[derive(Clone)]
pub struct Operand {
    /// `None` if it has an error.
    pub value: Option<Value>,
    pub span: Span,
}

impl Operand {
    pub fn of(kind: Kind, span: Span) -> Self {
        Self { value: Some(kind.into()), span }
    }

    pub fn kind(&self) -> Option<&Kind> {
        self.value.as_ref().map(|value| &value.kind)
    }

    pub fn hazard(&self) -> Hazard {
        self.value.as_ref()?.hazard
    }

    pub fn later(&self) -> Hazard {
        self.value.as_ref()?.later
    }
}

/// The indexes after a name.
#[derive(Default)]
pub struct Subscripts {
    pub path: SmallVec<[(TermId, Span); 2]>,
    pub known: SmallVec<[Option<i64>; 2]>,
    pub hazard: Hazard,
}

impl Subscripts {
    pub fn terms(&self) -> SmallVec<[TermId; 2]> {
        self.path.iter().map(|&(term, _)| term).collect()
    }
}

impl Context<'_> {
    pub fn as_integer(&mut self, operand: &Operand) -> Option<TermId> {
        match operand.kind()? {
            Kind::Integer(term) => Some(*term),
            Kind::Undefined => Some(self.logic.constant(0)),
            _ => self.mismatch("an integer", operand),
        }
    }

    /// Each operand is looked at before any is found wrong, so that each reports its error.
    pub fn as_integers(&mut self, operands: &[Operand]) -> Option<SmallVec<[TermId; 2]>> {
        let terms: SmallVec<[_; 2]> =
            operands.iter().filter_map(|it| self.as_integer(it)).collect();
        (terms.len() == operands.len()).then_some(terms)
    }

    /// A truth value with no temporal operator.
    pub fn as_truth(&mut self, operand: &Operand) -> Option<Truth> {
        match operand.kind()? {
            Kind::Truth(truth) => Some(*truth),
            Kind::Undefined => Some(Truth::computed(self.logic.constant(false))),
            _ => self.mismatch("a truth value", operand),
        }
    }

    pub fn subscripts(&mut self, indexes: &[Operand]) -> Option<Subscripts> {
        if indexes.is_empty() {
            return Some(Subscripts::default());
        }
        let terms = self.as_integers(indexes)?;
        Some(Subscripts {
            known: terms.iter().map(|&term| self.logic.as_constant(term)).collect(),
            path: terms.into_iter().zip(indexes.iter().map(|index| index.span)).collect(),
            hazard: self.either(indexes.iter().map(Operand::hazard)),
        })
    }

    /// The values of a binder.
    pub fn as_set(&mut self, operand: &Operand) -> Option<Set> {
        match operand.kind()? {
            &Kind::Range { low, high, is_open } => {
                let (low, high) = self.ends(low, high, is_open, operand.span)?;
                Some(Set::Range(low, high))
            }
            Kind::List(list) => match list.integers() {
                Some(values) => Some(Set::List(values)),
                None => self.holds_lists(operand.span),
            },
            Kind::Items(_) => self.not_constant(operand.span),
            Kind::Undefined => Some(Set::List(Vec::new())),
            _ => self.mismatch("a range or a list", operand),
        }
    }

    /// The first and the last value of a constant range.
    pub fn ends(
        &mut self,
        low: TermId,
        high: TermId,
        is_open: bool,
        span: Span,
    ) -> Option<(i64, i64)> {
        let (Some(low), Some(high)) = (self.logic.as_constant(low), self.logic.as_constant(high))
        else {
            return self.not_constant(span);
        };
        Some(high.checked_sub(is_open.into()).map_or((1, 0), |high| (low, high)))
    }

    /// `kind`, which is made of all of `operands` and can also fail by `own`.
    pub fn made_of<'o>(
        &mut self,
        kind: Kind,
        operands: impl IntoIterator<Item = &'o Operand, IntoIter: Clone>,
        own: Hazard,
    ) -> Value {
        let operands = operands.into_iter();
        let hazard = self.either(operands.clone().map(Operand::hazard).chain([own]));
        Value { kind, hazard, later: self.either(operands.map(Operand::later)) }
    }

    pub fn not_constant<T>(&mut self, span: Span) -> Option<T> {
        let error = Diagnostic::error(&codes::NOT_CONSTANT, "this must be constant")
            .primary(span, "depends on the situation")
            .help("use numbers, constants and indexes here, and test the rest in a guard");
        self.fail(error)
    }

    pub(super) fn holds_lists<T>(&mut self, span: Span) -> Option<T> {
        let error = Diagnostic::error(&codes::TYPE_MISMATCH, "a set holds integers, not lists")
            .primary(span, "a list of lists");
        self.fail(error.help("take one of them, as in `TABLE[i]` for `i in 0..<len(TABLE)`"))
    }

    pub fn mismatch<T>(&mut self, wanted: &str, operand: &Operand) -> Option<T> {
        let found = operand.kind()?;
        let message = format!("expected {wanted}, and this is {}", found.noun());
        let error = Diagnostic::error(&codes::TYPE_MISMATCH, message).primary(operand.span, "");
        let text = self.quotable(operand.span).unwrap_or("…");
        self.fail(match (wanted, found) {
            ("a truth value", Kind::Integer(_))
                if self.declared.owners.contains_key(text) && text.parse::<i64>().is_ok() =>
            {
                error.suggest(operand.span, format!("\"{text}\""))
            }
            ("a truth value", Kind::Integer(_)) => {
                error.help(format!("compare it, as in `{text} != 0`"))
            }
            ("an integer", Kind::Truth(_)) => {
                error.help(format!("choose a number by it: `({text} ? 1 : 0)`"))
            }
            ("a range or a list", Kind::Integer(_)) => {
                error.help(format!("write a range, as in `0..<{text}`"))
            }
            (_, Kind::List(_) | Kind::Items(_)) => {
                error.help(format!("take an item, as in `{text}[0]`, or test with `in`"))
            }
            (_, Kind::Temporal(_, operator)) => error.secondary(*operator, "a temporal operator"),
            _ => error,
        })
    }
}
