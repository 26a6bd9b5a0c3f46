//! The last counterexample or witness, to step through.

use std::sync::Arc;

use super::{Answer, Turn, mistake};
use crate::app::repl::command::{Mention, mentions};
use crate::check::engine::{Judgement, Outcome, Verdict};
use crate::lang::print::{self, TooLong, reference};
use crate::model::learn;
use crate::model::{AgentId, Claim, Class, Plan, Step, Trace, TraceStep, Updates};
use crate::report::{claim_table, counted};
use crate::session::{Session, find_property};

/// Of more agents than this, a step shows those that the run is about.
const MOST_AGENTS: usize = 16;

/// It has its own plans, so that it still makes sense when the session has gone on.
pub struct Why {
    property: Arc<str>,
    claim: Claim,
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

    fn of_witness(session: &Session, property: usize) -> Option<Self> {
        Some(Self::new(session, property, session.engine().witness(property)?.clone()))
    }

    fn of_property(session: &Session, name: &str) -> Answer<Self> {
        let property = find_property(session.engine().properties(), name)?;
        let found = Self::of_violation(session, property).or(Self::of_witness(session, property));
        found.map_or_else(
            || match session.engine().verdict(property) {
                Verdict::Holds => mistake(format!("`{name}` holds, so no run breaks it")),
                _ => mistake(format!("no run is as `{name}` asks, so there is none to show")),
            },
            Ok,
        )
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
        if let Some(plan) = &judgement.plan {
            return Some(Self { plan: (**plan).clone(), ..why });
        }
        match step {
            Some(step) => drop(learn::apply(&mut why.plan, step).ok()?),
            None => session.engine().history().next()?.take_back(&mut why.plan),
        }
        Some(Self { before: Some(session.plan().clone()), ..why })
    }

    fn new(session: &Session, property: usize, trace: Trace) -> Self {
        let property = &session.engine().properties()[property];
        let (claim, property) = (property.claim.clone(), Arc::clone(&property.name));
        Self { property, claim, trace, plan: session.plan().clone(), before: None, shown: 0 }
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
        let relation = match (self.claim.class(), &self.before) {
            (Class::Possibly, _) => "holds by",
            (_, Some(_)) => "would be broken by",
            (_, None) => "is broken by",
        };
        format!(
            "`{}` {relation} this run:\n{}",
            self.property,
            claim_table(&self.plan, &self.trace, &self.claim)
        )
    }

    /// Why a run that has no cycle ends with `moment`.
    fn ending(&self, moment: &TraceStep) -> String {
        let is_dead_end = || self.plan.enabled(&moment.state).is_ok_and(|it| it.is_false());
        match (self.claim.class(), &moment.action) {
            (Class::Veto, Some(_)) => ", which the fixed agents could do but is blocked".into(),
            (Class::Deadline, Some(_)) => format!(", at which `{}` is overdue", self.property),
            (_, Some(_)) => format!(", which `{}` forbids", self.property),
            (Class::Recovery, None) if !is_dead_end() => ", from which there is no way back".into(),
            (Class::Fairness, None) if !is_dead_end() => ", from which no run is fair".into(),
            (_, None) => ", a dead end: the agents agree on no joint action".into(),
        }
    }

    fn step(&self, number: usize, moment: &TraceStep) -> Result<String, TooLong> {
        let remark = match self.after(number) {
            None => self.ending(moment),
            Some(next) if next <= number => format!(", and then step {next} again"),
            Some(_) => String::new(),
        };
        let mut agents: Vec<_> = self.plan.iter().map(|(agent, _)| agent).collect();
        if agents.len() > MOST_AGENTS {
            agents = self.trace.relevant_agents(&self.plan, &self.claim, MOST_AGENTS / 2);
            agents.sort_unstable();
        }
        let rows = agents.iter().map(|&agent| self.part_of(agent, moment));
        let mut text = print::columns(&rows.collect::<Result<Vec<_>, _>>()?);
        if let others @ 1.. = self.plan.agents.len() - agents.len() {
            text += &format!("  and {}\n", counted(others, "other agent"));
        }
        Ok(format!("step {number} of {}{remark}\n{text}", self.len()))
    }

