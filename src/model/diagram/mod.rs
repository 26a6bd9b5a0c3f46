//! Decision diagrams: functions from a situation to small numbers.
//!
//! A diagram tests only what it depends on, so its size follows what an agent observes and not
//! the number of joint actions. Each diagram owns its nodes, in a canonical order: it is a plain
//! value, with no shared manager, and equal functions compare equal.

mod cursor;
mod walk;
mod zip;

use std::ops::Range;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

pub use self::walk::{Visit, walk};
use super::Variable;

/// The most nodes and branches, together, that one row or condition may have.
pub const MAX_DIAGRAM_SIZE: usize = 1 << 20;

/// A row or condition would pass [`MAX_DIAGRAM_SIZE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a table row or condition needs more than {MAX_DIAGRAM_SIZE} cases")]
pub struct TooLarge;

/// A leaf, or a node of one diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeRef(u32);

impl NodeRef {
    const LEAF: u32 = 1 << 31;

    pub const fn leaf(value: u32) -> Self {
        Self(value | Self::LEAF)
    }

    #[inline]
    pub fn as_leaf(self) -> Option<u32> {
        (self.0 & Self::LEAF != 0).then_some(self.0 & !Self::LEAF)
    }
}

/// The values from `first` up to the next branch's `first` lead to `link`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    pub first: u32,
    pub link: NodeRef,
}

impl Branch {
    /// Each branch's values and link, for a variable with `count` values.
    pub fn ranges(branches: &[Self], count: u32) -> impl Iterator<Item = (Range<u32>, NodeRef)> {
        let ends = branches[1..].iter().map(|next| next.first).chain([count]);
        branches.iter().zip(ends).map(|(branch, end)| (branch.first..end, branch.link))
    }

    /// Where `value` leads.
    #[inline]
    pub fn follow(branches: &[Self], value: u32) -> NodeRef {
        branches[branches.partition_point(|branch| branch.first <= value) - 1].link
    }
}

/// What a link stands for.
#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    Leaf(u32),
    /// At least two branches, in order from value 0, and no two neighbours with the same link.
    Test(Variable, &'a [Branch]),
}

