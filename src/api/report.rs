//! What checking a file has found.

use super::{Drawing, Error, Session};
use crate::check::engine::Outcome;
use crate::lang::syntax::StepKind;
use crate::report::{self, Preview, json};
use crate::session::HistoryBound;

/// The findings of [`Loader::report`](super::Loader::report).
#[derive(Debug)]
pub struct Report {
    pub(super) inner: report::Report,
    pub(super) max_history: Option<usize>,
}

impl Report {
    /// The object that `asimovian check --format json` prints, as `docs/report.md` describes it.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&json::report(&self.inner)).expect("every key is a string")
    }

    /// The plan after its steps, unless the text has errors or the check was cut short.
    pub fn session(&self) -> Option<Session> {
        let checked = self.inner.checked.as_ref().filter(|it| it.cut_short.is_none())?;
        let history_bound = self.max_history.map(HistoryBound::new);
        Some(Session { history_bound, ..Session::new(checked.session.clone()) })
    }

    /// The agents as the file's step number `step`, from 0, leaves them, or would have if it had been
    /// kept. It is an [`Error::Mismatch`] if no such step was judged.
    pub fn drawing(&self, step: usize) -> Result<Drawing, Error> {
        let checked = self.inner.checked.as_ref().filter(|it| step < it.judged.len());
        let checked =
            checked.ok_or_else(|| Error::Mismatch(format!("step {step} was not judged")))?;
        let mut before = checked.session.clone();
        for (written, judged) in checked.steps().skip(step) {
            let is_admitted =
                judged.is_some_and(|it| matches!(it.judgement.outcome, Outcome::Admitted));
            if is_admitted && written.kind == StepKind::Learn {
                before.undo()?;
            }
        }
        Ok(Drawing(Preview::with_step(&before, &checked.session.lowered().steps[step])))
    }
}
