//! What may make a pass mean less than it seems to.

use rustc_hash::FxHashMap;

use super::scene::Scene;
use super::story::Story;
use crate::budget::Stop;
use crate::check::engine::Verdict;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::WrittenPremise;
use crate::lang::lower::codes::UNSATISFIABLE_CONDITION;
use crate::lang::source::Span;
use crate::model::learn::RowChange;
use crate::model::{AgentId, Class, Premise, StateId, Trace};
use crate::report::codes;
use crate::report::text::short_name;
use crate::session::Session;

/// More labels on properties than this would say nothing new.
const MOST_PROPERTIES_LABELLED: usize = 4;

/// The warnings about the session's plan as it stands. They cost a search of all its states.
pub fn warnings(session: &Session) -> Result<Vec<Diagnostic>, Stop> {
    let written = written_premises(session);
    let premises: Vec<_> = written.iter().map(|(_, written)| &written.premise).collect();
    let sanity_checks = match session.engine().sanity_checks(&premises) {
        Ok(Some(sanity_checks)) => sanity_checks,
        Ok(None) | Err(Stop::Memory) => return Ok(not_surveyed(session).into_iter().collect()),
        Err(Stop::Timeout) => return Ok(vec![survey_out_of_time()]),
        Err(stop) => return Err(stop),
    };
    let scene = Scene::current(session);
    let mut warnings = Vec::new();
    if !sanity_checks.has_infinite_run {
        warnings.push(no_infinite_run(&scene));
    }
    warnings.extend(sanity_checks.deadlock.and_then(|trace| deadlock(&scene, &trace)));
    let unmet = sanity_checks.unmet.chunk_by(|a, b| written[a.premise].0 == written[b.premise].0);
    let first_of_each = unmet.map(|of_one| of_one[0]);
    warnings.extend(
        first_of_each.map(|it| silent_trigger(session, written[it.premise], it.is_enabled)),
    );
    warnings.extend(unreachable_states(&scene, &sanity_checks.unreachable));
    Ok(warnings)
}

/// The properties with `verdict` whose class is wanted.
fn properties_that(
    session: &Session,
    verdict: Verdict,
    wanted: impl Fn(Class) -> bool,
) -> impl Iterator<Item = usize> {
    let engine = session.engine();
    (0..engine.properties().len()).filter(move |&index| {
        engine.verdict(index) == verdict && wanted(engine.properties()[index].claim.class())
    })
}

/// Said only of a pass, since nobody will take a violation for one.
fn not_surveyed(session: &Session) -> Option<Diagnostic> {
    let message = "the plan is too large to look for deadlocks, silent triggers and unused states";
    let warning = Diagnostic::warning(&codes::NOT_SURVEYED, message)
        .note("the verdicts do not depend on this")
        .help("a property such as `never deadlock` is always checked");
    session.violated().next().is_none().then_some(warning)
}

fn survey_out_of_time() -> Diagnostic {
    let message = "no time was left to look for deadlocks, silent triggers and unused states";
    Diagnostic::warning(&codes::NOT_SURVEYED, message)
        .note("the verdicts do not depend on this")
        .help("allow more with `--timeout`")
}

fn deadlock(scene: &Scene, trace: &Trace) -> Option<Diagnostic> {
    let is_deadlock = |class| class == Class::Deadlock;
    if properties_that(scene.session, Verdict::Violated, is_deadlock).next().is_some() {
        return None;
    }
    let warning = Diagnostic::warning(&codes::DEADLOCK, "the plan can reach a dead end").help(
        "a run that ends owes no response; `property Live: never deadlock;` guards against it",
    );
    let mut story = Story::new(scene, trace);
    story.tell_dead_end();
    Some(story.add_to(warning))
}

