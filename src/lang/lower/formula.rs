//! Expressions in their places: constants, binders, guards and temporal formulas.

use super::codes;
use super::context::{Context, LetId, Settled};
use super::evaluate::{Operand, Subscripts};
use super::explain::Reach;
use super::family::{Found, Path, Product, Space};
use super::value::{Constant, Kind, Value};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::lang::syntax::{self, Binder, Formula, Loop, Reference};
use crate::model::expression::TermId;
use crate::model::{Condition, FormulaId, Reward};

/// A `for` that is being repeated.
struct Repetition {
    /// Its place among the loops, and that of its first item.
    place: usize,
    first_item: usize,
    paths: std::vec::IntoIter<Path>,
    locals: usize,
}

impl<'a> Context<'a> {
    /// Works out the `let`s of the file or of the speaker, so that even an unused one is checked.
    pub fn lets(&mut self, is_own: bool) {
        let own = self.speaker.filter(|_| is_own).map(|agent| &self.declared[agent].lets);
        for place in 0..own.unwrap_or(&self.declared.lets).written.len() {
            self.evaluate_let(LetId { is_own, place });
        }
    }

    /// What each top-level `let` has come to, where that is cheap to keep.
    pub fn settle_lets(&mut self) -> Vec<Option<Settled>> {
        let settle = |place| {
            let Value { kind, hazard: None, .. } =
                self.calls.get(&(place, Default::default()))?.clone()?
            else {
                return None;
            };
            Some(match kind {
                Kind::Integer(term) => {
                    Settled::Constant(Constant::Integer(self.logic.as_constant(term)?))
                }
                Kind::List(list) => Settled::Constant(Constant::List(list)),
                Kind::Truth(it) => Settled::Condition {
                    condition: self.logic.known(it.term)?.clone(),
                    is_plain: it.is_plain,
                },
                _ => return None,
            })
        };
        (0..self.declared.lets.written.len()).map(settle).collect()
    }

    /// The value of `formula`, which no situation may fail to evaluate.
    pub fn checked(&mut self, formula: &Formula) -> Option<Kind> {
        self.checked_operand(formula)?.value.map(|value| value.kind)
    }

    fn checked_operand(&mut self, formula: &Formula) -> Option<Operand> {
        let result = self.evaluate(formula);
        self.warn_of_formula(formula, &result, 0);
        let hazard = self.either([result.hazard(), result.later()]);
        self.rule_out(hazard, None)?;
        Some(result)
    }

    /// A constant integer.
    pub fn integer(&mut self, formula: &Formula) -> Option<i64> {
        let result = self.checked_operand(formula)?;
        let term = self.as_integer(&result)?;
        self.logic.as_constant(term).or_else(|| self.not_constant(result.span))
    }

    /// A constant truth value.
    pub fn flag(&mut self, formula: &Formula) -> Option<bool> {
        let result = self.checked_operand(formula)?;
        let term = self.as_truth(&result)?.term;
        self.logic.as_constant(term).map(|it| it != 0).or_else(|| self.not_constant(result.span))
    }

    /// A formula that may be temporal.
    pub fn formula(&mut self, formula: &Formula) -> Option<FormulaId> {
        let result = self.checked_operand(formula)?;
        self.as_formula(&result)
    }

    /// A formula that may not be temporal.
    pub fn condition(&mut self, formula: &Formula, reach: Option<Reach>) -> Option<TermId> {
        self.guard(formula, reach, true)
    }

    /// As [`condition`](Self::condition). If nothing satisfies it, the warning is left to the rule.
    pub fn rule_guard(&mut self, formula: &Formula, reach: Option<Reach>) -> Option<TermId> {
        self.guard(formula, reach, false)
    }

    fn guard(
        &mut self,
        formula: &Formula,
        reach: Option<Reach>,
        stands_alone: bool,
    ) -> Option<TermId> {
        let result = self.evaluate_guard(formula);
        let term = match result.kind() {
            Some(&Kind::Temporal(_, operator)) => self.fail(temporal_guard(result.span, operator)),
            _ => self.as_truth(&result).map(|truth| truth.term),
        };
        if !self.contradictions.is_empty() {
            let is_false = |term| self.logic.known(term).is_some_and(|it| it.is_false());
            match term.map(is_false) {
                Some(is_false) if stands_alone || !is_false => {
                    self.warn_of_formula(formula, &result, 0)
                }
                _ => self.contradictions.clear(),
            }
        }
        self.rule_out(result.hazard(), reach)?;
        term
    }

    fn evaluate_guard(&mut self, formula: &Formula) -> Operand {
        let span = formula.span();
        let Some(sources) = self.sources.filter(|_| self.locals.is_empty() && self.index.is_none())
        else {
            return self.evaluate(formula);
        };
        let key = (self.speaker, sources.text(span));
        if let Some(&(truth, ref parts)) = self.guards.get(&key) {
            let place = |&(start, end): &_| Span {
                start: span.start + start,
                end: span.start + end,
                ..span
            };
            self.contradictions.extend(parts.iter().map(place));
            return Operand { value: Some(Kind::Truth(truth).into()), span };
        }
        let result = self.evaluate(formula);
        if let Some(Value { kind: Kind::Truth(truth), hazard: None, later: None }) = result.value {
            let offsets = |part: &Span| (part.start - span.start, part.end - span.start);
            self.guards.insert(key, (truth, self.contradictions.iter().map(offsets).collect()));
        }
        result
    }

