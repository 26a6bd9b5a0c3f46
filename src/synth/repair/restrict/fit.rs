//! Fits the solved game to the agents' rows.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::game::Game;
use crate::model::learn::apply;
use crate::model::{Condition, Edit, JointAction, Operation, Plan, TooLarge};
use crate::synth::behaviour::{AgentRow, forget};
use crate::synth::repair::error::RepairError;
use crate::synth::repair::judge::{Patch, step_of};

/// About how many states are visited, in all, to fit one restriction and to loosen it.
const MAX_VISITS: usize = 500_000;

impl Game<'_> {
    pub fn restrict(mut self) -> Result<Option<Vec<Patch>>, RepairError> {
        let passes = (MAX_VISITS / self.behaviour.states.len()).max(4);
        for _ in 0..passes {
            match self.fit(self.plan.clone(), true)? {
                Ok(patches) => {
                    let patches = self.loosen(patches, passes)?;
                    return self.merge(patches).map(Some);
                }
                Err(state) => {
                    let bad = self
                        .bad_steps(state)?
                        .and(&self.behaviour.successors[state].row.enabled())?;
                    let defeat = self.defeat(state, self.example(state, &bad)?);
                    self.defeats[state] = defeat.or_else(|| Some(self.ending(None, state, None)));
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
            match &self.defeats[state] {
                None if successors.edges.is_empty() => continue,
                Some(defeat) if defeat.action.is_none() && defeat.end.property.is_some() => {
                    return Ok(Err(state));
                }
                _ => {}
            }
            for &agent in &self.agents {
                sharing.entry(self.agent_row(agent, state)).or_default().push(state);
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
            let agent_row = self.agent_row(agent, state);
            let edit = if agent_row.reacts(self.plan)? {
                let steps = agent_row
                    .spare(&agent_row.entries(plan)?, &bad.and(&plan.enabled(&states[state])?)?)?;
                if !steps.holds(&states[state], action) {
                    continue;
                }
                agent_row.block_part(plan, &steps)?
            } else if agent_row.is_whole() {
                agent_row.give_up(action[agent])
            } else {
                agent_row.block_part(plan, &plan.does(agent, action[agent]))?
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
            let is_needless = match self.patched(&patches) {
                Some(plan) => self.fit(plan, false)?.is_ok(),
                None => false,
            };
            if !is_needless {
                patches.insert(index, patch);
            }
        }
        Ok(patches)
    }

    /// Joins the edits of parts of one row, and drops each variable that tells apart only parts
    /// that no run reaches.
    fn merge(&self, patches: Vec<Patch>) -> Result<Vec<Patch>, RepairError> {
        let Some(plan) = self.patched(&patches) else { return Ok(patches) };
        let (mut merged, mut parts) =
            (Vec::new(), IndexMap::<_, (_, Vec<_>), FxBuildHasher>::default());
        for Patch { edit, prevents } in patches {
            match edit {
                Edit::Agent { agent, state, operation: Operation::Change { on, .. } }
                    if !self.views[&agent].is_empty() =>
                {
                    parts.entry((agent, state)).or_insert((prevents, Vec::new())).1.push(on);
                }
                edit => merged.push(Patch { edit, prevents }),
            }
        }
        let steps = if parts.is_empty() { Vec::new() } else { self.reached_steps(&plan)? };
        for ((agent, state), (prevents, guards)) in parts {
            let mut on = Condition::any(guards)?;
            for &variable in self.views[&agent].iter().rev() {
                self.judge.engine.budget().check()?;
                let wider = forget(variable, &on)?;
                let takes_away = |(position, enabled): &(usize, Condition)| {
                    let position = &self.behaviour.states[*position];
                    position[agent] == state
                        && !wider.at(position).and(enabled).is_ok_and(|it| it.is_false())
                };
                if !steps.iter().any(takes_away) {
                    on = wider;
                }
            }
            merged.push(Patch { edit: AgentRow::own(agent, state).block(on), prevents });
        }
        Ok(merged)
    }

    /// The positions that `plan`, a restriction of the game's, reaches, with what it enables there.
    fn reached_steps(&self, plan: &Plan) -> Result<Vec<(usize, Condition)>, TooLarge> {
        let mut reached: IndexSet<usize, FxBuildHasher> = (0..self.behaviour.initial).collect();
        let mut steps = Vec::new();
        while let Some(&state) = reached.get_index(steps.len()) {
            let enabled = plan.enabled(&self.behaviour.states[state])?;
            reached.extend(self.behaviour.successors[state].targets_on(&enabled)?);
            steps.push((state, enabled));
        }
        Ok(steps)
    }

    fn patched(&self, patches: &[Patch]) -> Option<Plan> {
        let mut plan = self.plan.clone();
        apply(&mut plan, &step_of(patches)).ok().map(|_| plan)
    }
}
