//! Agents, their tables, and the product that they make.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::ops::Index;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{
    ActionId, AgentId, Assumption, Condition, Diagram, JointAction, JointRow, JointState, Row,
    StateId, TooLarge,
};

/// Distinct names, numbered in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Names<Id>(Arc<IndexSet<Box<str>, FxBuildHasher>>, PhantomData<Id>);

impl<Id: From<usize> + Into<usize>> Names<Id> {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn find(&self, name: &str) -> Option<Id> {
        self.0.get_index_of(name).map(Id::from)
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = Id> + Clone + use<Id> {
        (0..self.len()).map(Id::from)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Id, &str)> {
        self.ids().zip(self.0.iter().map(|name| &**name))
    }
}

/// A repeated name keeps its first place.
impl<Id, Name: Into<Box<str>>> FromIterator<Name> for Names<Id> {
    fn from_iter<I: IntoIterator<Item = Name>>(names: I) -> Self {
        Self(Arc::new(names.into_iter().map(Into::into).collect()), PhantomData)
    }
}

impl<Id: Into<usize>> Index<Id> for Names<Id> {
    type Output = str;

    fn index(&self, id: Id) -> &str {
        &self.0[id.into()]
    }
}

/// An agent and its table.
#[derive(Clone, Debug)]
pub struct Agent {
    pub name: Arc<str>,
    /// Never empty.
    pub actions: Names<ActionId>,
    /// Empty for an environment.
    pub states: Names<StateId>,
    /// In order, and empty only for an environment.
    pub initial: Vec<StateId>,
    /// One for each state.
    pub rows: Vec<Row>,
    /// Whether it is part of the world, which no step may edit or veto.
    pub is_fixed: bool,
}

impl Agent {
    pub fn is_environment(&self) -> bool {
        self.states.is_empty()
    }
}

/// The agents' tables, and the rows of their product that `joint` edits have replaced.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub agents: Vec<Agent>,
    pub overlay: FxHashMap<JointState, Arc<JointRow>>,
    pub fairness: Arc<[Assumption]>,
}

impl Index<AgentId> for Plan {
    type Output = Agent;

    fn index(&self, agent: AgentId) -> &Agent {
        &self.agents[agent.index()]
    }
}

impl Plan {
    pub fn new(agents: Vec<Agent>) -> Self {
        Self { agents, ..Self::default() }
    }

    pub fn iter(&self) -> impl Iterator<Item = (AgentId, &Agent)> + Clone {
        self.agents.iter().enumerate().map(|(id, agent)| (id.into(), agent))
    }

    /// The agents that have states.
    pub fn stateful(&self) -> impl Iterator<Item = (AgentId, &Agent)> + Clone {
        self.iter().filter(|(_, agent)| !agent.is_environment())
    }

    pub fn find_agent(&self, name: &str) -> Option<AgentId> {
        self.iter().find(|(_, agent)| &*agent.name == name).map(|(id, _)| id)
    }

    /// The condition `agent.action`.
    pub fn does(&self, agent: AgentId, action: ActionId) -> Condition {
        Condition::does(agent, self[agent].actions.len(), [action])
    }

    /// The condition `agent is state`.
    pub fn is_in(&self, agent: AgentId, state: StateId) -> Condition {
        Condition::is_in(agent, self[agent].states.len(), [state])
    }

    /// Whether some situation, reachable or not, satisfies `condition`. This is exact.
    pub fn can_satisfy(&self, condition: &Condition) -> bool {
        !condition.is_false()
    }

    pub fn is_initial(&self, state: &JointState) -> bool {
        self.stateful().all(|(id, agent)| agent.initial.binary_search(&state[id]).is_ok())
    }

    /// The number of initial joint states, or `usize::MAX` if there are more.
    pub fn initial_state_count(&self) -> usize {
        self.stateful().fold(1, |count, (_, agent)| count.saturating_mul(agent.initial.len()))
    }

    /// Every combination of initial states, the last agent's changing fastest.
    pub fn initial_states(&self) -> impl Iterator<Item = JointState> {
        let counts = self.agents.iter().map(|agent| agent.initial.len().max(1)).collect();
        combinations(counts).map(|choices| {
            let chosen = self.agents.iter().zip(choices);
            chosen.map(|(agent, at)| agent.initial.get(at).copied().unwrap_or_default()).collect()
        })
    }

    /// The number of joint actions, or `usize::MAX` if there are more.
    pub fn joint_action_count(&self) -> usize {
        self.agents.iter().fold(1, |count, agent| count.saturating_mul(agent.actions.len()))
    }

    /// Every joint action, the last agent's action changing fastest.
    pub fn joint_actions(&self) -> impl Iterator<Item = JointAction> + use<> {
        let counts = self.agents.iter().map(|agent| agent.actions.len()).collect();
        combinations(counts).map(|choices| choices.into_iter().map(ActionId::from).collect())
    }

    /// Where `action` leads from `state`, if it is enabled there.
    pub fn next(&self, state: &JointState, action: &JointAction) -> Option<JointState> {
        if let Some(row) = self.overlay.get(state) {
            return row.get(action).cloned();
        }
        let next_of = |(id, agent): (AgentId, &Agent)| match agent.rows.get(state[id].index()) {
            Some(row) => row.get(action),
            None => Some(StateId(0)),
        };
        self.iter().map(next_of).collect()
    }

    /// The joint actions that are enabled in `state`.
    pub fn enabled(&self, state: &JointState) -> Result<Condition, TooLarge> {
        if let Some(joint) = self.overlay.get(state) {
            return Ok(joint.row.enabled());
        }
        let rows = self.stateful().map(|(id, agent)| &agent.rows[state[id].index()]);
        Condition::all(rows.map(Row::enabled).collect())
    }

    /// The row of the product at `state`.
    pub fn joint_row(&self, state: &JointState) -> Result<Cow<'_, JointRow>, TooLarge> {
        if let Some(row) = self.overlay.get(state) {
            return Ok(Cow::Borrowed(row));
        }
        // Targets form a tree: each is an earlier target extended by one more agent's next state.
        let mut tree: IndexSet<(u32, u32), FxBuildHasher> = [(0, 0), (0, 1)].into_iter().collect();
        let mut product = Diagram::constant(1);
        for (id, agent) in self.stateful() {
            let extend = |so_far, own| match (so_far, own) {
                (0, _) | (_, 0) => 0,
                pair => tree.insert_full(pair).0 as u32,
            };
            product = product.zip(agent.rows[state[id].index()].diagram(), extend)?;
        }
        let mut leaves: IndexSet<u32, FxBuildHasher> = [0].into_iter().collect();
        let row = Row::from_diagram(product.map(|leaf| leaves.insert_full(leaf).0 as u32));
        let target = |&leaf: &u32| {
            let (mut target, mut at) = (state.clone(), leaf);
            for (slot, agent) in target.0.iter_mut().zip(&self.agents).rev() {
                if !agent.is_environment() {
                    let (earlier, own) = tree[at as usize];
                    (*slot, at) = (StateId(own - 1), earlier);
                }
            }
            target
        };
        Ok(Cow::Owned(JointRow { row, targets: leaves.iter().skip(1).map(target).collect() }))
    }
}

/// Every way to pick a number below each of `counts`, none of which is 0.
fn combinations(counts: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    std::iter::successors(Some(vec![0; counts.len()]), move |choices| {
        let place = (0..counts.len()).rfind(|&place| choices[place] + 1 < counts[place])?;
        let mut next = choices.clone();
        next[place] += 1;
        next[place + 1..].fill(0);
        Some(next)
    })
}
