//! The thread that verifies one file's versions, and then looks for repairs.

use std::io;
use std::sync::mpsc::{self, Sender};

use super::analysis::Analysis;
use super::markdown::{inline, plain};
use super::repairs::{self, Repair};
use super::settings::Settings;
use crate::budget::Budget;
use crate::check::engine::{Outcome, Verdict};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::PropertySpans;
use crate::lang::source::{Source, Span};
use crate::lang::syntax::StepKind;
use crate::model::{Class, Property};
use crate::report::{self, Checked, Options, Paint, Report, human};
use crate::session::ReadOptions;

/// What a check tells the server, in this order.
pub enum News {
    Verdicts(Verdicts),
    Repair(Repair),
    Done,
}

pub struct Verdicts {
    /// All that `check` would report, the warnings of lowering too.
    pub diagnostics: Vec<Diagnostic>,
    pub findings: Vec<Finding>,
}

/// What became of a property or a step.
pub struct Finding {
    pub span: Span,
    /// A few words, to stand beside it.
    pub hint: String,
    /// Markdown.
    pub detail: String,
    /// Whether a repair may be offered for it.
    pub is_fault: bool,
}

/// The thread ends when this is dropped.
pub struct Checker {
    jobs: Sender<(Source, ReadOptions)>,
}

/// A check that is wanted for as long as this lives.
pub struct Ticket(Budget);

impl Drop for Ticket {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// News of a check, which may be cancelled while this is on its way.
pub struct Dispatch(Budget, News);

impl Dispatch {
    /// The news, if its check is still wanted.
    pub fn open(self) -> Option<News> {
        self.0.check().ok().map(|()| self.1)
    }
}

impl Checker {
    pub fn start(settings: Settings, send: impl Fn(Dispatch) + Send + 'static) -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel::<(Source, ReadOptions)>();
        std::thread::Builder::new().spawn(move || {
            for (source, mut reading) in queue.iter().filter(|(_, it)| it.budget.check().is_ok()) {
                let wanted = reading.budget.clone();
                let tell = |news| send(Dispatch(wanted.clone(), news));
                reading.budget = settings.within(&wanted);
                let options = Options { strategy: settings.strategy, ..Options::default() };
                let report = report::check(source, options, &reading);
                let Report { diagnostics, checked, .. } = report;
                let findings = checked.as_ref().map(findings).unwrap_or_default();
                tell(News::Verdicts(Verdicts { diagnostics, findings }));
                if let Some(checked) = checked.filter(|checked| checked.cut_short.is_none()) {
                    let budget = settings.within(&wanted);
                    repairs::search(&checked, budget, |repair| tell(News::Repair(repair)));
                }
                tell(News::Done);
            }
        })?;
        Ok(Self { jobs })
    }

    /// `None` if the thread has ended.
    pub fn check(&self, analysis: &Analysis) -> Option<Ticket> {
        let (constants, budget) = (analysis.constants.clone(), Budget::unlimited());
        let files = Some(analysis.files.clone() as _);
        let reading = ReadOptions { constants, files, budget: budget.clone() };
        self.jobs.send((analysis.source().clone(), reading)).ok().map(|()| Ticket(budget))
    }
}

/// One for each declaration, be it of a family or of a property that the plan implies.
fn property_findings(checked: &Checked) -> Vec<Finding> {
    let spans = &checked.session.lowered().map.properties;
    let all: Vec<_> = checked.properties().zip(spans).collect();
    let declarations = all.chunk_by(|(_, one), (_, other)| one.span == other.span);
    let finding = |members: &[((&Property, &report::Verdicts), &PropertySpans)]| {
        let worst = members.iter().find(|((_, it), _)| it.last != Verdict::Holds);
        let &((property, verdicts), spans) = worst.unwrap_or(&members[0]);
        let (initial, last) = (verdicts.initial.name(), verdicts.last.name());
        let before = format!("{last} ({initial} before the steps)");
        let (verdict, class) =
            (if initial == last { last } else { &before }, property.claim.class());
        let alike = members.iter().filter(|((_, it), _)| it.last == verdicts.last).count();
        let hint = match members.len() {
            _ if matches!(class, Class::Fairness | Class::Veto) => {
                format!("{}: {verdict}", property.name)
            }
            1 => verdict.to_owned(),
            count => format!("{verdict}, {alike} of {count}"),
        };
        let bold = hint.rsplit(": ").next().unwrap_or_default();
        let detail = format!("{}, {}: **{bold}**", inline(&property.name), class.name());
        Finding { span: spans.span, hint, detail, is_fault: verdicts.last == Verdict::Violated }
    };
    declarations.map(finding).collect()
}

fn findings(checked: &Checked) -> Vec<Finding> {
    let lowered = checked.session.lowered();
    let of_steps = checked.steps().map(|(step, judged)| {
        let Some(judgement) = judged.map(|judged| &judged.judgement) else {
            let detail = "not judged: the check was cut short".into();
            return Finding { span: step.span, hint: "not judged".into(), detail, is_fault: false };
        };
        let line = human::judgement(step.kind, judgement, &lowered.properties, Paint::Plain);
        let cells = line.trim_end().split("  ").filter(|cell| !["", "-"].contains(cell));
        let hint = cells.collect::<Vec<_>>().join(", ");
        let detail = match judgement.operator {
            Some(operator) if matches!(judgement.outcome, Outcome::Admitted) => {
                let methods = plain(&human::methods(judgement, &lowered.properties));
                let methods = if methods.is_empty() { "none needed" } else { &methods };
                format!("**admitted**\n\noperator: `{}`\n\nmethod: {methods}", operator.name())
            }
            _ => plain(&hint),
        };
        let is_refused = matches!(judgement.outcome, Outcome::Refused { .. });
        Finding {
            span: step.span,
            hint,
            detail,
            is_fault: is_refused && step.kind == StepKind::Learn,
        }
    });
    property_findings(checked).into_iter().chain(of_steps).collect()
}
