//! What may make a pass mean less than it seems to.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::scene::{Scene, kind_of_run};
use super::story::Story;
use crate::budget::Stop;
use crate::check::engine::Verdict;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::WrittenPremise;
use crate::lang::print;
use crate::lang::source::Span;
use crate::model::learn::RowChange;
use crate::model::{AgentId, Class, Prefixes, Premise, Property, StateId, Trace};
use crate::report::codes;
use crate::report::text::{counted, short_name};
use crate::session::Session;

/// More labels on properties than this would say nothing new.
const MOST_PROPERTIES_LABELLED: usize = 4;
/// A premise is not written out in a hint if it takes more bytes than this.
const LONGEST_PREMISE: usize = 120;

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
    let is_violated =
        |class| properties_that(session, Verdict::Violated, |it| it == class).next().is_some();
    // A violated `stays fair` has said that some runs cannot go on fairly.
    let is_unfair = is_violated(Class::Fairness);
    if !sanity_checks.has_infinite_run && !is_unfair {
        warnings.push(no_infinite_run(&scene));
    }
    let dead_end =
        sanity_checks.deadlock.as_ref().filter(|_| !is_unfair && !is_violated(Class::Deadlock));
    warnings.extend(dead_end.map(|trace| deadlock(&scene, trace)));
    let all_runs_count = sanity_checks.deadlock.is_none() && scene.plan.fairness.is_empty();
    let mut unmet = sanity_checks.unmet;
    unmet.retain(|it| {
        let (property, WrittenPremise { premise, .. }) = written[it.premise];
        let is_never_met =
            matches!(premise, Premise::Case(_) | Premise::Trigger(_)) && !it.is_enabled;
        is_never_met
            || all_runs_count
            || !sees_finite_runs(&session.engine().properties()[property])
    });
    // One warning for each property, or for each family of them.
    unmet.dedup_by_key(|it| scene.map().properties[written[it.premise].0].span);
    warnings
        .extend(unmet.iter().map(|it| silent_trigger(session, written[it.premise], it.is_enabled)));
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

/// Whether a run that ends, or is unfair, can violate it.
fn sees_finite_runs(property: &Property) -> bool {
    !property.claim.class().is_about_infinite_runs()
        || !matches!(property.prefixes, Prefixes::Harmless)
}

fn deadlock(scene: &Scene, trace: &Trace) -> Diagnostic {
    let warning = Diagnostic::warning(&codes::DEADLOCK, "the plan can reach a dead end").help(
        "a run that ends owes no response; `property Live: never deadlock;` guards against it",
    );
    let mut story = Story::new(scene, trace);
    story.tell_dead_end();
    story.add_to(warning)
}

fn no_infinite_run(scene: &Scene) -> Diagnostic {
    let (message, label) = match scene.plan.fairness.is_empty() {
        true => ("every run of the plan ends", "no run from here goes on for ever"),
        false => ("no run of the plan is fair", "no run from here satisfies every assumption"),
    };
    let mut warning = Diagnostic::warning(&codes::NO_INFINITE_RUN, message)
        .help("`property Runs: possibly true;` guards against this");
    if let Some((id, agent)) = scene.plan.stateful().next() {
        let start = scene.map().state(id, agent.initial[0]).name;
        warning = warning.primary(start, label);
    }
    properties_that(scene.session, Verdict::Holds, |_| true)
        .filter(|&index| !sees_finite_runs(&scene.session.engine().properties()[index]))
        .take(MOST_PROPERTIES_LABELLED)
        .map(|index| scene.map().properties[index].name)
        .fold(warning, |warning, name| warning.secondary(name, "holds vacuously"))
}

/// The premises of the properties that hold, each with its property.
fn written_premises(session: &Session) -> Vec<(usize, &WrittenPremise)> {
    let of = |index: usize| {
        session.lowered().map.properties[index].premises.iter().map(move |it| (index, it))
    };
    properties_that(session, Verdict::Holds, |_| true).flat_map(of).collect()
}

