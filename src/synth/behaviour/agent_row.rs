//! One agent's say in one row, and the edits that it can make there.

use std::collections::BTreeSet;

use crate::model::expression::Op;
use crate::model::{
    ActionId, AgentId, Condition, Edit, JointAction, JointState, Operation, Plan, Rule, StateId,
    Step, TooLarge, Variable,
};

/// An agent in a row of its own table or, once the product has been edited, in a row of that.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AgentRow {
    pub agent: AgentId,
    place: Source,
    /// The numbers that some variables have, where this is only that part of the row.
    given: Vec<(Variable, u32)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Source {
    Own(StateId),
    Joint(JointState),
}

/// The joint actions that satisfy `condition` if `agent` acts as it needs to.
pub fn exists(agent: AgentId, condition: &Condition) -> Result<Condition, TooLarge> {
    forget(Variable::action(agent), condition)
}

/// The situations that satisfy `condition` for some number of `variable`.
pub fn forget(variable: Variable, condition: &Condition) -> Result<Condition, TooLarge> {
    // Numbers at which no test changes do as the one before.
    let mut numbers = vec![0];
    match condition.as_diagram() {
        Some(diagram) => {
            let tests = diagram.nodes().filter(|&(_, tested, _)| tested == variable);
            numbers.extend(tests.flat_map(|(.., branches)| branches).map(|branch| branch.first));
        }
        None => condition.to_expression().nodes().iter().for_each(|node| match node.op {
            _ if node.op.variable() != Some(variable) => {}
            Op::Within { start, end, .. } => {
                numbers.extend([start, end].into_iter().filter(|&number| number != u32::MAX));
            }
            Op::Var { count, .. } => numbers.extend(0..count),
            _ => {}
        }),
    }
    numbers.sort_unstable();
    numbers.dedup();
    let given = |number| condition.restrict(|tested| (tested == variable).then_some(number));
    Condition::any(numbers.into_iter().map(given).collect())
}

/// Who may be edited, and how.
#[derive(Clone, Debug, Default)]
pub struct Editable {
    /// Empty for every agent that has states and is not `fixed`.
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
        let stateful = plan.stateful().filter(|(_, agent)| !agent.is_fixed).map(|(id, _)| id);
        stateful.filter(|id| self.agents.is_empty() || self.agents.contains(id)).collect()
    }

    pub fn agent_row(&self, agent: AgentId, state: &JointState) -> AgentRow {
        if self.joint { AgentRow::joint(agent, state) } else { AgentRow::own(agent, state[agent]) }
    }
}

impl AgentRow {
    pub fn own(agent: AgentId, state: StateId) -> Self {
        Self { agent, place: Source::Own(state), given: Vec::new() }
    }

    pub fn joint(agent: AgentId, state: &JointState) -> Self {
        Self { agent, place: Source::Joint(state.clone()), given: Vec::new() }
    }

    /// The part of the row in which `variables` are as in `state`.
    pub fn given(self, variables: &[Variable], state: &JointState) -> Self {
        let known = |&variable: &Variable| Some((variable, variable.in_state(state)?));
        Self { given: variables.iter().filter_map(known).collect(), ..self }
    }

    /// The joint actions that have an entry in the row.
    pub fn entries(&self, plan: &Plan) -> Result<Condition, TooLarge> {
        match &self.place {
            Source::Own(state) => {
                let known = |wanted| self.given.iter().find(|it| it.0 == wanted).map(|it| it.1);
                Ok(plan[self.agent].rows[state.index()].enabled().restrict(known))
            }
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

    fn own_part(&self, entries: Condition) -> Result<Condition, TooLarge> {
        let actors: BTreeSet<_> = entries.variables().filter_map(Variable::as_action).collect();
        let mut others = actors.into_iter().filter(|&id| id != self.agent);
        others.try_fold(entries, |condition, other| exists(other, &condition))
    }

    /// Whether what the agent may do depends on what the others do, as a Mealy machine's output
    /// does on its input. Any other agent chooses blind, and has or lacks each action as a whole.
    pub fn reacts(&self, plan: &Plan) -> Result<bool, TooLarge> {
        let entries = self.entries(plan)?;
        self.own_part(entries.clone())?
            .and(&self.answered(plan)?)?
            .without(&entries)?
            .is_satisfiable()
    }

    /// The entries that are the same as that of `action` in `state`, if it has one. In a row of
    /// the agent's own, only the agent's place in the target means anything.
    pub fn edge(
        &self,
        plan: &Plan,
        state: &JointState,
        action: &JointAction,
    ) -> Result<Option<Rule<JointState>>, TooLarge> {
        Ok(match &self.place {
            Source::Own(own) => {
                let row = &plan[self.agent].rows[own.index()];
                let rule = match row.as_table() {
                    Some(table) => {
                        table.get(action).map(|to| Rule::goto(table.guard_of(Some(to)), to))
                    }
                    None => row.rules().iter().find(|rule| rule.on.holds(state, action)).cloned(),
                };
                rule.map(|Rule { on, target: to, updates }| {
                    let mut target = state.clone();
                    target[self.agent] = to;
                    Rule { on, target, updates }
                })
            }
            Source::Joint(state) => {
                let joint = plan.joint_row(state)?;
                let rule = |to: StateId| {
                    Rule::goto(joint.row.guard_of(Some(to)), joint.targets[to.index()].clone())
                };
                joint.row.get(action).map(rule)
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

    /// Clears the entries within `on`, in just the [`given`](Self::given) part of the row.
    pub fn block_part(&self, plan: &Plan, on: &Condition) -> Result<Edit, TooLarge> {
        let is = |&(variable, number): &(Variable, u32)| {
            Condition::among(variable, plan.count(variable), [number].into_iter())
        };
        Ok(self.block(Condition::all(self.given.iter().map(is).collect())?.and(on)?))
    }

    pub fn is_whole(&self) -> bool {
        self.given.is_empty()
    }

    pub fn block(&self, on: Condition) -> Edit {
        self.edit(Operation::change(on.clone(), None), Operation::change(on, None))
    }

    /// Fills the entries within `on`, which must be empty.
    pub fn fill(&self, on: Condition, target: &JointState) -> Edit {
        self.edit(
            Operation::fill(on.clone(), target[self.agent]),
            Operation::fill(on, target.clone()),
        )
    }

    /// Fills the entries of a new `action` by `rules`, whose conditions lie within it.
    pub fn take_up(&self, action: ActionId, rules: Vec<Rule<JointState>>) -> Edit {
        let agent = self.agent;
        let own = |Rule { on, target, updates }: Rule<JointState>| Rule {
            on,
            target: target[agent],
            updates,
        };
        self.edit(
            Operation::AddAction { agent, action, rules: rules.iter().cloned().map(own).collect() },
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
