//! The reachable product as an explicit graph.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::shares;
use crate::budget::{Budget, Reservation, Stop};
use crate::model::{
    Branch, Condition, JointState, MAX_DIAGRAM_SIZE, Plan, StateId, Table, TooLarge,
};

/// Why a plan was not explored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unexplored {
    Stopped(Stop),
    TooLarge,
}

impl From<Stop> for Unexplored {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<TooLarge> for Unexplored {
    fn from(_: TooLarge) -> Self {
        Self::TooLarge
    }
}

/// The joint states nearest to the initial ones, numbered breadth first.
#[derive(Debug, Default)]
pub struct Behaviour {
    pub states: IndexSet<JointState, FxBuildHasher>,
    /// How many of the first states are initial.
    pub initial: usize,
    /// One for each of the first states. The rest have been seen but not entered.
    pub successors: Vec<Successors>,
    reservation: Reservation,
}

/// The steps that leave one joint state.
#[derive(Debug)]
pub struct Successors {
    /// Its entries are the numbers of joint states.
    pub row: Table,
    /// Each next state, in order, with the share of all joint actions that lead there.
    pub edges: Vec<(usize, f64)>,
}

impl Successors {
    pub fn targets(&self) -> impl Iterator<Item = usize> {
        self.edges.iter().map(|&(target, _)| target)
    }

    /// The share of all joint actions that are enabled.
    pub fn width(&self) -> f64 {
        self.edges.iter().map(|&(_, share)| share).sum()
    }

    /// The next states under the joint actions within `on`, in order.
    pub fn targets_on(&self, on: &Condition) -> Result<Vec<usize>, TooLarge> {
        let within = self.row.diagram().zip(&*on.to_diagram()?, |leaf, within| leaf * within)?;
        Ok(Table::from_diagram(within).targets().into_iter().map(StateId::index).collect())
    }

    /// The joint actions that lead to a state that is `wanted`.
    pub fn leading_to(&self, wanted: impl Fn(usize) -> bool) -> Condition {
        let is_wanted = |leaf| Table::entry_of(leaf).is_some_and(|target| wanted(target.index()));
        Condition::where_value(self.row.diagram(), is_wanted)
    }
}

impl Behaviour {
    /// Enters states for as long as no more than `limit` have been seen, and stops at one that
    /// has far more successors than that.
    pub fn explore(plan: &Plan, limit: usize, budget: &Budget) -> Result<Self, Unexplored> {
        Self::explore_while(plan, limit, budget, |_| true)
    }

    /// As [`explore`](Self::explore), for as long as `goes_on` says so of each state's steps.
    pub fn explore_while(
        plan: &Plan,
        limit: usize,
        budget: &Budget,
        mut goes_on: impl FnMut(&Successors) -> bool,
    ) -> Result<Self, Unexplored> {
        let states: IndexSet<_, _> = plan.initial_states().take(limit + 1).collect();
        let mut graph = Self {
            initial: states.len(),
            states,
            successors: Vec::new(),
            reservation: Reservation::default(),
        };
        let bytes_a_state = 2 * size_of::<Successors>()
            + 64
            + (plan.agents.len() + plan.vars.len()) * size_of::<StateId>();
        let mut bytes_in_successors = 0;
        let largest_row = limit.saturating_mul(16).clamp(1 << 14, MAX_DIAGRAM_SIZE);
        while !graph.is_whole()
            && graph.states.len() <= limit
            && graph.successors.last().is_none_or(&mut goes_on)
        {
            let state = &graph.states[graph.successors.len()];
            let Ok(joint) = plan.patched_row(state, plan.patch(state), largest_row) else { break };
            let number = |leaf| {
                let target = Table::entry_of(leaf).map(|entry| &joint.targets[entry.index()]);
                Table::leaf(target.map(|target| graph.number(target)))
            };
            let row = Table::from_diagram(joint.row.diagram().map(number));
            let edge = |(leaf, share)| Some((Table::entry_of(leaf)?.index(), share));
            let edges: Vec<_> = shares(plan, row.diagram()).into_iter().filter_map(edge).collect();
            bytes_in_successors +=
                row.diagram().size() * size_of::<Branch>() + size_of_val(&edges[..]);
            graph.successors.push(Successors { row, edges });
            if graph.successors.len().is_multiple_of(64) {
                budget.check()?;
                graph
                    .reservation
                    .cover(bytes_in_successors + graph.states.len() * bytes_a_state, budget)?;
            }
        }
        Ok(graph)
    }

    fn number(&mut self, state: &JointState) -> StateId {
        let known = self.states.get_index_of(state);
        known.unwrap_or_else(|| self.states.insert_full(state.clone()).0).into()
    }

    /// Whether every reachable state has been entered.
    pub fn is_whole(&self) -> bool {
        self.initial > 0 && self.successors.len() == self.states.len()
    }

    /// Each state that has been entered, with its steps.
    pub fn iter(&self) -> impl Iterator<Item = (&JointState, &Successors)> {
        self.states.iter().zip(&self.successors)
    }

    pub fn successors(&self, state: &JointState) -> Option<&Successors> {
        self.successors.get(self.states.get_index_of(state)?)
    }

    /// For each state, those that lead to it.
    pub fn predecessors(&self) -> Vec<Vec<usize>> {
        let mut predecessors = vec![Vec::new(); self.states.len()];
        for (state, successors) in self.successors.iter().enumerate() {
            successors.targets().for_each(|target| predecessors[target].push(state));
        }
        predecessors
    }

    /// A shortest way from an initial state to `state`, with both ends.
    pub fn path_to(&self, mut state: usize) -> Vec<usize> {
        let (predecessors, mut path) = (self.predecessors(), vec![state]);
        while state >= self.initial {
            state = predecessors[state][0];
            path.push(state);
        }
        path.reverse();
        path
    }

    /// For each state, whether every run from it comes to a dead end.
    pub fn doomed(&self) -> Vec<bool> {
        let mut ways_on: Vec<usize> =
            self.successors.iter().map(|successors| successors.edges.len()).collect();
        let mut pending: Vec<_> = (0..ways_on.len()).filter(|&state| ways_on[state] == 0).collect();
        let predecessors = if pending.is_empty() { Vec::new() } else { self.predecessors() };
        let mut doomed = vec![false; self.states.len()];
        while let Some(state) = pending.pop() {
            doomed[state] = true;
            for &earlier in &predecessors[state] {
                ways_on[earlier] -= 1;
                if ways_on[earlier] == 0 {
                    pending.push(earlier);
                }
            }
        }
        doomed
    }
}
