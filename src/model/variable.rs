//! The parts of a situation that a diagram or an expression can read.

use super::{AgentId, JointAction, JointState, VarId};

/// An agent's state or action, or a `var`. Each has a *number*, from 0 up: the state's or action's
/// id, or the place of the value in its range. Diagrams test agents in file order, each one's
/// state before its action, and then the `var`s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableKind {
    State(AgentId),
    Action(AgentId),
    Var(VarId),
}

const FIRST_VAR: u32 = 1 << 31;

impl Variable {
    pub fn state(agent: AgentId) -> Self {
        Self(agent.0 * 2)
    }

    pub fn action(agent: AgentId) -> Self {
        Self(agent.0 * 2 + 1)
    }

    pub fn var(var: VarId) -> Self {
        Self(FIRST_VAR + var.0)
    }

    #[inline]
    pub fn kind(self) -> VariableKind {
        match self.0.checked_sub(FIRST_VAR) {
            Some(var) => VariableKind::Var(VarId(var)),
            None if self.0.is_multiple_of(2) => VariableKind::State(AgentId(self.0 / 2)),
            None => VariableKind::Action(AgentId(self.0 / 2)),
        }
    }

    /// The agent whose action this is.
    #[inline]
    pub fn as_action(self) -> Option<AgentId> {
        if let VariableKind::Action(agent) = self.kind() { Some(agent) } else { None }
    }

    /// The agent whose action this is, in a diagram that tests only actions.
    #[inline]
    pub fn actor(self) -> AgentId {
        debug_assert!(self.as_action().is_some());
        AgentId(self.0 / 2)
    }

    /// Its place in the order of tests.
    pub fn rank(self) -> u32 {
        self.0
    }

    /// Its number, unless it is an action.
    #[inline]
    pub fn in_state(self, state: &JointState) -> Option<u32> {
        match self.kind() {
            VariableKind::State(agent) => Some(state[agent].0),
            VariableKind::Action(_) => None,
            VariableKind::Var(var) => Some(state[var]),
        }
    }

    /// Its number in a situation.
    #[inline]
    pub fn read(self, state: &JointState, action: &JointAction) -> u32 {
        self.in_state(state).unwrap_or_else(|| action[self.actor()].0)
    }
}
