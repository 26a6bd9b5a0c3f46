//! Answers a learner, one JSON object a line each way. `docs/serve.md` describes the protocol.
//!
//! Invariant: every line that is not blank gets exactly one reply, and one with an `error` has
//! changed nothing. The streams and the files are the caller's.

mod reply;
mod request;
mod shield;

use std::io::{self, BufRead, Read, Write};
use std::path::Path;
use std::time::Instant;

use serde_json::Value;

use crate::app::io::encode_for;
use crate::budget::Budget;
use crate::check::engine::{Judgement, Verdict};
use crate::lang::lower::WrittenStep;
use crate::lang::source::Source;
use crate::report::json::{self, Named};
use crate::session::{self, Folded, HistoryBound, Options, ReviseError, Session};
use crate::synth::repair::{self, Editable, Proposal};
use crate::synth::shield::Shields;
use reply::{Fault, Reply};
use request::{MAX_LINE_BYTES, Request};

/// The most actions, of all agents together, that `options` or `safe` lists.
const MAX_LISTED_ACTIONS: usize = 1 << 20;

/// Writes a file whole, or says why not.
pub type Save<'a> = &'a mut dyn FnMut(&Path, &[u8]) -> Result<(), String>;

pub struct Server {
    session: Session,
    shields: Shields,
    /// Each property's verdict before the first request.
    initial: Vec<Verdict>,
    /// Whether a step's record has its time.
    stats: bool,
    history_bound: Option<HistoryBound>,
}

/// Reads the next line into `line`, and says whether there was one. Of a line that is too long it
/// keeps just enough to tell so.
pub fn read_line(input: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    line.clear();
    input.take(MAX_LINE_BYTES as u64 + 1).read_until(b'\n', line)?;
    if line.len() > MAX_LINE_BYTES && !line.ends_with(b"\n") {
        input.skip_until(b'\n')?;
    }
    Ok(!line.is_empty())
}

impl Server {
    pub fn new(session: Session, stats: bool) -> Self {
        let engine = session.engine();
        let initial =
            (0..engine.properties().len()).map(|property| engine.verdict(property)).collect();
        Self { session, shields: Shields::default(), initial, stats, history_bound: None }
    }

    /// Lets the steps before the last `steps` be summed up into one.
    pub fn with_max_history(self, steps: Option<usize>) -> Self {
        Self { history_bound: steps.map(HistoryBound::new), ..self }
    }

    /// Limits the next requests.
    pub fn set_budget(&mut self, budget: Budget) {
        self.session.set_budget(budget);
    }

    /// Writes the reply to the request in `line`.
    pub fn answer(&mut self, line: &[u8], save: Save<'_>, out: &mut dyn Write) -> io::Result<()> {
        let Some((id, request)) = request::parse(line) else { return Ok(()) };
        let mut reply = Reply { id, out };
        match request.and_then(|request| self.carry_out(request, save, &mut reply)) {
            Ok(written) => written,
            Err(fault) => reply.fail(&fault, self.session.sources()),
        }
    }

