//! Mends the reach, and with it the proof of every invariance and of `never deadlock`.

use std::sync::Arc;

use super::Breach;
use super::mender::{Halt, Mender, reach_of};
use crate::budget::{List, Stop};
use crate::model::{StateId, Trace};
use crate::product::{Id, Move, Product};
use crate::verify::{Graph, Guarded, Hazard, Hazards, Link, Monitor, Node, Prover, Witness};

/// A state, and a hazard that it has.
type Sighting<'h, Guard> = (Id, Guarded<'h, Guard>);

/// What became of a hazard that was found in the reach.
enum Alarm {
    Real(Trace),
    /// These states lead to it, and no other state of the reach, nor any root, leads to them.
    False(List<Node>),
}

impl<P: Product> Mender<'_, '_, P> {
    /// Closes the reach again, one suspect at a time, so that a false alarm takes back only
    /// what its own suspect added.
    pub(super) fn mend_safety(&mut self) -> Result<Option<Breach>, Halt> {
        let patience = self.patience(1);
        let hazards = Arc::clone(&self.prover.hazards);
        let in_place = self.desk.suspects.hazards.len();
        for at in 0..in_place + self.desk.suspects.escapes.len() {
            let (suspects, reach) = (&self.desk.suspects, reach_of(&mut self.prover.reach));
            let kept = reach.toggled().len();
            let found = match at.checked_sub(in_place).map(|at| suspects.escapes[at]) {
                None if reach.states.contains(suspects.hazards[at]) => {
                    let state = suspects.hazards[at];
                    hazards
                        .first_at(&mut self.prover.product, state, self.meter)?
                        .map(|found| (state, found))
                }
                Some(Move { from, to }) if reach.states.contains(from) => {
                    self.grow_reach(to, &hazards)?
                }
                _ => None,
            };
            let Some((state, (property, hazard))) = found else { continue };
            match self.confirm_hazard(hazard, state)? {
                Alarm::Real(trace) => {
                    let counterexample = Some(Witness::new(trace, self.plan).trace);
                    return Ok(Some(Breach { property, counterexample }));
                }
                Alarm::False(_) if self.meter.visited() > patience => {
                    return Err(Halt::StartAfresh);
                }
                // The suspect is among these. If a later one leads to it, it comes back as new.
                Alarm::False(stale) => {
                    reach_of(&mut self.prover.reach).roll_back(kept);
                    stale.iter().try_for_each(|node| self.forget(node.state()))?;
                }
            }
        }
        Ok(None)
    }

    /// Adds `start` and all that it leads to, breadth first, up to the first state with a hazard.
    fn grow_reach<'h>(
        &mut self,
        start: Id,
        hazards: &'h Hazards<P::Guard>,
    ) -> Result<Option<Sighting<'h, P::Guard>>, Stop> {
        let (product, reach) = (&mut self.prover.product, reach_of(&mut self.prover.reach));
        let (budget, mut expanded) = (self.meter.budget(), reach.toggled().len());
        reach.add(start, budget)?;
        while let Some(&state) = reach.toggled().get(expanded) {
            self.meter.visit(1)?;
            if let Some(found) = hazards.first_at(product, state, self.meter)? {
                return Ok(Some((state, found)));
            }
            product
                .successors(state, &hazards.anything, self.meter, |next| reach.add(next, budget))?;
            expanded += 1;
        }
        Ok(None)
    }

    /// A trace to `hazard`. If there is none, the reach is left with no state that has it.
    pub(super) fn find_hazard(&mut self, hazard: &Hazard<P::Guard>) -> Result<Option<Trace>, Stop> {
        let mut batch = Vec::new();
        while reach_of(&mut self.prover.reach).states.next_batch(&mut batch) {
            self.meter.visit(batch.len())?;
            for &state in &batch {
                if hazard.is_at(&mut self.prover.product, state, self.meter)?
                    && reach_of(&mut self.prover.reach).states.contains(state)
                {
                    match self.confirm_hazard(hazard, state)? {
                        Alarm::Real(trace) => return Ok(Some(trace)),
                        Alarm::False(stale) => {
                            stale.iter().try_for_each(|node| self.forget(node.state()))?
                        }
                    }
                }
            }
        }
        Ok(None)
    }

    fn confirm_hazard(&mut self, hazard: &Hazard<P::Guard>, state: Id) -> Result<Alarm, Stop> {
        let Prover { product, roots, reach, .. } = &mut *self.prover;
        let blind = Monitor::blind(product);
        let mut graph = Graph::new(product, &blind, self.meter);
        let goal = [Node::new(state, StateId(0))];
        let mut link = Link::new(
            roots.plain_nodes(),
            goal,
            &reach_of(reach).states,
            |_| true,
            graph.budget(),
        )?;
        match link.path(&mut graph, usize::MAX)? {
            Some(path) => hazard.trace(&mut graph, &path).map(Alarm::Real),
            None => link.into_ancestors(&mut graph).map(Alarm::False),
        }
    }
}
