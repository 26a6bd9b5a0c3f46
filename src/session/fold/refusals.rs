//! Which `refuse` steps are still tests of the folded plan.

use crate::check::engine::{Outcome, StepError};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::WrittenStep;
use crate::lang::source::{SourceId, Span};
use crate::lang::syntax::{self, StepKind};
use crate::session::{KeptStep, Session, codes, is_joint};

/// The tests that stay, and a warning for each of the others. Both are in the order of the text.
#[derive(Default)]
pub struct Refusals {
    pub kept: Vec<Span>,
    pub warnings: Vec<Diagnostic>,
}

/// Judges the file's tests, and then the `typed` ones, where each will stand: after all the folded
/// steps, and after those of the `unfolded` latest that come before it.
pub fn sift(session: &Session, typed: &[Span], unfolded: usize) -> Refusals {
    let (mut fork, mut unfolded, mut sifted) = (session.clone(), unfolded, Refusals::default());
    // A file has no live run.
    fork.engine.stop();
    for (span, step) in lower_tests(session, typed, unfolded).into_iter().rev() {
        let comes_later = |kept: &KeptStep| {
            span.source == SourceId::FIRST && kept.span.is_none_or(|written| written > span)
        };
        let mut judge = |step: WrittenStep| {
            while unfolded > 0 && fork.kept().next().is_some_and(comes_later) {
                fork.undo()?;
                unfolded -= 1;
            }
            fork.try_written(&step).map(|judgement| judgement.outcome)
        };
        let why_dropped = match step.map(&mut judge) {
            Some(Ok(Outcome::Refused { .. } | Outcome::LosesRun(_))) => None,
            Some(Err(StepError::Stopped(stop))) => {
                let message = format!("this test is kept without being judged again: {stop}");
                let warning = Diagnostic::warning(&codes::UNJUDGED_TEST, message);
                sifted.warnings.push(warning.primary(span, ""));
                None
            }
            Some(Ok(Outcome::Admitted)) => Some("would be admitted"),
            Some(Ok(Outcome::Inapplicable(_))) => Some("would not apply"),
            Some(Err(_)) | None => Some("would be an error"),
        };
        match why_dropped {
            None => sifted.kept.push(span),
            Some(why) => {
                let message =
                    "this test is left out, since the plan as it is now does not refuse it";
                let warning = Diagnostic::warning(&codes::DROPPED_TEST, message);
                sifted.warnings.push(warning.primary(span, why));
            }
        }
    }
    sifted.kept.reverse();
    sifted.warnings.reverse();
    sifted
}

/// Each test, with its meaning under the present definitions if it can stand in the new text.
fn lower_tests(
    session: &Session,
    typed: &[Span],
    unfolded: usize,
) -> Vec<(Span, Option<WrittenStep>)> {
    // No agent may be edited below a joint edit, not even below one in a test.
    let last_agent_step =
        session.kept().take(unfolded).find(|kept| !kept.step.edits.iter().all(is_joint));
    let precedes_agent_step = |span: Span| {
        span.source == SourceId::FIRST
            && last_agent_step.is_some_and(|kept| kept.span.is_none_or(|written| written > span))
    };
    let mut joint_edit = None;
    let lower = |&span: &Span| {
        let written = syntax::parse_step(span.source, session.sources().text(span)).ok();
        let written = written.filter(|written| written.kind == StepKind::Refuse)?;
        let step =
            session.lowered().scope.lower_step(&written, joint_edit, session.engine().budget()).0;
        let edits_joint = step.as_ref().is_some_and(|it| it.step.edits.iter().any(is_joint));
        if edits_joint && precedes_agent_step(span) {
            return Some((span, None));
        }
        joint_edit = joint_edit.or(edits_joint.then_some(span));
        Some((span, step))
    };
    session.document.layout.steps.iter().chain(typed).filter_map(lower).collect()
}
