//! The most permissive restriction of the agents' own actions that keeps whatever a finite run can
//! break.
//!
//! A safety game finds the positions that are lost even to agents who see everything. Real agents
//! see only their own state and what their rules read, so the restriction is then fitted to their
//! rows, and a position at which that fails is avoided as if it were lost. Only the first part is a
//! proof.

mod fit;
mod game;

use self::game::Game;
use super::error::{Fault, MAX_STATES, RepairError};
use super::judge::{Judge, Patch};
use crate::model::{AgentId, Class, Plan, Prefixes, Property, Variable};
use crate::synth::behaviour::{Behaviour, Editable, observed};
use crate::synth::shield::{Enforcement, Objective};

pub enum Restriction {
    Found(Vec<Patch>),
    /// No restriction keeps the run from this fault.
    Unavoidable(Fault),
    /// None is called for, or none was found.
    Undecided,
}

pub fn restriction(judge: &Judge, editable: &Editable) -> Result<Restriction, RepairError> {
    let (baseline, all) = (&judge.baseline, judge.engine.properties());
    let is_kept = |&index: &usize| {
        let needs_memory = matches!(all[index].claim.class(), Class::Ltl | Class::Deadline);
        // A row of the product has no place for a monitor.
        Enforcement::of(&all[index]) != Enforcement::None
            && !matches!(all[index].prefixes, Prefixes::TooComplex)
            && !(needs_memory && (editable.joint || !baseline.overlay.is_empty()))
    };
    let kept: Vec<_> = judge.wanted.iter().copied().filter(is_kept).collect();
    let properties: Vec<Property> = kept.iter().map(|&index| all[index].clone()).collect();
    let objective = match Objective::new(baseline, &properties) {
        Ok(objective) if !kept.is_empty() && judge.states <= MAX_STATES => objective,
        _ => return Ok(Restriction::Undecided),
    };
    let plan = if objective.updates.is_empty() {
        baseline.clone()
    } else {
        objective.monitored(baseline)?
    };
    let behaviour = Behaviour::explore(&plan, MAX_STATES, judge.engine.budget())?;
    if !behaviour.is_whole() {
        return Ok(Restriction::Undecided);
    }
    let predecessors = behaviour.predecessors();
    let mut game =
        Game::new(judge, editable, (&objective, &kept), &plan, &behaviour, &predecessors);
    game.set_views(|agent| observed(baseline, agent));
    game.solve((0..behaviour.states.len()).collect())?;
    if let Some(start) = game.lost_start() {
        let unavoidable = game.is_proof.then(|| Restriction::Unavoidable(game.losing_run(start)));
        return Ok(unavoidable.unwrap_or(Restriction::Undecided));
    }
    let mut best = best_fit(&mut game)?;
    if best.is_none() && !baseline.is_tabular() {
        game.set_views(|agent| everything(baseline, agent));
        best = best_fit(&mut game)?;
    }
    Ok(best
        .filter(|patches| !patches.is_empty())
        .map_or(Restriction::Undecided, Restriction::Found))
}

/// The fit that loses least, of one for each agent that can be asked first.
fn best_fit(game: &mut Game) -> Result<Option<Vec<Patch>>, RepairError> {
    let mut found = Vec::new();
    for _ in 0..game.agents.len() {
        if let Some(patches) = game.clone().restrict()?
            && let Some(plan) = game.judge.patched(&patches)
        {
            found.push((game.judge.loss(&plan)?, patches));
        }
        game.agents.rotate_left(1);
    }
    let best = found.into_iter().min_by_key(|(loss, patches)| (*loss, patches.len()));
    Ok(best.map(|(_, patches)| patches))
}

/// All of a joint state but the state of `agent`.
fn everything(plan: &Plan, agent: AgentId) -> Vec<Variable> {
    let others = plan.stateful().filter(|&(id, it)| id != agent && it.states.len() > 1);
    plan.var_ids().map(Variable::var).chain(others.map(|(id, _)| Variable::state(id))).collect()
}
