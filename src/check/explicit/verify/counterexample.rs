//! Turns a defect into the run that shows it.

use super::{
    BidirectionalSearch, Ceiling, Defect, Effort, Ending, Explorer, Graph, Kind, Node, Ranks, Task,
    Witness, lasso,
};
use crate::budget::{List, Stop};
use crate::check::explicit::product::Product;
use crate::model::Trace;

/// A cycle that waits for ever is written out up to a deadline of this many steps.
const MAX_UNROLLED: u64 = 1 << 18;

/// A run from a root that ends as soon as it is hopeless. `defect` is reachable.
pub fn counterexample<P: Product>(
    graph: &mut Graph<P>,
    task: &Task<P::Guard>,
    defect: Defect,
    effort: Effort,
) -> Result<Witness, Stop> {
    let (defect, wait) = match defect {
        Defect::Overdue(start) => {
            longest_wait(graph, start, task.obligation.ceiling(task.scope.roots))?
        }
        _ => (defect, Vec::new()),
    };
    let trace = if let Defect::Cycle(accepting) = defect {
        lasso(graph, task.scope.root_nodes(), task.scope.reach, accepting, effort)?
    } else {
        let (goal, budget) = ([defect.node()], graph.budget());
        let mut search = BidirectionalSearch::new(
            task.scope.root_nodes(),
            goal,
            task.scope.reach,
            |_| true,
            budget,
        )?;
        let mut path = search.path(graph, usize::MAX)?.expect("the defect is reachable");
        path.extend(wait);
        Trace { prefix: graph.steps_to_end(&path)?, cycle: Vec::new() }
    };
    let trace = match task.obligation.kind {
        Kind::Endless => return Err(Stop::Memory),
        Kind::Deadline(within) if within > MAX_UNROLLED && !trace.cycle.is_empty() => trace,
        Kind::Deadline(_) | Kind::Prefixes => cut_where_hopeless(graph, task, &trace, defect)?,
        _ => trace,
    };
    Witness::new(trace, task.scope.plan).budgeted(task.scope.plan, graph.budget())
}

/// The nodes after `start` on a path that is too long for `ceiling`, or another defect on the way.
fn longest_wait<P: Product>(
    graph: &mut Graph<P>,
    start: Node,
    ceiling: Ceiling,
) -> Result<(Defect, Vec<Node>), Stop> {
    let mut levels = Ranks::new(graph.monitor.phases(), None, Ceiling::NONE);
    if let Some(defect) = Explorer::default().explore(graph, &mut levels, [start])? {
        return Ok((defect, Vec::new()));
    }
    let (mut path, mut neighbours) = (Vec::new(), List::default());
    for _ in 0..ceiling.at(start) {
        neighbours.clear();
        graph.successors(*path.last().unwrap_or(&start), |_| true, &mut neighbours)?;
        let highest = neighbours.iter().map(|it| it.node).max_by_key(|&node| levels.get(node));
        path.push(highest.expect("the path is longer than the ceiling"));
    }
    Ok((Defect::Overdue(start), path))
}

/// Follows `trace` by the model's own rules, which so have the last word on the violation.
fn cut_where_hopeless<P: Product>(
    graph: &mut Graph<P>,
    task: &Task<P::Guard>,
    trace: &Trace,
    defect: Defect,
) -> Result<Trace, Stop> {
    let (mut progress, mut prefix) =
        (task.scope.roots.progress[task.obligation.property].clone(), Vec::new());
    for step in trace.prefix.iter().chain(trace.cycle.iter().cycle()) {
        graph.meter.work(1)?;
        prefix.push(step.clone());
        if let Some(action) = &step.action {
            progress.advance(task.property, &step.state, action);
        }
        if progress.is_hopeless(task.property) {
            // A run that was hopeless from its start lacks an action only at a dead end.
            if let Some(last) = prefix.last_mut().filter(|last| last.action.is_none()) {
                let plan = task.scope.plan;
                let some =
                    plan.enabled(&last.state).and_then(|it| it.some_action(plan.agents.len()));
                last.action = some.map_err(|_| Stop::Memory)?;
            }
            return Ok(Trace { prefix, cycle: Vec::new() });
        }
    }
    match (defect, &graph.monitor.endings[defect.node().phase().index()]) {
        (Defect::Ending(_), Ending::IfEvery(_) | Ending::IfSome(_)) => {
            Ok(Trace { prefix, cycle: Vec::new() })
        }
        // The wait is longer than a rank can count, and the deadline longer still.
        _ => Err(Stop::Memory),
    }
}
