//! A way to a fair component that leaves no `p ~> q` pending whose `q` the component lacks.
//!
//! The search goes backward with the set of assumptions that are still *at risk*: no later step
//! answers them, so no step may trigger them. It stays among the states that such a trigger leads
//! to. Choosing among many responses is NP-hard, so it keeps only the smallest sets at each node.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::streett::answering;
use crate::budget::{Budget, List, Reservation, Stop};
use crate::check::explicit::product::{HashIndex, Product};
use crate::check::explicit::verify::{BidirectionalSearch, Graph, Node, Scope, Tree};
use crate::model::{Assumption, Condition, TraceStep};

/// Places among the plan's assumptions, in order.
type Set = Rc<[usize]>;

struct Label {
    node: Node,
    at_risk: Set,
    /// The label that it leads to, by a step that satisfies this condition.
    next: Option<(usize, Condition)>,
    /// An earlier label of the same node.
    sibling: Option<usize>,
}

#[derive(Default)]
struct Search {
    labels: List<Label>,
    /// Each node, with its latest label.
    latest: List<(Node, usize)>,
    index: HashIndex,
    /// Places in `labels`, those with least at risk first.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    bytes: usize,
    reservation: Reservation,
}

/// The steps from a root to one of `goals`, and that goal, after which none of the assumptions at
/// `unanswered` is pending. Each of those is a `p ~> q`.
pub fn approach<P: Product>(
    graph: &mut Graph<P>,
    scope: &Scope,
    goals: &[Node],
    unanswered: &[usize],
) -> Result<Option<(Vec<TraceStep>, Node)>, Stop> {
    let (mut search, budget) = (Search::default(), graph.budget());
    if unanswered.is_empty() {
        let goals = goals.iter().copied();
        let mut plain =
            BidirectionalSearch::new(scope.root_nodes(), goals, scope.reach, |_| true, budget)?;
        let Some(path) = plain.path(graph, usize::MAX)? else { return Ok(None) };
        return Ok(Some((graph.steps(&path)?, path[path.len() - 1])));
    }
    let (roots, at_risk) = (Tree::new(scope.root_nodes(), budget)?, Set::from(unanswered));
    goals.iter().try_for_each(|&goal| search.offer(goal, &at_risk, None, budget))?;
    let mut known: Option<(Set, Steps)> = None;
    while let Some(Reverse((_, at))) = search.queue.pop() {
        let (node, at_risk) = (search.labels[at].node, Rc::clone(&search.labels[at].at_risk));
        if roots.contains(node) && at_risk.iter().all(|&it| !scope.roots.pending[it]) {
            return search.follow(graph, Vec::new(), at).map(Some);
        } else if at_risk.is_empty() {
            let mut plain = BidirectionalSearch::new(
                scope.root_nodes(),
                [node],
                scope.reach,
                |_| true,
                budget,
            )?;
            if let Some(path) = plain.path(graph, usize::MAX)? {
                let steps = graph.steps(&path)?;
                return search.follow(graph, steps, at).map(Some);
            }
            for &unreachable in plain.into_ancestors(graph)?.iter() {
                search.label(unreachable, &at_risk, None, budget)?;
            }
            continue;
        }
        let steps = match known.take() {
            Some((set, steps)) if set == at_risk => steps,
            _ => Steps::new(&scope.plan.fairness, &at_risk)?,
        };
        search.expand(graph, scope, at, &steps)?;
        known = Some((at_risk, steps));
    }
    Ok(None)
}

/// The steps that may come while some assumptions are at risk.
struct Steps {
    /// They answer each of those that they trigger.
    harmless: Condition,
    /// Of those, the ones that answer some.
    answering: Condition,
}

impl Steps {
    fn new(fairness: &[Assumption], at_risk: &[usize]) -> Result<Self, Stop> {
        let opens = at_risk
            .iter()
            .map(|&at| &fairness[at].form)
            .filter_map(|form| form.trigger().map(|trigger| trigger.without(form.response())));
        let harmful = opens.collect::<Result<_, _>>().and_then(Condition::any);
        let harmless = harmful.map_err(|_| Stop::Memory)?.not();
        Ok(Self { answering: answering(&harmless, fairness, at_risk)?, harmless })
    }
}

impl Search {
    fn expand<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        scope: &Scope,
        at: usize,
        steps: &Steps,
    ) -> Result<(), Stop> {
        let (node, at_risk) = (self.labels[at].node, Rc::clone(&self.labels[at].at_risk));
        let (fairness, budget) = (&scope.plan.fairness, graph.budget());
        let (monitor, mut sources) = (graph.restriction(&steps.harmless)?, List::default());
        graph.under(&monitor).predecessors(node, |_| true, scope.reach, &mut sources)?;
        for source in sources.iter().map(|source| source.node) {
            // Each step that is found answers something that each earlier one did not.
            let mut wanted = steps.answering.clone();
            loop {
                let monitor = graph.restriction(&wanted)?;
                let Some(step) = graph.under(&monitor).step(source, node)? else { break };
                let stays = |&it: &usize| !step.satisfies(fairness[it].form.response());
                let left: Set = at_risk.iter().copied().filter(stays).collect();
                self.offer(source, &left, Some((at, wanted.clone())), budget)?;
                wanted = answering(&wanted, fairness, &left)?;
            }
            self.offer(source, &at_risk, Some((at, steps.harmless.clone())), budget)?;
        }
        Ok(())
    }

    fn offer(
        &mut self,
        node: Node,
        at_risk: &Set,
        next: Option<(usize, Condition)>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let new = self.label(node, at_risk, next, budget)?;
        self.queue.extend(new.map(|at| Reverse((at_risk.len(), at))));
        Ok(())
    }

    /// The new label's place, unless `node` has one with no more at risk.
    fn label(
        &mut self,
        node: Node,
        at_risk: &Set,
        next: Option<(usize, Condition)>,
        budget: &Budget,
    ) -> Result<Option<usize>, Stop> {
        let Self { labels, latest, index, .. } = self;
        let (place, at) =
            (index.find_or_insert(node, latest.len(), |it| latest[it].0, budget)?, labels.len());
        let sibling = place.map(|place| latest[place].1);
        let is_no_worse =
            |it: usize| labels[it].at_risk.iter().all(|it| at_risk.binary_search(it).is_ok());
        if std::iter::successors(sibling, |&it| labels[it].sibling).any(is_no_worse) {
            return Ok(None);
        }
        match place {
            Some(place) => latest[place].1 = at,
            None => latest.push((node, at), budget)?,
        }
        labels.push(Label { node, at_risk: Rc::clone(at_risk), next, sibling }, budget)?;
        self.bytes += 4 * size_of::<usize>() + size_of_val(&**at_risk) / Rc::strong_count(at_risk);
        self.reservation.cover(self.bytes, budget)?;
        Ok(Some(at))
    }

    /// Continues `steps`, which end at the label at `at`, to a goal.
    fn follow<P: Product>(
        &self,
        graph: &mut Graph<P>,
        mut steps: Vec<TraceStep>,
        mut at: usize,
    ) -> Result<(Vec<TraceStep>, Node), Stop> {
        while let Some((next, condition)) = &self.labels[at].next {
            let (monitor, ends) =
                (graph.restriction(condition)?, [at, *next].map(|it| self.labels[it].node));
            steps.extend(graph.under(&monitor).steps(&ends)?);
            at = *next;
        }
        Ok((steps, self.labels[at].node))
    }
}
