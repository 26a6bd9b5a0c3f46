//! Decides how many bits of a joint state are numbered directly, from the first states found.

use rustc_hash::FxHashSet;

use super::store::Store;
use crate::budget::{Meter, Stop};
use crate::check::explicit::product::Id;
use crate::check::explicit::product::moves::Moves;
use crate::check::explicit::product::state_set::PAGE_BITS;
use crate::model::Plan;

/// A plan with fewer reachable states has them all hashed.
const SAMPLE_BITS: u32 = 14;
const MOST_WORK: u64 = 1 << 20;

/// How many numbers may go unused for each state of the sample. A set has a bit for each.
const SPARSEST: usize = 32;

/// `store` hashes all bits, and is left with the sample.
pub fn low_bits(
    plan: &Plan,
    moves: &mut Moves,
    store: &mut Store,
    meter: &mut Meter,
) -> Result<u32, Stop> {
    match meter.within(MOST_WORK, |meter| fill(plan, moves, store, meter)) {
        Ok(_) | Err(Stop::Memory) => {}
        Err(stop) => return Err(stop),
    }
    if store.len() < 1 << SAMPLE_BITS {
        return Ok(0);
    } else if store.layout.bits <= SAMPLE_BITS + PAGE_BITS {
        return Ok(store.layout.bits);
    }
    let is_dense = |&bits: &u32| {
        let block = |id| {
            let mut key = store.key(id);
            key[0] >>= bits;
            key
        };
        let blocks: FxHashSet<_> = (0..store.len() as Id).map(block).collect();
        blocks.len() << bits <= SPARSEST * store.len()
    };
    let fields = store.layout.fields().filter(|field| field.word == 0 && field.mask != 0);
    let mut ends: Vec<_> = fields.map(|field| field.shift + field.width()).collect();
    ends.retain(|&end| end <= SAMPLE_BITS + SPARSEST.ilog2());
    ends.sort_unstable();
    // A wider block is never denser.
    Ok(ends[..ends.partition_point(is_dense)].last().copied().unwrap_or(0))
}

/// Searches breadth first, and stops for want of memory when the sample is full.
fn fill(plan: &Plan, moves: &mut Moves, store: &mut Store, meter: &mut Meter) -> Result<(), Stop> {
    let (mut ids, mut expanded) = (Vec::new(), 0);
    let mut add = |store: &mut Store, keys: &[u64], meter: &mut Meter| {
        ids.clear();
        store.intern_all(keys, &mut ids, meter.budget())?;
        if store.len() < 1 << SAMPLE_BITS { Ok(()) } else { Err(Stop::Memory) }
    };
    for state in plan.initial_states() {
        add(store, &store.layout.key(&state), meter)?;
    }
    while expanded < store.len() {
        moves.successors(&store.key(expanded as Id), &[], meter, |keys, meter| {
            add(store, keys, meter)
        })?;
        expanded += 1;
    }
    Ok(())
}
