//! The rows of a flat product that `joint` edits have replaced.

use rustc_hash::FxHashMap;

use super::columns::{self, Columns};
use super::table::BLOCKED;
use crate::check::explicit::product::Id;

#[derive(Clone, Debug)]
pub struct EditedRow {
    /// For each column, a state or `BLOCKED`.
    pub targets: Box<[Id]>,
    pub enabled: Columns,
}

#[derive(Clone, Debug, Default)]
pub struct Overlay {
    rows: FxHashMap<Id, EditedRow>,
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
    pub fn get(&self, state: Id) -> Option<&EditedRow> {
        if self.is_empty() { None } else { self.rows.get(&state) }
    }

    pub fn set(&mut self, state: Id, targets: Option<Box<[Id]>>) {
        let Some(targets) = targets else {
            self.rows.remove(&state);
            return;
        };
        let enabled = columns::collect(targets.iter().map(|&to| to != BLOCKED));
        self.rows.insert(state, EditedRow { targets, enabled });
        self.unindexed.push(state);
        if self.unindexed.len() > 2 * self.rows.len() + 64 {
            self.index_sources();
        }
    }

    pub fn index_sources(&mut self) {
        for from in self.unindexed.drain(..) {
            let Some(row) = self.rows.get(&from) else { continue };
            for column in columns::members(&row.enabled) {
                let sources = self.sources.entry(row.targets[column]).or_default();
                if let Err(place) = sources.binary_search(&from) {
                    sources.insert(place, from);
                }
            }
        }
    }

    /// Each edited state that leads to `to`, with each column under which it does.
    pub fn sources(&self, to: Id) -> impl Iterator<Item = (Id, usize)> {
        let candidates = self.sources.get(&to).into_iter().flatten();
        candidates.filter_map(|&from| Some((from, self.get(from)?))).flat_map(move |(from, row)| {
            columns::members(&row.enabled)
                .filter(move |&column| row.targets[column] == to)
                .map(move |column| (from, column))
        })
    }
}
