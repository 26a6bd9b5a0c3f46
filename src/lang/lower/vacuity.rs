//! Warns of properties that say less than they seem to, whatever the plan does.

use super::codes;
use super::context::Context;
use super::map::{PropertySpans, SourceMap};
use crate::budget::Budget;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::lang::syntax::{Formula, NodeKind};
use crate::model::{Claim, Condition, FormulaId, FormulaNode, Premise, Property};

/// The work, in gates, that a warning is worth.
const GATES_FOR_A_WARNING: usize = 1 << 14;

impl Context<'_> {
    /// Warns if `root`, the term of `formula`, has no temporal operator, such as the `likely` one.
    pub fn warn_of_one_step(&mut self, root: FormulaId, formula: &Formula, likely: &str) {
        let FormulaNode::Now(condition) = &self.terms[root.index()].node else { return };
        if condition.size() == 0 {
            return;
        }
        let span = formula.span();
        let message = "this has no temporal operator, so only the first step counts";
        let mut warning = Diagnostic::warning(&codes::FIRST_STEP_ONLY, message)
            .primary(span, "read of a run's first step alone")
            .help(match likely {
                "always" => "`always (p)` speaks of every step, and `eventually (p)` of some step",
                _ => "`possibly eventually (p)` speaks of any step of some run",
            });
        let has_operands =
            |kind: &_| matches!(kind, NodeKind::Infix { .. } | NodeKind::Conditional { .. });
        let [open, close] =
            if has_operands(&formula[formula.root()].kind) { ["(", ")"] } else { ["", ""] };
        warning =
            warning.enclose(format!("Write `{likely}`"), span, format!("{likely} {open}"), close);
        self.report(warning);
    }

    /// Warns of each property that no plan could violate. In a family all members must be so.
    pub fn warn_of_tautologies(
        &mut self,
        properties: &[Property],
        map: &SourceMap,
        budget: &Budget,
    ) {
        let all: Vec<_> = properties.iter().zip(&map.properties).collect();
        for family in all.chunk_by(|a, b| a.1.span == b.1.span) {
            let PropertySpans { name, claim, .. } = *family[0].1;
            let reasons: Option<Vec<_>> =
                family.iter().map(|it| tautology(it.0, it.1, budget)).collect();
            if let Some(reasons) = reasons.filter(|_| !self.has_contradiction(claim)) {
                let written = self.quotable(name).unwrap_or(&family[0].0.name).trim_matches('"');
                let warning = Diagnostic::warning(
                    &codes::TAUTOLOGY,
                    format!("`{written}` is true of every plan"),
                )
                .primary(claim, reasons[0])
                .help(
                    "it protects nothing: look for a name or an operator that is not the one meant",
                );
                self.report(warning);
            }
        }
    }

    /// Whether a warning of a contradiction tells why the formula at `span` is always false, or true.
    pub fn has_contradiction(&self, span: Span) -> bool {
        let lets = || self.declared.lets.written.iter();
        let is_in_let = |&it: &Span| lets().any(|binding| binding.span.contains(it));
        let may_use_let = || {
            self.quotable(span).is_none_or(|text| lets().any(|it| text.contains(it.name.as_str())))
        };
        let mut warned = self.places_of(&codes::UNSATISFIABLE_CONDITION);
        warned.any(|it| span.contains(it) || is_in_let(&it) && may_use_let())
    }
}

/// Why no plan can violate `property`, if none can. A trigger that never fires has its own warning.
fn tautology(property: &Property, spans: &PropertySpans, budget: &Budget) -> Option<&'static str> {
    let is_empty =
        |it: &Condition| it.solve_within(&mut { GATES_FOR_A_WARNING }, budget) == Ok(None);
    let reason = match &property.claim {
        Claim::Invariance { forbidden } if is_empty(forbidden) => "no step could break this",
        Claim::Response { trigger, response }
        | Claim::FirstResponse { trigger, response }
        | Claim::Deadline { trigger, response, .. }
            if is_empty(&trigger.without(response).ok()?) =>
        {
            "a step with the trigger has the response too, and that counts"
        }
        Claim::Recovery { goal } if is_empty(&goal.not()) => "every step satisfies this",
        Claim::Ltl(_) if property.automaton.as_ref()?.initial.is_empty() => {
            "every run satisfies this"
        }
        _ => return None,
    };
    let is_silent = |premise: &Premise| matches!(premise, Premise::Case(it) | Premise::Trigger(it) if is_empty(it));
    (!spans.premises.iter().any(|it| is_silent(&it.premise))).then_some(reason)
}
