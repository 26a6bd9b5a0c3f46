//! Bounds the history, by putting one step in place of many old ones.
//!
//! That step writes each row that they changed as they left it. So the plan is still the
//! document's with the kept steps applied, and the history is no larger than those rows.

use std::sync::Arc;

use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::FxBuildHasher;

use super::{KeptStep, Session};
use crate::model::learn::{Change, Operator, RowChange};
use crate::model::{Condition, Edit, Operation, Rule, Step};

/// The history is summed up no more often than once in this many steps.
const LEAST_PERIOD: usize = if cfg!(test) { 8 } else { 1024 };

/// Keeps a session's history to a size.
#[derive(Clone, Copy, Debug)]
pub struct HistoryBound {
    /// How many steps can always be undone.
    steps: usize,
    until_due: usize,
}

impl HistoryBound {
    pub fn new(steps: usize) -> Self {
        Self { steps, until_due: steps.max(LEAST_PERIOD) }
    }

    /// To be called before each step that may be kept is read, since it drops the texts of steps.
    pub fn enforce(&mut self, session: &mut Session) {
        self.until_due -= 1;
        if self.until_due == 0 {
            self.until_due = session.sum_up_all_but(self.steps).max(self.steps).max(LEAST_PERIOD);
        }
    }
}

impl Session {
    /// False also if the last kept step stands for many.
    pub fn can_undo(&self) -> bool {
        self.kept().next().is_some_and(|kept| !kept.is_summary)
    }

    /// Returns how many rows the summaries write.
    fn sum_up_all_but(&mut self, spared: usize) -> usize {
        let steps = self.kept().take_while(|kept| self.leaves_the_document_alone(kept));
        let steps: Vec<_> = steps.zip(self.engine.history()).collect();
        let Some(old) = steps.get(spared..).filter(|old| old.len() > 1) else { return 0 };
        let summaries = summaries(old.iter().rev().map(|&(_, change)| change));
        let rows = summaries.iter().map(|change| change.rows.len()).sum();
        let summaries = summaries.into_iter().map(|change| (writing(&change), true, change));
        let copy = |&(kept, change): &(&KeptStep, &Change)| {
            (kept.step.clone(), kept.is_summary, change.clone())
        };
        let latest: Vec<_> = summaries.chain(steps[..spared].iter().rev().map(copy)).collect();

        let count = steps.len();
        self.engine.replace_history(count, latest.iter().map(|(_, _, change)| change.clone()));
        (0..count).for_each(|_| self.kept.pop());
        self.document.sources.truncate(self.unused_sources());
        for (step, is_summary, Change { operator, .. }) in latest {
            let kept = self.record(step, None, operator);
            self.kept.push(KeptStep { is_summary, ..kept });
        }
        rows
    }

    fn leaves_the_document_alone(&self, kept: &KeptStep) -> bool {
        kept.text.is_none()
            && kept.new_states.is_empty()
            && kept.rebuilds == self.rebuilds
            && Arc::ptr_eq(&kept.lowered, self.lowered())
            && kept.span.is_none_or(|span| span.source >= self.document.unused_sources)
            && !kept.step.edits.iter().any(|edit| matches!(edit, Edit::Rows { .. }))
    }
}

/// What `changes`, the oldest first, do to the agents' rows, and then to the product's.
fn summaries<'a>(changes: impl Iterator<Item = &'a Change>) -> Vec<Change> {
    let mut rows = IndexMap::<_, RowChange, FxBuildHasher>::default();
    let mut both = [(); 2].map(|()| Change::new(Operator::Batch));
    for change in changes {
        both.iter_mut().for_each(|summary| summary.effect = summary.effect.union(change.effect));
        for row in &change.rows {
            match rows.entry(row.place()) {
                Entry::Occupied(mut earlier) => earlier.get_mut().extend_by(row),
                Entry::Vacant(place) => _ = place.insert(row.clone()),
            }
        }
    }
    for row in rows.into_values() {
        both[usize::from(matches!(row, RowChange::Joint { .. }))].rows.push(row);
    }
    both.into_iter().filter(|summary| !summary.rows.is_empty()).collect()
}

/// A step that gives each row of `change` all its entries, whatever it had.
fn writing(change: &Change) -> Step {
    let mut edits = Vec::new();
    for row in &change.rows {
        match row {
            &RowChange::Agent { agent, state, ref after, .. } => {
                let set = |Rule { on, target, updates }| Operation::Change {
                    on,
                    entry: Some(target),
                    updates,
                };
                let clear = Operation::change(Condition::TRUE, None);
                let operations =
                    [clear].into_iter().chain(after.rules().into_owned().into_iter().map(set));
                edits.extend(operations.map(|operation| Edit::Agent { agent, state, operation }));
            }
            RowChange::Joint { state, after, .. } => {
                let after = after.as_ref().expect("only an undo takes a joint row away");
                let set = |(on, entry): (_, Option<&_>)| Operation::change(on, entry.cloned());
                // Even a row with nothing written marks the product as edited.
                let operations = after.cases().chain([(Condition::FALSE, None)]).map(set);
                edits.extend(
                    operations.map(|operation| Edit::Joint { state: state.clone(), operation }),
                );
            }
        }
    }
    Step { edits }
}
