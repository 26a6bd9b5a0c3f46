//! Rules out faults, and shows a situation for what cannot be ruled out.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::codes;
use super::context::Context;
use super::family::{member_name, series};
use super::fault::{Fault, FaultKind, Hazard};
use super::logic::OwnState;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::print;
use crate::lang::source::Span;
use crate::model::circuit::Valuation;
use crate::model::expression::{Expressions, Op, TermId};
use crate::model::{Condition, Variable, VariableKind};

/// How many parts of a situation a message names.
const SHOWN: usize = 8;

/// The longest guard that a message offers.
const MAX_GUARD: usize = 80;

/// The values of terms in one situation.
pub struct Example {
    numbers: Valuation,
    own: OwnState,
    values: FxHashMap<TermId, i64>,
}

impl Example {
    pub fn new(numbers: Valuation, own: OwnState) -> Self {
        Self { numbers, own, values: FxHashMap::default() }
    }

    fn number(&self, variable: Variable) -> u32 {
        match self.own {
            Some((agent, state)) if variable == Variable::state(agent) => state.0,
            _ => self.numbers.get(&variable).copied().unwrap_or(0),
        }
    }

    pub fn value(&mut self, terms: &Expressions, root: TermId) -> i64 {
        let mut waiting = vec![root];
        while let Some(&term) = waiting.last() {
            let (node, before) = (&terms[term], waiting.len());
            if !self.values.contains_key(&term) {
                waiting.extend(node.operands.iter().filter(|it| !self.values.contains_key(it)));
                if waiting.len() > before {
                    continue;
                }
                let value = match node.op.variable() {
                    Some(variable) => node.op.read(self.number(variable)),
                    None => {
                        node.op.apply(node.operands.len(), |nth| self.values[&node.operands[nth]])
                    }
                };
                self.values.insert(term, value);
            }
            waiting.pop();
        }
        self.values[&root]
    }

    /// Variables whose numbers are enough to give each of `roots` its value, from the left.
    fn reasons(&mut self, terms: &Expressions, roots: &[TermId]) -> IndexSet<Variable> {
        let (mut reasons, mut seen) = (IndexSet::new(), FxHashSet::default());
        let mut waiting: Vec<_> = roots.iter().rev().copied().collect();
        while let Some(term) = waiting.pop() {
            if !seen.insert(term) {
                continue;
            }
            let (value, node) = (self.value(terms, term), &terms[term]);
            let at = |nth: usize| self.values[&node.operands[nth]];
            reasons.extend(node.op.variable());
            match (node.op, value) {
                (Op::And, 0) | (Op::Or, 1) => {
                    waiting.extend(node.operands.iter().find(|it| self.values[it] == value));
                }
                (Op::If | Op::Select, _) => {
                    let place = |nth| if nth == 0 { at(0) } else { nth as i64 };
                    let chosen = node.op.apply(node.operands.len(), place) as usize;
                    waiting.extend([node.operands[chosen], node.operands[0]]);
                }
                _ => waiting.extend(node.operands.iter().rev()),
            }
        }
        reasons
    }
}

/// The situations in which something is evaluated.
#[derive(Clone, Copy)]
pub struct Reach {
    pub within: TermId,
    pub own: OwnState,
}

