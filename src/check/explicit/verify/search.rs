//! The searches from scratch for one obligation.

use super::{
    Blocks, Distances, Effort, Evidence, Explorer, Graph, Kind, Monitor, Node, Ranks, Roots,
    SafetyCheck, Task, Tree, Vetoes, Witness, counterexample,
};
use crate::budget::{List, Meter, Stop};
use crate::check::explicit::product::{Id, Product, StateSet};
use crate::model::{Claim, StateId, Trace};

/// A shortest counterexample. Some reachable state fails `check`.
pub fn shortest_trace<P: Product>(
    product: &mut P,
    roots: &Roots,
    check: &SafetyCheck<P::Guard>,
    meter: &mut Meter,
) -> Result<Trace, Stop> {
    Ok(trace_to(product, roots, check, meter)?.expect("a state that fails the check is reachable"))
}

/// A shortest run that fails `check`, if any does.
pub fn trace_to<P: Product>(
    product: &mut P,
    roots: &Roots,
    check: &SafetyCheck<P::Guard>,
    meter: &mut Meter,
) -> Result<Option<Trace>, Stop> {
    let blind = Monitor::blind(product);
    let mut graph = Graph::new(product, &blind, meter);
    let path =
        nearest(&mut graph, roots, |graph, state| check.is_at(graph.product, state, graph.meter))?;
    path.map(|path| check.trace(&mut graph, &path)).transpose()
}

/// Evidence for any obligation but a safety check. With [`Effort::Thorough`] the reach is exact.
/// Otherwise the answer is unknown if the obligation fails only in a stale part of the reach.
pub fn search<P: Product>(
    product: &mut P,
    task: &Task<P::Guard>,
    effort: Effort,
    meter: &mut Meter,
) -> Result<Evidence, Stop> {
    let graph = &mut Graph::new(product, &task.obligation.monitor, meter);
    match &task.obligation.kind {
        Kind::Safety(_) => unreachable!("the sweep of the reach settles these"),
        Kind::Emptiness | Kind::Prefixes | Kind::Endless | Kind::Deadline(_) => {
            rank(graph, task, effort)
        }
        Kind::FairEmptiness => Ok(match Blocks::search(graph, &task.scope)? {
            Ok(blocks) => Evidence::Unfair(Box::new(blocks)),
            Err(trace) => Evidence::witnessed(Witness::new(trace, task.scope.plan)),
        }),
        Kind::Recovery(goal) => {
            let (distances, traps) = Distances::new(graph, &task.scope, goal)?;
            if traps.len() == 0 {
                return Ok(Evidence::Recoverable(Box::new(distances)));
            }
            let path = nearest(graph, task.scope.roots, |_, state| Ok(traps.contains(state)))?;
            let Some(path) = path else { return Ok(Evidence::Unknown) };
            let trace = Trace { prefix: graph.steps_to_end(&path)?, cycle: Vec::new() };
            Ok(Evidence::witnessed(Witness::new(trace, task.scope.plan)))
        }
        Kind::NoVeto => find_veto(graph, task),
    }
}

/// A shortest path from a root to a state that `is_goal` accepts, under a monitor with one phase.
pub fn nearest<P: Product>(
    graph: &mut Graph<P>,
    roots: &Roots,
    mut is_goal: impl FnMut(&mut Graph<P>, Id) -> Result<bool, Stop>,
) -> Result<Option<Vec<Node>>, Stop> {
    let mut tree = Tree::new(roots.plain_nodes(), graph.budget())?;
    tree.path_to(graph, |_| true, |graph, node, _| is_goal(graph, node.state()))
}

fn find_veto<P: Product>(graph: &mut Graph<P>, task: &Task<P::Guard>) -> Result<Evidence, Stop> {
    let (mut vetoes, mut vetoed) = (Vetoes::new(task.scope.plan), None);
    let mut states = Vetoes::are_possible(task.scope.plan)
        .then(|| task.scope.reach.iter())
        .into_iter()
        .flatten();
    while vetoed.is_none() {
        let Some(state) = states.next() else { return Ok(Evidence::Safe) };
        vetoed = vetoes.at(graph.product, state, graph.meter)?;
    }
    let path = nearest(graph, task.scope.roots, |graph, state| {
        vetoed = vetoes.at(graph.product, state, graph.meter)?;
        Ok(vetoed.is_some())
    })?;
    let (Some(path), Some(vetoed)) = (path, vetoed) else { return Ok(Evidence::Unknown) };
    let trace = Trace { prefix: graph.steps_to_end(&path)?, cycle: Vec::new() };
    Ok(Evidence::witnessed(Witness::of_veto(trace, vetoed, task.scope.plan)))
}

/// Ranks what the roots lead to, or stops at the first defect.
fn rank<P: Product>(
    graph: &mut Graph<P>,
    task: &Task<P::Guard>,
    effort: Effort,
) -> Result<Evidence, Stop> {
    let expects_a_proof =
        effort == Effort::Thorough && !matches!(task.property.claim, Claim::Possibly(_));
    let (phases, ceiling) = (graph.monitor.phases(), task.obligation.ceiling(task.scope.roots));
    if expects_a_proof && let Some(idle) = graph.monitor.idle_phase(task.scope.starts) {
        let mut ranks = Ranks::new(phases, Some(idle), ceiling);
        if Explorer::default().explore(graph, &mut ranks, task.scope.root_nodes())?.is_none()
            && rank_over_reach(graph, &mut ranks, task.scope.reach, idle)?
        {
            ranks.finish();
            return Ok(Evidence::Ranked(ranks));
        }
    }
    let mut ranks = Ranks::new(phases, None, ceiling);
    let Some(defect) = Explorer::default().explore(graph, &mut ranks, task.scope.root_nodes())?
    else {
        ranks.finish();
        return Ok(Evidence::Ranked(ranks));
    };
    drop(ranks);
    counterexample(graph, task, defect, effort).map(Evidence::witnessed)
}

/// Ranks what the reach leads to on leaving the idle phase, and says whether that met no defect.
/// Going through the reach in order is faster than finding it again, and kinder to the cache.
fn rank_over_reach<P: Product>(
    graph: &mut Graph<P>,
    ranks: &mut Ranks,
    reach: &StateSet,
    idle: StateId,
) -> Result<bool, Stop> {
    let (mut explorer, mut neighbours) = (Explorer::default(), List::default());
    let (mut batch, mut dead_ends) = (Vec::new(), List::default());
    while reach.next_batch(&mut batch) {
        neighbours.clear();
        for &state in &batch {
            graph.successors(Node::new(state, idle), |edge| edge.to != idle, &mut neighbours)?;
        }
        neighbours.retain_from(0, |neighbour| !ranks.contains(neighbour.node));
        if explorer.explore(graph, ranks, neighbours.iter().map(|it| it.node))?.is_some() {
            return Ok(false);
        } else if !graph.monitor.endings.is_empty() {
            graph.product.sift(
                &batch,
                &graph.monitor.anything,
                false,
                &mut dead_ends,
                graph.meter,
            )?;
        }
        while let Some(state) = dead_ends.pop() {
            if graph.ends_badly(Node::new(state, idle))? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
