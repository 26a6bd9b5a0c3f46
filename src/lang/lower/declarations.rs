//! The names that a file declares, with its families expanded.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::family::{Extent, Indexes, Space};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::syntax::Let;
use crate::model::{ActionId, AgentId, Plan, StateId, VarId};

#[derive(Clone, Debug)]
pub struct Declarations {
    /// The agents' names, actions, states and variables. It has no tables.
    pub plan: Plan,
    pub agents: Space<AgentId>,
    /// One for each agent.
    pub own: Vec<Arc<OwnNames>>,
    /// The agents that have states.
    pub stateful: Vec<AgentId>,
    /// The agents that have an action or a variable, or a family of them, of each name.
    pub owners: FxHashMap<Box<str>, SmallVec<[AgentId; 1]>>,
    pub lets: Arc<Lets>,
}

/// What one agent declares.
#[derive(Clone, Debug)]
pub struct OwnNames {
    /// Which of the file's agents is its text.
    pub item: usize,
    /// Those of its family.
    pub indexes: Indexes,
    /// Empty for a watcher.
    pub actions: Space<ActionId>,
    pub states: Space<StateId>,
    /// Numbered from `first_var`.
    pub vars: Space<usize>,
    pub first_var: usize,
    pub lets: Arc<Lets>,
    /// Whether it is declared twice, and so may have more names than are known.
    pub is_repeated: bool,
    /// Whether the range of one of its variables has an error.
    pub has_broken_var: bool,
}

impl OwnNames {
    pub fn var(&self, member: usize) -> VarId {
        (self.first_var + member).into()
    }
}

/// The `let`s and constants of a file, or the `let`s of an agent.
#[derive(Debug)]
pub struct Lets {
    pub space: Space<usize>,
    pub written: Vec<Let>,
}

impl Lets {
    pub fn new(all: &[Let], errors: &mut Vec<Diagnostic>) -> Self {
        let items: Vec<_> = all.iter().map(|it| (&it.name, Extent::Single)).collect();
        let space = Space::new("`let`", &items, errors);
        for parameters in all.iter().map(|it| &it.parameters).filter(|it| it.len() > 1) {
            let items: Vec<_> = parameters.iter().map(|name| (name, Extent::Single)).collect();
            Space::<usize>::new("parameter", &items, errors);
        }
        Self { written: space.members.iter().map(|it| all[it.item].clone()).collect(), space }
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.space.names.find(name)
    }
}

impl Declarations {
    /// `own` and the agents of `plan` are in the order of `agents`.
    pub fn new(plan: Plan, agents: Space<AgentId>, own: Vec<OwnNames>, lets: Arc<Lets>) -> Self {
        let mut owners: FxHashMap<Box<str>, SmallVec<_>> = FxHashMap::default();
        for (agent, names) in own.iter().enumerate() {
            for name in names.actions.keys().chain(names.vars.keys()) {
                let known = owners.entry(name.into()).or_default();
                known.extend(Some(agent.into()).filter(|agent| known.last() != Some(agent)));
            }
        }
        let stateful = plan.stateful().map(|(id, _)| id).collect();
        let own = own.into_iter().map(Arc::new).collect();
        Self { plan, agents, own, stateful, owners, lets }
    }
}

impl std::ops::Index<AgentId> for Declarations {
    type Output = OwnNames;

    fn index(&self, agent: AgentId) -> &OwnNames {
        &self.own[agent.index()]
    }
}
