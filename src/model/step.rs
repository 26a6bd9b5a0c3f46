//! Learning steps as data.

use super::{ActionId, AgentId, Condition, JointState, Names, Row, Rule, StateId, Updates};

/// Edits that are applied in order, judged once, and kept or dropped whole.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Step {
    pub edits: Vec<Edit>,
}

impl Edit {
    /// `None` for an edit of the product.
    pub fn agent(&self) -> Option<AgentId> {
        match *self {
            Self::Agent { agent, .. }
            | Self::DeleteActionEverywhere { agent, .. }
            | Self::Rows { agent, .. } => Some(agent),
            Self::Joint { .. } => None,
        }
    }
}

impl From<Edit> for Step {
    fn from(edit: Edit) -> Self {
        Self { edits: vec![edit] }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Edit {
    /// An operation on the row of one agent's state.
    Agent { agent: AgentId, state: StateId, operation: Operation<StateId> },
    /// An operation on a row of the product.
    Joint { state: JointState, operation: Operation<JointState> },
    /// `delete action a;`, which clears entries in every row of the agent.
    DeleteActionEverywhere { agent: AgentId, action: ActionId },
    /// `new state`, or a revision: gives some states whole rows. `states` begins with those that
    /// the agent has, and no condition so far may tell its last from the ones that follow.
    Rows { agent: AgentId, states: Names<StateId>, rows: Vec<(StateId, Row)>, is_revision: bool },
}

/// What an edit does to one row. Those of the product read only actions, and assign nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operation<State> {
    /// `delete` and `specialize`: clears the entries within `on` that lead to `target`.
    Clear { target: State, on: Condition },
    /// `add` and `generalize`: fills the empty entries within `on`.
    Fill { target: State, on: Condition, updates: Updates },
    /// `move` and `stay`: sends the entries within `on` that lead to `from` to `to`, with
    /// their values.
    Move { from: State, to: State, on: Condition },
    /// `change`: sets every entry within `on`.
    Change { on: Condition, entry: Option<State>, updates: Updates },
    /// A `change` whose `goto` depends on the situation: one rule for each target, none overlapping.
    ChangeByCases { rules: Vec<Rule<State>> },
    /// `delete action a in A`.
    DeleteAction { agent: AgentId, action: ActionId },
    /// `add action`: fills by the rules that have a target. Their conditions lie within the
    /// action, and two agree wherever they overlap.
    AddAction { agent: AgentId, action: ActionId, rules: Vec<Rule<State>> },
}

impl<State> Operation<State> {
    /// The one guard outside of which it changes nothing, if it has such.
    pub fn guard(&self) -> Option<&Condition> {
        match self {
            Self::Clear { on, .. }
            | Self::Fill { on, .. }
            | Self::Move { on, .. }
            | Self::Change { on, .. } => Some(on),
            Self::DeleteAction { .. } | Self::AddAction { .. } | Self::ChangeByCases { .. } => None,
        }
    }

    /// A `Fill` that assigns nothing.
    pub fn fill(on: Condition, target: State) -> Self {
        Self::Fill { target, on, updates: Updates::NONE }
    }

    /// A `Change` that assigns nothing.
    pub fn change(on: Condition, entry: Option<State>) -> Self {
        Self::Change { on, entry, updates: Updates::NONE }
    }
}
