//! The product of a plan and a monitor, as the searches see it.

use super::{Edge, Monitor, Neighbour, Node};
use crate::budget::{Budget, List, Meter, Stop};
use crate::check::explicit::product::{Id, Product, StateSet};
use crate::model::TraceStep;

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
    pub fn moments(&mut self, path: &[Node]) -> Result<Vec<TraceStep>, Stop> {
        path.windows(2).map(|pair| self.moment(pair[0], pair[1])).collect()
    }

    fn moment(&mut self, from: Node, to: Node) -> Result<TraceStep, Stop> {
        for edge in self.monitor.leaving(from.phase()).iter().filter(|edge| edge.to == to.phase()) {
            let action =
                self.product.action(from.state(), &edge.guard, Some(to.state()), self.meter)?;
            if action.is_some() {
                return Ok(TraceStep { state: self.product.state(from.state()), action });
            }
        }
        unreachable!("a path is made of edges")
    }
}
