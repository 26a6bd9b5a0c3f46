//! The three forms of a report.

pub mod diff;
pub mod human;
pub mod json;
pub mod log;
mod places;
pub mod sarif;

use crate::check::engine::Outcome;
use crate::lang::diagnostic::Severity;
use crate::lang::source::{Sources, Span};

fn outcome_name(outcome: Option<&Outcome>) -> &'static str {
    match outcome {
        Some(Outcome::Admitted) => "admitted",
        Some(Outcome::Refused { .. } | Outcome::LosesRun(_)) => "refused",
        Some(Outcome::Inapplicable(_)) => "inapplicable",
        None => "unknown",
    }
}

fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Warning => "warning",
        Severity::Error => "error",
    }
}

/// The line on which `span` begins, counted from 1.
fn line_of(span: Span, sources: &Sources) -> usize {
    sources[span.source].line_index(span.start) + 1
}
