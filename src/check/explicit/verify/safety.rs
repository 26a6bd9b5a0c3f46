//! What makes a joint state violate an invariance or `never deadlock`.

use super::{Ending, Graph, Node};
use crate::budget::{List, Meter, Stop};
use crate::check::explicit::product::{Id, Product};
use crate::model::{Condition, Trace, TraceStep};

#[derive(Clone, Debug)]
pub struct SafetyCheck<Guard> {
    /// `None` if dead ends are what is looked for.
    forbidden: Option<(Condition, Guard)>,
    anything: Guard,
    may_be_at_dead_end: bool,
}

impl<Guard> SafetyCheck<Guard> {
    pub fn for_dead_ends(product: &impl Product<Guard = Guard>) -> Self {
        Self {
            forbidden: None,
            anything: product.guard(&Condition::TRUE),
            may_be_at_dead_end: true,
        }
    }

    /// Finds the states with a step that satisfies `condition`, and the dead ends where all would.
    pub fn for_steps(condition: &Condition, product: &impl Product<Guard = Guard>) -> Self {
        let forbidden = Some((condition.clone(), product.guard(condition)));
        let may_be_at_dead_end = condition.mentions_states() || condition.is_true();
        Self { forbidden, may_be_at_dead_end, ..Self::for_dead_ends(product) }
    }

    pub fn is_for_dead_ends(&self) -> bool {
        self.forbidden.is_none()
    }

    /// The steps that it looks for.
    pub fn guard(&self) -> Option<&Guard> {
        self.forbidden.as_ref().map(|(_, guard)| guard)
    }

    /// Appends the states of `batch` that this finds.
    pub fn select(
        &self,
        product: &mut impl Product<Guard = Guard>,
        batch: &[Id],
        out: &mut List<Id>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        if let Some((_, guard)) = &self.forbidden {
            product.sift(batch, guard, true, out, meter)?;
        }
        if self.may_be_at_dead_end {
            let mut dead_ends = List::default();
            product.sift(batch, &self.anything, false, &mut dead_ends, meter)?;
            for &state in dead_ends.iter() {
                if self.is_at(product, state, meter)? {
                    out.push(state, meter.budget())?;
                }
            }
        }
        Ok(())
    }

    pub fn is_at(
        &self,
        product: &mut impl Product<Guard = Guard>,
        state: Id,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        Ok(match &self.forbidden {
            None => !product.enables(state, &self.anything, meter)?,
            Some((_, guard)) if product.enables(state, guard, meter)? => true,
            Some((forbidden, _)) => {
                self.may_be_at_dead_end
                    && !product.enables(state, &self.anything, meter)?
                    && Ending::IfEvery(forbidden.clone())
                        .fails_at_dead_end(&product.state(state))?
            }
        })
    }

    /// The counterexample that walks `path`, which ends where this check fails.
    pub fn trace<P: Product<Guard = Guard>>(
        &self,
        graph: &mut Graph<P>,
        path: &[Node],
    ) -> Result<Trace, Stop> {
        let mut prefix = graph.steps(path)?;
        let last = path.last().expect("a path has a node").state();
        let action = match &self.forbidden {
            Some((_, guard)) => graph.product.action(last, guard, None, graph.meter)?,
            None => None,
        };
        prefix.push(TraceStep { state: graph.product.state(last), action });
        Ok(Trace { prefix, cycle: Vec::new() })
    }
}

/// An obligation's index, and its check.
pub type Guarded<'a, Guard> = (usize, &'a SafetyCheck<Guard>);

/// The safety checks of several properties, which a safe state passes in one or two tests.
#[derive(Clone, Debug)]
pub struct SafetyChecks<Guard> {
    each: Vec<(usize, SafetyCheck<Guard>)>,
    /// Holds at least where some invariance forbids a step.
    pub forbidden: Guard,
    pub has_deadlock: bool,
    pub anything: Guard,
    may_be_at_dead_end: bool,
}

impl<Guard> SafetyChecks<Guard> {
    pub fn new(
        each: Vec<(usize, SafetyCheck<Guard>)>,
        product: &impl Product<Guard = Guard>,
    ) -> Self {
        let checks = || each.iter().map(|(_, check)| check);
        let conditions = checks().filter_map(|check| Some(check.forbidden.as_ref()?.0.clone()));
        Self {
            forbidden: product
                .guard(&Condition::any(conditions.collect()).unwrap_or(Condition::TRUE)),
            has_deadlock: checks().any(SafetyCheck::is_for_dead_ends),
            anything: product.guard(&Condition::TRUE),
            may_be_at_dead_end: checks().any(|check| check.may_be_at_dead_end),
            each,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.each.is_empty()
    }

    /// Appends at least those states of `batch` that fail a check by a step, and those of
    /// `possible_ends` that fail one as dead ends.
    pub fn sift(
        &self,
        product: &mut impl Product<Guard = Guard>,
        (batch, possible_ends): (&[Id], &[Id]),
        out: &mut List<Id>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        if self.each.iter().any(|(_, check)| check.forbidden.is_some()) {
            product.sift(batch, &self.forbidden, true, out, meter)?;
        }
        if self.may_be_at_dead_end && !possible_ends.is_empty() {
            product.sift(possible_ends, &self.anything, false, out, meter)?;
        }
        Ok(())
    }

    /// The first obligation that `state` violates, and its check.
    #[inline]
    pub fn first_at(
        &self,
        product: &mut impl Product<Guard = Guard>,
        state: Id,
        meter: &mut Meter,
    ) -> Result<Option<Guarded<'_, Guard>>, Stop> {
        if product.enables(state, &self.forbidden, meter)?
            || self.may_be_at_dead_end && !product.enables(state, &self.anything, meter)?
        {
            for (obligation, check) in &self.each {
                if check.is_at(product, state, meter)? {
                    return Ok(Some((*obligation, check)));
                }
            }
        }
        Ok(None)
    }
}
