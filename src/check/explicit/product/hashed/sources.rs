//! Remembers which states have led to which, so that a search can go backward.
//!
//! Moves are recorded only once predecessors are wanted, and never forgotten: a source here is
//! a candidate, to be checked against the tables.

use std::collections::BTreeSet;

use crate::budget::{Budget, List, Stop};
use crate::check::explicit::product::{HashIndex, Id};
use crate::model::{AgentId, StateId};

const END: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Unexpanded,
    Queued,
    Recorded,
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    from: u32,
    to: u32,
    /// The edge to the same state that was recorded before this one.
    earlier: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Sources {
    status: List<Status>,
    /// The states whose moves are not recorded. It has room for every expanded state.
    queue: List<u32>,
    /// The rows that have changed since the queue was last emptied.
    pub edited: BTreeSet<(AgentId, StateId)>,
    edges: List<Edge>,
    index: HashIndex,
    latest: List<u32>,
}

impl Sources {
    #[inline]
    pub fn note_expanded(&mut self, id: Id, budget: &Budget) -> Result<(), Stop> {
        self.status.pad_to(id as usize + 1, Status::Unexpanded, budget)?;
        if self.status[id as usize] == Status::Unexpanded {
            self.queue.reserve(self.status.len() - self.queue.len(), budget)?;
            self.enqueue(id);
        }
        Ok(())
    }

    pub fn note_changed(&mut self, id: Id) {
        if self.status.get(id as usize) == Some(&Status::Recorded) {
            self.enqueue(id);
        }
    }

    fn enqueue(&mut self, id: Id) {
        self.queue.push_reserved(id as u32);
        self.status[id as usize] = Status::Queued;
    }

    /// A state whose moves must be passed to [`record`](Self::record).
    pub fn unrecorded(&self) -> Option<Id> {
        self.queue.last().map(|&id| id.into())
    }

    pub fn record(&mut self, from: Id, successors: &[Id], budget: &Budget) -> Result<(), Stop> {
        let from = from as u32;
        for to in successors.iter().map(|&to| to as u32) {
            self.latest.pad_to(to as usize + 1, END, budget)?;
            self.edges.reserve(1, budget)?;
            let (fresh, ends) =
                (self.edges.len(), |at: usize| (self.edges[at].from, self.edges[at].to));
            if self.index.find_or_insert((from, to), fresh, ends, budget)?.is_none() {
                let earlier = std::mem::replace(&mut self.latest[to as usize], fresh as u32);
                self.edges.push_reserved(Edge { from, to, earlier });
            }
        }
        self.queue.pop();
        self.status[from as usize] = Status::Recorded;
        Ok(())
    }

    pub fn candidates(&self, to: Id) -> impl Iterator<Item = Id> {
        let edge = |at: u32| self.edges.get(at as usize);
        let first = self.latest.get(to as usize).and_then(|&at| edge(at));
        std::iter::successors(first, move |it| edge(it.earlier)).map(|it| it.from.into())
    }
}
