//! The product of the agents' tables, as a graph of numbered joint states. It is never built:
//! moves are computed when they are asked for.

mod buckets;
mod frontier;
mod hashed;
mod index;
mod lanes;
mod layout;
mod moves;
mod packed;
mod pages;
mod shard;
mod state_set;
#[cfg(test)]
mod tests;

pub use frontier::Frontier;
pub use hashed::HashedProduct;
pub use index::HashIndex;
pub use lanes::{lanes, side_by_side};
pub use layout::{Field, Key, Layout};
pub use moves::Moves;
pub use packed::PackedProduct;
pub use pages::Pages;
pub use state_set::{StateSet, ones};

use crate::budget::{Budget, List, Meter, Stop};
use crate::model::learn::{Change, RowId};
use crate::model::{AgentId, Condition, Cube, JointAction, JointState, Plan};

/// The number of a joint state in one product. It has at most [`MAX_ID_BITS`] bits.
pub type Id = u64;

pub const MAX_ID_BITS: u32 = 34;

/// A set over states this narrow is small even if each page has one member.
const NARROW_BITS: u32 = 22;

/// A move of the product, under some joint action.
#[derive(Clone, Copy, Debug, Default)]
pub struct Move {
    pub from: Id,
    pub to: Id,
}

/// How many states to give a product at once, so that it can share them out among the cores.
pub const LARGE_BATCH: usize = 1 << 16;

/// States are listed in a fixed order, and some more than once. A batch is fastest when sorted.
pub trait Product: Clone + Send + Sync {
    /// A condition, in the form that this product tests fastest.
    type Guard: Clone + Send + Sync;
    /// The situations in which a changed row may differ.
    type Difference;

    /// Whether [`guard`](Self::guard) can take `condition`. It takes all that reads no more than
    /// the plan and the properties that this product was made for.
    fn can_test(&self, _condition: &Condition) -> bool {
        true
    }

    fn guard(&self, condition: &Condition) -> Self::Guard;

    fn id(&mut self, state: &JointState, budget: &Budget) -> Result<Id, Stop>;

    /// The number of `state`, if it has one already.
    fn find(&self, state: &JointState) -> Option<Id>;

    fn state(&self, id: Id) -> JointState;

    /// Marks each state of `agent` that is part of some joint state in `set`.
    fn mark_states(
        &self,
        agent: AgentId,
        set: &StateSet,
        marks: &mut [bool],
        meter: &mut Meter,
    ) -> Result<(), Stop>;

    /// How many joint states take up memory here.
    fn stored_states(&self) -> usize;

    /// False only if [`mark_successors`](Self::mark_successors) was never given a dead end.
    fn may_have_met_dead_end(&self) -> bool {
        true
    }

    /// May forget the states from `end` on, to which none before it leads.
    fn shrink(&mut self, _end: Id) {}

    /// Whether a search had better expand `states` more states than ask for predecessors, since the
    /// first of those come dear.
    fn prefers_forward(&mut self, _states: usize) -> bool {
        false
    }

    /// Whether it can be updated with the rows that `change` writes.
    fn can_hold(&self, _change: &Change) -> bool {
        true
    }

    /// Where the row at `place` has moves here that it has not in `plan`.
    fn loss(&self, plan: &Plan, place: RowId<'_>) -> Self::Difference;

    /// Reads the row at `place` from `plan` again, and says where that gains moves.
    fn update(&mut self, plan: &Plan, place: RowId<'_>) -> Self::Difference;

    /// Whether `from` enables a joint action that satisfies `guard`.
    fn enables(&mut self, from: Id, guard: &Self::Guard, meter: &mut Meter) -> Result<bool, Stop>;

    /// A joint action that is enabled in `from`, satisfies `guard`, and leads to `to`
    /// if that is given.
    fn action(
        &mut self,
        from: Id,
        guard: &Self::Guard,
        to: Option<Id>,
        meter: &mut Meter,
    ) -> Result<Option<JointAction>, Stop>;

    /// Appends the states of `batch` for which [`enables`](Self::enables) is `wanted`.
    fn sift(
        &mut self,
        batch: &[Id],
        guard: &Self::Guard,
        wanted: bool,
        out: &mut List<Id>,
        meter: &mut Meter,
    ) -> Result<(), Stop>;

    fn successors(
        &mut self,
        from: Id,
        guard: &Self::Guard,
        meter: &mut Meter,
        visit: impl FnMut(Id) -> Result<(), Stop>,
    ) -> Result<(), Stop>;

    /// The states of `batch` are marked already.
    fn mark_successors(
        &mut self,
        batch: &[Id],
        frontier: &mut Frontier,
        meter: &mut Meter,
    ) -> Result<(), Stop>;

    /// The predecessors in `within`. One whose successors were never asked for may be left out.
    fn predecessors(
        &mut self,
        to: Id,
        guard: &Self::Guard,
        within: &StateSet,
        out: &mut List<Id>,
        meter: &mut Meter,
    ) -> Result<(), Stop>;

    /// The states of `within` whose moves depend on the row at `place`, in order. Those outside
    /// `cube` may be left out.
    fn slice(
        &mut self,
        place: RowId<'_>,
        cube: &Cube,
        within: &mut StateSet,
        out: &mut List<Id>,
        budget: &Budget,
    ) -> Result<(), Stop>;

    /// For each of `guards`, shows `inspect` its index with moves from `slice` that satisfy it:
    /// at least all those within `difference`. `bundle` is room to work in.
    fn differing_moves(
        &mut self,
        slice: &[Id],
        difference: &Self::Difference,
        guards: &[&Self::Guard],
        bundle: &mut List<Move>,
        meter: &mut Meter,
        inspect: impl FnMut(usize, &[Move]) -> Result<(), Stop>,
    ) -> Result<(), Stop>;
}
