//! An array indexed by joint state that takes memory only where it is written.

use super::Id;
use crate::budget::{Budget, List, Stop};

/// Pages of `N` cells, each of which covers `2^BITS` joint states. A page, once made, stays
/// until a [`shrink`](Self::shrink), so that an undo never needs memory.
#[derive(Clone, Debug, Default)]
pub struct Pages<Cell, const N: usize, const BITS: u32> {
    /// The place of each page in `pages`, or `ABSENT`.
    directory: List<u32>,
    pages: List<[Cell; N]>,
}

const ABSENT: u32 = u32::MAX;

impl<Cell: Copy + Default + Eq, const N: usize, const BITS: u32> Pages<Cell, N, BITS> {
    /// The page that covers `id`.
    #[inline]
    pub fn get(&self, id: Id) -> Option<&[Cell; N]> {
        self.pages.get(*self.directory.get((id >> BITS) as usize)? as usize)
    }

    #[inline]
    pub fn get_mut(&mut self, id: Id) -> Option<&mut [Cell; N]> {
        self.pages.get_mut(*self.directory.get((id >> BITS) as usize)? as usize)
    }

    #[inline]
    pub fn get_or_make(&mut self, id: Id, budget: &Budget) -> Result<&mut [Cell; N], Stop> {
        let number = (id >> BITS) as usize;
        let place = match self.directory.get(number) {
            Some(&place) if place != ABSENT => place,
            _ => self.make(number, budget)?,
        };
        Ok(&mut self.pages[place as usize])
    }

    /// Every page, in no set order.
    pub fn iter(&self) -> impl Iterator<Item = &[Cell; N]> {
        self.pages.iter()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut [Cell; N]> {
        self.pages.iter_mut()
    }

    /// No page covers this id or a later one.
    pub fn end(&self) -> Id {
        (self.directory.len() as Id) << BITS
    }

    /// Frees the pages that are blank.
    pub fn shrink(&mut self) {
        let (mut places, mut kept) = (vec![ABSENT; self.pages.len()], 0);
        for (at, place) in places.iter_mut().enumerate() {
            if self.pages[at].iter().any(|&cell| cell != Cell::default()) {
                self.pages.copy_within(at..=at, kept);
                (*place, kept) = (kept as u32, kept + 1);
            }
        }
        if kept < self.pages.len() {
            let moved = |place: u32| places.get(place as usize).copied().unwrap_or(ABSENT);
            self.directory.iter_mut().for_each(|place| *place = moved(*place));
            let last = self.directory.iter().rposition(|&place| place != ABSENT);
            self.directory.shrink_to(last.map_or(0, |last| last + 1));
            self.pages.shrink_to(kept);
        }
    }

    #[cold]
    fn make(&mut self, number: usize, budget: &Budget) -> Result<u32, Stop> {
        self.directory.pad_to(number + 1, ABSENT, budget)?;
        self.pages.push([Cell::default(); N], budget)?;
        self.directory[number] = self.pages.len() as u32 - 1;
        Ok(self.directory[number])
    }
}
