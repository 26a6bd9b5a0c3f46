//! The states in which the weights of some registers' values add up to no more than a bound.

use std::collections::BTreeMap;

use super::builder::Builder;
use super::set::Set;
use super::space::Space;
use crate::budget::Reservation;
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::system::{Signal, System, sorted};

const BYTES_PER_SUM: usize = 128;

impl Space {
    /// `terms` has a weight for each value of each register. A register's bits must stand together.
    pub fn at_most(
        &self,
        system: &System,
        mut terms: Vec<(Signal, Vec<i64>)>,
        mut total: i64,
        effort: &mut Effort,
    ) -> Result<Set, Halt> {
        for (_, weights) in &mut terms {
            let least = weights.iter().copied().min().unwrap_or(0);
            weights.iter_mut().for_each(|weight| *weight -= least);
            total -= least;
        }
        let most = |weights: &[i64]| weights.iter().copied().max().unwrap_or(0);
        terms.retain(|(_, weights)| most(weights) > 0);
        terms.sort_by_key(|&(register, _)| system.ranks[system.net[register].places.start]);
        // For the registers from each one on: the bounds that are left to them, and that they could pass.
        let mut left: i64 = terms.iter().map(|(_, weights)| most(weights)).sum();
        if !(0..left).contains(&total) {
            return Ok(self.constant(total >= 0));
        }
        let (mut wanted, mut memory, mut sums) = (vec![vec![total]], Reservation::default(), 0);
        for (_, weights) in &terms {
            let before = &wanted[wanted.len() - 1];
            (left, sums) = (left - most(weights), sums + before.len() * weights.len());
            effort.spend(2 * before.len() * weights.len())?;
            memory.cover(sums.saturating_mul(BYTES_PER_SUM), effort.budget())?;
            let rests =
                before.iter().flat_map(|sum| weights.iter().map(move |weight| sum - weight));
            wanted.push(sorted(rests.filter(|rest| (0..left).contains(rest))));
        }
        let (mut builder, mut nodes) = (Builder::new(self.variables()), BTreeMap::new());
        for ((register, weights), wanted) in terms.iter().zip(&wanted).rev() {
            effort.spend(4 * wanted.len() * weights.len())?;
            let node = |&sum: &i64| {
                let child = |&weight: &i64| {
                    nodes.get(&(sum - weight)).copied().unwrap_or(usize::from(weight <= sum))
                };
                let mut level: Vec<_> = weights.iter().map(child).collect();
                for place in system.net[*register].places.clone() {
                    let variable = self.variable(system, place);
                    let parent =
                        |pair: &[usize]| builder.node(variable, pair[0], pair[pair.len() - 1]);
                    level = level.chunks(2).map(parent).collect();
                }
                (sum, level[0])
            };
            nodes = wanted.iter().map(node).collect();
        }
        builder.finish(nodes[&total], effort)
    }
}
