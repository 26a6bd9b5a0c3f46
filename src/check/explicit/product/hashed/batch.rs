//! The loops that take many states at once.
//!
//! A large batch is cut into parts. Any thread may list the successors of one, while the first
//! thread numbers them, part by part. So states get the numbers that one thread would give them.

use super::HashedProduct;
use crate::budget::{List, Meter, Stop};
use crate::check::explicit::product::lanes::{STATES_WORTH_LANES, lanes, pipeline};
use crate::check::explicit::product::moves::{Guard, Kernel, MANY, Moves};
use crate::check::explicit::product::{Frontier, Id};

/// The states in a part.
const PART: usize = if cfg!(test) { MANY } else { 16 * MANY };

/// Enough words of successors to keep the memory busy, if they are looked up together.
const WORDS_AT_ONCE: usize = 256;

/// A batch whose states have more successors than this is left to one thread, which enters them
/// as it goes and answers to the meter.
const MOST_SUCCESSORS: usize = 1024;

/// The successors of one part.
#[derive(Default)]
struct Listing {
    /// All but some that its thread has listed before.
    keys: List<u64>,
    /// The words of all of them.
    words: usize,
    has_dead_end: bool,
}

/// The last few successors, of one word each. Moves that commute give the same state again soon,
/// and that need not be looked for in a table that no cache holds.
struct Recent {
    seen: Vec<u64>,
    unseen: Vec<u64>,
}

impl Recent {
    const BITS: u32 = if cfg!(test) { 4 } else { 14 };

    fn new(marked: u64) -> Self {
        Self { seen: vec![marked; 1 << Self::BITS], unseen: Vec::new() }
    }

    /// `keys`, less some that it has been given before.
    fn unseen(&mut self, keys: &[u64]) -> &[u64] {
        self.unseen.resize(self.unseen.len().max(keys.len()), 0);
        let mut count = 0;
        for &key in keys {
            let place = key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - Self::BITS);
            self.unseen[count] = key;
            count += usize::from(std::mem::replace(&mut self.seen[place as usize], key) != key);
        }
        &self.unseen[..count]
    }
}

impl HashedProduct {
    pub(super) fn mark_successors_of(
        &mut self,
        batch: &[Id],
        frontier: &mut Frontier,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let (budget, mut ids) = (meter.budget(), Vec::new());
        batch.iter().try_for_each(|&from| self.sources.note_expanded(from, budget))?;
        let kernel = self.moves.kernel(None, batch.len(), meter)?;
        let Self { moves, copies, store, has_met_dead_end, .. } = self;
        let (keys, words, kernel) = (store.keys(batch), store.layout.words(), kernel.as_deref());
        let mut work = batch.len() * if kernel.is_some() { 2 } else { store.layout.order.len() };
        let mut mark = |keys: &[u64]| {
            ids.clear();
            store.intern_all(keys, &mut ids, budget)?;
            ids.iter().try_for_each(|&to| frontier.mark(to, budget))
        };
        if batch.len() >= STATES_WORTH_LANES {
            let lanes = all_lanes(moves, copies).map(|it| (it, Recent::new(keys[0]))).collect();
            let parts: Vec<_> = keys.chunks(PART * words).collect();
            let list = |(moves, recent): &mut (&mut Moves, Recent), part: &&[u64]| {
                listing((moves, kernel), recent, part, words, &mut Meter::new(budget))
            };
            let result = pipeline(lanes, &parts, list, |listing| {
                let Listing { keys, words: listed, has_dead_end } = listing?;
                (work, *has_met_dead_end) = (work + listed / 4, *has_met_dead_end | has_dead_end);
                keys.chunks(16 * WORDS_AT_ONCE * words)
                    .try_for_each(|it| budget.check().and_then(|()| mark(it)))
            });
            if result != Err(Stop::Memory) {
                return result.and_then(|()| meter.work(work));
            }
        }
        *has_met_dead_end |=
            list_successors((moves, kernel), keys.chunks_exact(words), meter, mark)?;
        Ok(())
    }

