//! A fair cycle within a fair component.

use super::streett::{Part, successor_in};
use crate::budget::Stop;
use crate::check::explicit::product::Product;
use crate::check::explicit::verify::{Graph, Node, Tree};
use crate::model::{Assumption, Condition, TraceStep};

/// A cycle within `whole` that satisfies every assumption, and its first node.
pub fn fair_cycle<P: Product>(
    graph: &mut Graph<P>,
    fairness: &[Assumption],
    whole: Part,
) -> Result<Option<(Node, Vec<TraceStep>)>, Stop> {
    let Some(part) = whole.find_fair(graph, fairness)? else { return Ok(None) };
    let entry = part.members()[0];
    Ok(Some((entry, cycle_from(graph, fairness, &part, entry, &vec![false; fairness.len()])?)))
}

/// An accepting cycle from `entry` that satisfies every assumption, and answers those that are
/// `pending`. It goes to the nearest step that it lacks until the way back lacks none.
pub fn cycle_from<P: Product>(
    graph: &mut Graph<P>,
    fairness: &[Assumption],
    part: &Part,
    entry: Node,
    pending: &[bool],
) -> Result<Vec<TraceStep>, Stop> {
    let mut walk = Walk { part, steps: Vec::new(), end: entry };
    let mut debts = Debts::new(fairness, pending);
    walk.take_nearest(graph, &part.allowed, true)?;
    loop {
        debts.note(&walk.steps[debts.noted..]);
        let mut closed = debts.clone();
        let (way_back, _) = walk.way_to(graph, |_, node| Ok(node == entry))?;
        closed.note(&way_back);
        let Some(owed) = closed.first() else { return Ok([walk.steps, way_back].concat()) };
        walk.take_nearest(graph, &part.steps_with(owed)?, false)?;
    }
}

struct Walk<'a> {
    part: &'a Part,
    steps: Vec<TraceStep>,
    end: Node,
}

impl Walk<'_> {
    fn way_to<P: Product>(
        &self,
        graph: &mut Graph<P>,
        mut is_goal: impl FnMut(&mut Graph<P>, Node) -> Result<bool, Stop>,
    ) -> Result<(Vec<TraceStep>, Node), Stop> {
        let monitor = graph.restriction(&self.part.allowed)?;
        let (mut tree, mut graph) = (Tree::new([self.end], graph.budget())?, graph.under(&monitor));
        let admits = |node| self.part.has(node);
        let path = tree.path_to(&mut graph, admits, |graph, node, _| is_goal(graph, node))?;
        let path = path.expect("a fair component is strongly connected, and has the step");
        Ok((graph.steps(&path)?, path[path.len() - 1]))
    }

    fn take_nearest<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        condition: &Condition,
        only_accepting: bool,
    ) -> Result<(), Stop> {
        let (monitor, mut next) = (graph.restriction(condition)?, None);
        let (way, from) = self.way_to(graph, |graph, node| {
            let is_inside = |next| self.part.has(next);
            next = successor_in(&mut graph.under(&monitor), node, only_accepting, is_inside)?;
            Ok(next.is_some())
        })?;
        self.end = next.expect("the way ends before the step");
        self.steps.extend(way);
        self.steps.extend(graph.under(&monitor).steps(&[from, self.end])?);
        Ok(())
    }
}

/// Which assumptions a cycle has yet to answer.
#[derive(Clone)]
struct Debts<'a> {
    fairness: &'a [Assumption],
    is_triggered: Vec<bool>,
    is_answered: Vec<bool>,
    /// The number of steps so far.
    noted: usize,
}

impl<'a> Debts<'a> {
    fn new(fairness: &'a [Assumption], pending: &[bool]) -> Self {
        let is_answered = vec![false; fairness.len()];
        Self { fairness, is_triggered: pending.to_vec(), is_answered, noted: 0 }
    }

    fn note(&mut self, steps: &[TraceStep]) {
        self.noted += steps.len();
        for (at, Assumption { form, .. }) in self.fairness.iter().enumerate() {
            let occurs = |condition| steps.iter().any(|step| step.satisfies(condition));
            self.is_answered[at] = self.is_answered[at] || occurs(form.response());
            self.is_triggered[at] = self.is_triggered[at] || form.trigger().is_none_or(occurs);
        }
    }

    fn first(&self) -> Option<&'a Condition> {
        let at =
            (0..self.fairness.len()).find(|&at| self.is_triggered[at] && !self.is_answered[at]);
        at.map(|at| self.fairness[at].form.response())
    }
}
