//! Learning, trying, undoing and repairing.

use std::time::{Duration, Instant};

use super::{Answer, Mistake, Turn, Why, mistake};
use crate::app::repl::input::terminated;
use crate::check::engine::{Judgement, Outcome, Verdict};
use crate::lang::lower::WrittenStep;
use crate::lang::source::Source;
use crate::lang::syntax::StepKind;
use crate::report::{Detail, Tone, human, step_diagnostic, undo_diagnostic};
use crate::session::{NO_WAYS_OUT, ReviseError, Revised};
use crate::synth::repair::{self, Editable, RepairError};

impl Turn<'_> {
    pub fn learn(&mut self, text: &str) -> Answer {
        if self.judge(text, true)? {
            self.work.undone.clear();
            self.work.saved.note_new_step();
        }
        Ok(())
    }

    pub fn revise(&mut self, text: &str) -> Answer {
        if self.judge_revision(text)? {
            self.work.undone.clear();
            self.work.saved.note_new_step();
        }
        Ok(())
    }

    pub fn try_step(&mut self, argument: &str) -> Answer {
        self.judge(&terminated(argument), false).map(drop)
    }

    pub fn redo(&mut self) -> Answer {
        let Some(text) = self.work.undone.last().cloned() else {
            return mistake("there is no step to redo");
        };
        self.say(&text);
        let is_step = text.starts_with("learn");
        if if is_step { self.judge(&text, true)? } else { self.judge_revision(&text)? } {
            self.work.undone.pop();
            self.work.saved.note_redo();
        }
        Ok(())
    }

    pub fn undo(&mut self) -> Answer {
        let before = self.verdicts()?;
        let session = self.work.session()?;
        let text =
            session.text_of(session.kept().next().ok_or(crate::api::Error::NothingToUndo)?)?;
        self.host.begin("judging the undo", &self.budget);
        let judgement = session.undo()?.ok_or(crate::api::Error::NothingToUndo)?;
        if let Some(refusal) = undo_diagnostic(session, &judgement) {
            self.host.show(&[refusal], session.sources());
            self.work.why = Why::of_refusal(session, None, &judgement);
            return Err(Mistake::Shown);
        }
        self.say(&format!("undone  {text}"));
        self.work.undone.push(text);
        self.work.saved.note_undo();
        self.work.refused = None;
        self.tell_changed_verdicts(&before)
    }

    /// Offers ways out of the step given, or else of the one just refused, or else mends the plan.
    pub fn repair(&mut self, argument: &str) -> Answer {
        let step = match argument {
            "" => self.work.refused.clone(),
            text => {
                let written = self.read_step(&terminated(text))?;
                Some(
                    self.work
                        .session()?
                        .edits_of(&written)
                        .map_or_else(|| mistake(NO_WAYS_OUT), Ok)?,
                )
            }
        };
        let session = self.work.session()?;
        self.host.begin("looking for a repair", &self.budget);
        if let Some(step) = &step
            && matches!(session.try_step(step)?.outcome, Outcome::Admitted)
        {
            self.say("the step is safe as it is");
            return Ok(());
        }
        let (engine, map) = (session.engine(), &session.lowered().map);
        let editable = Editable { joint: session.has_joint_edits(), ..Editable::default() };
        let found = match &step {
            Some(step) => repair::ways_out(engine, map, step, &editable).map(|ways| {
                let offers = [
                    ("The nearest safe variant", ways.variant),
                    ("The step with a repair", ways.repaired),
                ];
                let offers =
                    offers.map(|(title, offer)| Some(format!("{title}:\n{}", offer?.text)));
                or_else(
                    offers.into_iter().flatten(),
                    "no safe variant or repair of the step was found",
                )
            }),
            None => repair::repair(engine, map, &editable).map(|steps| {
                or_else(
                    steps.into_iter().map(|step| step.text),
                    "every property holds, and no step was just refused",
                )
            }),
        };
        match found {
            Ok(text) => self.say(&text),
            Err(error @ RepairError::NotFound(_)) => {
                self.host.show(&[error.diagnostic(engine, map)], session.sources())
            }
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }

    /// Answers as `check` would, and says whether the step was kept.
    fn judge(&mut self, text: &str, may_keep: bool) -> Answer<bool> {
        let (written, before) = (self.read_step(text)?, self.verdicts()?);
        let session = self.work.session()?;
        self.host.begin("judging the step", &self.budget);
        let start = Instant::now();
        let judged = if may_keep { session.judge(&written) } else { session.try_written(&written) };
        let time = start.elapsed();
        let judgement =
            judged.or_else(|error| mistake(format!("{error}; the plan is unchanged")))?;
        self.tell_outcome(text, written, (judgement, time), &before, may_keep)
    }

    fn judge_revision(&mut self, text: &str) -> Answer<bool> {
        let (before, session) = (self.verdicts()?, self.work.session()?);
        self.host.begin("judging the revision", &self.budget);
        let start = Instant::now();
        match session.revise(Source::new(&self.name, text.trim()), true) {
            Ok(Revised { written, judgement, warnings }) => {
                let time = start.elapsed();
                self.host.show(&warnings, session.sources());
                self.tell_outcome(text, written, (judgement, time), &before, true)
            }
            Err(ReviseError::Invalid(errors)) => {
                self.host.show(&errors, session.sources());
                Err(Mistake::Shown)
            }
            Err(ReviseError::Step(error)) => mistake(format!("{error}; the plan is unchanged")),
        }
    }

    fn tell_outcome(
        &mut self,
        text: &str,
        written: WrittenStep,
        (judgement, time): (Judgement, Duration),
        before: &[Verdict],
        may_keep: bool,
    ) -> Answer<bool> {
        let session = self.work.session()?;
        if let Some(diagnostic) = step_diagnostic(session, &written, &judgement, Detail::Full) {
            self.host.show(&[diagnostic], session.sources());
        }
        let why = Why::of_refusal(session, Some(&written.step), &judgement);
        self.work.why = why.or(self.work.why.take());
        let is_admitted = matches!(judgement.outcome, Outcome::Admitted);
        self.tell_judgement(written.kind, &judgement, time, is_admitted && !may_keep)?;
        let is_refused = matches!(judgement.outcome, Outcome::Refused { .. });
        let is_known = self.work.tests.iter().any(|test| test.text() == text);
        if may_keep && is_refused && written.kind == StepKind::Refuse && !is_known {
            self.work.tests.push(Source::new(&self.name, text));
            self.work.saved.note_definition();
        }
        let session = self.work.session()?;
        self.work.refused = is_refused.then(|| session.edits_of(&written)).flatten();
        self.tell_changed_verdicts(before)?;
        Ok(is_admitted && may_keep && written.kind == StepKind::Learn)
    }

    fn read_step(&mut self, text: &str) -> Answer<WrittenStep> {
        let session = self.work.session()?;
        let (written, diagnostics) = match session.read_step(Source::new(&self.name, text)) {
            Ok((written, warnings)) => (Ok(written), warnings),
            Err(errors) => (Err(Mistake::Shown), errors),
        };
        self.host.show(&diagnostics, session.sources());
        written
    }

    fn tell_judgement(
        &mut self,
        kind: StepKind,
        judgement: &Judgement,
        time: Duration,
        was_trial: bool,
    ) -> Answer {
        let (properties, paint) = (self.work.session()?.engine().properties(), self.host.paint());
        let line = human::judgement(kind, judgement, properties, paint);
        let time = paint.apply(Tone::Faint, &format!("[{}]", human::duration(time)));
        let trial = if was_trial { "  not kept" } else { "" };
        self.host.print(&format!("{}{trial}  {time}\n", line.trim_end()));
        Ok(())
    }

    fn verdicts(&mut self) -> Answer<Vec<Verdict>> {
        let engine = self.work.session()?.engine();
        Ok((0..engine.properties().len()).map(|index| engine.verdict(index)).collect())
    }

    /// A step may mend a property, and undoing that step breaks it again.
    fn tell_changed_verdicts(&mut self, before: &[Verdict]) -> Answer {
        let now = self.verdicts()?;
        let all = self.work.session()?.engine().properties().iter().zip(now).zip(before);
        let changed = all.filter(|((_, now), before)| now != *before).map(|(changed, _)| changed);
        self.host.print(&human::verdicts(changed, self.host.paint()));
        Ok(())
    }
}

/// The paragraphs with blank lines between, or `nothing` if there are none.
fn or_else(paragraphs: impl Iterator<Item = String>, nothing: &str) -> String {
    paragraphs.reduce(|text, next| format!("{text}\n{next}")).unwrap_or_else(|| nothing.to_owned())
}
