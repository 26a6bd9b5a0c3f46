//! An array indexed by joint state that takes memory only where it is written.

use super::Id;
use crate::budget::{Budget, List, Stop};

/// Pages of `N` cells, each of which covers `2^BITS` joint states. A page, once made, stays
/// until a [`shrink`](Self::shrink), so that an undo never needs memory.
#[derive(Clone, Debug, Default)]
pub struct Pages<Cell, const N: usize, const BITS: u32> {
    /// The place of each page in `pages`.
    directory: List<u32>,
    pages: List<[Cell; N]>,
}

/// The place of a page that stays blank. It stands for all that were never made, so that a read
/// need not branch on which it has.
const BLANK: u32 = 0;

impl<Cell: Copy + Default + Eq, const N: usize, const BITS: u32> Pages<Cell, N, BITS> {
    /// The cell at `slot` of the page that covers `id`.
    #[inline(always)]
    pub fn read(&self, id: Id, slot: usize) -> Cell {
        let place = self.directory.get((id >> BITS) as usize);
        place.map_or_else(Cell::default, |&place| self.pages[place as usize][slot])
    }

    /// The page that covers `id`.
    #[inline]
    pub fn get(&self, id: Id) -> Option<&[Cell; N]> {
        self.place(id).map(|place| &self.pages[place])
    }

    #[inline]
    pub fn get_mut(&mut self, id: Id) -> Option<&mut [Cell; N]> {
        self.place(id).map(|place| &mut self.pages[place])
    }

    #[inline]
    pub fn get_or_make(&mut self, id: Id, budget: &Budget) -> Result<&mut [Cell; N], Stop> {
        let place = self.place(id).map_or_else(|| self.add((id >> BITS) as usize, budget), Ok)?;
        Ok(&mut self.pages[place])
    }

    /// Every page, in no set order.
    pub fn iter(&self) -> impl Iterator<Item = &[Cell; N]> {
        self.pages.iter().skip(1)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut [Cell; N]> {
        self.pages.iter_mut().skip(1)
    }

    /// No page covers this id or a later one.
    pub fn end(&self) -> Id {
        (self.directory.len() as Id) << BITS
    }

    /// Frees the pages that are blank.
    pub fn shrink(&mut self) {
        let (mut places, mut kept) = (vec![BLANK; self.pages.len()], 1);
        for (at, place) in places.iter_mut().enumerate() {
            if self.pages[at].iter().any(|&cell| cell != Cell::default()) {
                self.pages.copy_within(at..=at, kept);
                (*place, kept) = (kept as u32, kept + 1);
            }
        }
        if kept < self.pages.len() {
            self.directory.iter_mut().for_each(|place| *place = places[*place as usize]);
            let last = self.directory.iter().rposition(|&place| place != BLANK);
            self.directory.shrink_to(last.map_or(0, |last| last + 1));
            self.pages.shrink_to(kept);
        }
    }

    #[inline]
    fn place(&self, id: Id) -> Option<usize> {
        let place = *self.directory.get((id >> BITS) as usize)?;
        (place != BLANK).then_some(place as usize)
    }

    #[cold]
    fn add(&mut self, number: usize, budget: &Budget) -> Result<usize, Stop> {
        let place = self.pages.len().max(1);
        self.pages.pad_to(1, [Cell::default(); N], budget)?;
        self.directory.pad_to(number + 1, BLANK, budget)?;
        self.pages.push([Cell::default(); N], budget)?;
        self.directory[number] = place as u32;
        Ok(place)
    }
}