impl Context<'_> {
    /// Reports a fault of `hazard`, unless none can occur. Without `reach` it is evaluated in
    /// every situation.
    pub fn rule_out(&mut self, hazard: Hazard, reach: Option<Reach>) -> Option<()> {
        let Some(hazard) = hazard else { return Some(()) };
        let everywhere = Reach { within: self.logic.constant(true), own: None };
        let (Reach { within, own }, when) =
            (reach.unwrap_or(everywhere), self.hazards.when(hazard));
        // Most faults are ruled out whatever the guard, which may be far larger.
        let found = self.logic.in_state(when, own).and_then(|when| {
            let both = self.logic.and(when, within);
            if self.logic.solve(when)?.is_none() { Ok(None) } else { self.logic.solve(both) }
        });
        let span = self.hazards.first(hazard, |_| true).0.span;
        let Some(numbers) = self.within_limits(span, found)? else { return Some(()) };
        let mut example = Example::new(numbers, own);
        let holds = |term| example.value(&self.logic.terms, term) != 0;
        let (fault, cause) = self.hazards.first(hazard, holds);
        let fault = fault.clone();
        let error = self.fault_error(&fault, cause, &mut example, [when, within]);
        self.report_where(error, &fault.indexes);
        None
    }

    /// " when `x` is 0 and `A.up`": as much of `example` as gives `terms` their values.
    pub fn circumstances(&self, example: &mut Example, terms: &[TermId]) -> String {
        let (plan, reasons) = (&self.declared.plan, example.reasons(&self.logic.terms, terms));
        let describe = |&variable: &Variable| {
            let number = example.number(variable);
            match variable.kind() {
                VariableKind::Var(var) => {
                    let (name, value) =
                        (print::var(plan, self.speaker, var), print::value(plan, var, number));
                    format!("`{name}` is {value}")
                }
                _ => format!("`{}`", print::atom(plan, None, variable, number)),
            }
        };
        let mut parts: Vec<_> = reasons.iter().take(SHOWN).map(describe).collect();
        parts.extend((reasons.len() > SHOWN).then(|| "so on".to_owned()));
        if parts.is_empty() { String::new() } else { format!(" when {}", series(parts, "and")) }
    }

    /// `fault` occurs where `cause` holds, and `context` are the terms that lead evaluation to it.
    fn fault_error(
        &mut self,
        fault: &Fault,
        cause: TermId,
        example: &mut Example,
        context: [TermId; 2],
    ) -> Diagnostic {
        let (plan, span) = (&self.declared.plan, fault.span);
        let shown = match &fault.kind {
            FaultKind::Index { path, .. } => path.iter().map(|index| index.0).collect(),
            FaultKind::Range { value, .. } => vec![*value],
            _ => Vec::new(),
        };
        let when = self.circumstances(example, &[&shown[..], &[cause], &context].concat());
        let mut value_of = |term| example.value(&self.logic.terms, term);
        let (error, guard) = match fault.kind {
            FaultKind::DivisionByZero(divisor) => {
                let message = format!("this would divide by zero{when}");
                let error = Diagnostic::error(&codes::DIVISION_BY_ZERO, message).primary(span, "");
                (error, self.test_of(divisor, "!= 0"))
            }
            FaultKind::Overflow => {
                let error =
                    Diagnostic::error(&codes::OVERFLOW, format!("this would overflow{when}"));
                return error.primary(span, "an integer has 64 bits").help("use smaller numbers");
            }
            FaultKind::Index { ref name, ref path, ref extent, ends } => {
                let values: Vec<_> = path.iter().map(|index| value_of(index.0)).collect();
                let member = member_name(name, &values);
                let message = match when.is_empty() {
                    true => format!("there is no `{member}`"),
                    false => format!("there is no `{member}`, which this would be{when}"),
                };
                let error =
                    Diagnostic::error(&codes::INDEX_OUT_OF_RANGE, message).primary(span, extent);
                (error, ends.and_then(|ends| self.test_of(path[0].1, &bound(values[0], ends))))
            }
            FaultKind::Range { var, value, written } => {
                let (name, value) = (print::var(plan, self.speaker, var), value_of(value));
                let (low, high) = (plan[var].low, plan[var].high());
                let error = Diagnostic::error(
                    &codes::OUT_OF_RANGE,
                    format!("`{name}` would be {value}{when}"),
                );
                let error = error.primary(span, format!("its range is {low}..{high}"));
                (error, self.test_of(written, &bound(value, (low, high))))
            }
            FaultKind::TwoValues { var, values, other } => {
                let name = print::var(plan, self.speaker, var);
                let [a, b] = values.map(value_of).map(|value| match plan[var].is_bool {
                    true => (value != 0).to_string(),
                    false => value.to_string(),
                });
                let message = format!("`{name}` would be both {a} and {b}{when}");
                let error = Diagnostic::error(&codes::ASSIGNED_TWICE, message)
                    .primary(span, format!("gives it {b}"))
                    .help("assign it once, or guard the rule so that the two cannot meet");
                return if other == span {
                    error
                } else {
                    error.secondary(other, format!("gives it {a}"))
                };
            }
        };
        // A guard that is worked out reads best, but would be right for this member alone.
        let is_shared = !fault.indexes.is_empty() && guard.is_some();
        let worked_out = if is_shared { None } else { self.guard_against(cause) };
        let is_constant = self.logic.as_constant(cause).is_some() && fault.indexes.is_empty();
        match worked_out.or(guard).filter(|_| !is_constant) {
            Some(guard) if matches!(fault.kind, FaultKind::Range { .. }) => {
                error.help(format!("add `{guard}` to the rule's guard"))
            }
            Some(guard) => {
                error.help(format!("test `{guard}` first: `&`, `->` and `?` stop early"))
            }
            None => error,
        }
    }

    fn test_of(&self, span: Span, comparison: &str) -> Option<String> {
        let text = self.quotable(span)?;
        let is_loose = text.contains('?');
        Some(if is_loose {
            format!("({text}) {comparison}")
        } else {
            format!("{text} {comparison}")
        })
    }

    /// A short guard that rules out `cause`.
    fn guard_against(&mut self, cause: TermId) -> Option<String> {
        let safe = self.logic.not(cause);
        let mut condition = self.logic.condition(safe).ok().filter(|it| it.size() > 0)?;
        let variables: BTreeSet<_> = condition.variables().collect();
        if let (1, Some(diagram)) = (variables.len(), condition.as_diagram()) {
            condition = Condition::of_diagram(diagram.clone());
        }
        let text = print::guard(&self.declared.plan, self.speaker, &condition).ok()?;
        let text = if text.contains(['|', '?']) { format!("({text})") } else { text };
        Some(text).filter(|text| text.len() <= MAX_GUARD)
    }
}

/// The comparison that `value` fails, being outside `low..high`.
fn bound(value: i64, (low, high): (i64, i64)) -> String {
    if value < low { format!(">= {low}") } else { format!("<= {high}") }
}
