//! What `joint` edits have written in one joint state.

use smallvec::SmallVec;

use super::{Condition, JointAction, JointState, StateId, Table, TooLarge};

/// Some entries of a row of the product. The agents' rows give the others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RowPatch {
    /// Its entries are indices into `entries`.
    written: Table,
    /// Distinct, and not all in use. `None` blocks.
    entries: SmallVec<[Option<JointState>; 1]>,
}

impl Default for RowPatch {
    fn default() -> Self {
        Self { written: Table::EMPTY, entries: SmallVec::new() }
    }
}

impl RowPatch {
    /// The entry for `action`, if one is written.
    pub fn get(&self, action: &JointAction) -> Option<Option<&JointState>> {
        self.written.get(action).map(|place| self.entry(place))
    }

    /// Where something is written. Each entry is for [`entry`](Self::entry) to read.
    pub fn table(&self) -> &Table {
        &self.written
    }

    pub fn entry(&self, place: StateId) -> Option<&JointState> {
        self.entries[place.index()].as_ref()
    }

    /// At least the targets that are written.
    pub fn targets(&self) -> impl Iterator<Item = &JointState> {
        self.entries.iter().flatten()
    }

    /// Each entry that is written, with its joint actions.
    pub fn cases(&self) -> impl Iterator<Item = (Condition, Option<&JointState>)> {
        let case = |place| (self.written.guard_of(Some(place)), self.entry(place));
        self.written.targets().into_iter().map(case)
    }

    /// What stands for `entry` in the [`table`](Self::table), if it has ever been written.
    pub fn place_of(&self, entry: Option<&JointState>) -> Option<StateId> {
        self.entries.iter().position(|it| it.as_ref() == entry).map(StateId::from)
    }

    /// `on` reads only actions.
    pub fn write(&mut self, on: &Condition, entry: Option<&JointState>) -> Result<(), TooLarge> {
        let place = self.place_of(entry).unwrap_or(self.entries.len().into());
        self.written = match self.entries.is_empty() {
            // The leaf for true is the leaf for the first entry.
            true => Table::from_diagram(on.to_diagram()?.into_owned()),
            false => self.written.rewrite(on, |_| Some(place))?,
        };
        if place.index() == self.entries.len() {
            self.entries.push(entry.cloned());
        }
        Ok(())
    }
}