fn silent_trigger(
    session: &Session,
    (index, written): (usize, &WrittenPremise),
    is_enabled: bool,
) -> Diagnostic {
    let spans = &session.lowered().map.properties[index];
    let (plan, kind) = (session.plan(), kind_of_run(session.plan()));
    let run = if plan.fairness.is_empty() { "run" } else { "fair run" };
    let (why, label) = match written.premise {
        _ if is_enabled && plan.fairness.is_empty() => {
            ("trigger fires only on runs that end", format!("no {kind} run has this"))
        }
        _ if is_enabled => ("trigger fires on no fair run", format!("no {kind} run has this")),
        Premise::Case(_) | Premise::Trigger(_) => {
            ("trigger never fires", "no reachable state enables this".to_owned())
        }
        Premise::Ever(_) => ("trigger never fires", format!("no {run} ever satisfies this")),
        Premise::Assumption(_) => ("assumption is never met", format!("no {run} satisfies this")),
    };
    let part = if written.is_of_a_part { "part of " } else { "" };
    let name = short_name(&session.engine().properties()[index].name);
    let (span, written_text) = (written.span, session.sources().text(written.span));
    // The text of a family's or a fold's premise has indexes that mean nothing elsewhere.
    let is_indexed = !spans.indexes.is_empty()
        || spans.premises.iter().filter(|it| it.span == span).nth(1).is_some();
    let text = match &written.premise {
        _ if !is_indexed => Some(written_text.to_owned()),
        Premise::Case(it) | Premise::Trigger(it) => {
            print::guard(plan, None, it).ok().filter(|it| it.len() <= LONGEST_PREMISE)
        }
        _ => None,
    };
    let help = match (text, &written.premise) {
        (None, _) => "a `possibly` of it guards against this".to_owned(),
        (Some(text), Premise::Assumption(_)) => {
            format!("`property Assumed: possibly ({text});` guards against this")
        }
        (Some(text), _) => {
            format!("`property Fires: possibly eventually ({text});` guards against this")
        }
    };
    let message = format!("{part}`{name}` holds vacuously: its {why}");
    let warning =
        Diagnostic::warning(&codes::SILENT_TRIGGER, message).primary(span, label).help(help);
    if spans.span.contains(span) { warning } else { warning.secondary(spans.name, "the property") }
}

fn unreachable_states(scene: &Scene, states: &[(AgentId, StateId)]) -> Vec<Diagnostic> {
    let cuts = if states.is_empty() { FxHashMap::default() } else { last_cuts(scene) };
    // The members of a family share one declaration, and so one warning.
    let mut declared: IndexMap<Span, Vec<_>> = IndexMap::new();
    for &(id, state) in states {
        declared.entry(scene.map().state(id, state).name).or_default().push((id, state));
    }
    let warn = |(span, members): (Span, Vec<(AgentId, StateId)>)| {
        let (id, state) = members[0];
        let agent = &scene.plan[id];
        let (name, state_name) = (short_name(&agent.name), short_name(&agent.states[state]));
        let message = format!("`{name}` never reaches `{state_name}`");
        let label = match members.len() - 1 {
            0 => "no run of the final plan comes here".to_owned(),
            more => format!(
                "no run of the final plan comes to that member, nor to {}",
                counted(more, "other")
            ),
        };
        let warning =
            Diagnostic::warning(&codes::UNREACHABLE_STATE, message).primary(span, label).help(
                "no verdict says anything of this state; look at the rules that should lead to it",
            );
        match cuts.get(&(id, state)) {
            Some(&step) => warning.secondary(step, "took away a way in"),
            None => warning,
        }
    };
    declared.into_iter().map(warn).collect()
}

/// For each state, the last step that took away an edge to it.
fn last_cuts(scene: &Scene) -> FxHashMap<(AgentId, StateId), Span> {
    let mut cuts = FxHashMap::default();
    for (author, span) in scene.earlier.iter().filter_map(|author| Some((author, author.span?))) {
        for row in &author.change.rows {
            let RowChange::Agent { agent, state, before, after, .. } = row else { continue };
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
