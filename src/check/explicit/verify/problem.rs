//! The obligations of a plan's properties, with the roots of its runs.

use std::ops::Range;
use std::sync::Arc;

use super::search::search;
use super::{Effort, Evidence, Kind, Obligation, Roots, SafetyChecks, Scope, Task};
use crate::budget::{Meter, Stop};
use crate::check::explicit::product::{Product, StateSet};
use crate::model::{Plan, Property};

/// What is to be proved, and from where.
#[derive(Clone, Debug)]
pub struct Problem<Guard> {
    pub properties: Arc<[Property]>,
    /// In the order of their properties.
    pub obligations: Arc<[Obligation<Guard>]>,
    pub roots: Roots,
}

impl<Guard: Clone> Problem<Guard> {
    /// It has no roots yet.
    pub fn new(
        plan: &Plan,
        properties: Arc<[Property]>,
        product: &impl Product<Guard = Guard>,
    ) -> Self {
        let of = |(at, property)| Obligation::of(at, property, plan, product);
        let obligations = properties.iter().enumerate().flat_map(of).collect();
        Self { properties, obligations, roots: Roots::default() }
    }

    pub fn obligations_of(&self, property: usize) -> Range<usize> {
        let start = self.obligations.partition_point(|it| it.property < property);
        start
            ..start
                + self.obligations[start..].iter().take_while(|it| it.property == property).count()
    }

    pub fn task<'a>(&'a self, at: usize, plan: &'a Plan, reach: &'a StateSet) -> Task<'a, Guard> {
        let obligation = &self.obligations[at];
        let scope =
            Scope { plan, roots: &self.roots, starts: obligation.starts(&self.roots), reach };
        Task { property: &self.properties[obligation.property], obligation, scope }
    }

    /// Evidence for the obligations of `property` in order, up to the first that has no proof.
    pub fn search(
        &self,
        product: &mut impl Product<Guard = Guard>,
        property: usize,
        (plan, reach): (&Plan, &StateSet),
        effort: Effort,
        meter: &mut Meter,
    ) -> Result<Vec<Evidence>, Stop> {
        let obligations = self.obligations_of(property);
        let mut all = vec![Evidence::Moot; obligations.len()];
        for (place, at) in obligations.enumerate() {
            let found = search(product, &self.task(at, plan, reach), effort, meter)?;
            if let Evidence::Witnessed(_) | Evidence::Unknown = found {
                all.fill(Evidence::Moot);
                all[place] = found;
                break;
            }
            all[place] = found;
        }
        Ok(all)
    }

    /// The safety checks whose evidence `wanted` accepts.
    pub fn checks_where(
        &self,
        evidence: &[Evidence],
        wanted: impl Fn(&Evidence) -> bool,
        product: &impl Product<Guard = Guard>,
    ) -> SafetyChecks<Guard>
    where
        Guard: Clone,
    {
        let checks = self.obligations.iter().enumerate().filter_map(|(at, it)| match &it.kind {
            Kind::Safety(check) if wanted(&evidence[at]) => Some((at, check.clone())),
            _ => None,
        });
        SafetyChecks::new(checks.collect(), product)
    }
}
