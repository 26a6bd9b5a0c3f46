//! The report for programs. `docs/report.md` describes each field.
//!
//! The records borrow what they describe, so that a report on many steps is written as a stream.

use std::io::{self, Write};
use std::time::Duration;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::places::Places;
use super::{line_of, outcome_name, severity_name};
use crate::check::engine::{Engine, Judgement, Outcome, Verdict};
use crate::lang::diagnostic::{Diagnostic, Label};
use crate::lang::source::Sources;
use crate::model::learn::Operator;
use crate::model::{JointAction, JointState, Plan, Property, Trace, TraceStep};
use crate::report::text::is_unprintable;
use crate::report::{Checked, Report, Status};
use crate::session::Session;

/// Raised when a field changes its meaning or goes, not when one is added.
const FORMAT: u32 = 1;

/// Writes `value` on one line, with an escape for each character that a terminal would obey.
pub fn write_line(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    // Many small writes are slow through a trait object.
    let mut out = io::BufWriter::new(out);
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut out, Escaping))?;
    out.write_all(b"\n")?;
    out.into_inner().map(drop).map_err(io::IntoInnerError::into_error)
}

/// JSON itself asks for escapes only below U+0020.
struct Escaping;

impl serde_json::ser::Formatter for Escaping {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
            return out.write_all(text.as_bytes());
        }
        let mut written = 0;
        for (at, c) in text.char_indices().filter(|&(_, c)| is_unprintable(c)) {
            write!(out, "{}\\u{:04x}", &text[written..at], u32::from(c))?;
            written = at + c.len_utf8();
        }
        out.write_all(&text.as_bytes()[written..])
    }
}

#[derive(Serialize)]
struct ReportRecord<'a> {
    format: u32,
    file: &'a str,
    ok: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    states: Option<Option<usize>>,
    properties: Vec<PropertyRecord<'a>>,
    steps: Vec<StepRecord<'a>>,
    diagnostics: Vec<DiagnosticRecord<'a>>,
}

pub fn report(report: &Report) -> impl Serialize {
    let (checked, stats) = (report.checked.as_ref(), report.options.stats);
    ReportRecord {
        format: FORMAT,
        file: &report.file,
        ok: report.status() == Status::Ok,
        states: stats.then(|| checked?.states),
        properties: checked.map(properties).unwrap_or_default(),
        steps: checked.map(|checked| steps(checked, stats)).unwrap_or_default(),
        diagnostics: diagnostics(&report.diagnostics, &report.sources),
    }
}

#[derive(Serialize)]
pub struct PropertyRecord<'a> {
    name: &'a str,
    class: &'static str,
    initial: &'static str,
    #[serde(rename = "final")]
    last: &'static str,
    proof: Option<String>,
    counterexample: Option<TraceRecord<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<TraceRecord<'a>>,
}

/// The record of a property, with its verdicts on the initial plan and on the last.
pub fn property<'a>(
    engine: &'a Engine,
    index: usize,
    [initial, last]: [Verdict; 2],
    counterexample: Option<&'a Trace>,
    is_shortest: bool,
) -> PropertyRecord<'a> {
    let property = &engine.properties()[index];
    let shortest = (!is_shortest).then_some(false);
    PropertyRecord {
        name: &property.name,
        class: property.claim.class().name(),
        initial: initial.name(),
        last: last.name(),
        proof: engine.proof(index).filter(|_| last != Verdict::Unknown),
        counterexample: counterexample
            .map(|it| TraceRecord { shortest, ..trace(engine.plan(), it) }),
        witness: engine
            .witness(index)
            .filter(|_| last == Verdict::Holds)
            .map(|it| trace(engine.plan(), it)),
    }
}

fn properties(checked: &Checked) -> Vec<PropertyRecord<'_>> {
    let engine = checked.session.engine();
    let records = checked.verdicts.iter().enumerate().map(|(index, it)| {
        property(engine, index, [it.initial, it.last], it.counterexample.as_ref(), it.is_shortest)
    });
    records.collect()
}

#[derive(Serialize)]
pub struct StepRecord<'a> {
    line: usize,
    operator: Option<&'static str>,
    outcome: &'static str,
    methods: MethodsRecord<'a>,
    violated: Option<&'a str>,
    counterexample: Option<TraceRecord<'a>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    live: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    micros: Option<Option<f64>>,
}

