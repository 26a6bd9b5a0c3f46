//! Seeded random models, for tests.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

pub struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.0.random_range(0..end)
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        *items.choose(&mut self.0).unwrap()
    }

    /// A plan with these numbers of states and actions. `density` is the share of filled entries.
    pub fn plan(&mut self, sizes: &[(usize, usize)], density: f64) -> Plan {
        let mut plan = Plan::new(
            sizes.iter().map(|&(states, actions)| blank_agent(states, actions)).collect(),
        );
        let cells: Vec<_> = plan.joint_actions().map(|action| only(&plan, &action)).collect();
        for agent in plan.agents.iter_mut().filter(|agent| !agent.is_environment()) {
            let states = agent.states.len();
            if states > 1 && self.chance(0.2) {
                agent.initial.push(StateId(1));
            }
            for row in &mut agent.rows {
                for cell in &cells {
                    let entry = self.chance(density).then(|| self.below(states).into());
                    *row = row.rewrite(cell, |_| entry).unwrap();
                }
            }
        }
        plan
    }

    /// `state_share` is the share of atoms that speak of states.
    pub fn condition(&mut self, plan: &Plan, atoms: usize, state_share: f64) -> Condition {
        let mut condition = self.atom(plan, state_share);
        for _ in 1..atoms {
            let atom = self.atom(plan, state_share);
            condition =
                if self.chance(0.6) { condition.and(&atom) } else { condition.or(&atom) }.unwrap();
        }
        condition
    }

    fn atom(&mut self, plan: &Plan, state_share: f64) -> Condition {
        let agent = AgentId::from(self.below(plan.agents.len()));
        let atom = if !plan[agent].is_environment() && self.chance(state_share) {
            plan.is_in(agent, self.below(plan[agent].states.len()).into())
        } else {
            plan.does(agent, self.below(plan[agent].actions.len()).into())
        };
        if self.chance(0.25) { atom.not() } else { atom }
    }

    pub fn joint_state(&mut self, plan: &Plan) -> JointState {
        plan.agents.iter().map(|agent| self.below(agent.states.len().max(1)).into()).collect()
    }

    pub fn joint_action(&mut self, plan: &Plan) -> JointAction {
        plan.agents.iter().map(|agent| self.below(agent.actions.len()).into()).collect()
    }
}

/// An agent whose table has no entries. With no states it is an environment.
pub fn blank_agent(states: usize, actions: usize) -> Agent {
    Agent {
        name: "A".into(),
        actions: (0..actions).map(|action| format!("a{action}")).collect(),
        states: (0..states).map(|state| format!("s{state}")).collect(),
        initial: (0..states.min(1)).map(StateId::from).collect(),
        rows: vec![Row::EMPTY; states],
        is_fixed: false,
    }
}

/// The condition that `action` alone satisfies.
pub fn only(plan: &Plan, action: &JointAction) -> Condition {
    Condition::all(action.iter().map(|(agent, action)| plan.does(agent, action)).collect()).unwrap()
}
