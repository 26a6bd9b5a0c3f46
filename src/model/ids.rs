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

/// One value for each agent, in file order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Joint<T>(pub Box<[T]>);

/// The state of every agent. An environment has no states, and its place holds state 0.
pub type JointState = Joint<StateId>;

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
