//! The thread that verifies one file's versions, and then looks for repairs.

use std::io;
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use super::markdown::{inline, plain};
use super::repairs::{self, Repair};
use crate::budget::Budget;
use crate::check::engine::{Outcome, Verdict};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::{Source, Span};
use crate::lang::syntax::StepKind;
use crate::report::{self, Checked, Options, Paint, Report, human};
use crate::session::ReadOptions;

/// What one check may spend. The search for repairs may then take as long again.
#[derive(Clone, Copy)]
pub struct Limits {
    pub timeout: Duration,
    pub max_memory: usize,
}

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
    jobs: Sender<(Source, Budget)>,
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
    pub fn start(limits: Limits, send: impl Fn(Dispatch) + Send + 'static) -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel::<(Source, Budget)>();
        std::thread::Builder::new().spawn(move || {
            for (source, wanted) in queue.iter().filter(|(_, wanted)| wanted.check().is_ok()) {
                let tell = |news| send(Dispatch(wanted.clone(), news));
                let reading = ReadOptions { budget: limits.within(&wanted), ..Default::default() };
                let report = report::check(source, Options::default(), &reading);
                let Report { diagnostics, checked, .. } = report;
                let findings = checked.as_ref().map(findings).unwrap_or_default();
                tell(News::Verdicts(Verdicts { diagnostics, findings }));
                if let Some(checked) = checked.filter(|checked| checked.cut_short.is_none()) {
                    let budget = limits.within(&wanted);
                    repairs::search(&checked, budget, |repair| tell(News::Repair(repair)));
                }
                tell(News::Done);
            }
        })?;
        Ok(Self { jobs })
    }

    /// `None` if the thread has ended.
    pub fn check(&self, source: Source) -> Option<Ticket> {
        let budget = Budget::unlimited();
        self.jobs.send((source, budget.clone())).ok().map(|()| Ticket(budget))
    }
}

impl Limits {
    /// A budget whose time starts now, and which is cancelled with `outer`.
    fn within(self, outer: &Budget) -> Budget {
        let budget = outer.clone().with_max_memory(self.max_memory);
        match Instant::now().checked_add(self.timeout) {
            Some(deadline) => budget.with_deadline(deadline),
            None => budget,
        }
    }
}

fn findings(checked: &Checked) -> Vec<Finding> {
    let lowered = checked.session.lowered();
    let of_properties = checked.properties().zip(&lowered.map.properties).map(|(found, spans)| {
        let (property, verdicts) = found;
        let (initial, last) = (verdicts.initial.name(), verdicts.last.name());
        let hint = if initial == last {
            last.into()
        } else {
            format!("{last} ({initial} before the steps)")
        };
        let detail =
            format!("{}, {}: **{hint}**", inline(&property.name), property.claim.class().name());
        Finding { span: spans.span, hint, detail, is_fault: verdicts.last == Verdict::Violated }
    });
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
    of_properties.chain(of_steps).collect()
}
