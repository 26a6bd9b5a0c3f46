//! One agent's table, with a column for every joint action.

use super::columns::{self, Columns};
use crate::budget::{Budget, Meter, Stop};
use crate::check::explicit::product::Id;
use crate::check::explicit::product::buckets::Buckets;
use crate::check::explicit::product::layout::Field;
use crate::model::{AgentId, JointAction, Row, StateId};

/// Set in a target that some table has no entry for. Or-ing targets together keeps it.
pub const BLOCKED: Id = 1 << 63;

/// How many columns of a row are read at once, in vector registers.
pub const WINDOW: usize = 16;

/// It is kept both ways round, since the hot loops try either one joint action on many states, or
/// all of them on one. A cell has its target in place, or is just `BLOCKED`.
#[derive(Clone, Debug)]
pub struct Table {
    pub agent: AgentId,
    pub field: Field,
    width: usize,
    by_column: Vec<Id>,
    /// A last window has room to overrun.
    by_row: Vec<Id>,
    /// The columns with an entry, as one word of bits for each state, then the next word.
    enabled: Vec<u64>,
    /// Built for the first backward search.
    inverse: Option<Inverse>,
}

#[derive(Clone, Debug)]
struct Inverse {
    /// The states that lead to each target, column by column.
    sources: Buckets,
    /// The columns in which a target has any, laid out as `enabled` is.
    entered: Vec<u64>,
}

/// One column of a table.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    field: Field,
    cells: &'a [Id],
}

impl Column<'_> {
    /// This agent's part of the state that follows `from`, in place.
    #[inline]
    pub fn next(self, from: Id) -> Id {
        self.cells[self.field.read(from)]
    }
}

impl Table {
    /// A column has room for up to twice the states.
    pub const BYTES_PER_CELL: usize = 3 * size_of::<Id>();

    pub fn new(
        agent: AgentId,
        field: Field,
        rows: &[Row],
        actions: &[JointAction],
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let width = actions.len();
        let mut table = Self {
            agent,
            field,
            width,
            by_column: vec![BLOCKED; field.values() * width],
            by_row: vec![BLOCKED; rows.len() * width + WINDOW],
            enabled: vec![0; field.values() * width.div_ceil(64)],
            inverse: None,
        };
        for (state, row) in rows.iter().enumerate() {
            meter.work(width.div_ceil(4))?;
            table.set_row(state.into(), row, actions);
        }
        Ok(table)
    }

    #[inline]
    pub fn column(&self, column: usize) -> Column<'_> {
        let height = self.field.values();
        Column { field: self.field, cells: &self.by_column[column * height..][..height] }
    }

    /// This agent's part of the state that follows `from`, under each column.
    #[inline]
    pub fn row(&self, from: Id) -> &[Id] {
        &self.by_row[self.field.read(from) * self.width..][..self.width]
    }

    /// The same from the column `first` on. What lies past the last column means nothing.
    #[inline]
    pub fn window(&self, from: Id, first: usize) -> &[Id; WINDOW] {
        let rest = &self.by_row[self.field.read(from) * self.width + first..];
        rest.first_chunk().expect("a window has room to overrun")
    }

    /// One word of the set of columns that have an entry at `from`.
    #[inline]
    pub fn enabled(&self, from: Id, word: usize) -> u64 {
        self.enabled[word * self.field.values() + self.field.read(from)]
    }

    /// The columns of `state` whose target `row` does not have.
    pub fn loss(&self, state: StateId, row: &Row, actions: &[JointAction]) -> Columns {
        let row = row.as_table().expect("only a tabular plan is packed");
        let is_lost = |(column, action)| {
            let old = entry_of(self.column(column).cells[state.index()], self.field);
            old.is_some() && old != row.get(action)
        };
        columns::collect(actions.iter().enumerate().map(is_lost))
    }

    /// Stores `row`, and returns the columns that have a new target.
    pub fn set_row(&mut self, state: StateId, row: &Row, actions: &[JointAction]) -> Columns {
        let row = row.as_table().expect("only a tabular plan is packed");
        let (height, mut gain) = (self.field.values(), columns::none(self.width));
        for (column, action) in actions.iter().enumerate() {
            let cell = &mut self.by_column[column * height + state.index()];
            let (old, new) = (entry_of(*cell, self.field), row.get(action));
            if new == old {
                continue;
            }
            *cell = new.map_or(BLOCKED, |target| Id::from(target.0) << self.field.shift);
            self.by_row[state.index() * self.width + column] = *cell;
            self.enabled[column / 64 * height + state.index()] ^=
                u64::from(new.is_some() != old.is_some()) << (column % 64);
            if new.is_some() {
                columns::add(&mut gain, column);
            }
            if let Some(inverse) = &mut self.inverse {
                inverse.redirect(state, (column, height), old, new);
            }
        }
        gain
    }

    #[inline]
    pub fn build_inverse(&mut self, budget: &Budget) -> Result<(), Stop> {
        if self.inverse.is_none() {
            self.inverse = Some(Inverse::of(self, budget)?);
        }
        Ok(())
    }

    /// One word of the set of columns under which some state leads to this agent's part of `to`.
    #[inline]
    pub fn entered(&self, to: Id, word: usize) -> u64 {
        self.inverse().entered[word * self.field.values() + self.field.read(to)]
    }

    /// Those states for one column, in place.
    #[inline]
    pub fn sources(&self, to: Id, column: usize) -> impl ExactSizeIterator<Item = Id> {
        let key = column * self.field.values() + self.field.read(to);
        let sources = self.inverse().sources.get(key).iter().rev();
        sources.map(|&state| Id::from(state) << self.field.shift)
    }

    #[inline]
    fn inverse(&self) -> &Inverse {
        self.inverse.as_ref().expect("a backward search first builds the inverse")
    }
}

impl Inverse {
    #[cold]
    fn of(table: &Table, budget: &Budget) -> Result<Self, Stop> {
        let (height, cells) = (table.field.values(), &table.by_column);
        let mut inverse =
            Self { sources: Buckets::default(), entered: vec![0; table.enabled.len()] };
        inverse.sources.reserve(cells.len(), cells.len(), budget)?;
        for (at, &cell) in cells.iter().enumerate() {
            budget.check_every(at)?;
            inverse.redirect(
                (at % height).into(),
                (at / height, height),
                None,
                entry_of(cell, table.field),
            );
        }
        Ok(inverse)
    }

    fn redirect(
        &mut self,
        state: StateId,
        (column, height): (usize, usize),
        old: Option<StateId>,
        new: Option<StateId>,
    ) {
        let key = |target: StateId| column * height + target.index();
        old.into_iter().for_each(|old| self.sources.remove(key(old), state.0));
        new.into_iter().for_each(|new| self.sources.push_reserved(key(new), state.0));
        for target in old.into_iter().chain(new) {
            let word = &mut self.entered[column / 64 * height + target.index()];
            let has_any = !self.sources.get(key(target)).is_empty();
            *word = *word & !(1 << (column % 64)) | u64::from(has_any) << (column % 64);
        }
    }
}

fn entry_of(cell: Id, field: Field) -> Option<StateId> {
    (cell != BLOCKED).then(|| field.read(cell).into())
}
