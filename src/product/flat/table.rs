//! One agent's table with a column for every joint action, and its inverse.

use crate::budget::{Budget, List, Stop};
use crate::model::{AgentId, JointAction, Row, StateId};
use crate::product::Id;
use crate::product::layout::Field;

/// The cell of a joint action with no entry. Or-ing cells together keeps this bit.
pub const BLOCKED: Id = 1 << 63;

const END: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct Table {
    pub agent: AgentId,
    pub field: Field,
    pub rows: Rows,
    sources: Option<Sources>,
}

/// Rows of cells, with a bit for each cell that is not blocked.
#[derive(Clone, Debug)]
pub struct Rows {
    columns: usize,
    words: usize,
    /// Targets, already shifted into place.
    cells: Vec<Id>,
    enabled: Vec<u64>,
}

impl Rows {
    pub fn blocked(rows: usize, columns: usize) -> Self {
        let words = columns.div_ceil(64);
        Self {
            columns,
            words,
            cells: vec![BLOCKED; rows * columns],
            enabled: vec![0; rows * words],
        }
    }

    #[inline]
    pub fn cells(&self, row: usize) -> &[Id] {
        &self.cells[row * self.columns..][..self.columns]
    }

    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> Id {
        self.cells[row * self.columns + column]
    }

    /// One word of the row's set of enabled columns.
    #[inline]
    pub fn enabled(&self, row: usize, word: usize) -> u64 {
        self.enabled[row * self.words + word]
    }

    pub fn set(&mut self, row: usize, column: usize, cell: Id) {
        self.cells[row * self.columns + column] = cell;
        let word = &mut self.enabled[row * self.words + column / 64];
        *word = *word & !(1 << (column % 64)) | u64::from(cell != BLOCKED) << (column % 64);
    }
}

/// For each target and column, a linked list of the states that lead there.
#[derive(Clone, Debug, Default)]
struct Sources {
    first: List<u32>,
    count: List<u32>,
    /// Indexed by source and column.
    next: List<u32>,
}

impl Table {
    pub fn new(agent: AgentId, field: Field, rows: &[Row], actions: &[JointAction]) -> Self {
        let mut table =
            Self { agent, field, rows: Rows::blocked(rows.len(), actions.len()), sources: None };
        for (state, row) in rows.iter().enumerate() {
            table.set_row(state.into(), row, actions, |_| {});
        }
        table
    }

    /// Stores `row`, and tells `gained` each column that has a new target.
    pub fn set_row(
        &mut self,
        state: StateId,
        row: &Row,
        actions: &[JointAction],
        mut gained: impl FnMut(usize),
    ) {
        for (column, action) in actions.iter().enumerate() {
            let old = self.rows.cell(state.index(), column);
            let new =
                row.get(action).map_or(BLOCKED, |target| Id::from(target.0) << self.field.shift);
            if new != old {
                self.unlink(state.index(), column);
                self.rows.set(state.index(), column, new);
                self.link(state.index(), column);
                if new != BLOCKED {
                    gained(column);
                }
            }
        }
    }

    /// Builds the inverse table, which only a backward search needs.
    pub fn index_sources(&mut self, budget: &Budget) -> Result<(), Stop> {
        if self.sources.is_none() {
            let (mut sources, cells) = (Sources::default(), self.rows.cells.len());
            sources.first.pad_to(cells, END, budget)?;
            sources.count.pad_to(cells, 0, budget)?;
            sources.next.pad_to(cells, END, budget)?;
            self.sources = Some(sources);
            let columns = self.rows.columns;
            (0..cells).for_each(|cell| self.link(cell / columns, cell % columns));
        }
        Ok(())
    }

    /// How many states lead to this agent's part of `to` under `column`.
    #[inline]
    pub fn source_count(&self, to: Id, column: usize) -> usize {
        self.indexed().count[self.field.read(to) * self.rows.columns + column] as usize
    }

    /// Those states, shifted into place.
    #[inline]
    pub fn sources(&self, to: Id, column: usize) -> impl Iterator<Item = Id> {
        let (sources, columns) = (self.indexed(), self.rows.columns);
        let live = |state: u32| (state != END).then_some(state as usize);
        let first = live(sources.first[self.field.read(to) * columns + column]);
        let states =
            std::iter::successors(first, move |state| live(sources.next[state * columns + column]));
        states.map(|state| (state as Id) << self.field.shift)
    }

    #[inline]
    fn indexed(&self) -> &Sources {
        self.sources.as_ref().expect("the sources are indexed before a backward search")
    }

    /// The list that a cell belongs in.
    fn list_of(&self, state: usize, column: usize) -> Option<usize> {
        let cell = self.rows.cell(state, column);
        (cell != BLOCKED).then(|| self.field.read(cell) * self.rows.columns + column)
    }

    fn link(&mut self, state: usize, column: usize) {
        if let (Some(list), Some(sources)) = (self.list_of(state, column), &mut self.sources) {
            sources.next[state * self.rows.columns + column] = sources.first[list];
            sources.first[list] = state as u32;
            sources.count[list] += 1;
        }
    }

    fn unlink(&mut self, state: usize, column: usize) {
        if let (Some(list), Some(sources)) = (self.list_of(state, column), &mut self.sources) {
            let cell = |state: u32| state as usize * self.rows.columns + column;
            let (state, mut before) = (state as u32, sources.first[list]);
            let after = sources.next[cell(state)];
            if before == state {
                sources.first[list] = after;
            } else {
                while sources.next[cell(before)] != state {
                    before = sources.next[cell(before)];
                }
                sources.next[cell(before)] = after;
            }
            sources.count[list] -= 1;
        }
    }
}
