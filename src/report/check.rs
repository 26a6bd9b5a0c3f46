//! Checks a file: verifies its plan, judges its steps, and says what is wrong.

use std::sync::Arc;
use std::time::Duration;

use super::codes;
use super::findings::{self, Detail, went_as_written};
use super::text::{counted, short_name};
use crate::budget::{Budget, Stop};
use crate::check::engine::{Flaw, Judgement, StepError, Strategy, Verdict};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::WrittenStep;
use crate::lang::source::{Source, Sources};
use crate::lang::syntax::StepKind;
use crate::model::{Prefixes, Property, Trace};
use crate::session::{Document, Invalid, ReadOptions, Session};

/// Only the first few failures are explained in full. That keeps the time of a check linear in
/// the file, since to explain one is to look through all the steps before it.
const MOST_IN_FULL: usize = 10;
const MOST_TRACED: usize = 100;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub strategy: Strategy,
    /// Validate the evidence after the verification and after each step.
    pub audit: bool,
    /// Count the initial plan's reachable states, and report times.
    pub stats: bool,
    pub deny_warnings: bool,
}

/// All that checking one file has found.
#[derive(Debug)]
pub struct Report {
    pub file: String,
    pub options: Options,
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    /// `None` if the file has errors, so that nothing was verified.
    pub checked: Option<Checked>,
    /// Why the file was not read to its end, if the budget ran out.
    stopped: Option<Stop>,
}

#[derive(Debug)]
pub struct Checked {
    /// It has the final plan, or the plan at the first step that was not judged.
    pub session: Session,
    /// `None` unless they were asked for, and could be counted.
    pub states: Option<usize>,
    /// The time that the initial plan took to verify.
    pub time: Duration,
    pub verdicts: Vec<Verdicts>,
    /// One for each of the file's steps, up to where the check was cut short.
    pub judged: Vec<Judged>,
    pub cut_short: Option<StepError>,
    /// What an audit has found. No verdict then stands.
    pub flaw: Option<Flaw>,
}

/// What became of one property.
#[derive(Debug)]
pub struct Verdicts {
    pub initial: Verdict,
    /// Violates the property in the initial plan.
    pub counterexample: Option<Trace>,
    /// Whether that is as short as its class promises.
    pub is_shortest: bool,
    /// The step that made it hold, by its place in the file.
    pub mended_by: Option<usize>,
    /// Of the final plan.
    pub last: Verdict,
}

#[derive(Debug)]
pub struct Judged {
    pub judgement: Judgement,
    /// The time to apply the step, judge it, and keep it or take it back.
    pub time: Duration,
}

/// A report in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Ok,
    Failed,
    /// The file has errors, or is past a limit.
    Invalid,
    Stopped(Stop),
    FailedAudit,
}

pub fn check(source: Source, options: Options, reading: &ReadOptions) -> Report {
    let file = source.name().to_owned();
    let document = match Document::read_with(source, [], reading) {
        Ok(document) => document,
        Err(Invalid { sources, diagnostics, stopped }) => {
            return Report { file, options, sources, diagnostics, checked: None, stopped };
        }
    };
    let mut checked = Checked::verify(document, options, &reading.budget);
    let step_errors = checked.judge_steps(options.audit);
    checked.settle_verdicts();
    let warnings = checked.sanity_checks();

    // Why the check was cut short comes first, where no flood can hide it.
    let mut diagnostics: Vec<_> = checked.why_cut_short().into_iter().collect();
    diagnostics.extend_from_slice(checked.session.warnings());
    diagnostics.extend(checked.violations().chain(step_errors).chain(warnings));
    let sources = checked.session.sources().clone();
    Report { file, options, sources, diagnostics, checked: Some(checked), stopped: None }
}

impl Report {
    /// The report on a file that could not be read.
    pub fn unread(file: String, options: Options, why: Diagnostic) -> Self {
        let (sources, diagnostics) = (Sources::default(), vec![why]);
        Self { file, options, sources, diagnostics, checked: None, stopped: None }
    }

    pub fn status(&self) -> Status {
        let fails = |diagnostic: &Diagnostic| diagnostic.is_error() || self.options.deny_warnings;
        match self.checked.as_ref().map(|checked| checked.cut_short) {
            _ if self.checked.as_ref().is_some_and(|it| it.flaw.is_some()) => Status::FailedAudit,
            Some(Some(StepError::Stopped(stop))) => Status::Stopped(stop),
            None => self.stopped.map_or(Status::Invalid, Status::Stopped),
            Some(Some(_)) => Status::Invalid,
            Some(None) if self.diagnostics.iter().any(fails) => Status::Failed,
            Some(None) => Status::Ok,
        }
    }
}

