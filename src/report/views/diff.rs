//! How a new version of a plan compares with the old, for people, programs and code hosts.

use serde::Serialize;

use super::json::{self, DiagnosticRecord, TraceRecord};
use crate::check::engine::Verdict;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::print::{self, columns};
use crate::lang::source::Span;
use crate::model::{AgentId, Plan, StateId, Trace};
use crate::report::codes;
use crate::report::findings::{Detail, violation};
use crate::report::table::trace_table;
use crate::report::text::{Paint, counted, file_name, printable_lines, short_name};
use crate::report::tone::Tone;
use crate::session::diff::{AgentChange, Comparison, Diff, How, Run, Subject};

/// Raised when a field changes its meaning or goes, not when one is added.
const FORMAT: u32 = 1;

/// Past this many, changes and the properties that still hold are counted and not shown to people.
const MOST_LISTED: usize = 30;

/// One difference in words, with the rules that only the old plan has and that only the new has.
#[derive(Serialize)]
pub struct ChangeRecord {
    pub how: &'static str,
    pub what: String,
    pub old: Vec<String>,
    pub new: Vec<String>,
}

pub fn changes(diff: &Diff) -> impl Iterator<Item = ChangeRecord> {
    let word = |how| match how {
        How::Added => "added",
        How::Dropped => "dropped",
        How::Changed => "changed",
    };
    let claims = diff.claims.iter().map(move |(how, keyword, name)| {
        let what = format!("{keyword} {}", print::reference(name));
        ChangeRecord { how: word(*how), what, old: vec![], new: vec![] }
    });
    claims.chain(diff.agents.iter().map(move |AgentChange { agent, how, subject }| {
        let agent = print::reference(agent);
        let of = |noun: &str, name: &str| format!("{noun} {} of {agent}", print::reference(name));
        let (what, rows) = match subject {
            Subject::Agent => (format!("agent {agent}"), [None; 2]),
            Subject::Fixedness => (format!("whether {agent} is fixed"), [None; 2]),
            Subject::InitialStates => (format!("the initial states of {agent}"), [None; 2]),
            Subject::Action(name) => (of("action", name), [None; 2]),
            Subject::Var(name) => (of("variable", name), [None; 2]),
            Subject::State(name, rows) => (of("state", name), *rows),
        };
        let [old, new] = [0, 1].map(|side| rules(&diff.plans[side], rows[side]));
        let only = |own: &[String], other: &[String]| {
            own.iter().filter(|it| !other.contains(it)).cloned().collect()
        };
        ChangeRecord { how: word(*how), what, old: only(&old, &new), new: only(&new, &old) }
    }))
}

fn rules(plan: &Plan, row: Option<(AgentId, StateId)>) -> Vec<String> {
    row.map_or(vec![], |(agent, state)| match print::state_body(plan, agent, state) {
        Ok(body) => body.lines().map(str::to_owned).collect(),
        Err(why) => vec![format!("// {why}")],
    })
}