    /// The condition of `term`, which is written at `span`.
    pub fn condition_of(&mut self, term: TermId, span: Span) -> Option<Condition> {
        let condition = self.logic.condition(term);
        self.within_limits(span, condition)
    }

    pub fn reward(&mut self, reward: &syntax::Reward) -> Option<Reward> {
        let when = self.condition(&reward.formula, None)?;
        Some(Reward { when: self.condition_of(when, reward.span)?, amount: reward.amount })
    }

    /// The indexes of `written`, which may depend on the situation.
    pub fn indexes_of(&mut self, written: &Reference) -> Option<Subscripts> {
        let indexes: Vec<_> = written.indexes.iter().map(|index| self.evaluate(index)).collect();
        self.contradictions.clear();
        self.subscripts(&indexes)
    }

    /// What `find` makes of `written` in `space`, where its indexes must be constant. That is
    /// never [`Found::Among`].
    pub fn fixed<Id: From<usize> + Into<usize>>(
        &mut self,
        space: &Space<Id>,
        written: &Reference,
        find: impl FnOnce(&mut Self, &Subscripts) -> Option<Found>,
    ) -> Option<Found> {
        let at = self.indexes_of(written)?;
        if let Some(place) = at.known.iter().position(Option::is_none) {
            return self.not_constant(at.path[place].1);
        }
        self.rule_out(at.hazard, None)?;
        let found = find(self, &at)?;
        if let Found::Among(_) = found {
            let missing = self.choose(space, &written.name, &at, &[], |_, _| None)?;
            return self.rule_out(missing.hazard, None).and(None);
        }
        Some(found)
    }

    /// Each binding of `binders`, in order.
    pub fn bindings(&mut self, binders: &[Binder]) -> Option<Vec<Path>> {
        let mut product = Product::new(binders.len());
        while let Some(path) = product.wanted().cloned() {
            self.bound(binders, &path, |context| {
                let set = context.checked_operand(&binders[path.len()].set)?;
                context.supply(&mut product, &set)
            })?;
        }
        Some(product.finish())
    }

    /// Shows `visit` each of `items`, once for each binding of the `loops` around it. Tells whether
    /// those have no error.
    pub fn unroll<'i, Item>(
        &mut self,
        items: &'i [Item],
        span_of: impl Fn(&Item) -> Span,
        loops: &[Loop],
        mut visit: impl FnMut(&mut Self, &'i Item),
    ) -> bool {
        let (mut item, mut next_loop, mut is_sound) = (0, 0, true);
        let (mut open, outer) = (Vec::<Repetition>::new(), self.locals.len());
        loop {
            let [of_item, of_loop] =
                [items.get(item).map(&span_of), loops.get(next_loop).map(|it| it.span)]
                    .map(|span| span.map_or(u32::MAX, |span| span.start));
            if let Some(top) = open.last_mut()
                && let Loop { span, binders } = &loops[top.place]
                && of_item.min(of_loop) >= span.end
            {
                self.locals.truncate(top.locals);
                let Some(path) = top.paths.next() else {
                    open.pop();
                    continue;
                };
                if self.pay(span.range().len() / 8, *span).is_none() {
                    self.locals.truncate(outer);
                    return false;
                }
                binders.iter().zip(path).for_each(|(binder, value)| self.bind(&binder.name, value));
                (item, next_loop) = (top.first_item, top.place + 1);
            } else if of_loop < of_item {
                let Loop { span, binders } = &loops[next_loop];
                let paths = self.bindings(binders);
                is_sound &= paths.is_some();
                let paths = paths.unwrap_or_default().into_iter();
                open.push(Repetition {
                    place: next_loop,
                    first_item: item,
                    paths,
                    locals: self.locals.len(),
                });
                // From its end it goes on to its first binding, if there is one.
                item += items[item..].partition_point(|it| span_of(it).start < span.end);
                next_loop += loops[next_loop..].partition_point(|it| it.span.start < span.end);
            } else if let Some(next) = items.get(item) {
                visit(self, next);
                item += 1;
            } else {
                return is_sound;
            }
        }
    }
}

fn temporal_guard(formula: Span, operator: Span) -> Diagnostic {
    let message = "a guard or reward cannot have a temporal operator";
    let error = Diagnostic::error(&codes::TEMPORAL_GUARD, message)
        .help("it speaks of one step; say what must happen over time in a `property`");
    match formula.contains(operator) {
        true => error.primary(operator, "a temporal operator"),
        false => {
            error.primary(formula, "by way of a `let`").secondary(operator, "a temporal operator")
        }
    }
}
