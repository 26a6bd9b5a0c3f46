//! One agent's table, with a column for every joint action.

use super::columns::{Columns, add};
use crate::budget::{Budget, Meter, Stop};
use crate::check::explicit::product::Id;
use crate::check::explicit::product::buckets::Buckets;
use crate::check::explicit::product::layout::Field;
use crate::model::{AgentId, JointAction, Row, StateId};

/// Set in a target that some table has no entry for. Or-ing targets together keeps it.
pub const BLOCKED: Id = 1 << 63;

/// A next state, or `NO_ENTRY`, which widens to a number with the `BLOCKED` bit.
type Cell = i32;

const NO_ENTRY: Cell = -1;

#[derive(Clone, Debug)]
pub struct Table {
    pub agent: AgentId,
    pub field: Field,
    /// Column by column, since the hot loops try one joint action on many states.
    cells: Vec<Cell>,
    /// The columns with an entry, as one word of bits for each state, then the next word.
    enabled: Vec<u64>,
    /// The states that lead to each target, column by column. Built for the first backward search.
    inverse: Option<Buckets>,
}

/// One column of a table.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    field: Field,
    cells: &'a [Cell],
}

impl Column<'_> {
    /// This agent's part of the state that follows `from`, in place.
    #[inline]
    pub fn next(self, from: Id) -> Id {
        (i64::from(self.cells[self.field.read(from)]) << self.field.shift) as Id
    }
}

impl Table {
    pub const BYTES_PER_CELL: usize = 2 * size_of::<Cell>();

    pub fn new(
        agent: AgentId,
        field: Field,
        rows: &[Row],
        actions: &[JointAction],
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let cells = vec![NO_ENTRY; field.values() * actions.len()];
        let enabled = vec![0; field.values() * actions.len().div_ceil(64)];
        let mut table = Self { agent, field, cells, enabled, inverse: None };
        for (state, row) in rows.iter().enumerate() {
            meter.work(actions.len().div_ceil(4))?;
            table.set_row(state.into(), row, actions);
        }
        Ok(table)
    }

    #[inline]
    pub fn column(&self, column: usize) -> Column<'_> {
        let height = self.field.values();
        Column { field: self.field, cells: &self.cells[column * height..][..height] }
    }

    /// As [`Column::next`], for one state.
    #[inline]
    pub fn next(&self, from: Id, column: usize) -> Id {
        let cell = self.cells[column * self.field.values() + self.field.read(from)];
        (i64::from(cell) << self.field.shift) as Id
    }

    /// One word of the set of columns that have an entry at `from`.
    #[inline]
    pub fn enabled(&self, from: Id, word: usize) -> u64 {
        self.enabled[word * self.field.values() + self.field.read(from)]
    }

    /// Stores `row`, and returns the columns that have a new target.
    pub fn set_row(&mut self, state: StateId, row: &Row, actions: &[JointAction]) -> Columns {
        let row = row.as_table().expect("only a tabular plan is packed");
        let (height, mut gain) =
            (self.field.values(), Columns::from_elem(0, actions.len().div_ceil(64)));
        for (column, action) in actions.iter().enumerate() {
            let (cell, entry) = (&mut self.cells[column * height + state.index()], row.get(action));
            let old = entry_of(std::mem::replace(
                cell,
                entry.map_or(NO_ENTRY, |target| target.0 as Cell),
            ));
            if entry != old {
                self.enabled[column / 64 * height + state.index()] ^=
                    u64::from(entry.is_some() != old.is_some()) << (column % 64);
                if entry.is_some() {
                    add(&mut gain, column);
                }
                if let Some(inverse) = &mut self.inverse {
                    let key = |target: StateId| column * height + target.index();
                    old.into_iter().for_each(|old| inverse.remove(key(old), state.0));
                    entry.into_iter().for_each(|new| inverse.push_reserved(key(new), state.0));
                }
            }
        }
        gain
    }

    pub fn build_inverse(&mut self, budget: &Budget) -> Result<(), Stop> {
        if self.inverse.is_none() {
            let height = self.field.values();
            let mut inverse = Buckets::default();
            inverse.reserve(self.cells.len(), self.cells.len(), budget)?;
            for (at, &cell) in self.cells.iter().enumerate() {
                budget.check_every(at)?;
                if let Some(target) = entry_of(cell) {
                    inverse.push_reserved(at - at % height + target.index(), (at % height) as u32);
                }
            }
            self.inverse = Some(inverse);
        }
        Ok(())
    }

    /// The states that lead to this agent's part of `to` under `column`, in place.
    #[inline]
    pub fn sources(&self, to: Id, column: usize) -> impl ExactSizeIterator<Item = Id> {
        let inverse = self.inverse.as_ref().expect("a backward search first builds the inverse");
        let sources = inverse.get(column * self.field.values() + self.field.read(to));
        sources.iter().rev().map(|&state| Id::from(state) << self.field.shift)
    }
}

fn entry_of(cell: Cell) -> Option<StateId> {
    u32::try_from(cell).ok().map(StateId)
}
