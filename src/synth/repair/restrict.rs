//! The most permissive restriction of the agents' own actions that keeps every Invariance.
//!
//! A safety game finds the joint states that are lost even to agents who see each other's states.
//! Real agents see only their own, so the restriction is then fitted to their rows, and a state at
//! which that fails is avoided as if it were lost. Only the first part is a proof.

use std::collections::VecDeque;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::error::{Fault, MAX_STATES, RepairError};
use super::judge::{Judge, Patch};
use crate::model::learn::apply;
use crate::model::{
    AgentId, Claim, Condition, Edit, JointAction, Plan, TooLarge, Trace, TraceStep,
};
use crate::synth::behaviour::{AgentRow, Behaviour, Editable, exists};

/// About how many states are visited, in all, to fit one restriction and to loosen it.
const MAX_VISITS: usize = 500_000;

pub enum Restriction {
    Found(Vec<Patch>),
    /// No restriction keeps the run from this fault.
    Unavoidable(Fault),
    /// None is called for, or none was found.
    Undecided,
}

/// Why a state is lost.
#[derive(Clone)]
struct Defeat {
    /// A step that is forbidden or leads to a state that was lost earlier. `None` at a dead end.
    action: Option<JointAction>,
    /// The forbidden step that it comes to.
    end: Arc<Fault>,
}

#[derive(Clone)]
struct Game<'a> {
    judge: &'a Judge<'a>,
    editable: &'a Editable,
    behaviour: &'a Behaviour,
    predecessors: &'a [Vec<usize>],
    invariances: &'a [(usize, &'a Condition)],
    /// The agents that may be edited, the first to be asked first.
    agents: Vec<AgentId>,
    defeats: Vec<Option<Defeat>>,
    /// Cleared when several agents react in one state, since the game then leaves out choices.
    is_proof: bool,
}

pub fn restriction(judge: &Judge, editable: &Editable) -> Result<Restriction, RepairError> {
    let invariance = |&index: &usize| match judge.claim(index) {
        Claim::Invariance { forbidden } => Some((index, forbidden)),
        _ => None,
    };
    let invariances: Vec<_> = judge.wanted.iter().filter_map(invariance).collect();
    if invariances.is_empty() || judge.states > MAX_STATES {
        return Ok(Restriction::Undecided);
    }
    let behaviour = Behaviour::explore(&judge.baseline, MAX_STATES, judge.engine.budget())?;
    let mut game = Game {
        judge,
        editable,
        behaviour: &behaviour,
        predecessors: &behaviour.predecessors(),
        invariances: &invariances,
        agents: editable.agents(&judge.baseline),
        defeats: vec![None; behaviour.states.len()],
        is_proof: true,
    };
    game.solve((0..behaviour.states.len()).collect())?;
    if let Some(start) = game.lost_start() {
        let unavoidable = game.is_proof.then(|| Restriction::Unavoidable(game.losing_run(start)));
        return Ok(unavoidable.unwrap_or(Restriction::Undecided));
    }
    let mut found = Vec::new();
    for _ in 0..game.agents.len() {
        if let Some(patches) = game.clone().restrict()?
            && let Some(plan) = judge.patched(&patches)
        {
            found.push((judge.loss(&plan)?, patches));
        }
        game.agents.rotate_left(1);
    }
    let best = found.into_iter().min_by_key(|(loss, patches)| (*loss, patches.len()));
    let best = best.filter(|(_, patches)| !patches.is_empty());
    Ok(best.map_or(Restriction::Undecided, |(_, patches)| Restriction::Found(patches)))
}