impl Checked {
    pub fn properties(&self) -> impl Iterator<Item = (&Property, &Verdicts)> {
        self.session.engine().properties().iter().zip(&self.verdicts)
    }

    /// The file's steps, each with its judgement if it got one.
    pub fn steps(&self) -> impl Iterator<Item = (&WrittenStep, Option<&Judged>)> {
        let judged = self.judged.iter().map(Some).chain(std::iter::repeat(None));
        self.session.lowered().steps.iter().zip(judged)
    }

    fn verify(document: Document, options: Options, budget: &Budget) -> Self {
        let start = budget.now();
        let session = Session::verify(document, options.strategy, budget.clone());
        let time = budget.now() - start;
        let engine = session.engine();
        let verdicts = (0..engine.properties().len()).map(|index| Verdicts {
            initial: engine.verdict(index),
            counterexample: engine.counterexample(index).cloned(),
            is_shortest: engine.is_shortest(index),
            mended_by: None,
            last: Verdict::Unknown,
        });
        let verdicts = verdicts.collect();
        // Verdicts can be reached on a plan that is too large to count, and they matter more.
        let count = options.stats.then(|| engine.count_states());
        let uncounted = count.and_then(Result::err).filter(|&stop| stop != Stop::Memory);
        let cut_short = engine.stopped().or(uncounted).map(StepError::from);
        let states = count.and_then(Result::ok).flatten();
        let judged = Vec::with_capacity(session.lowered().steps.len());
        Self { session, states, time, verdicts, judged, cut_short, flaw: None }
    }

