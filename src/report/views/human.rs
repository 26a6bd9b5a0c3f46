//! The report for people: a line for each property and each step, and then a summary.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{line_of, outcome_name};
use crate::budget::Stop;
use crate::check::engine::{Judgement, Method, Outcome, Verdict};
use crate::lang::lower::WrittenStep;
use crate::lang::print::columns;
use crate::lang::syntax::StepKind;
use crate::model::Property;
use crate::model::learn::Reason;
use crate::report::check::Judged;
use crate::report::findings::went_as_written;
use crate::report::text::{Paint, counted, file_name, grouped, short_name};
use crate::report::tone::Tone;
use crate::report::{Checked, Report, Status};

/// A longer list is folded to its ends and its first surprises.
const MOST_LINES: usize = 30;
const LINES_AT_AN_END: usize = 5;
const MOST_SURPRISES: usize = 10;
/// With more properties than this, a step's methods are counted and not listed.
const MOST_METHODS_LISTED: usize = 3;

/// How a property or a step came out.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Mark {
    word: &'static str,
    tone: Tone,
}

/// A mark, and the cells that follow it.
struct Line(Mark, Vec<String>);

/// The results of `report`. Its diagnostics are rendered apart.
pub fn report(report: &Report, paint: Paint) -> String {
    let mut sections = Vec::new();
    if let Some(checked) = &report.checked {
        sections.push(properties(checked, paint));
        sections.push(steps(checked, report.options.stats, paint));
        sections.extend(report.options.stats.then(|| stats(checked)));
    }
    sections.push(summary(report, paint));
    sections.retain(|section| !section.is_empty());
    sections.join("\n")
}

/// A line for each of `properties`, with its verdict.
pub fn verdicts<'a>(
    properties: impl IntoIterator<Item = (&'a Property, Verdict)>,
    paint: Paint,
) -> String {
    let lines = properties.into_iter().map(|(property, verdict)| property_line(property, verdict));
    aligned(&lines.collect::<Vec<_>>(), paint).concat()
}

/// The line for one step, such as "admitted  delete+gen  incremental".
pub fn judgement(
    kind: StepKind,
    judgement: &Judgement,
    properties: &[Property],
    paint: Paint,
) -> String {
    let line = Line(step_mark(kind, Some(judgement)), step_cells(kind, judgement, properties));
    aligned(&[line], paint).concat()
}

fn properties(checked: &Checked, paint: Paint) -> String {
    let all: Vec<_> = checked.properties().collect();
    let marks: Vec<_> = all.iter().map(|(_, verdicts)| verdict_mark(verdicts.last)).collect();
    let line = |index: usize| {
        let (property, verdicts) = all[index];
        let mut line = property_line(property, verdicts.last);
        line.1.extend(match verdicts.mended_by {
            Some(place) => {
                let step = checked.session.lowered().steps[place].span;
                Some(format!("mended on line {}", line_of(step, checked.session.sources())))
            }
            None if verdicts.initial == verdicts.last => None,
            None => Some(format!("{} before the steps", verdicts.initial.name())),
        });
        line
    };
    folded(&marks, line, "more property", paint)
}

fn property_line(property: &Property, verdict: Verdict) -> Line {
    let cells = vec![short_name(&property.name), property.claim.class().name().to_owned()];
    Line(verdict_mark(verdict), cells)
}

fn verdict_mark(verdict: Verdict) -> Mark {
    let tone = match verdict {
        Verdict::Holds => Tone::Good,
        Verdict::Violated => Tone::Bad,
        Verdict::Unknown => Tone::Doubtful,
    };
    Mark { word: verdict.name(), tone }
}

fn steps(checked: &Checked, stats: bool, paint: Paint) -> String {
    let all: Vec<_> = checked.steps().collect();
    let marks: Vec<_> = all.iter().copied().map(file_step_mark).collect();
    let line = |index: usize| {
        let (step, judged) = all[index];
        let name =
            step.name.as_deref().map_or(String::new(), |it| format!(" ({})", short_name(it)));
        let mut cells =
            vec![format!("line {}{name}", line_of(step.span, checked.session.sources()))];
        if let Some(Judged { judgement, time }) = judged {
            cells.extend(stats.then(|| format!("{:>7}", duration(*time))));
            cells.extend(step_cells(step.kind, judgement, checked.session.engine().properties()));
        }
        Line(marks[index], cells)
    };
    folded(&marks, line, "more step", paint)
}