    pub(super) fn sift_batch(
        &mut self,
        batch: &[Id],
        guard: &Guard,
        wanted: bool,
        out: &mut List<Id>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        if let Some(kernel) = self.moves.kernel(Some(guard), batch.len(), meter)? {
            let (mut ids, budget) = (batch.iter(), meter.budget());
            return kernel.run(
                batch.iter().map(|&id| self.store.key(id)[0]),
                meter,
                |enables, _| {
                    let mut found =
                        enables.iter().zip(&mut ids).filter(|(it, _)| (**it != 0) == wanted);
                    found.try_for_each(|(_, &id)| out.push(id, budget))
                },
            );
        }
        let (Self { moves, copies, store, .. }, budget) = (self, meter.budget());
        let sift = |moves: &mut Moves, part: &[Id], out: &mut List<Id>, meter: &mut Meter| {
            for &from in part {
                if moves.enables(&store.key(from), &[guard], meter)? == wanted {
                    out.push(from, budget)?;
                }
            }
            Ok(())
        };
        if batch.len() < STATES_WORTH_LANES {
            return sift(moves, batch, out, meter);
        }
        let sift_part = |moves: &mut &mut Moves, part: &&[Id]| {
            let mut found = List::default();
            sift(moves, part, &mut found, &mut Meter::new(budget)).map(|()| found)
        };
        let (lanes, parts) =
            (all_lanes(moves, copies).collect(), Vec::from_iter(batch.chunks(PART)));
        pipeline(lanes, &parts, sift_part, |found| out.extend(found?.iter().copied(), budget))?;
        // The work is counted in a way that does not depend on the threads.
        meter.work(batch.len() * store.layout.order.len().div_ceil(2))
    }
}

/// `moves` itself is no lane, since what it has cached decides how much work is counted later.
fn all_lanes<'a>(moves: &Moves, copies: &'a mut Vec<Moves>) -> std::slice::IterMut<'a, Moves> {
    copies.resize_with(lanes(), || moves.clone());
    copies.iter_mut()
}

/// Shows `visit` the successors of `states`, many at a time, and says whether some state has none.
/// A state may be left out of its own.
fn list_successors<'a>(
    (moves, kernel): (&mut Moves, Option<&Kernel>),
    states: impl Iterator<Item = &'a [u64]>,
    meter: &mut Meter,
    mut visit: impl FnMut(&[u64]) -> Result<(), Stop>,
) -> Result<bool, Stop> {
    let (mut has_dead_end, mut waiting) = (false, Vec::new());
    if let Some(kernel) = kernel {
        kernel.run(states.map(|key| key[0]), meter, |enables, keys| {
            has_dead_end |= enables.contains(&0);
            keys.chunks(WORDS_AT_ONCE).try_for_each(&mut visit)
        })?;
        return Ok(has_dead_end);
    }
    for from in states {
        let mut is_dead_end = true;
        moves.successors(from, &[], meter, |keys, _| {
            is_dead_end = false;
            waiting.extend_from_slice(keys);
            if waiting.len() >= WORDS_AT_ONCE {
                visit(&waiting)?;
                waiting.clear();
            }
            Ok(())
        })?;
        has_dead_end |= is_dead_end;
    }
    visit(&waiting).map(|()| has_dead_end)
}

/// The successors of `part`, whose states have so many `words`. It stops for want of memory if
/// there are too many.
fn listing(
    ways: (&mut Moves, Option<&Kernel>),
    recent: &mut Recent,
    part: &[u64],
    words: usize,
    meter: &mut Meter,
) -> Result<Listing, Stop> {
    let (mut found, budget) = (Listing::default(), meter.budget());
    found.has_dead_end = list_successors(ways, part.chunks_exact(words), meter, |keys| {
        found.words += keys.len();
        if found.words > MOST_SUCCESSORS * part.len() {
            return Err(Stop::Memory);
        }
        let keys = if words == 1 { recent.unseen(keys) } else { keys };
        found.keys.extend(keys.iter().copied(), budget)
    })?;
    Ok(found)
}
