//! The product of a plan and a monitor, as the searches see it.

use std::sync::Arc;

use super::{Edge, Ending, Monitor, Neighbour, Node};
use crate::budget::{Budget, List, Meter, Reservation, Stop};
use crate::check::explicit::product::{Id, Product, StateSet};
use crate::model::{Condition, JointState, TraceStep};

/// A longer trace is built only if the budget has room for it.
const SHORT_TRACE: usize = 256;

pub struct Graph<'a, 'budget, P: Product> {
    pub product: &'a mut P,
    pub monitor: &'a Monitor<P::Guard>,
    pub meter: &'a mut Meter<'budget>,
    states: List<Id>,
}

impl<'a, 'budget, P: Product> Graph<'a, 'budget, P> {
    pub fn new(
        product: &'a mut P,
        monitor: &'a Monitor<P::Guard>,
        meter: &'a mut Meter<'budget>,
    ) -> Self {
        Self { product, monitor, meter, states: List::default() }
    }

    pub fn budget(&self) -> &'budget Budget {
        self.meter.budget()
    }

    pub fn restriction(&self, condition: &Condition) -> Result<Arc<Monitor<P::Guard>>, Stop> {
        self.monitor.restricted(condition, self.product)
    }

    /// The product of the same plan and another monitor.
    pub fn under<'b>(&'b mut self, monitor: &'b Monitor<P::Guard>) -> Graph<'b, 'budget, P> {
        Graph::new(self.product, monitor, self.meter)
    }

    /// Whether a run fails by coming to `node`, for the want of a way on.
    pub fn ends_badly(&mut self, node: Node) -> Result<bool, Stop> {
        Ok(match self.monitor.endings.get(node.phase().index()) {
            None => false,
            Some(Ending::Hopeless) => true,
            Some(ending) => {
                !self.product.enables(node.state(), &self.monitor.anything, self.meter)?
                    && ending.fails_at_dead_end(&self.product.state(node.state()))?
            }
        })
    }

    /// Appends the edges that leave `node` by the monitor's edges that `wanted` accepts.
    #[inline]
    pub fn successors(
        &mut self,
        node: Node,
        wanted: impl Fn(&Edge<P::Guard>) -> bool,
        out: &mut List<Neighbour>,
    ) -> Result<(), Stop> {
        self.meter.visit(1)?;
        for edge in self.monitor.leaving(node.phase()).iter().filter(|edge| wanted(edge)) {
            let budget = self.budget();
            let push = |state| out.push(edge.neighbour_to(state), budget);
            self.product.successors(node.state(), &edge.guard, self.meter, push)?;
        }
        Ok(())
    }

    /// Appends the edges that enter `node` from the joint states of `within`.
    pub fn predecessors(
        &mut self,
        node: Node,
        wanted: impl Fn(&Edge<P::Guard>) -> bool,
        within: &StateSet,
        out: &mut List<Neighbour>,
    ) -> Result<(), Stop> {
        self.meter.visit(1)?;
        for edge in self.monitor.entering(node.phase()).filter(|edge| wanted(edge)) {
            self.states.clear();
            self.product.predecessors(
                node.state(),
                &edge.guard,
                within,
                &mut self.states,
                self.meter,
            )?;
            for &state in self.states.iter() {
                out.push(
                    Neighbour { node: Node::new(state, edge.from), fall: edge.fall },
                    self.budget(),
                )?;
            }
        }
        Ok(())
    }

    /// The steps that walk `path`, each by an accepting edge if it can. The last node has none.
    pub fn steps(&mut self, path: &[Node]) -> Result<Vec<TraceStep>, Stop> {
        if let Some(first) = path.first().filter(|_| path.len() > SHORT_TRACE) {
            let JointState { states, numbers } = self.product.state(first.state());
            let bytes =
                2 * size_of::<TraceStep>() + 3 * size_of_val(&*states.0) + size_of_val(&*numbers);
            Reservation::default().cover(bytes * path.len(), self.budget())?;
        }
        let step =
            |pair: &[Node]| Ok(self.step(pair[0], pair[1])?.expect("a path is made of edges"));
        path.windows(2).map(step).collect()
    }

    /// A step from one node to another, by an accepting edge if it can be.
    pub fn step(&mut self, from: Node, to: Node) -> Result<Option<TraceStep>, Stop> {
        self.meter.work(1)?;
        for edge in self.monitor.leaving(from.phase()).iter().filter(|edge| edge.to == to.phase()) {
            let action =
                self.product.action(from.state(), &edge.guard, Some(to.state()), self.meter)?;
            if action.is_some() {
                return Ok(Some(TraceStep { state: self.product.state(from.state()), action }));
            }
        }
        Ok(None)
    }

    /// The steps that walk `path`, and then its last state with no action.
    pub fn steps_to_end(&mut self, path: &[Node]) -> Result<Vec<TraceStep>, Stop> {
        let mut steps = self.steps(path)?;
        let last = path.last().map(|node| self.product.state(node.state()));
        steps.extend(last.map(|state| TraceStep { state, action: None }));
        Ok(steps)
    }
}
