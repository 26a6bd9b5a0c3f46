//! One agent's say in one row, and the edits that it can make there.

use crate::model::{
    ActionId, AgentId, Condition, Edit, JointAction, JointState, Operation, Plan, StateId, Step,
    TooLarge, Variable,
};

/// An agent in a row of its own table or, once the product has been edited, in a row of that.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AgentRow {
    pub agent: AgentId,
    place: Source,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Source {
    Own(StateId),
    Joint(JointState),
}

/// The joint actions that satisfy `condition` if `agent` acts as it needs to.
pub fn exists(agent: AgentId, condition: &Condition) -> Result<Condition, TooLarge> {
    let (variable, diagram) = (Variable::action(agent), condition.diagram());
    // Actions at which no branch begins do as the one before.
    let tests = diagram.nodes().filter(|&(_, tested, _)| tested == variable);
    let mut actions: Vec<u32> =
        tests.flat_map(|(.., branches)| branches).map(|branch| branch.first).chain([0]).collect();
    actions.sort_unstable();
    actions.dedup();
    let given = |action| {
        let rest = diagram.restrict(|tested| (tested == variable).then_some(action));
        Condition::where_value(&rest, |value| value != 0)
    };
    Condition::any(actions.into_iter().map(given).collect())
}

/// Who may be edited, and how.
#[derive(Clone, Debug, Default)]
pub struct Editable {
    /// Empty for every agent that has states.
    pub agents: Vec<AgentId>,
    /// Whether a `joint` edit has been written, so that only such edits may follow.
    pub joint: bool,
}

impl Editable {
    /// What is left of this freedom once `steps` have been written, be they kept or not.
    pub fn after<'a>(self, steps: impl IntoIterator<Item = &'a Step>) -> Self {
        let mut edits = steps.into_iter().flat_map(|step| &step.edits);
        Self { joint: self.joint || edits.any(|edit| matches!(edit, Edit::Joint { .. })), ..self }
    }

    /// The agents that may be edited, in order.
    pub fn agents(&self, plan: &Plan) -> Vec<AgentId> {
        let stateful = plan.stateful().map(|(id, _)| id);
        stateful.filter(|id| self.agents.is_empty() || self.agents.contains(id)).collect()
    }

    pub fn agent_row(&self, agent: AgentId, state: &JointState) -> AgentRow {
        if self.joint { AgentRow::joint(agent, state) } else { AgentRow::own(agent, state[agent]) }
    }
}

impl AgentRow {
    pub fn own(agent: AgentId, state: StateId) -> Self {
        Self { agent, place: Source::Own(state) }
    }

    pub fn joint(agent: AgentId, state: &JointState) -> Self {
        Self { agent, place: Source::Joint(state.clone()) }
    }

    /// The joint actions that have an entry in the row.
    pub fn entries(&self, plan: &Plan) -> Result<Condition, TooLarge> {
        match &self.place {
            Source::Own(state) => Ok(plan[self.agent].rows[state.index()].enabled()),
            Source::Joint(state) => plan.enabled(state),
        }
    }

    /// What the others may do as far as this row goes. Narrowing this would block them.
    pub fn answered(&self, plan: &Plan) -> Result<Condition, TooLarge> {
        exists(self.agent, &self.entries(plan)?)
    }

    /// Those of `steps` in place of which `entries` has another answer to the others.
    pub fn spare(&self, entries: &Condition, steps: &Condition) -> Result<Condition, TooLarge> {
        steps.and(&exists(self.agent, &entries.without(steps)?)?)
    }

    fn own_part(&self, plan: &Plan, entries: Condition) -> Result<Condition, TooLarge> {
        let mut others = plan.iter().map(|(id, _)| id).filter(|&id| id != self.agent);
        others.try_fold(entries, |condition, other| exists(other, &condition))
    }

    /// Whether what the agent may do depends on what the others do, as a Mealy machine's output
    /// does on its input. Any other agent chooses blind, and has or lacks each action as a whole.
    pub fn reacts(&self, plan: &Plan) -> Result<bool, TooLarge> {
        let entries = self.entries(plan)?;
        Ok(self.own_part(plan, entries.clone())?.and(&self.answered(plan)?)? != entries)
    }

    /// The entries that have the same target as `action`, and that target, if it has one. In a row
    /// of the agent's own, only the agent's place in the target means anything.
    pub fn edge(
        &self,
        plan: &Plan,
        action: &JointAction,
    ) -> Result<Option<(Condition, JointState)>, TooLarge> {
        Ok(match &self.place {
            Source::Own(state) => {
                let row = &plan[self.agent].rows[state.index()];
                let everywhere = |target| plan.iter().map(|_| target).collect();
                row.get(action).map(|target| (row.guard_of(Some(target)), everywhere(target)))
            }
            Source::Joint(state) => {
                let joint = plan.joint_row(state)?;
                let entry = joint.row.get(action);
                entry.map(|to| (joint.row.guard_of(Some(to)), joint.targets[to.index()].clone()))
            }
        })
    }

    /// Sends the agent to `to` on the entries within `on` that lead to `from`.
    pub fn redirect(&self, from: &JointState, to: StateId, on: Condition) -> Edit {
        let mut target = from.clone();
        target[self.agent] = to;
        self.edit(
            Operation::Move { from: from[self.agent], to, on: on.clone() },
            Operation::Move { from: from.clone(), to: target, on },
        )
    }

    pub fn give_up(&self, action: ActionId) -> Edit {
        let agent = self.agent;
        self.edit(
            Operation::DeleteAction { agent, action },
            Operation::DeleteAction { agent, action },
        )
    }

    pub fn block(&self, on: Condition) -> Edit {
        self.edit(
            Operation::Change { on: on.clone(), entry: None },
            Operation::Change { on, entry: None },
        )
    }

    /// Fills the entries within `on`, which must be empty.
    pub fn fill(&self, on: Condition, target: &JointState) -> Edit {
        self.edit(
            Operation::Fill { target: target[self.agent], on: on.clone() },
            Operation::Fill { target: target.clone(), on },
        )
    }

    /// Fills the entries of a new `action` by `rules`, whose conditions lie within it.
    pub fn take_up(&self, action: ActionId, rules: Vec<(Condition, JointState)>) -> Edit {
        let agent = self.agent;
        let own = rules.iter().map(|(on, target)| (on.clone(), target[agent])).collect();
        self.edit(
            Operation::AddAction { agent, action, rules: own },
            Operation::AddAction { agent, action, rules },
        )
    }

    fn edit(&self, own: Operation<StateId>, joint: Operation<JointState>) -> Edit {
        match &self.place {
            &Source::Own(state) => Edit::Agent { agent: self.agent, state, operation: own },
            Source::Joint(state) => Edit::Joint { state: state.clone(), operation: joint },
        }
    }
}
