//! Typed indices, and the tuples of them that describe all agents at once.

use std::ops::{Index, IndexMut};

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl From<usize> for $name {
            fn from(index: usize) -> Self {
                debug_assert!(u32::try_from(index).is_ok());
                Self(index as u32)
            }
        }

        impl From<$name> for usize {
            fn from(id: $name) -> usize {
                id.index()
            }
        }
    };
}
pub(super) use id;

id! {
    /// An agent, by its place in the file.
    AgentId
}
id! {
    /// A state of one agent or automaton.
    StateId
}
id! {
    /// An action of one agent.
    ActionId
}

id! {
    /// A variable, by its place among those of all agents.
    VarId
}

/// One value for each agent, in file order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Joint<T>(pub Box<[T]>);

/// The state of every agent, and the value of every variable.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct JointState {
    /// An environment has no states, and its place holds state 0.
    pub states: Joint<StateId>,
    /// The place of each value in its variable's range.
    pub numbers: Box<[u32]>,
}

impl JointState {
    /// A joint state of a plan that has no variables.
    pub fn of_states(states: impl IntoIterator<Item = StateId>) -> Self {
        Self { states: states.into_iter().collect(), numbers: Box::default() }
    }

    /// Each agent's state.
    pub fn iter(&self) -> impl Iterator<Item = (AgentId, StateId)> + '_ {
        self.states.iter()
    }
}

impl Index<AgentId> for JointState {
    type Output = StateId;

    fn index(&self, agent: AgentId) -> &StateId {
        &self.states[agent]
    }
}

impl IndexMut<AgentId> for JointState {
    fn index_mut(&mut self, agent: AgentId) -> &mut StateId {
        &mut self.states[agent]
    }
}

impl Index<VarId> for JointState {
    type Output = u32;

    fn index(&self, var: VarId) -> &u32 {
        &self.numbers[var.index()]
    }
}

impl IndexMut<VarId> for JointState {
    fn index_mut(&mut self, var: VarId) -> &mut u32 {
        &mut self.numbers[var.index()]
    }
}

/// A joint state, and a joint action in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Situation {
    pub state: JointState,
    pub action: JointAction,
}

/// The action of every agent at one step.
pub type JointAction = Joint<ActionId>;

impl<T: Copy> Joint<T> {
    pub fn iter(&self) -> impl Iterator<Item = (AgentId, T)> + '_ {
        self.0.iter().enumerate().map(|(agent, &value)| (agent.into(), value))
    }
}

impl<T> FromIterator<T> for Joint<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

impl<T> Index<AgentId> for Joint<T> {
    type Output = T;

    fn index(&self, agent: AgentId) -> &T {
        &self.0[agent.index()]
    }
}

impl<T> IndexMut<AgentId> for Joint<T> {
    fn index_mut(&mut self, agent: AgentId) -> &mut T {
        &mut self.0[agent.index()]
    }
}