    fn carry_out(
        &mut self,
        request: Request,
        save: Save<'_>,
        reply: &mut Reply<'_>,
    ) -> Result<io::Result<()>, Fault> {
        Ok(match request {
            Request::Learn { step } => {
                self.history_bound.iter_mut().for_each(|bound| bound.enforce(&mut self.session));
                let (written, start) = (self.read(step)?, Instant::now());
                let judgement = self.session.judge(&written)?;
                reply.send(self.record(&judgement, start))
            }
            Request::Try { step } => {
                let (written, start) = (self.read(step)?, Instant::now());
                let judgement = self.session.try_written(&written)?;
                reply.send(self.record(&judgement, start))
            }
            Request::Revise { text, keep } => {
                let (source, start) = (Source::new("revision", text), Instant::now());
                let revised = self.session.revise(source, keep.unwrap_or(true)).map_err(
                    |error| match error {
                        ReviseError::Invalid(diagnostics) => Fault::Invalid(diagnostics),
                        ReviseError::Step(error) => error.into(),
                    },
                )?;
                reply.send(self.record(&revised.judgement, start))
            }
            Request::Undo {} if !self.session.can_undo() => {
                return Err(crate::api::Error::NothingToUndo.into());
            }
            Request::Undo {} => {
                let start = Instant::now();
                let judgement = self.session.undo()?.ok_or(crate::api::Error::NothingToUndo)?;
                reply.send(self.record(&judgement, start))
            }
            Request::Check {} => reply.send_field("properties", self.properties()),
            Request::Start { state } => {
                reply.send(shield::start(&mut self.session, state.as_ref())?)
            }
            Request::Options { limit } => reply.send(self.options(limit)?),
            Request::Act { action, state } => {
                let state = shield::act(&mut self.session, &action, &state.unwrap_or_default())?;
                reply.send_field("state", Named(self.session.plan(), &state))
            }
            Request::Safe { players, limit, state } => {
                let (Self { session, shields, .. }, limits) = (self, [limit, MAX_LISTED_ACTIONS]);
                reply.send(shield::safe(session, shields, &players, state.as_ref(), limits)?)
            }
            Request::Stop {} => {
                let state = self.session.position()?.clone();
                self.session.stop()?;
                reply.send_field("state", Named(self.session.plan(), &state))
            }
            Request::Repair { step, agents } => reply.send(self.repair(step, &agents)?),
            Request::Save { path } => {
                let Folded { text, warnings, sources, .. } = self.session.folded()?;
                let bytes = encode_for(Path::new(&path), self.session.file(), &text);
                save(Path::new(&path), &bytes).map_err(Fault::Message)?;
                let diagnostics = json::diagnostics(&warnings, &sources);
                reply.send(serde_json::json!({"saved": path, "diagnostics": diagnostics}))
            }
        })
    }

    fn read(&mut self, step: String) -> Result<WrittenStep, Fault> {
        Ok(self.session.read_step(Source::new("step", step)).map_err(Fault::Invalid)?.0)
    }

    fn record<'a>(&'a self, judgement: &'a Judgement, start: Instant) -> json::StepRecord<'a> {
        let record = json::step(&self.session, 1, Some(judgement));
        if self.stats { record.timed(Some(start.elapsed())) } else { record }
    }

    fn properties(&self) -> Vec<json::PropertyRecord<'_>> {
        let engine = self.session.engine();
        let records = (0..engine.properties().len()).map(|index| {
            let verdicts = [self.initial[index], engine.verdict(index)];
            let (trace, is_shortest) = (engine.counterexample(index), engine.is_shortest(index));
            json::property(engine, index, verdicts, trace, is_shortest)
        });
        records.collect()
    }

    fn options(&self, limit: usize) -> Result<Value, Fault> {
        let (plan, state) = (self.session.plan(), self.session.position()?);
        let budget = self.session.engine().budget();
        let options = Options::at(plan, state)?.limited_by(budget);
        let of_each = plan.iter().filter(|(_, agent)| !agent.is_watcher).map(|(id, agent)| {
            (&*agent.name, options.of_agent(id).map(|own| &agent.actions[own]).collect::<Value>())
        });
        let of_each: Value = of_each.collect();
        let mut all = options.list();
        let listed: Vec<_> =
            all.by_ref().take(limit.min(MAX_LISTED_ACTIONS / plan.agents.len())).collect();
        let more = all.next().is_some();
        budget.check()?;
        Ok(serde_json::json!({
            "state": Named(plan, state),
            "options": listed.iter().map(|action| Named(plan, action)).collect::<Vec<_>>(),
            "more": more,
            "agents": of_each,
        }))
    }

    fn repair(&mut self, step: Option<String>, agents: &[String]) -> Result<Value, Fault> {
        let step = step.map(|step| self.read(step)).transpose()?;
        let agents = session::editable_agents(self.session.plan(), agents)?;
        let editable = Editable { agents, joint: self.session.has_joint_edits() };
        let (engine, map) = (self.session.engine(), &self.session.lowered().map);
        let text = |proposal: Proposal| proposal.text;
        Ok(match step {
            Some(written) => {
                let step = self
                    .session
                    .edits_of(&written)
                    .ok_or(Fault::Message(session::NO_WAYS_OUT.into()))?;
                let ways = repair::ways_out(engine, map, &step, &editable)?;
                serde_json::json!({"variant": ways.variant.map(text), "repaired": ways.repaired.map(text)})
            }
            None => {
                let steps: Vec<_> =
                    repair::repair(engine, map, &editable)?.into_iter().map(text).collect();
                serde_json::json!({"steps": steps})
            }
        })
    }
}