fn file_step_mark((step, judged): (&WrittenStep, Option<&Judged>)) -> Mark {
    step_mark(step.kind, judged.map(|judged| &judged.judgement))
}

fn step_mark(kind: StepKind, judgement: Option<&Judgement>) -> Mark {
    let outcome = judgement.map(|judgement| &judgement.outcome);
    let tone = match outcome {
        Some(outcome) if went_as_written(kind, outcome) => Tone::Good,
        Some(_) => Tone::Bad,
        None => Tone::Doubtful,
    };
    Mark { word: outcome_name(outcome), tone }
}

/// The operator, and how the step was settled.
fn step_cells(kind: StepKind, judgement: &Judgement, properties: &[Property]) -> Vec<String> {
    let is_test = kind == StepKind::Refuse;
    let how = match &judgement.outcome {
        Outcome::Admitted if is_test => "should have been refused".to_owned(),
        Outcome::Admitted => methods(judgement, properties),
        &Outcome::Refused { property, .. } => {
            let name = short_name(&properties[property].name);
            let method = judgement.methods.get(property).copied().flatten();
            let method = method.map_or(String::new(), |method| format!(" ({})", method.name()));
            format!("would break {name}{}{method}", if is_test { ", as expected" } else { "" })
        }
        Outcome::LosesRun(_) => "would end the live run".to_owned(),
        Outcome::Inapplicable(why) => match why.reason {
            Reason::ChangesNothing => "changes nothing".to_owned(),
            Reason::Overwrites(_) => "would overwrite an entry".to_owned(),
            Reason::Unfit(_) => "does not fit the plan".to_owned(),
        },
    };
    vec![judgement.operator.map_or("-", |operator| operator.name()).to_owned(), how]
}

/// Such as "incremental", or "a-priori for P1, P2; incremental for P3".
pub fn methods(judgement: &Judgement, properties: &[Property]) -> String {
    let mut settled: BTreeMap<Method, Vec<&str>> = BTreeMap::new();
    for (property, method) in properties.iter().zip(&judgement.methods) {
        if let Some(method) = method {
            settled.entry(*method).or_default().push(&property.name);
        }
    }
    let describe = |(method, names): (&Method, &Vec<&str>)| {
        let which = match names.len() {
            _ if settled.len() == 1 => return method.name().to_owned(),
            ..=MOST_METHODS_LISTED => {
                names.iter().map(|name| short_name(name)).collect::<Vec<_>>().join(", ")
            }
            count => counted(count, "property"),
        };
        format!("{} for {which}", method.name())
    };
    settled.iter().map(describe).collect::<Vec<_>>().join("; ")
}

/// The line of each of `marks`, or of some, with a count of each run that is left out.
fn folded(marks: &[Mark], line: impl Fn(usize) -> Line, noun: &str, paint: Paint) -> String {
    let all = || 0..marks.len();
    let mut shown: Vec<_> = if marks.len() <= MOST_LINES {
        all().collect()
    } else {
        let surprises = all().filter(|&index| marks[index].tone == Tone::Bad).take(MOST_SURPRISES);
        let ends = all().take(LINES_AT_AN_END).chain(all().rev().take(LINES_AT_AN_END));
        ends.chain(surprises).collect()
    };
    // A fold of one line would save nothing.
    let lone = |&index: &usize| shown.contains(&(index + 2)).then_some(index + 1);
    let between: Vec<_> = shown.iter().filter_map(lone).collect();
    shown.extend(between);
    shown.sort_unstable();
    shown.dedup();
    let lines: Vec<_> = shown.iter().copied().map(line).collect();
    let (mut text, mut next) = (String::new(), 0);
    for (index, line) in shown.into_iter().zip(aligned(&lines, paint)) {
        if next < index {
            let fold =
                format!("⋮ {}: {}", counted(index - next, noun), shares(&marks[next..index]));
            text += &(paint.apply(Tone::Faint, &fold) + "\n");
        }
        text += &line;
        next = index + 1;
    }
    text
}

/// Such as "all admitted", or "950 admitted, 30 refused".
fn shares(marks: &[Mark]) -> String {
    let words = marks.iter().map(|mark| if mark.word == "holds" { "hold" } else { mark.word });
    let shares = tally(words).into_iter().map(|(word, count)| match count {
        _ if count == marks.len() => format!("all {word}"),
        _ => format!("{} {word}", grouped(count)),
    });
    shares.collect::<Vec<_>>().join(", ")
}