/// What makes the comparison fail, and what a reviewer should look at, in the new file.
pub fn diagnostics(diff: &Diff) -> Vec<Diagnostic> {
    let (new, mut all) = (&diff.new, Vec::new());
    let place_of = |name: &str| {
        let namesake = new.engine().properties().iter().position(|it| &*it.name == name);
        namesake.map(|place| new.lowered().map.properties[place].name)
    };
    let at = |diagnostic: Diagnostic, span: Option<Span>, label: &str| match span {
        Some(span) => diagnostic.primary(span, label),
        None => diagnostic,
    };
    let restated = |name: &str| diff.claims.iter().any(|it| (it.1, &*it.2) == ("property", name));
    let mut told = Vec::new();
    for (property, found) in compared(diff).filter(|(_, found)| found.is_lost()) {
        let (name, span) = (short_name(property), place_of(property));
        let mut error = match found.can_be_stated {
            true => Diagnostic::error(
                &codes::LOST_PROPERTY,
                format!("the new plan violates `{name}`, as the old plan states it"),
            ),
            false => Diagnostic::error(
                &codes::LOST_PROPERTY,
                format!("`{name}` cannot be stated of the new plan"),
            )
            .note("it rests on an agent or a variable that the new plan lacks"),
        };
        error = at(error, span, if restated(property) { "means something else here" } else { "" });
        if let Some(trace) = &found.counterexample {
            for (agent, state) in changed_states_on(diff, trace) {
                let span = new.lowered().map.state(agent, state).name;
                // The members of a family share their text.
                if error.labels.iter().any(|label| label.span == span) {
                    continue;
                }
                error = if error.labels.is_empty() {
                    error.primary(span, "has changed")
                } else {
                    error.secondary(span, "has changed")
                };
            }
            let changed = changed_states_on(diff, trace).map(|(agent, _)| agent).collect();
            error = error.note(trace_table(new.plan(), trace, changed));
        }
        told.extend((!restated(property)).then_some(property));
        all.push(error);
    }
    let untold = new.violated().filter(|&it| !told.contains(&&*new.engine().properties()[it].name));
    all.extend(untold.map(|property| violation(new, property, Detail::Traced)));
    for name in &diff.changed_world {
        let message = format!("`{}` is fixed in the old plan, and has changed", short_name(name));
        let span = new.plan().find_agent(name).map(|id| new.lowered().map.agent(id).name);
        all.push(at(Diagnostic::error(&codes::CHANGED_WORLD, message), span, "part of the world"));
    }
    for (how, keyword, name) in &diff.claims {
        let span = match *keyword {
            "property" => place_of(name),
            _ => new
                .plan()
                .fairness
                .iter()
                .position(|it| *it.name == **name)
                .map(|it| new.lowered().map.fairness[it].name),
        };
        let what = match (how, *keyword) {
            (How::Changed, _) => "has another meaning",
            (How::Dropped, "property") => "is dropped",
            (How::Added, "fairness") => "is added",
            _ => continue,
        };
        let message = format!("{keyword} `{}` {what}", short_name(name));
        all.push(at(Diagnostic::warning(&codes::CHANGED_CLAIM, message), span, ""));
    }
    all
}

/// The first few changed states that `trace` passes, in the new plan.
fn changed_states_on(diff: &Diff, trace: &Trace) -> impl Iterator<Item = (AgentId, StateId)> {
    let changed = diff.agents.iter().filter_map(|change| match change.subject {
        Subject::State(_, [_, row]) => row,
        _ => None,
    });
    changed.filter(|&(agent, state)| trace.moments().any(|it| it.state[agent] == state)).take(3)
}

fn compared(diff: &Diff) -> impl Iterator<Item = (&str, &Comparison)> {
    diff.old.engine().properties().iter().map(|it| &*it.name).zip(&diff.properties)
}

/// The verdicts, the changes, a run and a summary. The diagnostics are rendered apart.
pub fn text(diff: &Diff, paint: Paint) -> String {
    let is_listed = |found: &Comparison| {
        diff.properties.len() <= MOST_LISTED
            || (found.old, found.new) != (Verdict::Holds, Verdict::Holds)
    };
    let verdicts = compared(diff).filter(|(_, found)| is_listed(found));
    let mut rows: Vec<_> = verdicts
        .map(|(name, it)| vec![it.old.name().into(), it.new.name().into(), short_name(name)])
        .collect();
    if !rows.is_empty() {
        rows.insert(0, vec!["old".into(), "new".into(), "as the old plan states it".into()]);
    }

    let mut listing = String::new();
    for ChangeRecord { how, what, old, new } in changes(diff).take(MOST_LISTED) {
        listing += &printable_lines(&format!("{how:7}  {what}\n"));
        for (sign, tone, lines) in [('-', Tone::Bad, old), ('+', Tone::Good, new)] {
            let painted = lines
                .iter()
                .map(|line| paint.apply(tone, &printable_lines(&format!("{sign} {line}"))));
            painted.for_each(|line| listing += &format!("         {line}\n"));
        }
    }
    let count = diff.claims.len() + diff.agents.len();
    if count > MOST_LISTED {
        listing += &format!(
            "and {}, which `--format json` lists\n",
            counted(count - MOST_LISTED, "more change")
        );
    }

    let lost = diff.properties.iter().filter(|it| it.is_lost()).count();
    let faults = [
        (lost, "property", "lost"),
        (diff.new.violated().count(), "property", "of its own violated"),
        (diff.changed_world.len(), "fixed agent", "changed"),
    ];
    let faults = faults
        .iter()
        .filter(|it| it.0 > 0)
        .map(|&(count, noun, how)| format!("{} {how}", counted(count, noun)));
    let changed = if count == 0 { "no change".to_owned() } else { counted(count, "change") };
    let word = match diff.stopped {
        _ if diff.has_failed() => paint.apply(Tone::Bad, "failed"),
        Some(stop) => paint.apply(Tone::Doubtful, &format!("no verdict: {stop}")),
        None => paint.apply(Tone::Good, "ok"),
    };
    let parts: Vec<_> = faults.chain([changed]).collect();
    let summary = format!("{}: {word} ({})\n", file_name(diff.new.file().name()), parts.join("; "));
    let sections = [columns(&rows), listing, run(diff), summary];
    sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n")
}

