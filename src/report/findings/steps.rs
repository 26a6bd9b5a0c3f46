//! A step that did not go as written.

use super::detail::Detail;
use super::fairness;
use super::inapplicable::inapplicable;
use super::scene::{Author, Scene, edit_of_block, kind_of_run};
use super::story::Story;
use crate::check::engine::{Judgement, Loss, Outcome};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::WrittenStep;
use crate::lang::print;
use crate::lang::syntax::StepKind;
use crate::model::{Claim, Trace};
use crate::report::codes;
use crate::report::table::{claim_table, step_at};
use crate::report::text::short_name;
use crate::session::Session;

const UNCHANGED: &str = "the plan is unchanged";
const REPAIR: &str = "`asimovian repair` looks for the nearest safe variant of this step, \
    or for edits that make it safe";

/// Whether a `learn` was admitted, or a `refuse` refused.
pub fn went_as_written(kind: StepKind, outcome: &Outcome) -> bool {
    matches!(
        (kind, outcome),
        (StepKind::Learn, Outcome::Admitted)
            | (StepKind::Refuse, Outcome::Refused { .. } | Outcome::LosesRun(_))
    )
}

/// The error due for `step`, which `session` has just judged, unless it went as written.
pub fn step_diagnostic(
    session: &Session,
    step: &WrittenStep,
    judgement: &Judgement,
    detail: Detail,
) -> Option<Diagnostic> {
    if went_as_written(step.kind, &judgement.outcome) {
        return None;
    }
    if step.text.is_some()
        && let Some((stage, step)) = session.staged(step)
    {
        let diagnostic = step_diagnostic(&stage, &step, judgement, detail)?;
        let is_repairable = session.edits_of(&step).is_some();
        return Some(Diagnostic {
            help: diagnostic.help.filter(|it| is_repairable || it != REPAIR),
            ..diagnostic
        });
    }
    Some(match &judgement.outcome {
        Outcome::LosesRun(loss) => lost_run(session, "this step", *loss).primary(step.span, ""),
        Outcome::Admitted => not_refused(session, step),
        Outcome::Inapplicable(why) => inapplicable(session, step, why).note(UNCHANGED),
        Outcome::Refused { property, counterexample, live } => {
            let subject = match &step.name {
                Some(name) => format!("step `{}`", short_name(name)),
                None => "this step".to_owned(),
            };
            let refusal = Refusal { property: *property, live: *live, detail };
            let diagnostic = refusal.headline(session, &subject);
            let told = match counterexample.as_ref().filter(|_| detail != Detail::Brief) {
                None => refusal.untraced(session, diagnostic.primary(step.span, "")),
                Some(trace) => {
                    let (scene, change) = Scene::with_step(session, &step.step);
                    let author =
                        change.as_ref().map(|change| Author { change, span: Some(step.span) });
                    refusal.traced(diagnostic, &scene, trace, author, Some(step))
                }
            };
            told.note(UNCHANGED).help(REPAIR)
        }
    })
}

/// The error due if `session` has just refused to undo its last step.
pub fn undo_diagnostic(session: &Session, judgement: &Judgement) -> Option<Diagnostic> {
    let (property, counterexample, live) = match &judgement.outcome {
        Outcome::Refused { property, counterexample, live } => (property, counterexample, live),
        Outcome::LosesRun(loss) => return Some(lost_run(session, "undoing the last step", *loss)),
        _ => return None,
    };
    let refusal = Refusal { property: *property, live: *live, detail: Detail::Traced };
    let diagnostic = refusal.headline(session, "undoing the last step");
    let told = match counterexample {
        None => refusal.untraced(session, diagnostic),
        Some(trace) if let Some(plan) = &judgement.plan => {
            let claim = &session.engine().properties()[*property].claim;
            refusal.untraced(session, diagnostic).note(claim_table(plan, trace, claim))
        }
        Some(trace) => {
            let (scene, last) = Scene::without_last_step(session);
            refusal.traced(diagnostic, &scene, trace, last, None)
        }
    };
    Some(told.note(UNCHANGED))
}