impl Game<'_> {
    /// Marks every state that is lost, given that only those in `pending` may newly be.
    fn solve(&mut self, mut pending: VecDeque<usize>) -> Result<(), RepairError> {
        while let Some(state) = pending.pop_front() {
            self.judge.engine.budget().check()?;
            if self.defeats[state].is_some() {
                continue;
            }
            let successors = &self.behaviour.successors[state];
            let bad = self.bad_steps(state)?.and(&successors.row.enabled())?;
            if successors.edges.is_empty() {
                self.defeats[state] = self.defeat(state, None);
            } else if let Some(forced) = self.forced(&self.judge.baseline, state, bad)? {
                self.defeats[state] = self.defeat(state, self.example(state, &forced)?);
            }
            if self.defeats[state].is_some() {
                pending.extend(&self.predecessors[state]);
            }
        }
        Ok(())
    }

    fn forbidden_steps(&self, state: usize) -> Result<Condition, TooLarge> {
        let state = &self.behaviour.states[state];
        Condition::any(self.invariances.iter().map(|(_, forbidden)| forbidden.at(state)).collect())
    }

    fn bad_steps(&self, state: usize) -> Result<Condition, TooLarge> {
        let losing =
            self.behaviour.successors[state].leading_to(|target| self.defeats[target].is_some());
        self.forbidden_steps(state)?.or(&losing)
    }

    /// One of `steps`, a forbidden one by preference.
    fn example(&self, state: usize, steps: &Condition) -> Result<Option<JointAction>, TooLarge> {
        let agents = self.judge.baseline.agents.len();
        let forbidden = self.forbidden_steps(state)?.and(steps)?.some_action(agents)?;
        Ok(forbidden.or(steps.some_action(agents)?))
    }

    /// What goes wrong by taking `action` in `state`, or by being stuck there, if anything does.
    fn defeat(&self, state: usize, action: Option<JointAction>) -> Option<Defeat> {
        let (here, successors) = (&self.behaviour.states[state], &self.behaviour.successors[state]);
        let broken = self.invariances.iter().find(|(_, forbidden)| match &action {
            Some(action) => forbidden.holds(here, action),
            None => forbidden.at(here).is_true(),
        });
        let end = match broken {
            Some(&(property, _)) => {
                let prefix = vec![TraceStep { state: here.clone(), action: action.clone() }];
                let trace = Some(Trace { prefix, cycle: Vec::new() });
                Arc::new(Fault { property: Some(property), trace })
            }
            None => Arc::clone(
                &self.defeats[successors.row.get(action.as_ref()?)?.index()].as_ref()?.end,
            ),
        };
        Some(Defeat { action, end })
    }

    /// Some of the `bad` steps that `plan` enables in `state`, if the agents have no way to rule
    /// them all out and still move.
    fn forced(
        &mut self,
        plan: &Plan,
        state: usize,
        bad: Condition,
    ) -> Result<Option<Condition>, TooLarge> {
        if bad.is_false() {
            return Ok(None);
        }
        let state = &self.behaviour.states[state];
        let (mut blind, mut reacting) = (Vec::new(), Vec::new());
        for &agent in &self.agents {
            let agent_row = self.editable.agent_row(agent, state);
            if agent_row.reacts(&self.judge.baseline)? {
                reacting.push(agent_row)
            } else {
                blind.push(agent)
            }
        }
        self.is_proof &= reacting.len() < 2;
        let mut stuck = bad.clone();
        for agent_row in &reacting {
            stuck = stuck.without(&agent_row.spare(&agent_row.entries(plan)?, &stuck)?)?;
        }
        // What is left after the others are quantified away are the choices of the blind agents.
        let (mut moving, mut failing) = (plan.enabled(state)?.without(&bad)?, stuck.clone());
        for (other, _) in plan.iter().filter(|(id, _)| !blind.contains(id)) {
            (moving, failing) = (exists(other, &moving)?, exists(other, &failing)?);
        }
        Ok(moving.without(&failing)?.is_false().then_some(if stuck.is_false() {
            bad
        } else {
            stuck
        }))
    }

    fn lost_start(&self) -> Option<usize> {
        (0..self.behaviour.initial).find(|&state| self.defeats[state].is_some())
    }

    fn losing_run(&self, start: usize) -> Fault {
        let (mut state, mut prefix) = (Some(start), Vec::new());
        let mut property = None;
        while let Some(here) = state
            && let Some(Defeat { action, end }) = &self.defeats[here]
        {
            let moment =
                TraceStep { state: self.behaviour.states[here].clone(), action: action.clone() };
            let is_last = end.trace.as_ref().is_some_and(|trace| trace.prefix[0] == moment);
            let next =
                action.as_ref().and_then(|action| self.behaviour.successors[here].row.get(action));
            (state, property) = (next.filter(|_| !is_last).map(usize::from), end.property);
            prefix.push(moment);
        }
        Fault { property, trace: Some(Trace { prefix, cycle: Vec::new() }) }
    }

    fn restrict(mut self) -> Result<Option<Vec<Patch>>, RepairError> {
        let passes = (MAX_VISITS / self.behaviour.states.len()).max(4);
        for _ in 0..passes {
            match self.fit(self.judge.baseline.clone(), true)? {
                Ok(patches) => return self.loosen(patches, passes).map(Some),
                Err(state) => {
                    let prefix = vec![TraceStep {
                        state: self.behaviour.states[state].clone(),
                        action: None,
                    }];
                    let dead_end =
                        Fault { property: None, trace: Some(Trace { prefix, cycle: Vec::new() }) };
                    let bad = self
                        .bad_steps(state)?
                        .and(&self.behaviour.successors[state].row.enabled())?;
                    let defeat = self.defeat(state, self.example(state, &bad)?);
                    self.defeats[state] =
                        defeat.or(Some(Defeat { action: None, end: Arc::new(dead_end) }));
                    self.solve(self.predecessors[state].iter().copied().collect())?;
                }
            }
            if self.lost_start().is_some() {
                break;
            }
        }
        Ok(None)
    }

    /// Walks `plan` from the start and, if it `may_edit`, gives up each bad step that it meets.
    /// Fails with a state that is left with a bad step, or with no step.
    fn fit(
        &mut self,
        mut plan: Plan,
        may_edit: bool,
    ) -> Result<Result<Vec<Patch>, usize>, RepairError> {
        let mut reached: IndexSet<usize, FxBuildHasher> = (0..self.behaviour.initial).collect();
        let mut sharing: FxHashMap<AgentRow, Vec<usize>> = FxHashMap::default();
        let mut patches = Vec::new();
        let mut done = 0;
        while let Some(&state) = reached.get_index(done) {
            done += 1;
            self.judge.engine.budget().check()?;
            let (here, successors) =
                (&self.behaviour.states[state], &self.behaviour.successors[state]);
            if successors.edges.is_empty() && self.defeats[state].is_none() {
                continue;
            }
            for &agent in &self.agents {
                sharing.entry(self.editable.agent_row(agent, here)).or_default().push(state);
            }
            let bad = if may_edit { self.bad_steps(state)? } else { self.forbidden_steps(state)? };
            while let Some(action) = self.example(state, &bad.and(&plan.enabled(here)?)?)? {
                let edit = if may_edit {
                    self.rule_out(&mut plan, state, &bad, &action, &sharing)?
                } else {
                    None
                };
                let Some((edit, defeat)) = edit.zip(self.defeat(state, Some(action))) else {
                    return Ok(Err(state));
                };
                patches.push(Patch { edit, prevents: defeat.end });
            }
            let enabled = plan.enabled(here)?;
            if enabled.is_false() {
                return Ok(Err(state));
            }
            reached.extend(successors.targets_on(&enabled)?);
        }
        Ok(Ok(patches))
    }

    /// Has the first agent that can afford to give up its part in `action`.
    fn rule_out(
        &mut self,
        plan: &mut Plan,
        state: usize,
        bad: &Condition,
        action: &JointAction,
        sharing: &FxHashMap<AgentRow, Vec<usize>>,
    ) -> Result<Option<Edit>, TooLarge> {
        let states = &self.behaviour.states;
        'agents: for agent in self.agents.clone() {
            let agent_row = self.editable.agent_row(agent, &states[state]);
            let edit = if agent_row.reacts(&self.judge.baseline)? {
                let steps = agent_row
                    .spare(&agent_row.entries(plan)?, &bad.and(&plan.enabled(&states[state])?)?)?;
                if !steps.holds(&states[state], action) {
                    continue;
                }
                agent_row.block(steps)
            } else {
                agent_row.give_up(action[agent])
            };
            let Ok(change) = apply(plan, &edit.clone().into()) else { continue };
            for &other in &sharing[&agent_row] {
                let enabled = plan.enabled(&states[other])?;
                if enabled.is_false()
                    || (other == state && self.forced(plan, state, bad.and(&enabled)?)?.is_some())
                {
                    change.take_back(plan);
                    continue 'agents;
                }
            }
            return Ok(Some(edit));
        }
        Ok(None)
    }

    /// Takes back the edits that later ones have made needless, which takes several agents.
    fn loosen(
        &mut self,
        mut patches: Vec<Patch>,
        passes: usize,
    ) -> Result<Vec<Patch>, RepairError> {
        let passes = if self.judge.baseline.stateful().count() > 1 { passes } else { 0 };
        for index in (0..patches.len()).rev().take(passes) {
            let patch = patches.remove(index);
            let is_needless = match self.judge.patched(&patches) {
                Some(plan) => self.fit(plan, false)?.is_ok(),
                None => false,
            };
            if !is_needless {
                patches.insert(index, patch);
            }
        }
        Ok(patches)
    }
}
