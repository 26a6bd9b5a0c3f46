//! The live run.

use std::collections::VecDeque;

use super::{Answer, Turn, mistake};
use crate::app::repl::command::{Mention, mentions};
use crate::check::engine::RunError;
use crate::lang::print::{self, RunTable, reference};
use crate::model::{Agent, AgentId, JointAction, JointState, Plan, TraceStep, VarId, Variable};
use crate::report::counted;
use crate::session::{
    ActError, Draws, NameError, Options, Session, find_action, find_agent, find_state, find_value,
    find_var,
};

/// The most options, or steps of a run, that are listed.
const MOST_ROWS: usize = 30;

impl Turn<'_> {
    /// An agent or variable that is not named starts as in the first initial state.
    pub fn start(&mut self, argument: &str) -> Answer {
        let session = self.work.session()?;
        let plan = session.plan();
        let (values, states) = mentions(argument).into_iter().partition(|it| is_value(plan, it));
        let agents = plan.stateful().map(|(id, _)| id).collect();
        let mut state = plan.initial_states().next().ok_or(RunError::NotInitial)?;
        for (agent, own) in resolve(plan, agents, states, "state", find_state)? {
            state[agent] = own;
        }
        numbers(plan, values)?.into_iter().for_each(|(var, number)| state[var] = number);
        session.start(Some(state))?;
        self.tell_position()
    }

    pub fn options(&mut self) -> Answer {
        let session = self.work.session()?;
        let (plan, state) = (session.plan(), position(session)?);
        let options = || Options::at(plan, state).map(|it| it.limited_by(&self.budget));
        let listed: Vec<_> = options()?.list().take(MOST_ROWS + 1).collect();
        let row = |(number, action): (usize, &JointAction)| {
            let next = plan
                .next(state, action)
                .map(|next| format!("-> {}", print::joint_state(plan, &next)));
            vec![number.to_string(), print::joint_action(plan, action), next.unwrap_or_default()]
        };
        let mut text = print::columns(&(1..=MOST_ROWS).zip(&listed).map(row).collect::<Vec<_>>());
        if listed.len() > MOST_ROWS {
            text += "and more, made of these:\n";
            let options = options()?;
            for (id, agent) in actors(plan) {
                let own: Vec<_> =
                    options.of_agent(id).map(|own| reference(&agent.actions[own])).collect();
                text += &format!("  {}: {}\n", reference(&agent.name), own.join(", "));
            }
        }
        self.budget.check()?;
        if listed.is_empty() {
            return self.tell_position();
        }
        self.say(&text);
        Ok(())
    }

    /// An agent need not be named if what it does makes no difference, or follows from the values
    /// that are given for the next state.
    pub fn act(&mut self, argument: &str) -> Answer {
        let session = self.work.session()?;
        let (plan, state) = (session.plan(), position(session)?);
        if let Ok(number) = argument.parse::<usize>() {
            let options = Options::at(plan, state)?.limited_by(&self.budget);
            let chosen = (1..=MOST_ROWS).zip(options.list()).find(|&(listed, _)| listed == number);
            self.budget.check()?;
            let Some((_, action)) = chosen else {
                return mistake(format!("`:options` lists no number {number}"));
            };
            session.act(&action)?;
            return self.tell_position();
        }
        let (values, actions) = mentions(argument).into_iter().partition(|it| is_value(plan, it));
        let agents = actors(plan).map(|(id, _)| id).collect();
        let named = resolve(plan, agents, actions, "action", find_action)?;
        let values = numbers(plan, values)?.into_iter().map(|(var, it)| (Variable::var(var), it));
        match session.act_in_part(&named, &values.collect::<Vec<_>>()) {
            Err(ActError::Blocked(why)) => mistake(format!("{why}; `:options` lists what is")),
            taken => taken.map_err(Into::into).and_then(|_| self.tell_position()),
        }
    }

    /// Starts a run if none is live. Of a long one only the last steps are shown.
    pub fn run(&mut self, argument: &str) -> Answer {
        let steps = if argument.is_empty() { Ok(1) } else { argument.parse::<usize>() };
        let steps = steps.or_else(|_| mistake("write `:run N`, where N is a number of steps"))?;
        let session = self.work.session()?;
        let mut state = match session.position() {
            Ok(state) => state.clone(),
            Err(_) => session.start(None)?,
        };
        self.host.begin("running", &self.budget);
        let (mut taken, mut last, mut draws) = (0, VecDeque::new(), Draws::default());
        while taken < steps && self.budget.check().is_ok() {
            let drawn = draws.next(session.plan(), &state, &self.budget, self.random)?;
            let Some(action) = drawn else { break };
            let next = session.act(&action)?;
            taken += 1;
            last.push_back((
                taken,
                TraceStep { state: std::mem::replace(&mut state, next), action: Some(action) },
            ));
            last.drain(..last.len().saturating_sub(MOST_ROWS));
        }
        let table = RunTable::new(session.plan(), taken as u64);
        let skipped =
            (taken > last.len()).then(|| format!("⋮ {}", counted(taken - last.len(), "step")));
        let rows = last.iter().map(|(number, moment)| table.row(*number as u64, moment));
        let lines: Vec<_> = [table.heading()].into_iter().chain(skipped).chain(rows).collect();
        if taken > 0 {
            self.say(&lines.join("\n"));
        }
        self.tell_position()?;
        if taken < steps { Ok(self.budget.check()?) } else { Ok(()) }
    }

    pub fn stop(&mut self) -> Answer {
        self.work.session()?.stop()?;
        self.say("the live run has ended");
        Ok(())
    }

    fn tell_position(&mut self) -> Answer {
        let session = self.work.session()?;
        let (plan, state) = (session.plan(), position(session)?);
        let remark = if plan.enabled(state).is_ok_and(|enabled| enabled.is_false()) {
            ", a dead end"
        } else {
            ""
        };
        let line = format!("at {}{remark}", print::joint_state(plan, state));
        self.say(&line);
        Ok(())
    }
}

