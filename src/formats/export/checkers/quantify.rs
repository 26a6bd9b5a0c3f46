//! What holds of a joint state for some joint action, or for all, as a condition on the state.
//!
//! Other checkers look at one joint action at a time, so they cannot see a dead end or a veto.
//! Actions are eliminated one by one, each from the conjuncts that read it (Dechter, 1999).

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::rows::{all, any};
use crate::model::{AgentId, Condition, MAX_DIAGRAM_SIZE, Plan, TooLarge, Variable};

/// The joint states that enable nothing, reachable or not. `entries` has each agent's condition
/// for having an entry.
pub fn dead_ends(plan: &Plan, entries: &[Condition]) -> Result<Condition, TooLarge> {
    Ok(all(exists(plan, entries.to_vec(), |_| true)?).not())
}

/// The joint states in which some agent blocks what the fixed ones may do.
pub fn vetoes(plan: &Plan, entries: &[Condition]) -> Result<Condition, TooLarge> {
    let is_fixed = |agent: AgentId| plan[agent].is_fixed;
    let (of_world, of_others): (Vec<_>, Vec<_>) =
        plan.iter().map(|(id, _)| id).zip(entries).partition(|&(id, _)| is_fixed(id));
    let watching = of_others.into_iter().filter(|(_, entry)| actors(entry).any(is_fixed));
    let blocks: Vec<_> = watching.map(|(_, entry)| entry.not()).collect();
    if blocks.is_empty() {
        return Ok(Condition::FALSE);
    }
    let mut conjuncts = exists(plan, entries.to_vec(), is_fixed)?;
    conjuncts.extend(of_world.into_iter().map(|(_, entry)| entry.clone()));
    conjuncts.push(any(blocks));
    Ok(all(exists(plan, conjuncts, |_| true)?))
}

/// The joint states in which every joint action satisfies `condition`.
pub fn for_all_actions(plan: &Plan, condition: &Condition) -> Result<Condition, TooLarge> {
    if actors(condition).next().is_none() {
        return Ok(condition.clone());
    }
    // Most often one joint action fails it in every state, however many agents it reads.
    let Some(escape) = condition.not().some_action(plan.agents.len())? else {
        return Ok(Condition::TRUE);
    };
    if condition.restrict(|variable| Some(escape[variable.as_action()?].0)).is_false() {
        return Ok(Condition::FALSE);
    }
    Ok(all(exists(plan, vec![condition.not()], |_| true)?).not())
}

/// Conjuncts that hold where some actions of the `chosen` agents satisfy all of `conjuncts`.
pub fn exists(
    plan: &Plan,
    mut conjuncts: Vec<Condition>,
    chosen: impl Fn(AgentId) -> bool,
) -> Result<Vec<Condition>, TooLarge> {
    let (mut buckets, mut done) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    let mut work = 16 * MAX_DIAGRAM_SIZE;
    loop {
        for conjunct in conjuncts.drain(..) {
            match actors(&conjunct).filter(|&agent| chosen(agent)).min() {
                Some(agent) => buckets.entry(agent).or_default().push(conjunct),
                None => done.push(conjunct),
            }
        }
        let Some((agent, bucket)) = buckets.pop_first() else { return Ok(done) };
        let joined = Condition::all(bucket)?;
        let mut cases: IndexSet<_, FxBuildHasher> = IndexSet::default();
        for action in plan[agent].actions.ids() {
            let case = joined.restrict(|it| (it == Variable::action(agent)).then_some(action.0));
            work = work.checked_sub(case.size()).ok_or(TooLarge)?;
            cases.insert(case);
        }
        conjuncts.push(Condition::any(cases.into_iter().collect())?);
    }
}

/// The agents whose actions `condition` may depend on, some more than once.
pub fn actors(condition: &Condition) -> impl Iterator<Item = AgentId> {
    condition.variables().filter_map(Variable::as_action)
}
