//! Keeps witnesses as a live run moves their roots.

use super::reverifier::{Halt, Reverifier};
use crate::budget::Stop;
use crate::check::explicit::product::Product;
use crate::check::explicit::verify::{Basin, Graph, Kind, Proofs, Witness};
use crate::model::Trace;

impl<P: Product> Reverifier<'_, '_, P> {
    /// Finds a witness again for each property that has one, after the roots have moved.
    pub fn renew_witnesses(&mut self) -> Result<(), Halt> {
        for property in 0..self.proofs.problem.properties.len() {
            let Some((at, _)) = self.proofs.witness(property) else { continue };
            match self.lasso_from_basin(at)? {
                Some(trace) => self.replace_with_witness(at, Witness::new(trace, self.plan)),
                None => self.search_again(property)?,
            }
        }
        Ok(())
    }

    fn lasso_from_basin(&mut self, at: usize) -> Result<Option<Trace>, Stop> {
        let Proofs { product, problem, reach: Some(reach), .. } = &mut *self.proofs else {
            return Ok(None);
        };
        let task = problem.task(at, self.plan, &reach.states);
        let is_alone = problem.obligations_of(task.obligation.property).len() == 1;
        if !(is_alone && matches!(task.obligation.kind, Kind::Emptiness)) {
            return Ok(None);
        }
        let graph = &mut Graph::new(product, &task.obligation.monitor, self.meter);
        let mut found = match self.log.basins.remove(&at) {
            Some(basin) => basin.lasso(graph, &task.scope)?,
            None => None,
        };
        if found.is_none()
            && let Some(basin) = Basin::find(graph, &task.scope)?
        {
            found = basin.lasso(graph, &task.scope)?;
        }
        Ok(found.map(|(trace, basin)| {
            self.log.basins.insert(at, basin);
            trace
        }))
    }
}
