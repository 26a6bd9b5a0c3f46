//! The paper's tables as plans, so that the exact engine can judge the same step.

use super::checker::Property;
use super::fsa::{Atoms, Fsa, Mutation};
use super::product;
use crate::model::buchi::{self, TooComplex};
use crate::model::{
    self, Agent, Claim, Condition, Edit, JointState, Names, Operation, Plan, Row, StateId, Step,
    Table, TooLarge,
};

/// Gives atoms their meaning: they are the joint actions of some agents, in order.
pub struct Alphabet {
    /// Those agents, with no states.
    agents: Plan,
    atoms: Vec<Condition>,
}

impl Alphabet {
    /// The joint actions of agents with these numbers of actions.
    pub fn new(actions: &[usize]) -> Result<Self, TooLarge> {
        let agent = |(id, &count): (usize, &usize)| Agent {
            is_watcher: false,
            name: id.to_string().into(),
            actions: numbered(count),
            states: numbered(0),
            initial: Vec::new(),
            rows: Vec::new(),
            is_fixed: false,
        };
        let agents = Plan::new(actions.iter().enumerate().map(agent).collect());
        let atoms = agents.joint_actions().map(|joint| {
            Condition::all(joint.iter().map(|(agent, action)| agents.does(agent, action)).collect())
        });
        Ok(Self { atoms: atoms.collect::<Result<_, _>>()?, agents })
    }

    /// The plan in which the first agents follow `fsas`, and the rest are environments.
    pub fn plan(&self, fsas: &[Fsa]) -> Result<Plan, TooLarge> {
        let mut plan = self.agents.clone();
        for (agent, fsa) in plan.agents.iter_mut().zip(fsas) {
            let row = |state| {
                self.atoms
                    .iter()
                    .enumerate()
                    .try_fold(Table::EMPTY, |row, (atom, on)| {
                        row.rewrite(on, |_| fsa.next(state, atom).map(StateId::from))
                    })
                    .map(Row::from)
            };
            agent.states = numbered(fsa.states());
            agent.initial = fsa.initial.iter().map(|&state| state.into()).collect();
            agent.rows = (0..fsa.states()).map(row).collect::<Result<_, _>>()?;
        }
        Ok(plan)
    }

    /// What `property` says, which for a Response is more than its first trigger.
    pub fn claim(&self, property: &Property) -> Result<Claim, TooLarge> {
        Ok(match property {
            Property::Invariance { forbidden } => {
                Claim::Invariance { forbidden: self.condition(forbidden)? }
            }
            Property::Response { trigger, response } => Claim::Response {
                trigger: self.condition(trigger)?,
                response: self.condition(response)?,
            },
        })
    }

    fn condition(&self, atoms: &Atoms) -> Result<Condition, TooLarge> {
        let chosen = self.atoms.iter().zip(atoms).filter(|&(_, &chosen)| chosen);
        Condition::any(chosen.map(|(atom, _)| atom.clone()).collect())
    }

    /// `mutation`, of one agent's table.
    pub fn agent_step(&self, mutation: Mutation) -> Step {
        let operation = self.change(mutation, StateId::from);
        Edit::Agent { agent: mutation.agent.into(), state: mutation.state.into(), operation }.into()
    }

    /// `mutation`, of the product of `fsas`, which has a table for every agent.
    pub fn joint_step(&self, fsas: &[Fsa], mutation: Mutation) -> Step {
        let joint = |state| -> JointState {
            JointState::of_states(product::components(fsas, state).into_iter().map(StateId::from))
        };
        Edit::Joint { state: joint(mutation.state), operation: self.change(mutation, joint) }.into()
    }

    fn change<State>(
        &self,
        mutation: Mutation,
        state: impl Fn(usize) -> State,
    ) -> Operation<State> {
        Operation::change(self.atoms[mutation.atom].clone(), mutation.entry.map(state))
    }
}

pub fn property(claim: Claim) -> Result<model::Property, TooComplex> {
    let automaton = buchi::automaton_for(&claim)?.map(Into::into);
    Ok(model::Property { automaton, ..model::Property::new("P", claim) })
}

fn numbered<Id>(count: usize) -> Names<Id> {
    (0..count).map(|number| number.to_string()).collect()
}