fn no_infinite_run(scene: &Scene) -> Diagnostic {
    let mut warning = Diagnostic::warning(&codes::NO_INFINITE_RUN, "every run of the plan ends")
        .help("`property Runs: possibly true;` guards against this");
    if let Some((id, agent)) = scene.plan.stateful().next() {
        let start = scene.map().state(id, agent.initial[0]).name;
        warning = warning.primary(start, "no run from here goes on for ever");
    }
    let is_about_all_runs = |class| !matches!(class, Class::Invariance | Class::Deadlock);
    properties_that(scene.session, Verdict::Holds, is_about_all_runs)
        .take(MOST_PROPERTIES_LABELLED)
        .map(|index| scene.map().properties[index].name)
        .fold(warning, |warning, name| warning.secondary(name, "holds vacuously"))
}

/// The premises of the properties that hold, each with its property.
fn written_premises(session: &Session) -> Vec<(usize, &WrittenPremise)> {
    let of = |index: usize| {
        session.lowered().map.properties[index].premises.iter().map(move |it| (index, it))
    };
    // Lowering warns of a contradiction, though not of a plain `false`.
    let has_warned = session.warnings().iter().any(|it| it.code == &UNSATISFIABLE_CONDITION);
    let is_known = |premise: &Premise| {
        has_warned && matches!(premise, Premise::Case(it) | Premise::Trigger(it) if it.is_false())
    };
    let all = properties_that(session, Verdict::Holds, |_| true).flat_map(of);
    all.filter(|(_, written)| !is_known(&written.premise)).collect()
}

fn silent_trigger(
    session: &Session,
    (index, written): (usize, &WrittenPremise),
    is_enabled: bool,
) -> Diagnostic {
    let spans = &session.lowered().map.properties[index];
    let (why, label, guard) = match written.premise {
        _ if is_enabled => (
            "trigger fires only on runs that end",
            "no infinite run has this",
            "Fires: possibly eventually",
        ),
        Premise::Case(_) | Premise::Trigger(_) => {
            ("trigger never fires", "no reachable state enables this", "Fires: possibly eventually")
        }
        Premise::Ever(_) => {
            ("trigger never fires", "no run ever satisfies this", "Fires: possibly eventually")
        }
        Premise::Assumption(_) => {
            ("assumption is never met", "no run satisfies this", "Assumed: possibly")
        }
    };
    let part = if written.is_of_a_part { "part of " } else { "" };
    let name = short_name(&session.engine().properties()[index].name);
    let (span, text) = (written.span, session.sources().text(written.span));
    let warning = Diagnostic::warning(
        &codes::SILENT_TRIGGER,
        format!("{part}`{name}` holds vacuously: its {why}"),
    )
    .primary(span, label)
    .help(format!("`property {guard} ({text});` guards against this"));
    if spans.span.contains(span) { warning } else { warning.secondary(spans.name, "the property") }
}

fn unreachable_states(scene: &Scene, states: &[(AgentId, StateId)]) -> Vec<Diagnostic> {
    let cuts = if states.is_empty() { FxHashMap::default() } else { last_cuts(scene) };
    let warn = |&(id, state): &(AgentId, StateId)| {
        let agent = &scene.plan[id];
        let (name, state_name) = (short_name(&agent.name), short_name(&agent.states[state]));
        let message = format!("`{name}` never reaches `{state_name}`");
        let warning = Diagnostic::warning(&codes::UNREACHABLE_STATE, message)
            .primary(scene.map().state(id, state).name, "no run of the final plan comes here")
            .help(
                "no verdict says anything of this state; look at the rules that should lead to it",
            );
        match cuts.get(&(id, state)) {
            Some(&step) => warning.secondary(step, "took away a way in"),
            None => warning,
        }
    };
    states.iter().map(warn).collect()
}

/// For each state, the last step that took away an edge to it.
fn last_cuts(scene: &Scene) -> FxHashMap<(AgentId, StateId), Span> {
    let mut cuts = FxHashMap::default();
    for (author, span) in scene.earlier.iter().filter_map(|author| Some((author, author.span?))) {
        for row in &author.change.rows {
            let RowChange::Agent { agent, state, before, after } = row else { continue };
            let kept = after.targets();
            for target in before.targets() {
                if target != *state && kept.binary_search(&target).is_err() {
                    cuts.entry((*agent, target)).or_insert(span);
                }
            }
        }
    }
    cuts
}
