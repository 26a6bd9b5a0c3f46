//! The entries of a packed product that `joint` edits have written.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::table::BLOCKED;
use crate::check::explicit::product::Id;

/// Some columns of one state, in order, each with a state or `BLOCKED`.
#[derive(Clone, Debug, Default)]
pub struct Written(pub SmallVec<[(usize, Id); 1]>);

impl Written {
    #[inline]
    pub fn get(&self, column: usize) -> Option<Id> {
        self.0.binary_search_by_key(&column, |it| it.0).ok().map(|at| self.0[at].1)
    }

    /// One word of the set of enabled columns, where the tables give `own`.
    pub fn enabled(&self, word: usize, own: u64) -> u64 {
        let written = self.0[self.0.partition_point(|it| it.0 < 64 * word)..].iter();
        written.take_while(|it| it.0 / 64 == word).fold(own, |enabled, &(column, to)| {
            enabled & !(1 << (column % 64)) | u64::from(to != BLOCKED) << (column % 64)
        })
    }

    /// The columns in which the two differ, some twice.
    pub fn difference<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = usize> {
        let columns = self.0.iter().chain(&other.0).map(|it| it.0);
        columns.filter(|&column| self.get(column) != other.get(column))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Overlay {
    rows: FxHashMap<Id, Written>,
    /// For each target, the edited states that lead to it. It is built for a backward search,
    /// from `unindexed`, and lists a state even when a later edit has taken the move away.
    sources: FxHashMap<Id, Vec<Id>>,
    unindexed: Vec<Id>,
}

impl Overlay {
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    #[inline]
    pub fn get(&self, state: Id) -> Option<&Written> {
        if self.is_empty() { None } else { self.rows.get(&state) }
    }

    /// The target under `column`, if one is written.
    #[inline]
    pub fn target(&self, state: Id, column: usize) -> Option<Id> {
        self.get(state)?.get(column)
    }

    /// Returns what it replaces.
    pub fn set(&mut self, state: Id, written: Written) -> Written {
        if written.0.is_empty() {
            return self.rows.remove(&state).unwrap_or_default();
        } else if self.unindexed.len() > 2 * self.rows.len() + 64 {
            self.index_sources();
        }
        self.unindexed.push(state);
        self.rows.insert(state, written).unwrap_or_default()
    }

    pub fn index_sources(&mut self) {
        for from in self.unindexed.drain(..) {
            let written = self.rows.get(&from).into_iter().flat_map(|written| &written.0);
            for &(_, to) in written.filter(|it| it.1 != BLOCKED) {
                let sources = self.sources.entry(to).or_default();
                if let Err(place) = sources.binary_search(&from) {
                    sources.insert(place, from);
                }
            }
        }
    }

    /// Each edited state that leads to `to` by a written entry, with the column of each such.
    pub fn sources(&self, to: Id) -> impl Iterator<Item = (Id, usize)> {
        let candidates = self.sources.get(&to).into_iter().flatten();
        candidates.filter_map(|&from| Some((from, self.get(from)?))).flat_map(move |(from, row)| {
            row.0.iter().filter(move |it| it.1 == to).map(move |&(column, _)| (from, column))
        })
    }
}