/// The variable and the number of each of `values`, which are as in `floor=2`.
fn numbers(plan: &Plan, values: Vec<Mention>) -> Answer<Vec<(VarId, u32)>> {
    let number = |Mention { owner, name }| {
        let var = find_var(plan, None, &owner.unwrap_or_default())?;
        Ok((var, find_value(plan, var, &name)?))
    };
    values.into_iter().map(number).collect()
}

fn actors(plan: &Plan) -> impl Iterator<Item = (AgentId, &Agent)> {
    plan.iter().filter(|(_, agent)| !agent.is_watcher)
}

/// Whether `mention` is as in `floor=2`, and not as in `Lift=RISING`.
fn is_value(plan: &Plan, Mention { owner, name }: &Mention) -> bool {
    let is_literal = name.parse::<i64>().is_ok() || name.parse::<bool>().is_ok();
    owner.as_ref().is_some_and(|owner| {
        find_agent(plan, owner).is_err() && (is_literal || find_var(plan, None, owner).is_ok())
    })
}

fn position(session: &Session) -> Answer<&JointState> {
    session.position().or_else(|error| mistake(format!("{error}; `:start` begins one")))
}

/// The states or actions among `mentions`, each with its agent among `agents`. A name with no agent
/// goes by its place, if there is one for each agent, and otherwise to the only agent that has it.
fn resolve<Id>(
    plan: &Plan,
    agents: Vec<AgentId>,
    mentions: Vec<Mention>,
    noun: &str,
    find: fn(&Plan, AgentId, &str) -> Result<Id, NameError>,
) -> Answer<Vec<(AgentId, Id)>> {
    let is_tuple = mentions.len() == agents.len() && mentions.iter().all(|it| it.owner.is_none());
    let resolve_one = |(place, Mention { owner, name }): (usize, Mention)| {
        let mut owners = agents.iter().copied().filter(|&agent| find(plan, agent, &name).is_ok());
        let agent = match (owner, owners.next(), owners.next()) {
            (Some(owner), ..) => find_agent(plan, &owner)?,
            (None, Some(only), None) => only,
            _ if is_tuple => agents[place],
            (None, None, _) => return mistake(format!("no agent has the {noun} `{name}`")),
            (None, Some(first), Some(_)) => {
                let example = format!("{}.{}", reference(&plan[first].name), reference(&name));
                return mistake(format!(
                    "several agents have the {noun} `{name}`; write one, such as `{example}`"
                ));
            }
        };
        Ok((agent, find(plan, agent, &name)?))
    };
    mentions.into_iter().enumerate().map(resolve_one).collect()
}
