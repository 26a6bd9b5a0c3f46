//! The loops that take many states at once.
//!
//! A large batch is cut into one part for each core. The threads only read the store and the
//! frontier, and what they find new is entered afterward, part by part. So states get the numbers
//! that one thread would give them.

use super::HashedProduct;
use super::store::Store;
use crate::budget::{List, Meter, Stop};
use crate::check::explicit::product::lanes::{STATES_WORTH_LANES, lanes, side_by_side};
use crate::check::explicit::product::moves::{Guard, Kernel, MANY, Moves};
use crate::check::explicit::product::{Frontier, Id};

/// Enough words of successors to keep the memory busy, if they are looked up together.
const WORDS_AT_ONCE: usize = 256;

/// A batch whose states have more successors than this is left to one thread, which enters them
/// as it goes and answers to the meter.
const MOST_SUCCESSORS: usize = 1024;

/// The successors of one part that were not marked.
#[derive(Default)]
struct Unmarked {
    ids: List<Id>,
    /// Those that have no number yet.
    keys: List<u64>,
    /// The words of all successors, marked or not.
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
    const BITS: u32 = if cfg!(test) { 4 } else { 13 };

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
        let parts = self.in_lanes(batch, meter, |moves, store, part, meter| {
            unmarked_successors((moves, kernel.as_deref()), store, frontier, part, meter)
        });
        let Self { moves, store, has_met_dead_end, .. } = self;
        let (keys, words) = (
            matches!(parts, Ok(None) | Err(Stop::Memory)).then(|| store.keys(batch)),
            store.layout.words(),
        );
        let work = batch.len() * if kernel.is_some() { 2 } else { store.layout.order.len() };
        let mut mark = |keys: &[u64], frontier: &mut Frontier| {
            ids.clear();
            store.intern_all(keys, &mut ids, budget)?;
            ids.iter().try_for_each(|&to| frontier.mark(to, budget))
        };
        if let Some(keys) = keys {
            let from = keys.chunks_exact(words);
            *has_met_dead_end |=
                list_successors((moves, kernel.as_deref()), from, meter, |keys| {
                    mark(keys, frontier)
                })?;
            return Ok(());
        }
        let parts = parts?.unwrap_or_default();
        for part in &parts {
            *has_met_dead_end |= part.has_dead_end;
            part.ids.iter().try_for_each(|&to| frontier.mark(to, budget))?;
            for keys in part.keys.chunks(WORDS_AT_ONCE * words) {
                budget.check()?;
                mark(keys, frontier)?;
            }
        }
        meter.work(work + parts.iter().map(|part| part.words).sum::<usize>() / 4)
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
        let sift = |moves: &mut Moves,
                    store: &Store,
                    part: &[Id],
                    out: &mut List<Id>,
                    meter: &mut Meter| {
            for &from in part {
                if moves.enables(&store.key(from), &[guard], meter)? == wanted {
                    out.push(from, meter.budget())?;
                }
            }
            Ok(())
        };
        let parts = self.in_lanes(batch, meter, |moves, store, part, meter| {
            let mut found = List::default();
            sift(moves, store, part, &mut found, meter).map(|()| found)
        });
        let Some(parts) = parts? else {
            return sift(&mut self.moves, &self.store, batch, out, meter);
        };
        parts.iter().try_for_each(|part| out.extend(part.iter().copied(), meter.budget()))?;
        meter.work(batch.len() * self.store.layout.order.len().div_ceil(2))
    }

    /// Does `work` on each part of `batch`, unless that is small. The caller counts the work, in a
    /// way that does not depend on the parts.
    fn in_lanes<T: Send>(
        &mut self,
        batch: &[Id],
        meter: &Meter,
        work: impl Fn(&mut Moves, &Store, &[Id], &mut Meter) -> Result<T, Stop> + Sync,
    ) -> Result<Option<Vec<T>>, Stop> {
        if batch.len() < STATES_WORTH_LANES {
            return Ok(None);
        }
        let (Self { moves, other_lanes, store, .. }, budget) = (self, meter.budget());
        other_lanes.resize_with(lanes() - 1, || moves.clone());
        let parts = batch.chunks(batch.len().div_ceil(lanes()).next_multiple_of(MANY));
        let jobs = [moves].into_iter().chain(other_lanes).zip(parts).collect();
        let store = &*store;
        let results =
            side_by_side(jobs, |(moves, part)| work(moves, store, part, &mut Meter::new(budget)));
        results.into_iter().collect::<Result<_, _>>().map(Some)
    }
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

/// Stops for want of memory if there are too many.
fn unmarked_successors(
    ways: (&mut Moves, Option<&Kernel>),
    store: &Store,
    frontier: &Frontier,
    part: &[Id],
    meter: &mut Meter,
) -> Result<Unmarked, Stop> {
    let (mut found, budget, words) = (Unmarked::default(), meter.budget(), store.layout.words());
    let keys = store.keys(part);
    let mut recent = Recent::new(keys[0]);
    found.has_dead_end = list_successors(ways, keys.chunks_exact(words), meter, |keys| {
        found.words += keys.len();
        let keys = if words == 1 { recent.unseen(keys) } else { keys };
        store.find_all(keys, |key, id| match id {
            Some(id) if frontier.is_marked(id) => Ok(()),
            Some(id) => found.ids.push(id, budget),
            None => found.keys.extend(key.iter().copied(), budget),
        })?;
        if found.words > MOST_SUCCESSORS * words * part.len() { Err(Stop::Memory) } else { Ok(()) }
    })?;
    Ok(found)
}