/// The record of the step on `line`. Without a judgement its outcome is unknown.
pub fn step<'a>(
    session: &'a Session,
    line: usize,
    judgement: Option<&'a Judgement>,
) -> StepRecord<'a> {
    let properties = session.engine().properties();
    let outcome = judgement.map(|judgement| &judgement.outcome);
    let (violated, counterexample, live) = match outcome {
        Some(Outcome::Refused { property, counterexample, live }) => {
            (Some(&*properties[*property].name), counterexample.as_ref(), *live)
        }
        Some(Outcome::LosesRun(_)) => (None, None, true),
        _ => (None, None, false),
    };
    StepRecord {
        line,
        operator: judgement.and_then(|judgement| judgement.operator).map(Operator::name),
        outcome: outcome_name(outcome),
        methods: MethodsRecord { properties, judgement },
        violated,
        counterexample: counterexample
            .map(|it| trace(judgement.map_or(session.plan(), |own| own.names(session.plan())), it)),
        live,
        micros: None,
    }
}

impl StepRecord<'_> {
    /// Adds `micros`, which is null for a step that was not judged.
    pub fn timed(self, time: Option<Duration>) -> Self {
        Self { micros: Some(time.map(|time| time.as_nanos() as f64 / 1000.0)), ..self }
    }
}

fn steps(checked: &Checked, stats: bool) -> Vec<StepRecord<'_>> {
    let session = &checked.session;
    let records = checked.steps().map(|(written, judged)| {
        let line = line_of(written.span, session.sources());
        let record = step(session, line, judged.map(|judged| &judged.judgement));
        if stats { record.timed(judged.map(|judged| judged.time)) } else { record }
    });
    records.collect()
}

struct MethodsRecord<'a> {
    properties: &'a [Property],
    judgement: Option<&'a Judgement>,
}

impl Serialize for MethodsRecord<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let methods = self.judgement.into_iter().flat_map(|judgement| &judgement.methods);
        let named = self.properties.iter().zip(methods);
        serializer.collect_map(named.filter_map(|(it, &method)| Some((&*it.name, method?.name()))))
    }
}

#[derive(Serialize)]
pub struct TraceRecord<'a> {
    prefix: Named<'a, [TraceStep]>,
    cycle: Named<'a, [TraceStep]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shortest: Option<bool>,
}

pub fn trace<'a>(plan: &'a Plan, trace: &'a Trace) -> TraceRecord<'a> {
    TraceRecord {
        prefix: Named(plan, &trace.prefix),
        cycle: Named(plan, &trace.cycle),
        shortest: None,
    }
}

/// Writes a joint state, a joint action or moments with the plan's names.
pub struct Named<'a, T: ?Sized>(pub &'a Plan, pub &'a T);

impl Serialize for Named<'_, JointState> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(plan, state) = *self;
        let mut map = serializer.serialize_map(None)?;
        for (id, agent) in plan.stateful() {
            map.serialize_entry(&*agent.name, &agent.states[state[id]])?;
            for var in plan.vars_of(id) {
                match plan[var].is_bool {
                    true => map.serialize_entry(&plan.var_name(var), &(state[var] != 0))?,
                    false => {
                        map.serialize_entry(&plan.var_name(var), &plan[var].value(state[var]))?
                    }
                }
            }
        }
        map.end()
    }
}

impl Serialize for Named<'_, JointAction> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(plan, action) = *self;
        let actors = plan.iter().filter(|(_, agent)| !agent.is_watcher);
        serializer.collect_map(actors.map(|(id, it)| (&*it.name, &it.actions[action[id]])))
    }
}

impl Serialize for Named<'_, [TraceStep]> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Entry<'a> {
            state: Named<'a, JointState>,
            action: Option<Named<'a, JointAction>>,
        }
        let Self(plan, moments) = *self;
        serializer.collect_seq(moments.iter().map(|TraceStep { state, action }| Entry {
            state: Named(plan, state),
            action: action.as_ref().map(|action| Named(plan, action)),
        }))
    }
}

#[derive(Serialize)]
pub struct DiagnosticRecord<'a> {
    severity: &'static str,
    code: &'static str,
    message: &'a str,
    help: Option<&'a str>,
    labels: Vec<LabelRecord<'a>>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct LabelRecord<'a> {
    primary: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    message: &'a str,
}

pub fn diagnostics<'a>(all: &'a [Diagnostic], sources: &Sources) -> Vec<DiagnosticRecord<'a>> {
    let places = Places::of(all, sources);
    let label = |label: &'a Label| {
        let [start, end] = places.get(label.span);
        let source = &sources[label.span.source];
        LabelRecord {
            primary: label.primary,
            file: source.is_included().then(|| source.name().to_owned()),
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
            message: &label.message,
        }
    };
    let record = |diagnostic: &'a Diagnostic| DiagnosticRecord {
        severity: severity_name(diagnostic.severity),
        code: diagnostic.code.name,
        message: &diagnostic.message,
        help: diagnostic.help.as_deref(),
        labels: diagnostic.labels.iter().map(label).collect(),
        notes: &diagnostic.notes,
    };
    all.iter().map(record).collect()
}
