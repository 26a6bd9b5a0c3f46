//! The safety game, on the positions of a plan with its monitor.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::{AgentId, Condition, JointAction, Plan, TooLarge, Trace, TraceStep, Variable};
use crate::synth::behaviour::{AgentRow, Behaviour, Editable, exists};
use crate::synth::repair::error::{Fault, RepairError};
use crate::synth::repair::judge::Judge;
use crate::synth::shield::Objective;

/// Why a position is lost.
#[derive(Clone)]
pub struct Defeat {
    /// A step that is forbidden or leads to a position that was lost earlier. `None` if the position
    /// itself is at fault.
    pub action: Option<JointAction>,
    /// What it comes to.
    pub end: Arc<Fault>,
}

#[derive(Clone)]
pub struct Game<'a> {
    pub judge: &'a Judge<'a>,
    editable: &'a Editable,
    objective: &'a Objective,
    /// The engine's number for each of the objective's properties.
    numbers: &'a [usize],
    /// The baseline, with the monitor if there is anything to remember.
    pub plan: &'a Plan,
    pub behaviour: &'a Behaviour,
    pub predecessors: &'a [Vec<usize>],
    /// The agents that may be edited, the first to be asked first.
    pub agents: Vec<AgentId>,
    /// What each may tell positions apart by, besides its state.
    pub views: FxHashMap<AgentId, Vec<Variable>>,
    pub defeats: Vec<Option<Defeat>>,
    /// Cleared when several agents react in one state, since the game then leaves out choices.
    pub is_proof: bool,
}

/// What the agents cannot rule out among some bad steps.
struct Danger {
    /// The bad steps that no reacting agent can answer otherwise.
    steps: Condition,
    /// The choices of the blind agents that allow one of those.
    choices: Condition,
    /// Whether they have no other choice that moves.
    is_forced: bool,
}

impl<'a> Game<'a> {
    pub fn new(
        judge: &'a Judge<'a>,
        editable: &'a Editable,
        (objective, numbers): (&'a Objective, &'a [usize]),
        plan: &'a Plan,
        behaviour: &'a Behaviour,
        predecessors: &'a [Vec<usize>],
    ) -> Self {
        Self {
            judge,
            editable,
            objective,
            numbers,
            plan,
            behaviour,
            predecessors,
            agents: editable.agents(&judge.baseline),
            views: FxHashMap::default(),
            defeats: vec![None; behaviour.states.len()],
            is_proof: true,
        }
    }

    pub fn set_views(&mut self, view: impl Fn(AgentId) -> Vec<Variable>) {
        self.views = self.agents.iter().map(|&agent| (agent, view(agent))).collect();
    }

    /// The part of a row in which `agent` chooses at `state`.
    pub fn agent_row(&self, agent: AgentId, state: usize) -> AgentRow {
        let state = &self.behaviour.states[state];
        self.editable.agent_row(agent, state).given(&self.views[&agent], state)
    }

    /// Marks every position that is lost, given that only those in `pending` may newly be forced.
    pub fn solve(&mut self, mut pending: VecDeque<usize>) -> Result<(), RepairError> {
        loop {
            while let Some(state) = pending.pop_front() {
                self.judge.engine.budget().check()?;
                if self.defeats[state].is_some() {
                    continue;
                }
                let successors = &self.behaviour.successors[state];
                let bad = self.bad_steps(state)?.and(&successors.row.enabled())?;
                if successors.edges.is_empty() {
                    let broken = self.objective.broken_by_halting(&self.behaviour.states[state])?;
                    self.defeats[state] =
                        broken.map(|property| self.ending(Some(property), state, None));
                } else if let Some(forced) = self.forced(self.plan, state, bad)? {
                    self.defeats[state] = self.defeat(state, self.example(state, &forced)?);
                }
                if self.defeats[state].is_some() {
                    pending.extend(&self.predecessors[state]);
                }
            }
            for (property, state) in self.cut_off_from_goals()? {
                self.defeats[state] = Some(self.ending(Some(property), state, None));
                pending.extend(&self.predecessors[state]);
            }
            if pending.is_empty() {
                return Ok(());
            }
        }
    }

    /// The positions that are not yet lost, and from which no safe steps lead to some goal.
    fn cut_off_from_goals(&mut self) -> Result<Vec<(usize, usize)>, RepairError> {
        let (behaviour, goals) = (self.behaviour, &self.objective.goals);
        let mut safe = Vec::new();
        for (state, successors) in
            behaviour.successors.iter().enumerate().filter(|_| !goals.is_empty())
        {
            self.judge.engine.budget().check()?;
            let (enabled, bad) = (successors.row.enabled(), self.bad_steps(state)?);
            let danger = self.danger(self.plan, state, &bad.and(&enabled)?)?;
            safe.push(enabled.without(&bad)?.without(&danger.choices)?);
        }
        let open = || (0..safe.len()).filter(|&state| self.defeats[state].is_none());
        let mut sources = vec![Vec::new(); safe.len()];
        for state in open() {
            let targets = behaviour.successors[state].targets_on(&safe[state])?;
            targets.into_iter().for_each(|target| sources[target].push(state));
        }
        let mut cut_off = Vec::new();
        for goal in goals {
            let (mut reaches, mut pending) = (vec![false; safe.len()], Vec::new());
            for state in open() {
                let has_goal =
                    goal.when.at(&behaviour.states[state]).and(&safe[state])?.is_satisfiable()?;
                // A dead end that is not lost has every goal.
                pending.extend(
                    (has_goal || behaviour.successors[state].edges.is_empty()).then_some(state),
                );
            }
            while let Some(state) = pending.pop() {
                if !std::mem::replace(&mut reaches[state], true) {
                    pending.extend(&sources[state]);
                }
            }
            cut_off.extend(
                open().filter(|&state| !reaches[state]).map(|state| (goal.property, state)),
            );
        }
        Ok(cut_off)
    }