fn lost_run(session: &Session, subject: &str, loss: Loss) -> Diagnostic {
    let what = match (loss, session.position()) {
        (Loss::State(variable), Ok(state)) => {
            let number = variable.in_state(state).unwrap_or(0);
            format!(
                "take away `{}`, where the live run stands",
                print::atom(session.plan(), None, variable, number)
            )
        }
        (Loss::Progress(property), _) => {
            let name = short_name(&session.engine().properties()[property].name);
            format!("lose what the live run owes to `{name}`")
        }
        (_, Err(_)) => "end the live run".into(),
    };
    let error = Diagnostic::error(&codes::REFUSED_STEP, format!("{subject} would {what}"));
    error.note(UNCHANGED).help("let the run move on, or stop it first")
}

struct Refusal {
    property: usize,
    live: bool,
    detail: Detail,
}

impl Refusal {
    fn headline(&self, session: &Session, subject: &str) -> Diagnostic {
        let name = short_name(&session.engine().properties()[self.property].name);
        let scope = if self.live { " in the live run" } else { "" };
        Diagnostic::error(&codes::REFUSED_STEP, format!("{subject} would break `{name}`{scope}"))
    }

    fn untraced(&self, session: &Session, diagnostic: Diagnostic) -> Diagnostic {
        let spans = &session.lowered().map.properties[self.property];
        match session.engine().properties()[self.property].claim {
            Claim::Possibly(_) => {
                let kind = kind_of_run(session.plan());
                diagnostic.secondary(spans.claim, format!("no {kind} run would satisfy this"))
            }
            _ => diagnostic.secondary(spans.name, "would be violated"),
        }
    }

    /// `step` is what `author` was written as, or `None` if `author` is being undone.
    fn traced(
        &self,
        mut diagnostic: Diagnostic,
        scene: &Scene,
        trace: &Trace,
        author: Option<Author<'_>>,
        step: Option<&WrittenStep>,
    ) -> Diagnostic {
        let mut story = Story::new(scene, trace);
        let claim = &scene.session.engine().properties()[self.property].claim;
        let ends_forbidden = matches!(claim, Claim::Invariance { .. })
            && trace.prefix.last().is_some_and(|last| last.action.is_some());
        let used = author.and_then(|author| story.find_use_of(author, ends_forbidden));
        let is_last = |index: usize| index + 1 == trace.prefix.len();
        let when = match (used.map(|(index, _)| (index, index + 1)), claim) {
            (Some((_, number)), _) if step.is_none() => {
                format!("without it, step {number} goes otherwise")
            }
            (Some((index, number)), Claim::NoVeto) if is_last(index) => {
                format!("blocks step {number}")
            }
            (Some((index, number)), _) if step_at(trace, index).action.is_some() => {
                format!("taken at step {number}")
            }
            (Some((_, number)), _) if story.table.ends_in_dead_end() => {
                format!("leaves nothing enabled at step {number}")
            }
            (_, Claim::Recovery { .. } | Claim::StaysFair) => {
                format!("closes the way on from step {}", trace.prefix.len())
            }
            _ => String::new(),
        };
        let edit = step.zip(used).and_then(|(step, used)| edit_of_block(step, trace, used));
        if let Some(span) = edit.or(author.and_then(|author| author.span)) {
            diagnostic = diagnostic.primary(span, when);
        }
        if let Some(step) = step.filter(|_| edit.is_some()) {
            diagnostic = diagnostic.secondary(step.span, "refused as a whole");
        }
        story.tell_violation(self.property, self.live, self.detail);
        diagnostic = story.add_to(diagnostic);
        if self.live {
            diagnostic.note("the trace starts where the live run stands")
        } else if self.detail == Detail::Full {
            fairness::hint(diagnostic, scene, self.property, trace)
        } else {
            diagnostic
        }
    }
}

fn not_refused(session: &Session, step: &WrittenStep) -> Diagnostic {
    let diagnostic = Diagnostic::error(&codes::NOT_REFUSED, "this step was expected to be refused")
        .primary(step.span, "breaks no property")
        .help("write `learn` if the step is safe; if it is not, a property is missing or too weak");
    match session.violated().next() {
        Some(index) => diagnostic.secondary(
            session.lowered().map.properties[index].name,
            "is violated already, so no step can break it",
        ),
        None => diagnostic,
    }
}
