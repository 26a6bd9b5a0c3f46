//! A table read backward: which states lead to a target under a column.

use crate::budget::{Budget, List, Stop};
use crate::model::StateId;

/// A linked list for each column and target, so that an edit moves one link.
#[derive(Clone, Debug)]
pub struct Inverse {
    height: usize,
    /// By column and target.
    heads: List<Head>,
    /// By column and source: the next source in the same list.
    next: List<StateId>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Head {
    first: StateId,
    count: u32,
}

impl Inverse {
    pub fn empty(columns: usize, height: usize, budget: &Budget) -> Result<Self, Stop> {
        let mut inverse = Self { height, heads: List::default(), next: List::default() };
        inverse.heads.pad_to(columns * height, Head::default(), budget)?;
        inverse.next.pad_to(columns * height, StateId::default(), budget)?;
        Ok(inverse)
    }

    #[inline]
    pub fn sources(
        &self,
        column: usize,
        target: StateId,
    ) -> impl ExactSizeIterator<Item = StateId> {
        let Head { mut first, count } = self.heads[self.place(column, target)];
        (0..count).map(move |_| {
            let next = self.next[self.place(column, first)];
            std::mem::replace(&mut first, next)
        })
    }

    /// Notes that the entry of `source` in `column` has gone from `old` to `new`.
    pub fn redirect(
        &mut self,
        column: usize,
        source: StateId,
        old: Option<StateId>,
        new: Option<StateId>,
    ) {
        let link = self.place(column, source);
        if let Some(old) = old {
            let (head, after) = (self.place(column, old), self.next[link]);
            let before = self.sources(column, old).take_while(|&other| other != source).last();
            match before.map(|before| self.place(column, before)) {
                Some(before) => self.next[before] = after,
                None => self.heads[head].first = after,
            }
            self.heads[head].count -= 1;
        }
        if let Some(head) = new.map(|new| self.place(column, new)) {
            self.next[link] = std::mem::replace(&mut self.heads[head].first, source);
            self.heads[head].count += 1;
        }
    }

    #[inline]
    fn place(&self, column: usize, state: StateId) -> usize {
        column * self.height + state.index()
    }
}
