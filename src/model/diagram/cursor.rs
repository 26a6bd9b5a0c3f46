//! Steps through the branches of one node, beside those of other diagrams' nodes.

use super::{Branch, NodeRef, Variable};

#[derive(Clone, Copy)]
pub struct Cursor {
    pub link: NodeRef,
    /// The value at which `link` ends, or `u32::MAX`.
    pub until: u32,
    /// The cells of the branches that follow.
    next: u32,
    end: u32,
}

/// The variable that `link` tests. A leaf comes after every variable.
#[inline]
pub fn tested(cells: &[Branch], link: NodeRef) -> Variable {
    Variable(if link.as_leaf().is_some() { u32::MAX } else { cells[link.0 as usize].first })
}

impl Cursor {
    /// At the first branch of `link`, which has just one unless it tests `variable`.
    #[inline]
    pub fn new(cells: &[Branch], link: NodeRef, variable: Variable) -> Self {
        if tested(cells, link) != variable {
            return Self { link, until: u32::MAX, next: 0, end: 0 };
        }
        let (next, count) = (link.0 + 1, cells[link.0 as usize].link.0);
        let mut cursor = Self { link, until: 0, next, end: next + count };
        cursor.move_to(cells, 0);
        cursor
    }

    /// Goes on to the branch of `value`, which is not past `until`.
    #[inline]
    pub fn move_to(&mut self, cells: &[Branch], value: u32) {
        if self.until == value {
            self.link = cells[self.next as usize].link;
            self.next += 1;
            self.until =
                if self.next < self.end { cells[self.next as usize].first } else { u32::MAX };
        }
    }
}
