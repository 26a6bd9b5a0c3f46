//! Sets of infinite runs, and whether a fair one satisfies a formula or an automaton.

use super::tableau::Unfolding;
use super::{AutomatonState, Formula, Moment, Plan, Table};

/// A live run: every step so far, and the state that they led to.
#[derive(Clone, Debug)]
pub struct Run {
    pub past: Vec<Moment>,
    pub state: usize,
}

#[derive(Clone, Debug)]
pub enum Assumption {
    /// `always eventually p`.
    Weak(Formula),
    /// `always eventually p -> always eventually q`.
    Strong(Formula, Formula),
    LeadsTo(Formula, Formula),
}

/// The infinite paths from `starts`, in a graph whose edges are labelled with steps.
pub struct Runs<'a> {
    plan: &'a Plan,
    starts: Vec<usize>,
    nodes: usize,
    edges: Vec<(Moment, Edge)>,
}

/// An edge with a bit for each acceptance set that it is in. The lowest are the assumptions'.
#[derive(Clone, Copy)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub marks: u32,
    /// The strong assumptions whose `p` it has.
    pub asks: u32,
}

impl<'a> Runs<'a> {
    /// The runs that take the steps in `past`, whether or not the plan still enables them, and then
    /// follow the plan from one of `states`.
    pub fn continuing(plan: &'a Plan, past: &[Moment], states: &[usize]) -> Self {
        let reachable = plan.reachable(states);
        let mut node = vec![usize::MAX; plan.joint_states.len()];
        for (place, &(state, _)) in reachable.iter().enumerate() {
            node[state] = past.len() + place;
        }
        let moments = reachable.iter().flat_map(|&(state, _)| plan.moments(state));
        let future = moments.filter_map(|m| Some((node[m.state], m, node[plan.next(m)?])));
        let history = past.iter().enumerate().map(|(at, &moment)| (at, moment, at + 1));
        Self::new(plan, states.len(), past.len() + reachable.len(), history.chain(future))
    }

    /// The one run that takes `moments`, and then repeats all but the first `prefix` for ever.
    pub fn lasso(plan: &'a Plan, moments: &[Moment], prefix: usize) -> Self {
        let following = (1..moments.len()).chain([prefix]);
        let edges = moments.iter().zip(following).enumerate().map(|(at, (&m, to))| (at, m, to));
        Self::new(plan, 1, moments.len(), edges)
    }

    /// The first `starts` nodes are the starts. Each node gets a copy for each set of `p ~> q`
    /// assumptions that may be waiting there.
    fn new(
        plan: &'a Plan,
        starts: usize,
        nodes: usize,
        steps: impl Iterator<Item = (usize, Moment, usize)>,
    ) -> Self {
        let waits = plan.fairness.iter().filter(|it| matches!(it, Assumption::LeadsTo(..))).count();
        let mut edges = Vec::new();
        for (from, moment, to) in steps {
            let has = |condition| plan.satisfies(moment, condition);
            for waiting in 0..1 << waits {
                let mut edge =
                    Edge { from: from << waits | waiting, to: to << waits, marks: 0, asks: 0 };
                let mut bits = 0..;
                for (number, assumption) in plan.fairness.iter().enumerate() {
                    let is_met = match assumption {
                        Assumption::Weak(p) => has(p),
                        Assumption::Strong(p, q) => {
                            edge.asks |= u32::from(has(p)) << number;
                            has(q)
                        }
                        Assumption::LeadsTo(p, q) => {
                            let bit = bits.next().expect("there is no end");
                            let still_waits = (waiting >> bit & 1 == 1 || has(p)) && !has(q);
                            edge.to |= usize::from(still_waits) << bit;
                            !still_waits
                        }
                    };
                    edge.marks |= u32::from(is_met) << number;
                }
                edges.push((moment, edge));
            }
        }
        let starts = (0..starts).map(|node| node << waits).collect();
        Self { plan, starts, nodes: nodes << waits, edges }
    }

