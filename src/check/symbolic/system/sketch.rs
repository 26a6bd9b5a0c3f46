//! A run of some agents, and the run of the whole plan that it stands for.

use rustc_hash::FxHashMap;

use super::netlist::Signal;
use super::transition::System;
use crate::budget::{Reservation, Stop};
use crate::check::symbolic::effort::{Effort, Halt};
use crate::model::{ActionId, AgentId, JointAction, JointState, Plan, Trace, TraceStep, Variable};

/// Values for some signals.
type Partial = Vec<(Signal, u64)>;

/// At each step it leaves out only agents that never block, and that make no difference to it.
#[derive(Clone, Debug)]
pub struct Sketch {
    pub start: Partial,
    pub steps: Vec<Partial>,
    pub end: End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Its last step is what was looked for.
    Step,
    /// The state after its last step is.
    State,
    /// It repeats the steps from this one on.
    Loop(usize),
}

impl Sketch {
    /// Plays it on the tables. A loop is repeated until the agents that it leaves out repeat too.
    pub fn play(&self, system: &System, plan: &Plan, effort: &mut Effort) -> Result<Trace, Halt> {
        let given: FxHashMap<_, _> = self.start.iter().copied().collect();
        let root = |signal: Signal| {
            given.get(&signal).copied().unwrap_or_else(|| system.roots[signal.0].nth(0))
        };
        let mut state = plan.situation(|variable| root(system.net.signal(variable)) as u32).state;
        let (mut prefix, mut memory) = (Vec::new(), Reservation::default());
        let size = 2 * plan.agents.len() + plan.vars.len();
        let mut take = |steps: &[Partial], state: &mut JointState, run: &mut Vec<TraceStep>| {
            for step in steps {
                effort.spend(size)?;
                memory.cover((run.len() + 1) * (128 + 4 * size), effort.budget())?;
                let action = complete(step, state, system, plan)?;
                let next = plan.next(state, &action).expect("a sketch must replay on the tables");
                run.push(TraceStep { state: std::mem::replace(state, next), action: Some(action) });
            }
            Ok::<_, Halt>(())
        };
        let End::Loop(first) = self.end else {
            take(&self.steps, &mut state, &mut prefix)?;
            prefix.extend((self.end == End::State).then_some(TraceStep { state, action: None }));
            return Ok(Trace { prefix, cycle: Vec::new() });
        };
        take(&self.steps[..first], &mut state, &mut prefix)?;
        let mut laps = FxHashMap::default();
        while !laps.contains_key(&state) {
            laps.insert(state.clone(), prefix.len());
            take(&self.steps[first..], &mut state, &mut prefix)?;
        }
        let mut trace = Trace { cycle: prefix.split_off(laps[&state]), prefix };
        trace.shorten();
        Ok(trace)
    }
}

fn complete(
    step: &Partial,
    state: &JointState,
    system: &System,
    plan: &Plan,
) -> Result<JointAction, Stop> {
    let mut chosen = vec![None; system.agents];
    for &(signal, value) in step.iter().filter(|(signal, _)| signal.0 < system.agents) {
        chosen[signal.0] = Some(value as u32);
    }
    let action = |(agent, own): (usize, &Option<u32>)| {
        own.or_else(|| safe_action(agent.into(), state, &chosen, system, plan)).map(ActionId)
    };
    // Only a condition that is too large to decide can hide the action.
    chosen.iter().enumerate().map(action).collect::<Option<_>>().ok_or(Stop::Memory)
}

/// An action that has an entry in `state` with those that are `chosen`, whatever the others do.
fn safe_action(
    agent: AgentId,
    state: &JointState,
    chosen: &[Option<u32>],
    system: &System,
    plan: &Plan,
) -> Option<u32> {
    let mut classes = system.modules[agent.index()].classes.iter();
    let Some(class) = classes.find(|class| class.states.contains(state[agent].0.into())) else {
        return Some(0);
    };
    class.safe_action.or_else(|| {
        let enabled = plan[agent].rows[state[agent].index()].enabled().at(state);
        let enabled = enabled.restrict(|it| chosen[it.as_action()?.index()]);
        let given = |own| enabled.restrict(|it| (it == Variable::action(agent)).then_some(own));
        class.allowed.iter().map(|own| own as u32).find(|&own| given(own).is_true())
    })
}