fn run(diff: &Diff) -> String {
    match &diff.run {
        Run::None if diff.agents.is_empty() => String::new(),
        Run::None => "both plans have the same runs\n".into(),
        Run::All => "the plans share no run, since other agents act in them\n".into(),
        Run::Unknown => "the search for a run that only one plan has was too large\n".into(),
        Run::Only { is_new, trace, is_shortest } => {
            let (plan, mut trace) = (&diff.plans[usize::from(*is_new)], trace.clone());
            // Where it ends is the point, and no dead end.
            let end = trace.prefix.pop_if(|last| last.action.is_none());
            let changed = diff.agents.iter().filter_map(|change| match change.subject {
                Subject::State(_, rows) => rows[usize::from(*is_new)].map(|(agent, _)| agent),
                _ => None,
            });
            let table =
                (!trace.prefix.is_empty()).then(|| trace_table(plan, &trace, changed.collect()));
            let verb = if table.is_some() { "which leads to" } else { "it starts in" };
            let end = end.map(|last| format!("{verb} {}", print::joint_state(plan, &last.state)));
            let lines = table.iter().flat_map(|it| it.lines()).chain(end.as_deref());
            let (kind, side) =
                (if *is_shortest { "shortest " } else { "" }, if *is_new { "new" } else { "old" });
            let lines: String =
                lines.map(|line| format!("  {}\n", printable_lines(line))).collect();
            format!("a {kind}run that only the {side} plan has:\n{lines}")
        }
    }
}

#[derive(Serialize)]
struct DiffRecord<'a> {
    format: u32,
    ok: bool,
    properties: Vec<ComparisonRecord<'a>>,
    changes: Vec<ChangeRecord>,
    run: Option<RunRecord<'a>>,
    diagnostics: Vec<DiagnosticRecord<'a>>,
}

#[derive(Serialize)]
struct ComparisonRecord<'a> {
    name: &'a str,
    old: &'static str,
    new: &'static str,
    counterexample: Option<TraceRecord<'a>>,
}

#[derive(Serialize)]
struct RunRecord<'a> {
    only: &'static str,
    #[serde(flatten)]
    trace: TraceRecord<'a>,
}

pub fn record<'a>(diff: &'a Diff, diagnostics: &'a [Diagnostic]) -> impl Serialize {
    let properties = compared(diff).map(|(name, found)| ComparisonRecord {
        name,
        old: found.old.name(),
        new: found.new.name(),
        counterexample: found.counterexample.as_ref().map(|it| json::trace(diff.new.plan(), it)),
    });
    let run = match &diff.run {
        &Run::Only { is_new, ref trace, .. } => {
            let trace = json::trace(&diff.plans[usize::from(is_new)], trace);
            Some(RunRecord { only: if is_new { "new" } else { "old" }, trace })
        }
        _ => None,
    };
    DiffRecord {
        format: FORMAT,
        ok: diff.is_ok(),
        properties: properties.collect(),
        changes: changes(diff).collect(),
        run,
        diagnostics: json::diagnostics(diagnostics, diff.new.sources()),
    }
}