    /// Whether `formula` has the value `wanted` on some fair run.
    pub fn some_gives(&self, formula: &Formula, wanted: bool) -> bool {
        let (operators, assumptions) = (formula.temporal_operators(), self.plan.fairness.len());
        let (mut edges, mut second_nodes) = (Vec::new(), Vec::new());
        for &(moment, edge) in &self.edges {
            let mut scope = self.plan.scope(moment, Table::Joint);
            for later in 0..1 << operators {
                let mut step = Unfolding::guessing(later);
                let value = formula.value(&mut scope, &mut step);
                let to = edge.to << operators | later as usize;
                if value == wanted && self.starts.contains(&edge.from) {
                    second_nodes.push(to);
                }
                let from = edge.from << operators | step.now as usize;
                edges.push(Edge {
                    from,
                    to,
                    marks: edge.marks | step.settled << assumptions,
                    ..edge
                });
            }
        }
        let fair = self.fair_nodes(self.nodes << operators, &edges, operators);
        second_nodes.iter().any(|&node| fair[node])
    }

    /// Whether some fair run takes `automaton` through a bad state infinitely often.
    pub fn some_is_accepted(&self, automaton: &[AutomatonState]) -> bool {
        let size = automaton.len();
        let mut edges = Vec::new();
        for &(moment, edge) in &self.edges {
            for (own, state) in automaton.iter().enumerate() {
                edges.extend(state.targets(self.plan, moment).map(|target| Edge {
                    from: edge.from * size + own,
                    to: edge.to * size + target,
                    marks: edge.marks | u32::from(state.bad) << self.plan.fairness.len(),
                    ..edge
                }));
            }
        }
        let fair = self.fair_nodes(self.nodes * size, &edges, 1);
        let accepts = |own: usize| self.starts.iter().any(|start| fair[start * size + own]);
        (0..size).any(|own| automaton[own].initial && accepts(own))
    }

    /// For each start, whether a fair run begins there.
    pub fn fair_starts(&self) -> Vec<bool> {
        let edges: Vec<_> = self.edges.iter().map(|&(_, edge)| edge).collect();
        let fair = self.fair_nodes(self.nodes, &edges, 0);
        self.starts.iter().map(|&start| fair[start]).collect()
    }

    /// Tries each choice of the strong assumptions that a run meets by ceasing to ask.
    fn fair_nodes(&self, nodes: usize, edges: &[Edge], own_sets: u32) -> Vec<bool> {
        let assumptions = self.plan.fairness.iter().enumerate();
        let strong =
            assumptions.map(|(at, it)| u32::from(matches!(it, Assumption::Strong(..))) << at);
        let (strong, sets): (u32, _) = (strong.sum(), self.plan.fairness.len() as u32 + own_sets);
        let mut fair = vec![false; nodes];
        for silent in (0..=strong).filter(|silent| silent & !strong == 0) {
            let quiet = edges.iter().filter(|edge| edge.asks & silent == 0);
            let quiet = quiet.map(|&edge| Edge { marks: edge.marks | silent, ..edge }).collect();
            let found = accepting_nodes(nodes, quiet, sets);
            fair.iter_mut().zip(found).for_each(|(fair, found)| *fair |= found);
        }
        spread_back(&mut fair, edges, |_| false);
        fair
    }
}

/// The nodes with an infinite path that meets each of `sets` acceptance sets infinitely often, as
/// Emerson and Lei's greatest fixed point: drop what cannot reach one of the sets, until nothing is.
pub fn accepting_nodes(nodes: usize, mut edges: Vec<Edge>, sets: u32) -> Vec<bool> {
    loop {
        let before = edges.len();
        let mut reaches = Vec::new();
        for set in 0..=sets {
            reaches = vec![false; nodes];
            spread_back(&mut reaches, &edges, |edge| set == sets || edge.marks >> set & 1 == 1);
            edges.retain(|edge| reaches[edge.to]);
        }
        if edges.len() == before {
            return reaches;
        }
    }
}

/// Marks each node that has a path to a marked node or a `wanted` edge.
fn spread_back(marked: &mut [bool], edges: &[Edge], wanted: impl Fn(&Edge) -> bool) {
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for edge in edges.iter().rev() {
            if !marked[edge.from] && (wanted(edge) || marked[edge.to]) {
                (marked[edge.from], grew) = (true, true);
            }
        }
    }
}
