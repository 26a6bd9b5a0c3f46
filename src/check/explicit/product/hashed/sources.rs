//! Remembers which states have led to which, so that a search can go backward.
//!
//! Moves are recorded only once predecessors are wanted, and never forgotten: a source here is
//! a candidate, to be checked against the rows.

use std::collections::{BTreeMap, BTreeSet};

use crate::budget::{Budget, List, Stop};
use crate::check::explicit::product::buckets::Buckets;
use crate::check::explicit::product::{Id, Pages, StateSet};
use crate::model::{AgentId, Row, StateId};

/// The moves of this many states are recorded at once.
const FEW: usize = if cfg!(test) { 16 } else { 4096 };

#[derive(Clone, Debug, Default)]
pub struct Sources {
    /// The states whose successors have been asked for.
    pub expanded: StateSet,
    /// Those of them that have no record yet. `None` until a record is first wanted.
    unrecorded: Option<List<u32>>,
    /// Each row that has changed since, as it was recorded.
    pub edited: BTreeMap<(AgentId, StateId), Row>,
    /// The states whose `joint` row has changed since.
    pub replaced: BTreeSet<Id>,
    /// For each state, one more than the key of its bucket, or 0.
    keys: Pages<u32, 64, 6>,
    buckets: Buckets,
    /// How many states searches have expanded so as to do without a record.
    put_off: usize,
}

impl Sources {
    pub fn is_recording(&self) -> bool {
        self.unrecorded.is_some()
    }

    /// Searches go forward until that has cost about what the record would.
    pub fn is_worth_putting_off(&mut self, states: usize) -> bool {
        self.put_off += states;
        !self.is_recording() && self.expanded.len() > FEW && self.put_off < self.expanded.len() / 2
    }

    /// Drops the record, and the states from `end` on.
    pub fn start_again(&mut self, end: Id) {
        let mut expanded = std::mem::take(&mut self.expanded);
        expanded.truncate(end);
        *self = Self { expanded, ..Self::default() };
    }

    #[inline]
    pub fn note_expanded(&mut self, id: Id, budget: &Budget) -> Result<(), Stop> {
        if !self.expanded.contains(id) {
            self.unrecorded.iter_mut().try_for_each(|list| list.reserve(1, budget))?;
            self.expanded.insert(id, budget)?;
            self.unrecorded.iter_mut().for_each(|list| list.push_reserved(id as u32));
        }
        Ok(())
    }

    /// The states to record, from the last to the first.
    pub fn unrecorded(&mut self, budget: &Budget) -> Result<&mut List<u32>, Stop> {
        if self.unrecorded.is_none() {
            let mut list = List::default();
            for (nth, id) in self.expanded.iter().enumerate() {
                budget.check_every(nth)?;
                list.push(id as u32, budget)?;
            }
            list.reverse();
            self.unrecorded = Some(list);
        }
        Ok(self.unrecorded.get_or_insert_default())
    }

    /// Unless `may_be_known`, no time goes to looking whether the move is there already.
    #[inline]
    pub fn record(
        &mut self,
        from: Id,
        to: Id,
        may_be_known: bool,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let key = &mut self.keys.get_or_make(to, budget)?[to as usize % 64];
        if *key == 0 {
            self.buckets.reserve(self.buckets.keys() + 1, 0, budget)?;
            *key = self.buckets.keys() as u32;
        }
        let key = *key as usize - 1;
        if may_be_known && self.buckets.get(key).contains(&(from as u32)) {
            return Ok(());
        }
        self.buckets.push(key, from as u32, budget)
    }

    pub fn candidates(&self, to: Id) -> impl Iterator<Item = Id> {
        let key = self.keys.get(to).and_then(|page| page[to as usize % 64].checked_sub(1));
        key.into_iter().flat_map(|key| self.buckets.get(key as usize)).map(|&from| from.into())
    }
}
