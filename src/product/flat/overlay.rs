//! The rows of a flat product that `joint` edits have replaced.

use rustc_hash::FxHashMap;

use super::table::{BLOCKED, Rows};
use crate::product::Id;

#[derive(Clone, Debug, Default)]
pub struct Overlay {
    rows: FxHashMap<Id, Rows>,
    /// For each target, the edited states and columns that lead to it.
    sources: FxHashMap<Id, Vec<(Id, usize)>>,
}

impl Overlay {
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// A table whose only row is that of `state`, if it is edited.
    #[inline]
    pub fn get(&self, state: Id) -> Option<&Rows> {
        if self.is_empty() { None } else { self.rows.get(&state) }
    }

    pub fn sources(&self, to: Id) -> &[(Id, usize)] {
        self.sources.get(&to).map_or(&[], Vec::as_slice)
    }

    pub fn set(&mut self, state: Id, row: Option<Rows>) {
        if let Some(old) = self.rows.remove(&state) {
            for to in old.cells(0) {
                if let Some(sources) = self.sources.get_mut(to) {
                    sources.retain(|&(from, _)| from != state);
                    if sources.is_empty() {
                        self.sources.remove(to);
                    }
                }
            }
        }
        if let Some(row) = row {
            for (column, &to) in row.cells(0).iter().enumerate().filter(|&(_, &to)| to != BLOCKED) {
                self.sources.entry(to).or_default().push((state, column));
            }
            self.rows.insert(state, row);
        }
    }
}
