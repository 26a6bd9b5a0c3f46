//! Agents, their tables, and the product that they make.

use std::marker::PhantomData;
use std::ops::Index;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{
    ActionId, AgentId, Assumption, Condition, JointAction, JointState, Row, RowPatch, Situation,
    StateId, TooLarge, Var, VarId, Variable, VariableKind,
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
    /// Whether it declares no actions. It then has one, which has no name and is never shown.
    pub is_watcher: bool,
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

/// The agents' tables, and what `joint` edits have written over their product.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub agents: Vec<Agent>,
    /// In the order of their owners.
    pub vars: Arc<[Var]>,
    pub overlay: FxHashMap<JointState, Arc<RowPatch>>,
    pub fairness: Arc<[Assumption]>,
}

impl Index<AgentId> for Plan {
    type Output = Agent;

    fn index(&self, agent: AgentId) -> &Agent {
        &self.agents[agent.index()]
    }
}

impl Index<VarId> for Plan {
    type Output = Var;

    fn index(&self, var: VarId) -> &Var {
        &self.vars[var.index()]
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

    /// Whether some situation, reachable or not, satisfies `condition`. True also if that is too hard
    /// to decide.
    pub fn can_satisfy(&self, condition: &Condition) -> bool {
        !condition.is_false()
    }

    pub fn var_ids(&self) -> impl Iterator<Item = VarId> + Clone + use<> {
        (0..self.vars.len()).map(VarId::from)
    }

    pub fn vars_of(&self, agent: AgentId) -> impl Iterator<Item = VarId> + Clone + use<> {
        let start = self.vars.partition_point(|var| var.owner < agent);
        (start..self.vars.partition_point(|var| var.owner <= agent)).map(VarId::from)
    }

    /// Whether `agent` has another state or other values in one joint state than in the other.
    pub fn has_moved(&self, agent: AgentId, from: &JointState, to: &JointState) -> bool {
        from[agent] != to[agent] || self.vars_of(agent).any(|var| from[var] != to[var])
    }

    /// What a joint state is made of, in order.
    pub fn state_variables(&self) -> impl Iterator<Item = Variable> {
        let states = self.stateful().map(|(id, _)| Variable::state(id));
        states.chain(self.var_ids().map(Variable::var))
    }

    /// `Robot[0].cell`, as reports name it.
    pub fn var_name(&self, var: VarId) -> String {
        format!("{}.{}", self[self[var].owner].name, self[var].name)
    }

    /// The agent that sets `variable`.
    pub fn owner(&self, variable: Variable) -> AgentId {
        match variable.kind() {
            VariableKind::State(agent) | VariableKind::Action(agent) => agent,
            VariableKind::Var(var) => self[var].owner,
        }
    }

    /// How many numbers `variable` has.
    pub fn count(&self, variable: Variable) -> usize {
        match variable.kind() {
            VariableKind::State(agent) => self[agent].states.len(),
            VariableKind::Action(agent) => self[agent].actions.len(),
            VariableKind::Var(var) => self[var].count as usize,
        }
    }

    /// Whether there are no variables, and every row is a table over the joint actions.
    pub fn is_tabular(&self) -> bool {
        let mut rows = self.agents.iter().flat_map(|agent| &agent.rows);
        self.vars.is_empty() && rows.all(|row| row.as_table().is_some())
    }

    /// Whether a row of the product may be edited.
    pub fn takes_joint_edits(&self) -> bool {
        let reads_states = |row: &Row| {
            row.as_table().is_none() && row.variables().iter().any(|it| it.as_action().is_none())
        };
        let is_plain = |agent: &Agent| !agent.is_fixed && !agent.rows.iter().any(reads_states);
        self.vars.is_empty() && self.agents.iter().all(is_plain)
    }

    /// A situation that satisfies `condition`, if any does, be it reachable or not.
    pub fn example(&self, condition: &Condition) -> Result<Option<Situation>, TooLarge> {
        Ok(condition
            .solve()?
            .map(|found| self.situation(|it| found.get(&it).copied().unwrap_or(0))))
    }

    /// The situation in which each variable has the number that `number_of` gives.
    pub fn situation(&self, number_of: impl Fn(Variable) -> u32) -> Situation {
        let agents = || self.iter().map(|(id, _)| id);
        let states = agents().map(|id| StateId(number_of(Variable::state(id)))).collect();
        let numbers = self.var_ids().map(|var| number_of(Variable::var(var))).collect();
        let action = agents().map(|id| ActionId(number_of(Variable::action(id)))).collect();
        Situation { state: JointState { states, numbers }, action }
    }

    pub fn is_initial(&self, state: &JointState) -> bool {
        self.stateful().all(|(id, agent)| agent.initial.binary_search(&state[id]).is_ok())
            && self.var_ids().all(|var| self[var].initial.is_none_or(|it| it == state[var]))
    }

    /// The number of initial joint states, or `usize::MAX` if there are more.
    pub fn initial_state_count(&self) -> usize {
        self.initial_counts().fold(1, usize::saturating_mul)
    }

    /// Every combination of initial states and values, the last changing fastest.
    pub fn initial_states(&self) -> impl Iterator<Item = JointState> {
        combinations(self.initial_counts().collect()).map(|choices| {
            let (states, numbers) = choices.split_at(self.agents.len());
            let state =
                |(agent, &at): (&Agent, &usize)| agent.initial.get(at).copied().unwrap_or_default();
            let number = |(var, &at): (&Var, &usize)| var.initial.unwrap_or(at as u32);
            JointState {
                states: self.agents.iter().zip(states).map(state).collect(),
                numbers: self.vars.iter().zip(numbers).map(number).collect(),
            }
        })
    }

    /// How many ways each agent has to start, and then each variable.
    pub fn initial_counts(&self) -> impl Iterator<Item = usize> {
        let values = self.vars.iter().map(|var| var.initial.map_or(var.count as usize, |_| 1));
        self.agents.iter().map(|agent| agent.initial.len().max(1)).chain(values)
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
