//! `all`, `any`, `count` and `sum`. The bindings are counted before any body is evaluated.

use super::operand::Operand;
use super::{Machine, Task};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::codes;
use crate::lang::lower::context::Context;
use crate::lang::lower::family::{MAX_BINDINGS, Path, Product};
use crate::lang::lower::fault::Hazard;
use crate::lang::lower::value::{Kind, Truth, Value};
use crate::lang::source::Span;
use crate::lang::syntax::{Formula, Infix, Name, NodeId};

const FOLDS: [&str; 4] = ["all", "any", "count", "sum"];

pub(super) struct Fold<'f> {
    formula: &'f Formula,
    name: &'f Name,
    binders: Vec<(&'f Name, NodeId)>,
    body: NodeId,
    span: Span,
    /// How many locals and results there were before it.
    locals: usize,
    results: usize,
    /// Of its sets.
    hazard: Hazard,
    stage: Stage,
}

enum Stage {
    Sets(Product),
    Bodies(std::vec::IntoIter<Path>),
    /// There is no binding, and the parts from this one on are evaluated only for their errors.
    Checking(usize),
}

impl<'a: 'f, 'f> Machine<'_, 'a, 'f> {
    pub(super) fn begin_fold(
        &mut self,
        formula: &'f Formula,
        name: &'f Name,
        binders: &[NodeId],
        body: NodeId,
        span: Span,
    ) {
        if !FOLDS.contains(&name.as_str()) {
            let message = format!("there is no fold `{}`", name.as_str());
            let value =
                self.context.unknown((&codes::UNKNOWN_NAME, "folds"), message, name, &FOLDS);
            return self.results.push(Operand { value, span });
        }
        let binders: Vec<_> = binders.iter().filter_map(|&node| formula.binder(node)).collect();
        let (locals, results) = (self.context.locals.len(), self.results.len());
        let stage = Stage::Sets(Product::new(binders.len()));
        let fold =
            Fold { formula, name, binders, body, span, locals, results, hazard: None, stage };
        self.resume(fold.into());
    }

    /// Takes the result that the fold has asked for, if any, and asks for the next.
    pub(super) fn resume(&mut self, mut fold: Box<Fold<'f>>) {
        let has_result = self.results.len() > fold.results;
        if let Stage::Sets(product) = &mut fold.stage {
            if has_result {
                let set = self.pop();
                fold.hazard = self.context.either([fold.hazard, set.hazard()]);
                if self.context.supply(product, &set).is_none() {
                    return self.end_fold(&fold, None);
                }
            }
            if let Some(path) = product.wanted().cloned() {
                let set = fold.binders[path.len()].1;
                return self.ask(fold, &path, set);
            }
            let paths = std::mem::replace(product, Product::new(0)).finish();
            let is_unchecked = paths.is_empty() && self.context.checked_bodies.insert(fold.span);
            fold.stage =
                if is_unchecked { Stage::Checking(1) } else { Stage::Bodies(paths.into_iter()) };
        }
        match &mut fold.stage {
            Stage::Bodies(paths) => {
                let is_broken =
                    self.results[fold.results..].last().is_some_and(|it| it.value.is_none());
                if let Some(path) = paths.next().filter(|_| !is_broken) {
                    let body = fold.body;
                    return self.ask(fold, &path, body);
                }
            }
            Stage::Checking(next) if *next <= fold.binders.len() => {
                let (bound, rest) = fold.binders.split_at(*next);
                let part = rest.first().map_or(fold.body, |&(_, set)| set);
                *next += 1;
                self.context.locals.truncate(fold.locals);
                let unknown = bound.iter().map(|(name, _)| (name.as_str().into(), Kind::Undefined));
                self.context.locals.extend(unknown);
                let formula = fold.formula;
                return self.tasks.extend([Task::Fold(fold), Task::Evaluate(formula, part)]);
            }
            _ => self.results.truncate(fold.results),
        }
        let value = self.context.folded(fold.name, &self.results[fold.results..], fold.span);
        self.end_fold(&fold, value);
    }

    fn ask(&mut self, fold: Box<Fold<'f>>, path: &[i64], part: NodeId) {
        self.context.locals.truncate(fold.locals);
        fold.binders
            .iter()
            .zip(path)
            .for_each(|(binder, &value)| self.context.bind(binder.0, value));
        let formula = fold.formula;
        self.tasks.extend([Task::Fold(fold), Task::Evaluate(formula, part)]);
    }

    fn end_fold(&mut self, fold: &Fold, mut value: Option<Value>) {
        self.context.locals.truncate(fold.locals);
        self.results.truncate(fold.results);
        if let Some(value) = &mut value {
            value.hazard = self.context.either([fold.hazard, value.hazard]);
            if let Kind::Truth(truth) = value.kind {
                value.kind = Kind::Truth(Truth { is_plain: false, ..truth });
            }
        }
        self.results.push(Operand { value, span: fold.span });
    }
}

impl Context<'_> {
    /// Gives `product` the set that it wants.
    pub fn supply(&mut self, product: &mut Product, set: &Operand) -> Option<()> {
        let Ok(size) = product.supply(&self.as_set(set)?) else {
            let message = format!("these binders have more than {MAX_BINDINGS} bindings");
            let error = Diagnostic::error(&codes::EXPANSION_TOO_LARGE, message)
                .primary(set.span, "the limit is passed in this set");
            return self
                .fail(error.help("use a smaller set; a variable has many values at no such cost"));
        };
        self.pay(size, set.span)
    }

    fn folded(&mut self, name: &Name, bodies: &[Operand], span: Span) -> Option<Value> {
        let terms: Option<Vec<_>> = match name.as_str() {
            "all" => return self.connect(Infix::And, bodies),
            "any" => return self.connect(Infix::Or, bodies),
            "count" => bodies.iter().map(|body| Some(self.as_truth(body)?.term)).collect(),
            _ => bodies.iter().map(|body| self.as_integer(body)).collect(),
        };
        let (total, own) = self.sum(&terms?, span);
        Some(self.made_of(Kind::Integer(total), bodies, own))
    }
}
