//! Sets of a signal's values.

use std::ops::Range;

use smallvec::SmallVec;

/// The numbers at which membership changes, in order. Equal sets compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Values(SmallVec<[u64; 4]>);

impl Values {
    pub fn one(value: u64) -> Self {
        (value..value + 1).into()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> u64 {
        self.ranges().map(|range| range.end - range.start).sum()
    }

    pub fn ranges(&self) -> impl Iterator<Item = Range<u64>> {
        self.0.chunks(2).map(|ends| ends[0]..ends[1])
    }

    pub fn iter(&self) -> impl Iterator<Item = u64> {
        self.ranges().flatten()
    }

    /// The member that has `place` smaller ones.
    pub fn nth(&self, mut place: u64) -> u64 {
        let holder = self.ranges().find(|range| {
            let rest = place.checked_sub(range.end - range.start);
            place = rest.unwrap_or(place);
            rest.is_none()
        });
        holder.expect("the set is large enough").start + place
    }

    pub fn contains(&self, value: u64) -> bool {
        self.changes_up_to(value) % 2 == 1
    }

    pub fn and(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && b)
    }

    pub fn or(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a || b)
    }

    pub fn without(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && !b)
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.without(other).is_empty()
    }

    /// Membership as a decision tree over the bits of a number below `count`, highest bit first.
    /// `branch` takes a bit's place, and the trees for where it is set and where it is not.
    pub fn decision_tree<T>(
        &self,
        count: u64,
        leaf: &impl Fn(bool) -> T,
        branch: &mut impl FnMut(usize, T, T) -> T,
    ) -> T {
        self.subtree(0..count, leaf, branch)
    }

    /// Recurses no deeper than a number has bits.
    fn subtree<T>(
        &self,
        block: Range<u64>,
        leaf: &impl Fn(bool) -> T,
        branch: &mut impl FnMut(usize, T, T) -> T,
    ) -> T {
        if self.changes_up_to(block.start) == self.changes_up_to(block.end - 1) {
            return leaf(self.contains(block.start));
        }
        let place = (block.end - 1 - block.start).ilog2();
        let middle = block.start + (1 << place);
        let high = self.subtree(middle..block.end, leaf, branch);
        let low = self.subtree(block.start..middle, leaf, branch);
        branch(place as usize, high, low)
    }

    fn changes_up_to(&self, value: u64) -> usize {
        self.0.partition_point(|&change| change <= value)
    }

    fn combine(&self, other: &Self, operator: impl Fn(bool, bool) -> bool) -> Self {
        let (mut changes, mut left, mut right) = (SmallVec::new(), 0, 0);
        while let Some(&at) = self.0.get(left).into_iter().chain(other.0.get(right)).min() {
            left += usize::from(self.0.get(left) == Some(&at));
            right += usize::from(other.0.get(right) == Some(&at));
            if operator(left % 2 == 1, right % 2 == 1) != (changes.len() % 2 == 1) {
                changes.push(at);
            }
        }
        Self(changes)
    }
}

impl From<Range<u64>> for Values {
    fn from(range: Range<u64>) -> Self {
        if range.is_empty() { Self::default() } else { Self([range.start, range.end][..].into()) }
    }
}

impl FromIterator<u64> for Values {
    fn from_iter<I: IntoIterator<Item = u64>>(values: I) -> Self {
        let mut values: Vec<_> = values.into_iter().collect();
        values.sort_unstable();
        let runs = values.chunk_by(|&value, &next| next <= value + 1);
        Self(runs.flat_map(|run| [run[0], run[run.len() - 1] + 1]).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sets_behave_as_bit_masks_do() {
        let set = |mask: u32| (0..7).filter(|at| mask >> at & 1 != 0).collect::<Values>();
        for (a, b) in (0..128).flat_map(|a| (0..128).step_by(5).map(move |b| (a, b))) {
            assert_eq!(set(a).and(&set(b)), set(a & b));
            assert_eq!(set(a).or(&set(b)), set(a | b));
            assert_eq!(set(a).without(&set(b)), set(a & !b));
        }
        for mask in 0..128 {
            let values = set(mask);
            assert!((0..values.len()).map(|place| values.nth(place)).eq(values.iter()));
            for value in 0..7 {
                let pick = &mut |place, high, low| if value >> place & 1 != 0 { high } else { low };
                assert_eq!(values.decision_tree(7, &|it| it, pick), mask >> value & 1 != 0);
            }
        }
    }
}
