//! A property that the plan does not have.

use super::detail::Detail;
use super::fairness;
use super::scene::{Scene, kind_of_run};
use super::story::Story;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::WrittenStep;
use crate::model::Trace;
use crate::report::codes;
use crate::report::text::short_name;
use crate::session::Session;

/// The error for a property that the session's plan violates as it stands.
pub fn violation(session: &Session, property: usize, detail: Detail) -> Diagnostic {
    let name = short_name(&session.engine().properties()[property].name);
    let error = Diagnostic::error(&codes::VIOLATED_PROPERTY, format!("the plan violates `{name}`"))
        .help("`asimovian repair` looks for steps that make it hold");
    let trace = session.engine().counterexample(property);
    let scene = Scene::current(session);
    let told = tell(error, &scene, property, trace, detail);
    match trace {
        Some(trace) if detail == Detail::Full => fairness::hint(told, &scene, property, trace),
        _ => told,
    }
}

/// The warning for a property that the initial plan violates by `trace`, and that `step` mends.
pub fn mended_violation(
    session: &Session,
    property: usize,
    trace: Option<&Trace>,
    step: &WrittenStep,
) -> Diagnostic {
    let name = short_name(&session.engine().properties()[property].name);
    let line = session.sources()[step.span.source].line_index(step.span.start) + 1;
    let mender = match &step.name {
        Some(step_name) => format!("step `{}`", short_name(step_name)),
        None => "the step".to_owned(),
    };
    let message = format!("the plan violates `{name}` until {mender} on line {line} mends it");
    let warning = Diagnostic::warning(&codes::MENDED_VIOLATION, message)
        .secondary(step.span, format!("mends `{name}`, which is guarded from here on"))
        .help("`asimovian apply` folds the steps in, so that the plan is right from the start");
    tell(warning, &Scene::initial(session), property, trace, Detail::Traced)
}

/// Only `possibly` is violated without a trace.
fn tell(
    diagnostic: Diagnostic,
    scene: &Scene,
    property: usize,
    trace: Option<&Trace>,
    detail: Detail,
) -> Diagnostic {
    let Some(trace) = trace else {
        let claim = scene.map().properties[property].claim;
        return diagnostic
            .primary(claim, format!("no {} run satisfies this", kind_of_run(&scene.plan)));
    };
    let mut story = Story::new(scene, trace);
    story.tell_violation(property, false, detail);
    story.add_to(diagnostic)
}
