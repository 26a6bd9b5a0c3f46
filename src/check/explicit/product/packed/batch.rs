//! The loops that take many states at once, where a search spends its time.
//!
//! The sweep goes through a sorted batch in *runs* of states that differ only in the lowest agent,
//! so that the other agents are looked up once for a run, and its successors share a cache line.

use smallvec::SmallVec;

use super::table::{BLOCKED, Table};
use super::{BUNDLE, PackedGuard, PackedProduct, each_joined, meet_enabled};
use crate::budget::{Budget, List, Stop};
use crate::check::explicit::product::shard::Shard;
use crate::check::explicit::product::state_set::PAGE_SIZE;
use crate::check::explicit::product::{Id, Move};

impl PackedProduct {
    /// Marks those successors of `batch` that `shard` has. False only if no state is a dead end.
    pub(super) fn mark_successors_of(
        &self,
        batch: &[Id],
        shard: &mut Shard,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let ((lowest, others), mut has_dead_end) = (self.split_tables(), false);
        // For each column, where the marks start of the states that agree on the other agents.
        let mut origins = Vec::new();
        for run in self.runs(batch) {
            if lowest.field.values() > PAGE_SIZE || self.is_edited(run) {
                for &from in run {
                    has_dead_end |= !self.enables_any(from, &self.anything);
                    self.each_target(from, &self.anything, |to| {
                        if shard.has(to) { shard.mark(to, budget) } else { Ok(()) }
                    })?;
                }
                continue;
            }
            let mut all_have_moves = false;
            origins.clear();
            for word in 0..self.anything.columns.len() {
                let open = meet_enabled(others, run[0], word);
                let each = run.iter().map(|&from| open & lowest.enabled(from, word));
                let (any, all) =
                    each.fold((0, true), |(any, all), own| (any | own, all & (own != 0)));
                all_have_moves |= all;
                each_joined(others, run[0], word, any, |column, rest| {
                    if shard.has(rest) {
                        origins
                            .push((column, shard.place_of(rest, lowest.field.values(), budget)?));
                    }
                    Ok(())
                })?;
            }
            has_dead_end |= !all_have_moves;
            mark_run(run, lowest, &origins, shard.marks());
        }
        Ok(has_dead_end)
    }

    pub(super) fn sift_batch(
        &self,
        batch: &[Id],
        guard: &PackedGuard,
        wanted: bool,
        out: &mut List<Id>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (lowest, others) = self.split_tables();
        for run in self.runs(batch) {
            match guard.columns[..] {
                [allowed] if guard.by_state.is_none() && !self.is_edited(run) => {
                    let rest = allowed & meet_enabled(others, run[0], 0);
                    let is_wanted = |&&from: &&Id| (rest & lowest.enabled(from, 0) != 0) == wanted;
                    if rest != 0 || !wanted {
                        run.iter()
                            .filter(is_wanted)
                            .try_for_each(|&from| out.push(from, budget))?;
                    }
                }
                _ => {
                    let is_wanted = |&&from: &&Id| self.enables_any(from, guard) == wanted;
                    run.iter().filter(is_wanted).try_for_each(|&from| out.push(from, budget))?;
                }
            }
        }
        Ok(())
    }

    /// The moves from `batch`, which is one bundle, under `column`. They are written to `room`.
    pub(super) fn moves_under<'a>(
        &self,
        batch: &[Id],
        column: usize,
        room: &'a mut [Move],
    ) -> &'a [Move] {
        let varying = batch.iter().fold(0, |bits, from| bits | from ^ batch[0]);
        let varies = |table: &&Table| table.field.read(varying) != 0;
        let constant = self.tables.iter().filter(|table| !varies(table));
        let rest = constant.fold(0, |to, table| to | table.column(column).next(batch[0]));
        let columns = self.tables.iter().filter(varies).map(|table| table.column(column));
        let count = match &columns.collect::<SmallVec<[_; 8]>>()[..] {
            _ if !self.overlay.is_empty() => {
                write_moves(batch, room, |from| self.next(from, column))
            }
            &[only] => write_moves(batch, room, move |from| rest | only.next(from)),
            &[one, other] => {
                write_moves(batch, room, move |from| rest | one.next(from) | other.next(from))
            }
            all => {
                write_moves(batch, room, |from| all.iter().fold(rest, |to, it| to | it.next(from)))
            }
        };
        &room[..count]
    }

    fn split_tables(&self) -> (&Table, &[Table]) {
        self.tables.split_first().expect("a plan has an agent with states")
    }

    fn runs<'a>(&self, batch: &'a [Id]) -> impl Iterator<Item = &'a [Id]> + use<'a> {
        let lowest = self.tables[0].field.mask;
        batch.chunk_by(move |a, b| a ^ b <= lowest)
    }

    fn is_edited(&self, run: &[Id]) -> bool {
        !self.overlay.is_empty() && run.iter().any(|&from| self.overlay.get(from).is_some())
    }
}

/// Writes the moves from `batch` that are not blocked, and counts them.
#[inline(never)]
fn write_moves(batch: &[Id], out: &mut [Move], next: impl Fn(Id) -> Id) -> usize {
    let out = out.first_chunk_mut::<BUNDLE>().expect("there is room for a bundle");
    batch.iter().fold(0, |count, &from| {
        let to = next(from);
        out[count % BUNDLE] = Move { from, to };
        count + usize::from(to & BLOCKED == 0)
    })
}

/// One mark after another goes to another column's word, so none waits for the store of the last,
/// and their cache misses overlap.
#[inline(never)]
fn mark_run(run: &[Id], lowest: &Table, origins: &[(usize, u64)], marks: &mut [u64]) {
    for &from in run {
        let row = lowest.row(from);
        for &(column, origin) in origins {
            let place = origin + (row[column] & !BLOCKED);
            marks[(place / 64) as usize] |= u64::from(row[column] != BLOCKED) << (place % 64);
        }
    }
}
