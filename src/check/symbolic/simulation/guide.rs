//! Steers the agent of the latest edit to the edges that it has changed, where a violation is most
//! likely. The agent sees what the others do before it chooses, which no coin can make up for.

use rustc_hash::FxHashMap;

use crate::check::symbolic::system::{Module, System, Values};
use crate::model::StateId;
use crate::model::circuit::Bit;

/// An agent with more actions than this is not steered, nor one that is further from the edges.
const MOST_ACTIONS: u64 = 32;
const MOST_STEPS: usize = 16;

/// The agent, and for each of its actions where none leaves it nearer to taking such an edge.
pub fn best_actions(system: &mut System) -> Option<(usize, Vec<Bit>)> {
    let (agent, edges) = system.latest.clone()?;
    let (next, Module { input, registers, enabled, .. }) =
        (system.next(agent), &system.modules[agent]);
    let (input, state, net) = ((*input)?, registers[0], &mut system.net);
    let actions = Some(net[input].count).filter(|&count| count <= MOST_ACTIONS)?;
    let after = FxHashMap::from_iter([(state, next[0].clone())]);
    let mut step = |sources: &Values, targets: &Values| {
        let (is_in, arrives) = (net.member(state, sources), net.member(state, targets));
        let arrives = net.substitute(arrives, &after);
        net.circuit.all([*enabled, is_in, arrives])
    };
    let ends = |end: usize| edges.iter().map(|edge| u64::from(edge[end].0)).collect::<Values>();
    let (mut ranks, all) =
        (vec![step(&ends(0), &ends(1))], Values::from(0..system.modules[agent].rows.len() as u64));
    ranks.extend(layers(&system.modules[agent], ends(0)).iter().map(|layer| step(&all, layer)));
    let (mut best, mut has_better) = (vec![Bit::FALSE; actions as usize], Bit::FALSE);
    for rank in ranks {
        let had_better = has_better;
        for (action, best) in (0_u64..).zip(&mut best) {
            let bits = (0..net.bits(input).len()).map(|digit| Bit::from(action >> digit & 1 != 0));
            let has_rank = net.substitute(rank, &FxHashMap::from_iter([(input, bits.collect())]));
            *best = net.circuit.choose(had_better, *best, has_rank);
            has_better = net.circuit.or(has_better, has_rank);
        }
    }
    Some((agent, best))
}

/// `goal`, and then the states that its rows lead there from in one step, in two, and so on.
fn layers(module: &Module, goal: Values) -> Vec<Values> {
    let targets: Vec<Vec<StateId>> = module.rows.iter().map(|row| row.targets()).collect();
    let wider = |near: &Values| {
        let is_near =
            |&state: &u64| targets[state as usize].iter().any(|it| near.contains(it.0.into()));
        Some(near.or(&(0..targets.len() as u64).filter(is_near).collect()))
            .filter(|all| all != near)
    };
    std::iter::successors(Some(goal), wider).take(MOST_STEPS).collect()
}
