//! The loops that take many states at once, where a search spends its time.
//!
//! They go through a sorted batch in *runs* of states that differ only in the lowest agent, so
//! that the other agents are looked up once for a run, and its successors share a cache line.

use super::columns;
use super::table::{BLOCKED, Column, Table};
use super::{PackedGuard, PackedProduct, join_targets, meet_enabled};
use crate::budget::{Budget, List, Stop};
use crate::check::explicit::product::frontier::Share;
use crate::check::explicit::product::state_set::{Bits, PAGE_SIZE, word_of};
use crate::check::explicit::product::{Id, Move};

impl PackedProduct {
    /// Marks those successors of `batch` that lie in `share`.
    pub(super) fn mark_successors_of(
        &self,
        batch: &[Id],
        mut share: Share,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (lowest, others) = self.split_tables();
        let mark_image = match lowest.field.values() / 64 {
            0 | 1 => gather_image::<1>,
            2 => gather_image::<2>,
            4 => gather_image::<4>,
            8 => gather_image::<8>,
            WIDEST_IMAGE => gather_image::<WIDEST_IMAGE>,
            _ => scatter_image,
        };
        for run in self.runs(batch) {
            if lowest.field.values() > PAGE_SIZE || self.is_edited(run) {
                for &from in run {
                    self.each_column(from, &self.anything, |column| {
                        let to = self.next(from, column);
                        if let Some(page) = share.page_of(to, budget)? {
                            page[word_of(to)] |= 1 << (to % 64);
                        }
                        Ok(())
                    })?;
                }
                continue;
            }
            for word in 0..self.anything.columns.len() {
                let own = run.iter().fold(0, |any, &from| any | lowest.enabled(from, word));
                for column in columns::in_word(word, own & meet_enabled(others, run[0], word)) {
                    let rest = join_targets(others, run[0], column);
                    if let Some(page) = share.page_of(rest, budget)? {
                        mark_image(run, lowest.column(column), rest, page);
                    }
                }
            }
        }
        Ok(())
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

    /// Replaces `out` with the moves from `batch` under `column`.
    pub(super) fn moves_under(
        &self,
        batch: &[Id],
        column: usize,
        out: &mut List<Move>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        out.clear();
        // A slice of the lowest agent varies fastest in the next one.
        let varies = |table: &&Table| matches!(batch, [a, b, ..] if table.field.read(a ^ b) != 0);
        let inner = self.tables.iter().find(varies).unwrap_or(&self.tables[0]);
        let (cells, outer) = (inner.column(column), !(inner.field.mask << inner.field.shift));
        for run in batch.chunk_by(|a, b| (a ^ b) & outer == 0) {
            let others = self.tables.iter().filter(|table| table.agent != inner.agent);
            let rest = others.fold(0, |to, table| to | table.next(run[0], column));
            if self.is_edited(run) {
                out.extend(
                    run.iter().map(|&from| Move { from, to: self.next(from, column) }),
                    budget,
                )?;
            } else if rest & BLOCKED == 0 {
                out.extend(
                    run.iter().map(|&from| Move { from, to: rest | cells.next(from) }),
                    budget,
                )?;
            }
        }
        if out.iter().fold(0, |any, it| any | it.to) & BLOCKED != 0 {
            out.retain_from(0, |it| it.to & BLOCKED == 0);
        }
        Ok(())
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

/// The most words that [`gather_image`] takes.
const WIDEST_IMAGE: usize = 16;

/// Every row of up to [`WIDEST_IMAGE`] words with one bit set is a window into this, and so is the
/// row with none.
static ONE_BIT_ROWS: [u64; 66 * WIDEST_IMAGE] = {
    let (mut rows, mut bit) = ([0; 66 * WIDEST_IMAGE], 0);
    while bit < 64 {
        rows[(bit + 1) * WIDEST_IMAGE - 1] = 1 << bit;
        bit += 1;
    }
    rows
};

/// Marks where `cells` leads from `run`, when the other agents go to `rest`. The marks gather in
/// vector registers, where one need not wait for the store of the last.
fn gather_image<const WORDS: usize>(run: &[Id], cells: Column, rest: Id, page: &mut Bits) {
    let mut image = [0; WORDS];
    for &from in run {
        let to = cells.next(from);
        let window = (to as usize % 64 + 1) * WIDEST_IMAGE - 1 - to as usize / 64 % WORDS;
        let window = if to & BLOCKED == 0 { window } else { 64 * WIDEST_IMAGE };
        image.iter_mut().zip(&ONE_BIT_ROWS[window..][..WORDS]).for_each(|(word, bit)| *word |= bit);
    }
    let row = &mut page[word_of(rest) / WORDS * WORDS..][..WORDS];
    row.iter_mut().zip(image).for_each(|(word, marks)| *word |= marks << (rest % 64));
}

/// As [`gather_image`], for a row of any width.
fn scatter_image(run: &[Id], cells: Column, rest: Id, page: &mut Bits) {
    for to in run.iter().map(|&from| rest | cells.next(from)) {
        page[word_of(to)] |= u64::from(to & BLOCKED == 0) << (to % 64);
    }
}
