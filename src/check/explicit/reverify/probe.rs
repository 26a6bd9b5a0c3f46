//! Looks for a violation near an edit that opens more than is worth mending.

use rustc_hash::FxHashSet;

use super::reverifier::Reverifier;
use crate::budget::Stop;
use crate::check::checker::Position;
use crate::check::explicit::product::Product;
use crate::check::explicit::verify::{Graph, Monitor, Probe, Proofs, nearest};
use crate::check::verdict::{Method, Methods, Ruling, Verdict, Violation};
use crate::model::learn::Change;
use crate::model::{Claim, JointState};

impl<P: Product> Reverifier<'_, '_, P> {
    /// A refusal of `change`, if a sample shows one. Its mending was cut short and rolled back.
    pub fn probe(
        &mut self,
        change: &Change,
        position: Option<&Position>,
    ) -> Result<Option<Ruling>, Stop> {
        let Some(path) = self.path_to_edit(change)? else { return Ok(None) };
        let (proofs, properties) = (&*self.proofs, &self.proofs.problem.properties);
        let can_refuse = |property: usize| {
            proofs.verdict(property) == Verdict::Holds
                && !matches!(properties[property].claim, Claim::Possibly(_))
        };
        let mut probe = Probe::new(self.plan, properties.clone(), position, self.meter);
        probe.run(&path, can_refuse, self.meter)?;
        Ok(probe.into_witnesses().next().map(|(at, witness)| {
            let property = proofs.problem.obligations[at].property;
            let mut methods = Methods::from_elem(None, properties.len());
            methods[property] = Some(Method::Incremental);
            Ruling {
                methods,
                violation: Some(Violation { property, counterexample: Some(witness.trace) }),
            }
        }))
    }

    /// A path from a root to a state that has a move out of the reach, or else an edited row. It
    /// is found by the old rows, which do not leave the reach.
    fn path_to_edit(&mut self, change: &Change) -> Result<Option<Vec<JointState>>, Stop> {
        let (Proofs { product, problem, .. }, suspects) = (&mut *self.proofs, &self.log.suspects);
        let mut goals: FxHashSet<_> = suspects.escapes.iter().map(|escape| escape.from).collect();
        if goals.is_empty() {
            goals.extend(suspects.slices.iter());
        }
        if goals.is_empty() {
            return Ok(None);
        }
        let mut before = self.plan.clone();
        change.take_back(&mut before);
        change.places().for_each(|place| drop(product.update(&before, place)));
        let blind = Monitor::blind(product);
        let graph = &mut Graph::new(product, &blind, self.meter);
        let path = nearest(graph, &problem.roots, |_, state| Ok(goals.contains(&state)));
        change.places().for_each(|place| drop(product.update(self.plan, place)));
        Ok(path?.map(|path| path.iter().map(|node| product.state(node.state())).collect()))
    }
}