    /// One agent's state and variables, its action, and the rule by which it goes on.
    fn part_of(
        &self,
        id: AgentId,
        TraceStep { state, action }: &TraceStep,
    ) -> Result<Vec<String>, TooLong> {
        let agent = &self.plan[id];
        let does = action.as_ref().filter(|_| !agent.is_watcher);
        let does = does.map(|action| format!("does {}", reference(&agent.actions[action[id]])));
        let mut cells =
            vec![format!("  {}", reference(&agent.name)), String::new(), does.unwrap_or_default()];
        if agent.is_environment() {
            return Ok(cells);
        }
        cells[1] = format!("in {}", reference(&agent.states[state[id]]));
        let values = self.plan.vars_of(id).map(|it| print::binding(&self.plan, it, state[it]));
        cells[1].extend(values.map(|value| format!(" {value}")));
        let body = print::state_body(&self.plan, id, state[id])?;
        let Some(action) = action else {
            return Ok([cells, vec![body.lines().collect::<Vec<_>>().join(" ")]].concat());
        };
        let entry_in = |plan: &Plan| match plan.overlay.contains_key(state) {
            true => plan.next(state, action).map(|next| (next[id], Updates::NONE)),
            false => {
                let entry = plan[id].rows[state[id].index()].get(state, action);
                entry.map(|(target, updates)| (target, updates.clone()))
            }
        };
        let entry = entry_in(&self.plan);
        cells.extend(match self.plan.overlay.contains_key(state) {
            true => entry.as_ref().map(|next| {
                format!("goes to {} by the joint plan", reference(&agent.states[next.0]))
            }),
            false => body.rules.into_iter().find(|rule| rule.entry == entry).map(|rule| rule.text),
        });
        // Two rules may be written differently, and give the same values here.
        let outcome_in = |plan: &Plan| {
            let (target, updates) = entry_in(plan)?;
            let value = |var| match updates.get(var) {
                Some(new) => new.evaluate(|it| it.read(state, action)),
                None => plan[var].value(state[var]),
            };
            Some((target, plan.vars_of(id).map(value).collect::<Vec<_>>()))
        };
        let is_changed =
            self.before.as_ref().is_some_and(|it| outcome_in(it) != outcome_in(&self.plan));
        cells.extend(is_changed.then(|| "<- the refused change".to_owned()));
        Ok(cells)
    }
}

/// The runs by which those of `properties` that are a `possibly` hold. Of many, the first few.
pub fn witnesses(session: &Session, properties: impl Iterator<Item = usize>) -> Vec<String> {
    const MOST_SHOWN: usize = 5;
    let all = properties.filter_map(|property| Why::of_witness(session, property));
    all.take(MOST_SHOWN).map(|why| format!("\n{}", why.overview())).collect()
}

impl Turn<'_> {
    pub fn why(&mut self, mut argument: &str) -> Answer {
        if !matches!(argument, "" | "next" | "back") && argument.parse::<i128>().is_err() {
            // `stays fair` and `no veto` have a space.
            let words: Vec<_> = mentions(argument).into_iter().map(Mention::whole).collect();
            self.work.why = Some(Why::of_property(self.work.session()?, &words.join(" "))?);
            argument = "";
        }
        if let (None, Some(session)) = (&self.work.why, &self.work.session) {
            let mut properties = 0..session.engine().properties().len();
            self.work.why = properties.find_map(|property| Why::of_witness(session, property));
        }
        let Some(why) = &mut self.work.why else {
            return mistake("there has been no counterexample");
        };
        let number = match argument {
            "" => {
                why.shown = 0;
                let overview = why.overview();
                self.say(&format!("{overview}\n`:why next` goes through it"));
                return Ok(());
            }
            "next" => why.after(why.shown),
            "back" => why.shown.checked_sub(1),
            number => number.parse().ok(),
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