/// Each line, with its line end. Colour goes on last, since it has no width.
fn aligned(lines: &[Line], paint: Paint) -> Vec<String> {
    let row = |Line(mark, cells): &Line| [&[mark.word.to_owned()], &cells[..]].concat();
    let table = columns(&lines.iter().map(row).collect::<Vec<_>>());
    let colored = |(text, Line(mark, _)): (&str, &Line)| {
        paint.apply(mark.tone, mark.word) + &text[mark.word.len()..]
    };
    table.split_inclusive('\n').zip(lines).map(colored).collect()
}

fn tally(words: impl Iterator<Item = &'static str>) -> BTreeMap<&'static str, usize> {
    let mut counts = BTreeMap::new();
    words.for_each(|word| *counts.entry(word).or_insert(0) += 1);
    counts
}

fn stats(checked: &Checked) -> String {
    let states = match checked.states {
        Some(states) => counted(states, "reachable state"),
        None => "states not counted".to_owned(),
    };
    let mut text = format!("initial plan: {states}, {} to verify\n", duration(checked.time));
    let mut times: Vec<_> = checked.judged.iter().map(|judged| judged.time).collect();
    times.sort_unstable();
    if let Some(&slowest) = times.last() {
        let mean = times.iter().sum::<Duration>().div_f64(times.len() as f64);
        let [median, mean, slowest] = [times[times.len() / 2], mean, slowest].map(duration);
        text += &format!("steps: median {median}, mean {mean}, slowest {slowest}\n");
    }
    text
}

pub fn duration(time: Duration) -> String {
    let (amount, unit) = match time.as_secs_f64() {
        seconds @ ..1e-3 => (seconds * 1e6, "µs"),
        seconds @ ..1.0 => (seconds * 1e3, "ms"),
        seconds => (seconds, "s"),
    };
    format!("{amount:.*} {unit}", usize::from(amount < 100.0))
}

fn summary(report: &Report, paint: Paint) -> String {
    let status = match report.status() {
        Status::Ok => paint.apply(Tone::Good, "ok"),
        Status::Failed => paint.apply(Tone::Bad, "failed"),
        Status::Invalid => paint.apply(Tone::Bad, "not checked"),
        Status::FailedAudit => paint.apply(Tone::Doubtful, "no verdict, the audit failed"),
        Status::Stopped(Stop::Memory)
            if report.checked.as_ref().is_some_and(|it| it.too_complex().is_some()) =>
        {
            paint.apply(Tone::Doubtful, "no verdict, a formula is too complex")
        }
        Status::Stopped(stop) => paint.apply(Tone::Doubtful, &format!("no verdict, {stop}")),
    };
    let errors = report.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
    let mut parts = match &report.checked {
        Some(checked) => vec![property_counts(checked), step_counts(checked)],
        None => vec![counted(errors, "error")],
    };
    if let warnings @ 1.. = report.diagnostics.len() - errors {
        let denied = if report.options.deny_warnings { ", denied" } else { "" };
        parts.push(counted(warnings, "warning") + denied);
    }
    parts.retain(|part| !part.is_empty());
    let file = paint.apply(Tone::Strong, &file_name(&report.file));
    format!("{file}: {status} ({})\n", parts.join("; "))
}

fn property_counts(checked: &Checked) -> String {
    let count = |verdict| checked.verdicts.iter().filter(|it| it.last == verdict).count();
    let holding = count(Verdict::Holds);
    let counts = [
        (if holding == 1 { "holds" } else { "hold" }, holding),
        ("violated", count(Verdict::Violated)),
        ("unknown", count(Verdict::Unknown)),
    ];
    if checked.verdicts.is_empty() {
        "no properties".to_owned()
    } else {
        counts_of("property", counts)
    }
}

fn step_counts(checked: &Checked) -> String {
    let words = checked.steps().map(|step| match (step.0.kind, file_step_mark(step).word) {
        (StepKind::Refuse, "refused") => "refused as expected",
        (StepKind::Refuse, "admitted") => "not refused",
        (_, word) => word,
    });
    counts_of("step", tally(words))
}

/// Such as "2 steps admitted, 1 refused".
fn counts_of(noun: &str, counts: impl IntoIterator<Item = (&'static str, usize)>) -> String {
    let some = counts.into_iter().filter(|&(_, count)| count > 0).enumerate();
    let phrases = some.map(|(place, (word, count))| match place {
        0 => format!("{} {word}", counted(count, noun)),
        _ => format!("{} {word}", grouped(count)),
    });
    phrases.collect::<Vec<_>>().join(", ")
}
