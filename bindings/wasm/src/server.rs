//! Answers requests, and keeps what it knows of the last text so that the next are quick.

use asimovian::{Budget, Drawing, Error, Joint, Loader, Outcome, Report, Session};
use serde_json::value::RawValue;
use serde_json::{Value, json};

use crate::live;
use crate::protocol::{CheckReply, JudgeReply, Op, Reply, Request, Version};
use crate::protocol::{figure, joint, raw, trace};

const FILE_NAME: &str = "playground.plan";
/// Well within the 4 GiB that a module can address, since not every allocation is budgeted.
const MAX_MEMORY: usize = 1 << 30;
const MOST_FIGURES: usize = 128;

#[derive(Default)]
pub struct Server {
    checked: Option<Checked>,
}

struct Checked {
    text: String,
    report: Report,
    /// Always has the text's final plan. Only its live run changes.
    session: Option<Session>,
    drawing: Option<(Version, Drawing)>,
}

impl Server {
    pub fn answer(&mut self, request: &[u8]) -> Reply {
        let Request { text, op } = match serde_json::from_slice(request) {
            Ok(request) => request,
            Err(error) => return Reply::Error(error.to_string()),
        };
        // The old proofs go before the new ones take their memory.
        self.checked.take_if(|it| it.text != text);
        let answer = self.checked.get_or_insert_with(|| Checked::new(text)).answer(op);
        answer.map_or_else(|error| Reply::Error(error.to_string()), Reply::Ok)
    }
}

impl Checked {
    fn new(text: String) -> Self {
        let budget = Budget::unlimited().with_max_memory(MAX_MEMORY);
        let report = Loader::new().name(FILE_NAME).budget(budget).report(&text);
        Self { text, session: report.session(), report, drawing: None }
    }

    fn answer(&mut self, op: Op) -> Result<Box<RawValue>, Error> {
        Ok(match op {
            Op::Check => raw(&self.check()),
            Op::Draw { version, state, action } => {
                raw(&self.draw(version, state.map(joint), action.map(joint))?)
            }
            Op::Judge { step, run } => {
                live::resume(self.session()?, run)?;
                raw(&judge(self.session()?.clone(), &step)?)
            }
            Op::Run { run, action } => {
                let session = self.session()?;
                match run {
                    Some(_) => live::resume(session, run)?,
                    None => drop(session.start(None)?),
                }
                action.map(|action| session.act(&joint(action))).transpose()?;
                raw(&live::position(session)?)
            }
            Op::Unsafe { run } => {
                live::resume(self.session()?, Some(run))?;
                raw(&live::unsafe_options(self.session()?)?)
            }
        })
    }

    fn session(&mut self) -> Result<&mut Session, Error> {
        self.session.as_mut().ok_or_else(unverified)
    }

    fn check(&self) -> CheckReply {
        let properties = self.session.iter().flat_map(Session::properties);
        CheckReply {
            report: RawValue::from_string(self.report.to_json()).expect("it is JSON"),
            verified: self.session.is_some(),
            counterexamples: properties.map(|it| it.counterexample.as_ref().map(trace)).collect(),
        }
    }

    fn draw(
        &mut self,
        version: Version,
        state: Option<Joint>,
        action: Option<Joint>,
    ) -> Result<Value, Error> {
        let drawing = match self.drawing.take() {
            Some((known, drawing)) if known == version => drawing,
            _ => self.drawing_of(&version)?,
        };
        let (_, drawing) = self.drawing.insert((version, drawing));
        let figures = drawing.figures(state.as_ref(), action.as_ref())?;
        let agents = figures.len();
        let figures: Value = figures.take(MOST_FIGURES).map(figure).collect();
        Ok(json!({"figures": figures, "agents": agents}))
    }

    fn drawing_of(&self, version: &Version) -> Result<Drawing, Error> {
        let session = || self.report.session().ok_or_else(unverified);
        match version {
            Version::Initial => {
                let mut session = session()?;
                for _ in session.steps()? {
                    session.undo()?;
                }
                session.drawing(None)
            }
            Version::Final => session()?.drawing(None),
            Version::Written { index } => self.report.drawing(*index),
            Version::Typed { step } => session()?.drawing(Some(step)),
        }
    }
}

/// The host keeps a step by adding `kept` to its text, so `fork` is then dropped.
fn judge(mut fork: Session, step: &str) -> Result<JudgeReply, Error> {
    let mut before = fork.clone();
    let judgement = fork.learn(step)?;
    let kept = fork.steps()?.into_iter().nth(before.steps()?.len());
    let (outcome, counterexample) = match &judgement.outcome {
        Outcome::Admitted => ("admitted", None),
        Outcome::Refused { counterexample, .. } => ("refused", counterexample.as_ref()),
        _ => ("inapplicable", None),
    };
    let message = if kept.is_some() { None } else { before.explain(step)? };
    let methods = judgement.methods.iter().map(|(name, method)| (name, method.name()));
    Ok(JudgeReply {
        outcome,
        methods: methods.collect(),
        counterexample: counterexample.map(trace),
        message: message.map(|it| it.to_string()),
        kept,
        run: live::snapshot(&fork),
    })
}

fn unverified() -> Error {
    Error::Mismatch("the plan has errors, or its check was cut short".into())
}
