//! Sets of joint actions, one bit each.

use smallvec::SmallVec;

use crate::check::explicit::product::state_set::ones;

pub type Columns = SmallVec<[u64; 2]>;

/// The empty set of `count` columns.
pub fn none(count: usize) -> Columns {
    Columns::from_elem(0, count.div_ceil(64))
}

/// The set of the columns whose flag is true.
pub fn collect(flags: impl ExactSizeIterator<Item = bool>) -> Columns {
    let mut columns = none(flags.len());
    flags.enumerate().filter(|&(_, flag)| flag).for_each(|(column, _)| add(&mut columns, column));
    columns
}

pub fn add(columns: &mut [u64], column: usize) {
    columns[column / 64] |= 1 << (column % 64);
}

#[inline]
pub fn has(columns: &[u64], column: usize) -> bool {
    columns[column / 64] >> (column % 64) & 1 != 0
}

/// The columns in `bits`, which is the word at `word` of some set.
#[inline]
pub fn in_word(word: usize, bits: u64) -> impl Iterator<Item = usize> {
    ones(bits).map(move |bit| word * 64 + bit)
}

pub fn members(columns: &[u64]) -> impl Iterator<Item = usize> {
    columns.iter().enumerate().flat_map(|(word, &bits)| in_word(word, bits))
}
