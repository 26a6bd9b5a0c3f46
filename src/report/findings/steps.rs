//! A step that did not go as written.

use super::fairness;
use super::scene::{Author, Scene, edit_of_block};
use super::story::Story;
use super::table::moment_at;
use crate::diagnostic::Diagnostic;
use crate::engine::{Judgement, Outcome, Verdict};
use crate::learn::{Inapplicable, Reason};
use crate::lower::WrittenStep;
use crate::model::{Claim, Edit, Operation, Plan, StateId, Trace};
use crate::print;
use crate::report::codes;
use crate::report::text::short_name;
use crate::session::Session;
use crate::syntax::StepKind;

const UNCHANGED: &str = "the plan is unchanged";
const REPAIR: &str = "`asimovian repair` looks for the nearest safe variant of this step, \
    or for edits that make it safe";

/// How much a refusal's diagnostic says. The more it says, the more it costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// The step and the property, in constant time.
    Brief,
    /// Also the trace and what makes it possible, in one pass over the kept steps.
    Traced,
    /// Also whether fairness would help, by some checks from scratch of a small plan.
    Full,
}

/// Whether a `learn` was admitted, or a `refuse` refused.
pub fn went_as_written(kind: StepKind, outcome: &Outcome) -> bool {
    matches!(
        (kind, outcome),
        (StepKind::Learn, Outcome::Admitted) | (StepKind::Refuse, Outcome::Refused { .. })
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
    Some(match &judgement.outcome {
        Outcome::Admitted => not_refused(session, step),
        Outcome::Inapplicable(why) => inapplicable(session.plan(), step, why),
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
    let Outcome::Refused { property, counterexample, live } = &judgement.outcome else {
        return None;
    };
    let refusal = Refusal { property: *property, live: *live, detail: Detail::Traced };
    let diagnostic = refusal.headline(session, "undoing the last step");
    let told = match counterexample {
        None => refusal.untraced(session, diagnostic),
        Some(trace) => {
            let (scene, last) = Scene::without_last_step(session);
            refusal.traced(diagnostic, &scene, trace, last, None)
        }
    };
    Some(told.note(UNCHANGED))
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
                diagnostic.secondary(spans.claim, "no infinite run would satisfy this")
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
        let used = author.and_then(|author| story.find_use_of(author));
        let when = used.map_or(String::new(), |(index, _)| match moment_at(trace, index).action {
            _ if step.is_none() => format!("without it, step {} goes otherwise", index + 1),
            Some(_) => format!("taken at step {}", index + 1),
            None => format!("leaves nothing enabled at step {}", index + 1),
        });
        let edit = step.zip(used).and_then(|(step, used)| edit_of_block(step, trace, used));
        if let Some(span) = edit.or(author.and_then(|author| author.span)) {
            diagnostic = diagnostic.primary(span, when);
        }
        if let Some(step) = step.filter(|_| edit.is_some()) {
            diagnostic = diagnostic.secondary(step.span, "refused as a whole");
        }
        story.tell_violation(self.property, self.live);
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
    let engine = session.engine();
    let is_violated = |&index: &usize| engine.verdict(index) == Verdict::Violated;
    match (0..engine.properties().len()).find(is_violated) {
        Some(index) => diagnostic.secondary(
            session.lowered().map.properties[index].name,
            "is violated already, so no step can break it",
        ),
        None => diagnostic,
    }
}

fn inapplicable(plan: &Plan, step: &WrittenStep, why: &Inapplicable) -> Diagnostic {
    let edit = &step.step.edits[why.edit];
    let (fault, label, help) = match &why.reason {
        Reason::ChangesNothing => {
            let help = "remove it, or see whether an earlier step has changed this row";
            ("changes nothing", nothing_to_change(plan, edit), help)
        }
        Reason::Overwrites(action) => {
            let help = "narrow the guard, or use `move` or `change`, which may overwrite";
            let label = format!("`{}` leads elsewhere already", print::joint_action(plan, action));
            ("would overwrite an entry", label, help)
        }
    };
    let is_block = step.edit_spans.len() > 1;
    let subject = if is_block { "an edit of this step" } else { "this step" };
    let diagnostic = Diagnostic::error(&codes::INAPPLICABLE_STEP, format!("{subject} {fault}"));
    let labelled = if is_block {
        diagnostic
            .primary(step.edit_spans[why.edit], label)
            .secondary(step.span, "dropped as a whole")
    } else {
        diagnostic.primary(step.span, label)
    };
    labelled.note(UNCHANGED).help(help)
}

fn nothing_to_change(plan: &Plan, edit: &Edit) -> String {
    match edit {
        Edit::Agent { agent, state, operation } => {
            let name = |&state: &StateId| short_name(&plan[*agent].states[state]);
            nothing_in_row(plan, state, operation, name)
        }
        Edit::Joint { state, operation } => {
            nothing_in_row(plan, state, operation, |state| print::joint_state(plan, state))
        }
        &Edit::DeleteActionEverywhere { agent, action } => {
            format!("no state has an entry for `{}`", print::qualified_action(plan, agent, action))
        }
    }
}

fn nothing_in_row<State: PartialEq>(
    plan: &Plan,
    state: &State,
    operation: &Operation<State>,
    name: impl Fn(&State) -> String,
) -> String {
    let row = name(state);
    match operation {
        Operation::Move { from, to, .. } if from == to => {
            format!("these entries lead to `{}` already", name(to))
        }
        Operation::Clear { target, on } | Operation::Move { from: target, on, .. } => {
            let within = if on.is_true() { "" } else { " within this guard" };
            format!("no entry of `{row}`{within} leads to `{}`", name(target))
        }
        &Operation::DeleteAction { agent, action } => {
            format!("`{row}` has no entry for `{}`", print::qualified_action(plan, agent, action))
        }
        Operation::Fill { .. } | Operation::AddAction { .. } | Operation::Change { .. } => {
            format!("fills no empty entry of `{row}`")
        }
    }
}
