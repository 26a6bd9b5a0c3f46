//! Sets of infinite runs, and whether one of them satisfies a formula or an automaton.

use super::formula::Unfolding;
use super::{Formula, Moment, Plan, Watcher};

/// A live run: every step so far, and the state that they led to.
#[derive(Clone, Debug)]
pub struct Run {
    pub past: Vec<Moment>,
    pub state: usize,
}

/// The infinite paths from `starts`, in a graph whose edges are labelled with steps.
pub struct Runs<'a> {
    plan: &'a Plan,
    starts: Vec<usize>,
    nodes: usize,
    edges: Vec<(usize, Moment, usize)>,
}

/// An edge of a product, with a bit for each acceptance set that it is in.
struct Edge {
    from: usize,
    to: usize,
    marks: u32,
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
        Self {
            plan,
            starts: (0..states.len()).collect(),
            nodes: past.len() + reachable.len(),
            edges: history.chain(future).collect(),
        }
    }

    /// The one run that takes `moments`, and then repeats all but the first `prefix` for ever.
    pub fn lasso(plan: &'a Plan, moments: &[Moment], prefix: usize) -> Self {
        let following = (1..moments.len()).chain([prefix]);
        let edges = moments.iter().zip(following).enumerate().map(|(at, (&m, to))| (at, m, to));
        Self { plan, starts: vec![0], nodes: moments.len(), edges: edges.collect() }
    }

    /// Whether `formula` has the value `wanted` on some run.
    pub fn some_gives(&self, formula: &Formula, wanted: bool) -> bool {
        let operators = formula.temporal_operators();
        let (mut edges, mut second_nodes) = (Vec::new(), Vec::new());
        for &(from, moment, to) in &self.edges {
            let states = &self.plan.joint_states[moment.state];
            let actions = &self.plan.joint_actions[moment.action];
            for later in 0..1 << operators {
                let mut step = Unfolding::guessing(later);
                let value = formula.value(states, actions, &mut step);
                let target = to << operators | later as usize;
                if value == wanted && self.starts.contains(&from) {
                    second_nodes.push(target);
                }
                let source = from << operators | step.now as usize;
                edges.push(Edge { from: source, to: target, marks: step.settled | 1 << operators });
            }
        }
        let fair = fair_nodes(self.nodes << operators, edges, operators + 1);
        second_nodes.iter().any(|&node| fair[node])
    }

    /// Whether some run takes `automaton` through a bad state infinitely often.
    pub fn some_is_accepted(&self, automaton: &[Watcher]) -> bool {
        let size = automaton.len();
        let mut edges = Vec::new();
        for &(from, moment, to) in &self.edges {
            for (own, state) in automaton.iter().enumerate() {
                edges.extend(state.targets(self.plan, moment).map(|target| Edge {
                    from: from * size + own,
                    to: to * size + target,
                    marks: state.bad.into(),
                }));
            }
        }
        let fair = fair_nodes(self.nodes * size, edges, 1);
        let accepts = |own: usize| self.starts.iter().any(|start| fair[start * size + own]);
        (0..size).any(|own| automaton[own].initial && accepts(own))
    }
}

/// The nodes with a path that meets each of `sets` acceptance sets infinitely often, as Emerson and
/// Lei's greatest fixed point: drop what cannot reach one of the sets, until nothing is dropped.
fn fair_nodes(nodes: usize, mut edges: Vec<Edge>, sets: u32) -> Vec<bool> {
    loop {
        let before = edges.len();
        let mut reaches = Vec::new();
        for set in 0..sets {
            reaches = vec![false; nodes];
            let mut grew = true;
            while std::mem::take(&mut grew) {
                for edge in edges.iter().rev() {
                    if !reaches[edge.from] && (edge.marks >> set & 1 == 1 || reaches[edge.to]) {
                        (reaches[edge.from], grew) = (true, true);
                    }
                }
            }
            edges.retain(|edge| reaches[edge.to]);
        }
        if edges.len() == before {
            return reaches;
        }
    }
}
