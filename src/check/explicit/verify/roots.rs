//! Where the runs under judgement begin.

use super::Node;
use crate::budget::{Budget, List, Meter, Stop};
use crate::check::checker::Position;
use crate::check::explicit::product::{Id, Product, StateSet};
use crate::model::{JointState, Plan, Progress, Property, StateId};

#[derive(Clone, Debug, Default)]
pub struct Roots {
    pub states: List<Id>,
    /// What each property remembers of the run that led here.
    pub progress: Vec<Progress>,
    /// For each of the plan's assumptions, whether that run has left it pending.
    pub pending: Vec<bool>,
}

impl Roots {
    /// For runs that begin in `states`, which are initial.
    pub fn initial(
        states: impl Iterator<Item = JointState>,
        plan: &Plan,
        properties: &[Property],
        product: &mut impl Product,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let (mut ids, budget) = (List::default(), meter.budget());
        for state in states {
            meter.work(4 + plan.agents.len() / 8)?;
            ids.push(product.id(&state, budget)?, budget)?;
        }
        let progress = properties.iter().map(Progress::start).collect();
        Ok(Self { states: ids, progress, pending: vec![false; plan.fairness.len()] })
    }

    /// For the ways in which a live run may go on.
    pub fn at(
        position: &Position,
        product: &mut impl Product,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        Self::of_run(position, product.id(&position.state, meter.budget())?, meter.budget())
    }

    /// As [`at`](Self::at), where the position's joint state has the number `state`.
    pub fn of_run(position: &Position, state: Id, budget: &Budget) -> Result<Self, Stop> {
        let (Position { progress, pending, .. }, mut states) = (position, List::default());
        states.push(state, budget)?;
        Ok(Self { states, progress: progress.clone(), pending: pending.clone() })
    }

    pub fn in_phases<'a>(&'a self, phases: &'a [StateId]) -> impl Iterator<Item = Node> + Clone {
        let nodes_of = move |&state| phases.iter().map(move |&phase| Node::new(state, phase));
        self.states.iter().flat_map(nodes_of)
    }

    /// The roots under a monitor with one phase.
    pub fn plain_nodes(&self) -> impl Iterator<Item = Node> + Clone {
        self.in_phases(&[StateId(0)])
    }
}

/// The runs that one search is about.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub plan: &'a Plan,
    pub roots: &'a Roots,
    /// The phases that the monitor starts in.
    pub starts: &'a [StateId],
    /// At least the reachable states.
    pub reach: &'a StateSet,
}

impl<'a> Scope<'a> {
    /// Under a monitor with one phase.
    pub fn plain(plan: &'a Plan, roots: &'a Roots, reach: &'a StateSet) -> Self {
        Self { plan, roots, starts: &[StateId(0)], reach }
    }

    pub fn root_nodes(&self) -> impl Iterator<Item = Node> + Clone + use<'a> {
        self.roots.in_phases(self.starts)
    }
}