    /// Returns the errors of the steps that did not go as written.
    fn judge_steps(&mut self, audit: bool) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        if self.cut_short.is_some() || audit && !self.passes_audit() {
            return errors;
        }
        let mut violated: Vec<_> = self.session.violated().collect();
        for (place, step) in Arc::clone(self.session.lowered()).steps.iter().enumerate() {
            let start = self.session.engine().budget().now();
            let result = self.session.judge(step);
            let time = self.session.engine().budget().now() - start;
            let judgement = match result {
                Ok(judgement) => judgement,
                Err(error) => {
                    self.cut_short = Some(error);
                    break;
                }
            };
            if audit && !self.passes_audit() {
                break;
            }
            if !went_as_written(step.kind, &judgement.outcome) {
                let detail = detail_after(errors.len());
                errors.extend(findings::step_diagnostic(&self.session, step, &judgement, detail));
            }
            let is_mended = |index: &mut _| self.session.engine().verdict(*index) == Verdict::Holds;
            for mended in violated.extract_if(.., is_mended) {
                self.verdicts[mended].mended_by = Some(place);
            }
            self.judged.push(Judged { judgement, time });
        }
        errors
    }

    fn passes_audit(&mut self) -> bool {
        match self.session.engine().audit() {
            Ok(flaw) => self.flaw = flaw,
            Err(stop) => self.cut_short = Some(stop.into()),
        }
        if self.flaw.is_some() {
            for verdicts in &mut self.verdicts {
                (verdicts.initial, verdicts.counterexample) = (Verdict::Unknown, None);
            }
        }
        self.flaw.is_none() && self.cut_short.is_none()
    }

    /// Nothing is known of the final plan while a step that might change it is not judged.
    fn settle_verdicts(&mut self) {
        let unjudged = &self.session.lowered().steps[self.judged.len()..];
        if self.flaw.is_none() && unjudged.iter().all(|step| step.kind == StepKind::Refuse) {
            for (index, verdicts) in self.verdicts.iter_mut().enumerate() {
                verdicts.last = self.session.engine().verdict(index);
            }
        }
    }

    fn sanity_checks(&mut self) -> Vec<Diagnostic> {
        if self.cut_short.is_some() || self.flaw.is_some() {
            return Vec::new();
        }
        findings::warnings(&self.session).unwrap_or_else(|stop| {
            self.cut_short = Some(stop.into());
            Vec::new()
        })
    }

    fn violations(&self) -> impl Iterator<Item = Diagnostic> {
        let all = self.verdicts.iter().enumerate();
        let violated = all.filter(|(_, verdicts)| verdicts.initial == Verdict::Violated);
        violated.enumerate().map(|(earlier, (index, verdicts))| match verdicts.mended_by {
            Some(place) => {
                let (trace, step) =
                    (&verdicts.counterexample, &self.session.lowered().steps[place]);
                findings::mended_violation(&self.session, index, trace.as_ref(), step)
            }
            None => findings::violation(&self.session, index, detail_after(earlier)),
        })
    }

    fn failed_audit(&self, flaw: &Flaw) -> Diagnostic {
        let name = short_name(&self.session.engine().properties()[flaw.property].name);
        let message = format!("the evidence for `{name}` fails its audit: {}", flaw.reason);
        Diagnostic::error(&codes::FAILED_AUDIT, message)
            .note(format!("{} had been judged", counted(self.judged.len(), "step")))
            .help(
                "this is a fault in asimovian: report it with the plan, and try another `--engine`",
            )
    }

    fn with_attempt(&self, diagnostic: Diagnostic) -> Diagnostic {
        let engine = self.session.engine();
        let Some(attempt) = engine.attempt() else { return diagnostic };
        let name = short_name(&engine.properties()[attempt.property].name);
        diagnostic.note(format!("for `{name}` it had tried {}", attempt.tried))
    }

    /// A property that a dead end would leave without a verdict, if memory has not run out.
    pub(super) fn too_complex(&self) -> Option<&Property> {
        let engine = self.session.engine();
        let is_open = |at| engine.stopped().is_none() || engine.verdict(at) == Verdict::Unknown;
        let mut open = engine.properties().iter().enumerate().filter(|&(at, _)| is_open(at));
        let (_, property) = open.find(|(_, it)| matches!(it.prefixes, Prefixes::TooComplex))?;
        (!engine.budget().has_refused_memory()).then_some(property)
    }

    fn why_cut_short(&self) -> Option<Diagnostic> {
        if let Some(flaw) = &self.flaw {
            return Some(self.failed_audit(flaw));
        }
        let error = self.cut_short?;
        let diagnostic = match error {
            StepError::Stopped(Stop::Memory) if let Some(property) = self.too_complex() => {
                too_complex_at_a_dead_end(property)
            }
            StepError::Stopped(stop) => self.with_attempt(no_verdict(stop)),
            _ => Diagnostic::error(&codes::STEP_TOO_LARGE, error.to_string())
                .help("split the step's guard, or have the state observe fewer agents"),
        };
        let (lowered, engine) = (self.session.lowered(), self.session.engine());
        let unknown = (0..self.verdicts.len()).find(|&it| engine.verdict(it) == Verdict::Unknown);
        Some(match (unknown, &lowered.steps[self.judged.len()..]) {
            (Some(index), _) => {
                diagnostic.primary(lowered.map.properties[index].name, "is not settled")
            }
            (None, []) => diagnostic.note("only the search for warnings was left"),
            (None, [only]) => diagnostic.primary(only.span, "is not judged"),
            (None, [first, rest @ ..]) => {
                let label =
                    format!("is not judged, nor the {} after it", counted(rest.len(), "step"));
                diagnostic.primary(first.span, label)
            }
        })
    }
}

fn detail_after(earlier_failures: usize) -> Detail {
    match earlier_failures {
        ..MOST_IN_FULL => Detail::Full,
        MOST_IN_FULL..MOST_TRACED => Detail::Traced,
        _ => Detail::Brief,
    }
}

fn too_complex_at_a_dead_end(property: &Property) -> Diagnostic {
    let message = format!(
        "no verdict: `{}` is too complex to judge at a dead end",
        short_name(&property.name)
    );
    Diagnostic::error(&codes::OUT_OF_MEMORY, message)
        .note("telling which finite runs are hopeless for it takes too large an automaton")
        .help("split the formula, or remove the dead end, which `never deadlock` will show")
}

fn no_verdict(stop: Stop) -> Diagnostic {
    let error = |code| Diagnostic::error(code, format!("no verdict: {stop}"));
    match stop {
        Stop::Timeout => error(&codes::OUT_OF_TIME).help("allow more with `--timeout`"),
        Stop::Memory => error(&codes::OUT_OF_MEMORY).help(
            "allow more with `--max-memory`, or hand the plan to a symbolic checker with \
            `asimovian export --to smv`",
        ),
        Stop::Interrupted => error(&codes::INTERRUPTED),
    }
}
