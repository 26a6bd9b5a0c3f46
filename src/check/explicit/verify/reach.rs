//! The set of joint states that every proof stands on.

use crate::budget::{Budget, List, Meter, Stop};
use crate::check::explicit::product::{Frontier, Id, Product, StateSet};

/// Holds the roots and is closed under the plan's moves. It starts as exactly the reachable
/// states, and keeps those that steps cut off until they get in the way.
#[derive(Clone, Debug)]
pub struct Reach {
    pub states: StateSet,
    /// The states that the step in hand has added or removed, in order.
    toggled: List<Id>,
}

/// Marks are not lost when a batch is begun again, with more work allowed.
const WORK_OF_A_BATCH: u64 = if cfg!(test) { 1 << 18 } else { 1 << 22 };

impl Reach {
    /// The states that are reachable from `roots`.
    pub fn of(product: &mut impl Product, roots: &[Id], meter: &mut Meter) -> Result<Self, Stop> {
        let reach = Self::sweep(product, roots, meter, |_, _, _| Ok(true))?;
        Ok(reach.expect("nothing cuts this sweep short"))
    }

    /// Finds the states reachable from `roots`. Each is shown to `goes_on` before it is expanded,
    /// and there is no result if that says false. While a batch takes long to expand, it is asked
    /// about no states now and then.
    pub fn sweep<P: Product>(
        product: &mut P,
        roots: &[Id],
        meter: &mut Meter,
        mut goes_on: impl FnMut(&mut P, &[Id], &mut Meter) -> Result<bool, Stop>,
    ) -> Result<Option<Self>, Stop> {
        let budget = meter.budget();
        let (mut frontier, mut batch) = (Frontier::default(), Vec::new());
        for (nth, &root) in roots.iter().enumerate() {
            budget.check_every(nth)?;
            frontier.mark(root, budget)?;
        }
        let mut allowance = WORK_OF_A_BATCH;
        while frontier.take(&mut batch, budget)? {
            meter.visit(batch.len())?;
            if !goes_on(product, &batch, meter)? {
                return Ok(None);
            }
            while meter
                .within(allowance + 1024 * batch.len() as u64, |meter| {
                    product.mark_successors(&batch, &mut frontier, meter)
                })?
                .is_none()
            {
                allowance *= 8;
                if !goes_on(product, &[], meter)? {
                    return Ok(None);
                }
            }
        }
        Ok(Some(Self { states: frontier.into_states(), toggled: List::default() }))
    }

    /// Adds `state` if it is new.
    #[inline]
    pub fn add(&mut self, state: Id, budget: &Budget) -> Result<(), Stop> {
        if !self.states.contains(state) {
            self.toggled.reserve(1, budget)?;
            self.states.insert(state, budget)?;
            self.toggled.push_reserved(state);
        }
        Ok(())
    }

    pub fn remove(&mut self, state: Id, budget: &Budget) -> Result<(), Stop> {
        if self.states.contains(state) {
            self.toggled.push(state, budget)?;
            self.states.toggle(state);
        }
        Ok(())
    }

    pub fn toggled(&self) -> &[Id] {
        &self.toggled
    }

    /// Takes back all but the first `kept` changes of the step in hand.
    pub fn roll_back(&mut self, kept: usize) {
        self.toggled[kept..].iter().for_each(|&state| self.states.toggle(state));
        self.toggled.truncate(kept);
    }

    pub fn shrink(&mut self) {
        self.states.shrink();
        self.toggled.shrink_to(0);
    }

    pub fn commit(&mut self) {
        self.toggled.reset();
    }
}