    pub fn forbidden_steps(&self, state: usize) -> Result<Condition, TooLarge> {
        let state = &self.behaviour.states[state];
        Condition::any(self.objective.forbidden.iter().map(|it| it.when.at(state)).collect())
    }

    pub fn bad_steps(&self, state: usize) -> Result<Condition, TooLarge> {
        let losing =
            self.behaviour.successors[state].leading_to(|target| self.defeats[target].is_some());
        self.forbidden_steps(state)?.or(&losing)
    }

    /// One of `steps`, a forbidden one by preference.
    pub fn example(
        &self,
        state: usize,
        steps: &Condition,
    ) -> Result<Option<JointAction>, TooLarge> {
        let agents = self.plan.agents.len();
        let forbidden = self.forbidden_steps(state)?.and(steps)?.some_action(agents)?;
        Ok(forbidden.or(steps.some_action(agents)?))
    }

    /// What goes wrong by taking `action` in `state`, if anything does.
    pub fn defeat(&self, state: usize, action: Option<JointAction>) -> Option<Defeat> {
        let (here, action) = (&self.behaviour.states[state], action?);
        if let Some(broken) =
            self.objective.forbidden.iter().find(|it| it.when.holds(here, &action))
        {
            return Some(self.ending(Some(broken.property), state, Some(action)));
        }
        let next = self.behaviour.successors[state].row.get(&action)?;
        let end = Arc::clone(&self.defeats[next.index()].as_ref()?.end);
        Some(Defeat { action: Some(action), end })
    }

    /// The defeat that ends at `state`, for one of the objective's properties or for a new dead end.
    pub fn ending(
        &self,
        property: Option<usize>,
        state: usize,
        action: Option<JointAction>,
    ) -> Defeat {
        let trace = Some(Trace { prefix: vec![self.step(state, &action)], cycle: Vec::new() });
        let property = property.map(|property| self.numbers[property]);
        Defeat { action, end: Arc::new(Fault { property, trace }) }
    }

    /// Some of the `bad` steps that `plan` enables in `state`, if the agents have no way to rule
    /// them all out and still move.
    pub fn forced(
        &mut self,
        plan: &Plan,
        state: usize,
        bad: Condition,
    ) -> Result<Option<Condition>, TooLarge> {
        let Danger { steps, is_forced, .. } = self.danger(plan, state, &bad)?;
        Ok(is_forced.then_some(if steps.is_false() { bad } else { steps }))
    }

    fn danger(&mut self, plan: &Plan, state: usize, bad: &Condition) -> Result<Danger, TooLarge> {
        if bad.is_false() {
            return Ok(Danger {
                steps: Condition::FALSE,
                choices: Condition::FALSE,
                is_forced: false,
            });
        }
        let (mut blind, mut reacting) = (Vec::new(), Vec::new());
        for &agent in &self.agents {
            let agent_row = self.agent_row(agent, state);
            if agent_row.reacts(self.plan)? { reacting.push(agent_row) } else { blind.push(agent) }
        }
        self.is_proof &= reacting.len() < 2;
        let mut steps = bad.clone();
        for agent_row in &reacting {
            steps = steps.without(&agent_row.spare(&agent_row.entries(plan)?, &steps)?)?;
        }
        // What is left after the others are quantified away are the choices of the blind agents.
        let mut moving = plan.enabled(&self.behaviour.states[state])?.without(bad)?;
        let mut choices = steps.clone();
        for (other, _) in plan.iter().filter(|(id, _)| !blind.contains(id)) {
            (moving, choices) = (exists(other, &moving)?, exists(other, &choices)?);
        }
        Ok(Danger { is_forced: moving.without(&choices)?.is_false(), steps, choices })
    }

    pub fn lost_start(&self) -> Option<usize> {
        (0..self.behaviour.initial).find(|&state| self.defeats[state].is_some())
    }

    pub fn losing_run(&self, start: usize) -> Fault {
        let (mut state, mut prefix) = (Some(start), Vec::new());
        let mut property = None;
        while let Some(here) = state
            && let Some(Defeat { action, end }) = &self.defeats[here]
        {
            let position = &self.behaviour.states[here];
            let is_forbidden = |action: &&JointAction| {
                self.objective.forbidden.iter().any(|it| it.when.holds(position, action))
            };
            let goes_on = action.as_ref().filter(|action| !is_forbidden(action));
            state =
                goes_on.and_then(|it| self.behaviour.successors[here].row.get(it)).map(usize::from);
            property = end.property;
            prefix.push(self.step(here, action));
        }
        Fault { property, trace: Some(Trace { prefix, cycle: Vec::new() }) }
    }

    /// A step of the baseline, which has no monitor.
    fn step(&self, state: usize, action: &Option<JointAction>) -> TraceStep {
        let agents = self.judge.baseline.agents.len();
        TraceStep {
            state: self.objective.state_in(&self.behaviour.states[state]),
            action: action.as_ref().map(|action| action.0[..agents].iter().copied().collect()),
        }
    }
}