impl View<'_> {
    /// Where `value` leads, and the next value that leads elsewhere, or `u32::MAX`.
    #[inline]
    pub fn branch(self, value: u32) -> (NodeRef, u32) {
        match self {
            View::Leaf(leaf) => (NodeRef::leaf(leaf), u32::MAX),
            View::Test(_, branches) => {
                let next = branches.partition_point(|branch| branch.first <= value);
                (branches[next - 1].link, branches.get(next).map_or(u32::MAX, |it| it.first))
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagram {
    root: NodeRef,
    /// Nodes, children first. A node is a header, which holds its variable in `first` and its
    /// number of branches in `link`, followed by those branches.
    cells: Option<Arc<[Branch]>>,
}

impl Diagram {
    pub const fn constant(value: u32) -> Self {
        Self { root: NodeRef::leaf(value), cells: None }
    }

    /// The function of one variable with `count` values that is 1 on `values` and 0 elsewhere.
    pub fn indicator(variable: Variable, count: u32, values: impl Iterator<Item = u32>) -> Self {
        let mut values: Vec<u32> = values.collect();
        values.sort_unstable();
        values.dedup();
        let runs = values.chunk_by(|&value, &next| value + 1 == next);
        let steps = runs.flat_map(|run| [(run[0], 1), (run[0] + run.len() as u32, 0)]);
        let steps = steps.filter(|&(first, value)| value == 1 || first < count);
        Self::step_function(variable, [(0, 0)].into_iter().chain(steps))
    }

    /// The function that is 1 where `variable` is in `start..end`, and 0 elsewhere. Both ends are
    /// numbers that it can have, unless `end` is `u32::MAX`.
    pub fn interval(variable: Variable, start: u32, end: u32) -> Self {
        let steps = [(0, 0), (start, 1), (end, 0)].into_iter();
        Self::step_function(variable, steps.filter(|&(first, _)| first != u32::MAX))
    }

    /// The function of one variable that takes each value from the number paired with it up to
    /// the next pair's. The numbers are in order, from 0.
    pub fn step_function(variable: Variable, steps: impl Iterator<Item = (u32, u32)>) -> Self {
        let mut cells = vec![Branch { first: variable.0, link: NodeRef(0) }];
        for (first, value) in steps {
            if cells[1..].last().is_some_and(|empty| empty.first == first) {
                cells.pop();
            }
            if cells[1..].last().is_none_or(|last| last.link != NodeRef::leaf(value)) {
                cells.push(Branch { first, link: NodeRef::leaf(value) });
            }
        }
        if let [_, only] = cells[..] {
            return Self { root: only.link, cells: None };
        }
        cells[0].link = NodeRef(cells.len() as u32 - 1);
        Self { root: NodeRef(0), cells: Some(cells.into()) }
    }

    pub fn root(&self) -> NodeRef {
        self.root
    }

    #[inline]
    pub fn view(&self, link: NodeRef) -> View<'_> {
        match link.as_leaf() {
            Some(value) => View::Leaf(value),
            None => {
                let (variable, branches) = node(self.cells(), link);
                View::Test(variable, branches)
            }
        }
    }

    /// The number of nodes and branches.
    pub fn size(&self) -> usize {
        self.cells().len()
    }

    /// Every node, each after all the nodes below it.
    pub fn nodes(&self) -> impl Iterator<Item = (NodeRef, Variable, &[Branch])> {
        let (cells, mut offset) = (self.cells(), 0);
        std::iter::from_fn(move || {
            let link = (offset < cells.len()).then_some(NodeRef(offset as u32))?;
            let (variable, branches) = node(cells, link);
            offset += 1 + branches.len();
            Some((link, variable, branches))
        })
    }

    /// The variable of each node.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.nodes().map(|(_, variable, _)| variable)
    }

    /// Every value that the function takes, some more than once.
    pub fn leaves(&self) -> impl Iterator<Item = u32> {
        let links = self.nodes().flat_map(|(_, _, branches)| branches).map(|branch| branch.link);
        links.chain([self.root]).filter_map(NodeRef::as_leaf)
    }

    #[inline]
    pub fn evaluate(&self, value_of: impl Fn(Variable) -> u32) -> u32 {
        let mut link = self.root;
        loop {
            match self.view(link) {
                View::Leaf(value) => return value,
                View::Test(variable, branches) => {
                    link = Branch::follow(branches, value_of(variable));
                }
            }
        }
    }

    /// Follows `link` for as long as `known` gives the value of the variable tested.
    #[inline]
    pub fn descend(&self, mut link: NodeRef, known: impl Fn(Variable) -> Option<u32>) -> NodeRef {
        while let View::Test(variable, branches) = self.view(link) {
            let Some(value) = known(variable) else { break };
            link = Branch::follow(branches, value);
        }
        link
    }

    /// The function of `variable` that is 1 where this can be other than 0, and 0 elsewhere.
    pub fn support_along(&self, variable: Variable) -> Self {
        let is_open = |link: NodeRef| link != NodeRef::leaf(0);
        let skips = |link| is_open(link) && cursor::tested(self.cells(), link) > variable;
        let (mut is_free, mut ends) = (skips(self.root), Vec::new());
        for (_, tested, branches) in self.nodes() {
            if tested < variable {
                is_free |= branches.iter().any(|branch| skips(branch.link));
            } else if tested == variable {
                let open = Branch::ranges(branches, u32::MAX).filter(|it| is_open(it.1));
                ends.extend(open.flat_map(|(range, _)| [(range.start, 1), (range.end, -1)]));
            }
        }
        if is_free {
            return Self::constant(1);
        }
        ends.sort_unstable();
        let steps = ends.into_iter().filter(|end| end.0 != u32::MAX).scan(0, |open, (at, more)| {
            *open += more;
            Some((at, u32::from(*open > 0)))
        });
        Self::step_function(variable, [(0, 0)].into_iter().chain(steps))
    }

    /// Whether this is other than 0 on some path whose every branch has numbers that `allows`.
    pub fn is_nonzero_within(&self, allows: impl Fn(Variable, Range<u32>) -> bool) -> bool {
        let mut is_open: SmallVec<[bool; 256]> = smallvec![false; self.size()];
        let leads_on = |is_open: &[bool], link: NodeRef| {
            link.as_leaf().map_or_else(|| is_open[link.0 as usize], |value| value != 0)
        };
        for (node, variable, branches) in self.nodes() {
            is_open[node.0 as usize] = Branch::ranges(branches, u32::MAX)
                .any(|(numbers, link)| leads_on(&is_open, link) && allows(variable, numbers));
        }
        leads_on(&is_open, self.root)
    }

    /// The function that `combine` makes of two functions, point by point. `combine` is called on
    /// exactly the pairs of values that occur together, some more than once.
    pub fn zip(
        &self,
        other: &Self,
        combine: impl FnMut(u32, u32) -> u32,
    ) -> Result<Self, TooLarge> {
        self.zip_within(other, MAX_DIAGRAM_SIZE, combine)
    }

    /// As [`zip`](Self::zip), but gives up on a result that is larger than `size`.
    pub fn zip_within(
        &self,
        other: &Self,
        size: usize,
        combine: impl FnMut(u32, u32) -> u32,
    ) -> Result<Self, TooLarge> {
        zip::zip(self, other, size.min(MAX_DIAGRAM_SIZE), |_| None, combine)
    }

    /// The function with `rename` applied to its values.
    pub fn map(&self, mut rename: impl FnMut(u32) -> u32) -> Self {
        self.shrink(|_| None, |value, _| rename(value))
    }

    /// As [`map`](Self::map), where `rename` keeps different values apart. That changes no node.
    pub fn relabel(&self, rename: impl Fn(u32) -> u32) -> Self {
        let relink = |link: NodeRef| link.as_leaf().map_or(link, |it| NodeRef::leaf(rename(it)));
        // A header's count of branches is never as large as a leaf.
        let cell = |it: &Branch| Branch { link: relink(it.link), ..*it };
        Self {
            root: relink(self.root),
            cells: self.cells.as_ref().map(|it| it.iter().map(cell).collect()),
        }
    }

    /// The function that is left when the variables that `known` gives are fixed.
    pub fn restrict(&self, known: impl Fn(Variable) -> Option<u32>) -> Self {
        self.shrink(known, |value, _| value)
    }

    fn shrink(
        &self,
        known: impl Fn(Variable) -> Option<u32>,
        combine: impl FnMut(u32, u32) -> u32,
    ) -> Self {
        zip::zip(self, &Self::constant(0), 0, known, combine)
            .expect("one diagram cannot grow alone")
    }

    #[inline]
    fn cells(&self) -> &[Branch] {
        self.cells.as_deref().unwrap_or_default()
    }
}

#[inline]
fn node(cells: &[Branch], link: NodeRef) -> (Variable, &[Branch]) {
    let header = cells[link.0 as usize];
    (Variable(header.first), &cells[link.0 as usize + 1..][..header.link.0 as usize])
}
