//! Boxes of joint states, which bound where a guard can hold.
//!
//! They are cut for as long as interval arithmetic can rule a part out, so a guard that picks out a
//! few states gets a small one, however it is written.

use std::ops::Range;

use super::expression::Expression;
use super::{Plan, Variable};
use crate::budget::{Meter, Stop};

/// A range of numbers for each of some variables, which are in order. The others are free.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cube(Vec<(Variable, Range<u32>)>);

impl Cube {
    /// With all the numbers of each of `variables`, which are in order.
    pub fn whole(plan: &Plan, variables: impl Iterator<Item = Variable>) -> Self {
        Self(variables.map(|it| (it, 0..plan.count(it) as u32)).collect())
    }

    /// With all the numbers of each state and `var` that `guard` reads.
    pub fn read_by(guard: &Expression, plan: &Plan) -> Self {
        let mut read: Vec<_> = guard.variables().filter(|it| it.as_action().is_none()).collect();
        read.sort_unstable();
        read.dedup();
        Self::whole(plan, read.into_iter())
    }

    /// One outside of which `guard` is false. It names only the variables that it bounds.
    pub fn around(guard: &Expression, plan: &Plan, meter: &mut Meter) -> Result<Self, Stop> {
        let mut cube = Self::read_by(guard, plan);
        for at in 0..cube.0.len() {
            let Range { start, end } = cube.0[at].1;
            let mut may_hold = |part: Range<u32>| {
                meter.work(guard.nodes().len())?;
                cube.0[at].1 = part;
                Ok(guard.bounds_within(|variable| cube.get(variable)).high > 0)
            };
            let start = start + most(end - start - 1, |cut| Ok(!may_hold(start..start + cut)?))?;
            let end = end - most(end - start - 1, |cut| Ok(!may_hold(end - cut..end)?))?;
            cube.0[at].1 = start..end;
        }
        cube.0.retain(|(variable, range)| range.len() < plan.count(*variable));
        Ok(cube)
    }

    pub fn sides(&self) -> &[(Variable, Range<u32>)] {
        &self.0
    }

    pub fn get(&self, variable: Variable) -> Option<Range<u32>> {
        let place = self.0.binary_search_by_key(&variable, |side| side.0).ok()?;
        Some(self.0[place].1.clone())
    }

    /// This, with the ranges of `other` for the variables that both have.
    pub fn narrowed_to(&self, other: &Self) -> Self {
        Self(self.0.iter().map(|(it, own)| (*it, other.get(*it).unwrap_or(own.clone()))).collect())
    }

    pub fn size(&self) -> Option<usize> {
        self.0.iter().try_fold(1_usize, |size, (_, range)| size.checked_mul(range.len()))
    }

    /// `other` has the same variables.
    pub fn hull(mut self, other: Self) -> Self {
        for ((_, own), (_, other)) in self.0.iter_mut().zip(other.0) {
            *own = own.start.min(other.start)..own.end.max(other.end);
        }
        self
    }

    /// Disjoint parts, outside of which `guard` is false. It is halved at most `cuts` times.
    pub fn parts_that_may_meet(
        self,
        guard: &Expression,
        mut cuts: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Self>, Stop> {
        let (mut parts, mut waiting) = (Vec::new(), vec![self]);
        while let Some(mut cube) = waiting.pop() {
            meter.work(guard.nodes().len())?;
            let bounds = guard.bounds_within(|variable| cube.get(variable));
            let widest = (0..cube.0.len()).max_by_key(|&at| cube.0[at].1.len());
            match widest.filter(|&at| cube.0[at].1.len() > 1 && cuts > 0 && bounds.low == 0) {
                _ if bounds.high == 0 => {}
                Some(at) => {
                    let (mut upper, Range { start, end }) = (cube.clone(), cube.0[at].1.clone());
                    (cube.0[at].1.end, upper.0[at].1.start) =
                        (start.midpoint(end), start.midpoint(end));
                    waiting.extend([upper, cube]);
                    cuts -= 1;
                }
                None => parts.push(cube),
            }
        }
        Ok(parts)
    }
}

/// By bisection, a large number up to `limit` that `is_fine` has accepted, or else 0.
fn most(limit: u32, mut is_fine: impl FnMut(u32) -> Result<bool, Stop>) -> Result<u32, Stop> {
    // Most variables cannot be cut at all.
    let (mut low, mut high, mut next) = (0, limit, 1);
    while low < high {
        match is_fine(next)? {
            true => low = next,
            false => high = next - 1,
        }
        next = high - (high - low) / 2;
    }
    Ok(low)
}
