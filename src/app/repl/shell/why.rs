//! The last counterexample, to step through.

use std::sync::Arc;

use super::{Answer, Turn, mistake};
use crate::check::engine::{Judgement, Outcome};
use crate::lang::print::{self, TooLong};
use crate::lang::syntax::quote;
use crate::model::learn;
use crate::model::{AgentId, Plan, Step, Trace, TraceStep};
use crate::report::trace_table;
use crate::session::Session;

/// It has its own plans, so that it still makes sense when the session has gone on.
pub struct Why {
    property: Arc<str>,
    trace: Trace,
    /// The plan that the trace is a run of.
    plan: Plan,
    /// If that came of a refused step or undo, the plan without it.
    before: Option<Plan>,
    /// The number of the step that was shown last, or 0.
    shown: usize,
}

impl Why {
    pub fn of_violation(session: &Session, property: usize) -> Option<Self> {
        let trace = session.engine().counterexample(property)?.clone();
        Some(Self::new(session, property, trace))
    }

    pub fn of_first_violation(session: &Session) -> Option<Self> {
        session.violated().find_map(|property| Self::of_violation(session, property))
    }

    /// For the judgement of `step`, or with `None` of undoing the last one.
    pub fn of_refusal(
        session: &Session,
        step: Option<&Step>,
        judgement: &Judgement,
    ) -> Option<Self> {
        let Outcome::Refused { property, counterexample, .. } = &judgement.outcome else {
            return None;
        };
        let mut why = Self::new(session, *property, counterexample.clone()?);
        match step {
            Some(step) => drop(learn::apply(&mut why.plan, step).ok()?),
            None => session.engine().history().next()?.take_back(&mut why.plan),
        }
        Some(Self { before: Some(session.plan().clone()), ..why })
    }

    fn new(session: &Session, property: usize, trace: Trace) -> Self {
        let property = Arc::clone(&session.engine().properties()[property].name);
        Self { property, trace, plan: session.plan().clone(), before: None, shown: 0 }
    }

    fn len(&self) -> usize {
        self.trace.prefix.len() + self.trace.cycle.len()
    }

    /// The number of the step after `number`, which at the end of a cycle is its first.
    fn after(&self, number: usize) -> Option<usize> {
        let again = (!self.trace.cycle.is_empty()).then_some(self.trace.prefix.len() + 1);
        if number < self.len() { Some(number + 1) } else { again }
    }

    fn overview(&self) -> String {
        let verb = if self.before.is_some() { "would be" } else { "is" };
        let table = trace_table(&self.plan, &self.trace);
        format!(
            "`{}` {verb} broken by this run:\n{table}\n`:why next` goes through it",
            self.property
        )
    }

    fn step(&self, number: usize, moment: &TraceStep) -> Result<String, TooLong> {
        let remark = match self.after(number) {
            _ if moment.action.is_none() => {
                ", a dead end: the agents agree on no joint action".to_owned()
            }
            None => format!(", which `{}` forbids", self.property),
            Some(next) if next <= number => format!(", and then step {next} again"),
            Some(_) => String::new(),
        };
        let rows = self
            .plan
            .iter()
            .map(|(agent, _)| self.part_of(agent, moment))
            .collect::<Result<Vec<_>, _>>()?;
        Ok(format!("step {number} of {}{remark}\n{}", self.len(), print::columns(&rows)))
    }

    /// One agent's state, its action, and the rule by which it goes on.
    fn part_of(
        &self,
        id: AgentId,
        TraceStep { state, action }: &TraceStep,
    ) -> Result<Vec<String>, TooLong> {
        let agent = &self.plan[id];
        let does =
            action.as_ref().map(|action| format!("does {}", quote(&agent.actions[action[id]])));
        let mut cells =
            vec![format!("  {}", quote(&agent.name)), String::new(), does.unwrap_or_default()];
        if agent.is_environment() {
            return Ok(cells);
        }
        cells[1] = format!("in {}", quote(&agent.states[state[id]]));
        let body = print::state_body(&self.plan, id, state[id])?;
        let Some(action) = action else {
            return Ok([cells, vec![body.lines().collect::<Vec<_>>().join(" ")]].concat());
        };
        let entry_in = |plan: &Plan| match plan.overlay.get(state) {
            Some(joint) => joint.get(action).map(|next| next[id]),
            None => plan[id].rows[state[id].index()].target(state, action),
        };
        let entry = entry_in(&self.plan);
        cells.extend(match self.plan.overlay.contains_key(state) {
            true => entry
                .map(|next| format!("goes to {} by the joint plan", quote(&agent.states[next]))),
            false => body
                .rules
                .into_iter()
                .find(|rule| rule.entry.as_ref().map(|it| it.0) == entry)
                .map(|rule| rule.text),
        });
        let is_changed = self.before.as_ref().is_some_and(|before| entry_in(before) != entry);
        cells.extend(is_changed.then(|| "<- the refused change".to_owned()));
        Ok(cells)
    }
}

impl Turn<'_> {
    pub fn why(&mut self, argument: &str) -> Answer {
        let Some(why) = &mut self.work.why else {
            return mistake("there has been no counterexample");
        };
        let number = match argument {
            "" => {
                why.shown = 0;
                let overview = why.overview();
                self.say(&overview);
                return Ok(());
            }
            "next" => why.after(why.shown),
            "back" => why.shown.checked_sub(1),
            number => Some(
                number
                    .parse()
                    .or_else(|_| mistake("write `:why`, `:why N`, `:why next` or `:why back`"))?,
            ),
        };
        let found = number
            .and_then(|number| Some((number, why.trace.moments().nth(number.checked_sub(1)?)?)));
        let Some((number, moment)) = found else {
            return mistake(format!("the run has steps 1 to {}", why.len()));
        };
        let text = why.step(number, moment)?;
        why.shown = number;
        self.say(&text);
        Ok(())
    }
}
