//! What a monitor has found in a log, for people and for programs.

use serde::Serialize;

use crate::check::engine::RunError;
use crate::check::monitor::{Departure, Finding, Mismatch, Monitor, Standing};
use crate::lang::print::{self, columns};
use crate::model::{JointAction, Plan, Situation, Variable};
use crate::report::findings::listed;
use crate::report::text::{Paint, counted, file_name, printable, short_name};
use crate::report::tone::Tone;
use crate::session::Session;

/// Raised when a field changes its meaning or goes, not when one is added.
const FORMAT: u32 = 1;

/// Past this many, the properties that are kept are counted and not listed.
const MOST_LISTED: usize = 30;

/// Why a line departs from the plan, and then what was possible, in a sentence each.
pub fn explanation(session: &Session, departure: &Departure) -> Vec<String> {
    let plan = session.plan();
    let atom = |variable, number| format!("`{}`", print::atom(plan, None, variable, number));
    let said = |all: &[Mismatch]| listed(all.iter().map(|it| atom(it.variable, it.logged)));
    let possible = |Mismatch { variable, logged, possible }: &Mismatch| {
        let others = listed(possible.iter().map(|&number| atom(*variable, number)));
        format!("in place of {}, the plan allows {others}", atom(*variable, *logged))
    };
    let (cause, mismatches) = match departure {
        Departure::State(all) => (format!("no run has {} here", said(all)), &all[..]),
        Departure::States => ("no run has all of these states and values here".into(), &[][..]),
        Departure::AfterDeadEnd => ("the run had come to a dead end".into(), &[][..]),
        Departure::Unexplained => ("no run fits this line".into(), &[][..]),
        Departure::Action { blocked, mismatches, enabled } => {
            let why = session.why_blocked(&blocked.state, &blocked.action);
            let why = why.trim_start_matches(&format!("{}: ", RunError::NotEnabled)).to_owned();
            if mismatches.is_empty() {
                return vec![why, other_action(plan, blocked, enabled.as_ref())];
            }
            (why, &mismatches[..])
        }
    };
    [cause].into_iter().chain(mismatches.iter().map(possible)).collect()
}

fn other_action(plan: &Plan, blocked: &Situation, enabled: Option<&JointAction>) -> String {
    let Some(enabled) = enabled else {
        return "that is a dead end, where nothing is possible".into();
    };
    let differences = enabled.iter().filter(|&(agent, own)| blocked.action[agent] != own);
    let atom = |(agent, own): (_, crate::model::ActionId)| {
        format!("`{}`", print::atom(plan, None, Variable::action(agent), own.0))
    };
    format!("the plan allows, for one, {} together", listed(differences.map(atom)))
}

/// The departure and the violations that `line` has brought.
pub fn news(session: &Session, monitor: &Monitor, line: u64, paint: Paint) -> String {
    let mut text = String::new();
    if let Some((_, departure)) = monitor.departure().filter(|&&(at, _)| at == line) {
        text += &format!("line {line}: {} from the plan\n", paint.apply(Tone::Bad, "departs"));
        for sentence in explanation(session, departure) {
            text += &format!("  {}\n", printable(&sentence));
        }
    }
    let is_news = |it: &&Finding| (it.standing, it.line) == (Standing::Violated, Some(line));
    for finding in monitor.findings().iter().filter(is_news) {
        let name = short_name(&session.engine().properties()[finding.property].name);
        text += &format!("line {line}: {} {name}\n", paint.apply(Tone::Bad, "violates"));
    }
    text
}

/// A line for each property, and a last one for the log.
pub fn summary(session: &Session, monitor: &Monitor, file: &str, paint: Paint) -> String {
    let all = monitor.findings();
    let is_listed = |it: &&Finding| all.len() <= MOST_LISTED || it.standing != Standing::Kept;
    let row = |&Finding { property, standing, line }: &Finding| {
        let property = &session.engine().properties()[property];
        let word = if standing == Standing::Pending { "since" } else { "on" };
        let place = line.map(|line| format!("{word} line {line}")).unwrap_or_default();
        let class = property.claim.class().name().into();
        vec![standing.name().into(), short_name(&property.name), class, place]
    };
    let rows: Vec<_> = all.iter().filter(is_listed).map(row).collect();
    let mut text = String::new();
    for (line, finding) in columns(&rows).lines().zip(all.iter().filter(is_listed)) {
        let tone = match finding.standing {
            Standing::Kept => Tone::Good,
            Standing::Violated => Tone::Bad,
            Standing::Pending | Standing::Unknown => Tone::Doubtful,
        };
        let (word, rest) = line.split_at(finding.standing.name().len());
        text += &format!("  {}{rest}\n", paint.apply(tone, word));
    }

    let (tone, word) = match (monitor.has_failed(), monitor.is_ok()) {
        (true, _) => (Tone::Bad, "failed"),
        (_, true) => (Tone::Good, "ok"),
        _ => (Tone::Doubtful, "no verdict"),
    };
    let steps = counted(monitor.steps() as usize, "step");
    let mut parts = vec![match monitor.departure() {
        Some((line, _)) => format!("{steps}, of which line {line} departs from the plan"),
        None => format!("{steps} by the plan"),
    }];
    for standing in [Standing::Violated, Standing::Unknown, Standing::Pending, Standing::Kept] {
        let count = all.iter().filter(|it| it.standing == standing).count();
        parts.extend(
            (count > 0).then(|| format!("{} {}", counted(count, "property"), standing.name())),
        );
    }
    let gap = if rows.is_empty() { "" } else { "\n" };
    format!("{text}{gap}{}: {}: {}\n", paint.apply(tone, word), file_name(file), parts.join("; "))
}

#[derive(Serialize)]
struct LogRecord<'a> {
    format: u32,
    ok: bool,
    steps: u64,
    departs: Option<u64>,
    why: Option<String>,
    properties: Vec<FindingRecord<'a>>,
}

#[derive(Serialize)]
struct FindingRecord<'a> {
    name: &'a str,
    verdict: &'static str,
    line: Option<u64>,
}

pub fn record<'a>(session: &'a Session, monitor: &Monitor) -> impl Serialize + use<'a> {
    let finding = |&Finding { property, standing, line }: &Finding| FindingRecord {
        name: &session.engine().properties()[property].name,
        verdict: standing.name(),
        line,
    };
    LogRecord {
        format: FORMAT,
        ok: monitor.is_ok(),
        steps: monitor.steps(),
        departs: monitor.departure().map(|&(line, _)| line),
        why: monitor.departure().map(|(_, why)| explanation(session, why).join("; ")),
        properties: monitor.findings().iter().map(finding).collect(),
    }
}
