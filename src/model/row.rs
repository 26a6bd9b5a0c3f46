//! One row of a table: what follows a state under each joint action.

use super::{Condition, Diagram, JointAction, JointState, StateId, TooLarge};

/// A function from joint actions to a next state or to nothing. Equal rows compare equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row(Diagram);

impl Row {
    /// The row with no entries.
    pub const EMPTY: Self = Self(Diagram::constant(0));

    /// The row whose leaves are written by [`Row::leaf`]. It must test no state.
    pub fn from_diagram(diagram: Diagram) -> Self {
        Self(diagram)
    }

    pub fn diagram(&self) -> &Diagram {
        &self.0
    }

    /// The leaf that stands for `entry`: 0 for nothing.
    pub fn leaf(entry: Option<StateId>) -> u32 {
        entry.map_or(0, |target| target.0 + 1)
    }

    /// The entry that `leaf` stands for.
    pub fn entry_of(leaf: u32) -> Option<StateId> {
        leaf.checked_sub(1).map(StateId)
    }

    pub fn get(&self, action: &JointAction) -> Option<StateId> {
        Self::entry_of(self.0.evaluate(|variable| action[variable.agent()].0))
    }

    /// The row with `rewrite` applied to each entry within `guard`.
    pub fn rewrite(
        &self,
        guard: &Condition,
        mut rewrite: impl FnMut(Option<StateId>) -> Option<StateId>,
    ) -> Result<Self, TooLarge> {
        let combine = |leaf, within| match within {
            0 => leaf,
            _ => Self::leaf(rewrite(Self::entry_of(leaf))),
        };
        self.0.zip(guard.diagram(), combine).map(Self)
    }

    /// The joint actions whose entry is `entry`.
    pub fn guard_of(&self, entry: Option<StateId>) -> Condition {
        Condition::where_value(&self.0, |leaf| leaf == Self::leaf(entry))
    }

    /// The joint actions that have an entry.
    pub fn enabled(&self) -> Condition {
        Condition::where_value(&self.0, |leaf| leaf != 0)
    }

    pub fn leads_to(&self, target: StateId) -> bool {
        self.0.leaves().any(|leaf| leaf == Self::leaf(Some(target)))
    }

    /// The states that some entry leads to, in order.
    pub fn targets(&self) -> Vec<StateId> {
        let mut targets: Vec<_> = self.0.leaves().filter_map(Self::entry_of).collect();
        targets.sort_unstable();
        targets.dedup();
        targets
    }
}

/// A row of the product. The entries of `row` are indices into `targets`.
#[derive(Clone, Debug)]
pub struct JointRow {
    pub row: Row,
    /// Distinct, and not all in use.
    pub targets: Vec<JointState>,
}

impl JointRow {
    pub fn get(&self, action: &JointAction) -> Option<&JointState> {
        self.row.get(action).map(|target| &self.targets[target.index()])
    }

    /// The entry that stands for `state`, which is added to the targets if need be.
    pub fn entry_for(&mut self, state: &JointState) -> StateId {
        let known = self.targets.iter().position(|target| target == state);
        StateId::from(known.unwrap_or_else(|| {
            self.targets.push(state.clone());
            self.targets.len() - 1
        }))
    }
}
