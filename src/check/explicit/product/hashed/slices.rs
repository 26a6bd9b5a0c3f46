//! Finds the states that lie in a cube, without a look at all the others.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::store::Store;
use crate::budget::{Budget, List, Stop};
use crate::check::explicit::product::buckets::Buckets;
use crate::check::explicit::product::layout::Field;
use crate::check::explicit::product::{Id, StateSet};
use crate::model::Variable;

/// A field with more values than this has several share a bucket.
const MOST_BUCKETS: usize = if cfg!(test) { 4 } else { 1 << 16 };

/// At most this many ranges are cut in two.
const MOST_CUTS: usize = 3;

/// For some variables, the blocks that have each number, and how many blocks were seen. One is
/// brought up to date only when it is asked about.
#[derive(Clone, Debug, Default)]
pub struct Slices(FxHashMap<Variable, (Buckets, usize)>);

impl Slices {
    /// Appends the members of `within` that have a number in each range of `sides`, in order.
    pub fn select(
        &mut self,
        store: &Store,
        sides: &[(Variable, Range<u32>)],
        within: &StateSet,
        out: &mut List<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let field = |variable| store.layout.field_of(variable).expect("a cube has no action");
        let mut sides: Vec<_> = sides.iter().map(|(it, range)| (*it, field(*it), range)).collect();
        sides.sort_by_key(|&(_, field, range)| std::cmp::Reverse(field.values() / range.len()));
        let (low, high): (Vec<_>, Vec<_>) = sides.into_iter().partition(|it| store.is_low(it.1));
        let (patterns, start) = (patterns(low.iter().map(|it| (it.1, it.2))), out.len());
        if let Some(&(variable, field, range)) = high.first() {
            let buckets = self.index(store, variable, field, budget)?;
            let keys = range.clone().take(MOST_BUCKETS).map(|it| it as usize % MOST_BUCKETS);
            for (nth, &block) in keys.flat_map(|key| buckets.get(key)).enumerate() {
                budget.check_every(nth)?;
                let key = store.block(block as usize);
                if high.iter().all(|(_, field, range)| range.contains(&(field.get(key) as u32))) {
                    for &pattern in &patterns {
                        within.select_block(
                            (block.into(), store.low_bits()),
                            pattern,
                            out,
                            budget,
                        )?;
                    }
                }
            }
        } else {
            patterns
                .iter()
                .try_for_each(|&(mask, value)| within.select(mask, value, out, budget))?;
        }
        for (_, field, range) in low.iter().filter(|it| it.2.len() > 1) {
            out.retain_from(start, |id| range.contains(&(field.read(id) as u32)));
        }
        out[start..].sort_unstable();
        Ok(())
    }

    fn index(
        &mut self,
        store: &Store,
        variable: Variable,
        field: Field,
        budget: &Budget,
    ) -> Result<&Buckets, Stop> {
        let (buckets, seen) = self.0.entry(variable).or_default();
        while *seen < store.len() {
            budget.check_every(*seen)?;
            buckets.push(field.get(store.block(*seen)) % MOST_BUCKETS, *seen as u32, budget)?;
            *seen += 1;
        }
        Ok(buckets)
    }
}

/// Masks with values. A number that has each field in its range matches just one of them.
fn patterns<'a>(sides: impl Iterator<Item = (Field, &'a Range<u32>)>) -> Vec<(u64, u64)> {
    let mut patterns = vec![(0, 0)];
    for (field, range) in sides {
        // The numbers from `first` to `last` share the bits above the highest that differs.
        let common = |first: u64, last: u64| {
            let mask = field.mask & !((first ^ last) + 1).next_power_of_two().wrapping_sub(1);
            (mask << field.shift, (first & mask) << field.shift)
        };
        let (first, last) = (u64::from(range.start), u64::from(range.end - 1));
        let own = match (first ^ last).checked_ilog2().map(|bit| last >> bit << bit) {
            Some(middle) if patterns.len() < 1 << MOST_CUTS => {
                vec![common(first, middle - 1), common(middle, last)]
            }
            _ => vec![common(first, last)],
        };
        let both =
            |&(mask, value): &(u64, u64)| own.iter().map(move |it| (mask | it.0, value | it.1));
        patterns = patterns.iter().flat_map(both).collect();
    }
    patterns
}
