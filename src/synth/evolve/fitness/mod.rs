//! A plan's long-run mean reward per step, when the initial state and each enabled joint action
//! are drawn uniformly.

mod exact;
mod simulate;
#[cfg(test)]
mod tests;

use crate::budget::Budget;
use crate::model::{Plan, Reward};
use crate::synth::behaviour::{Behaviour, FEW_AGENTS, Unexplored};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fitness {
    pub value: f64,
    /// Whether it was solved for, and not simulated.
    pub is_exact: bool,
}

/// How much one measurement may cost.
#[derive(Clone, Copy, Debug)]
pub struct Precision {
    /// A plan with more joint states, or one that takes more multiplications, is simulated.
    max_states: usize,
    max_work: usize,
    runs: usize,
    steps: usize,
}

impl Precision {
    /// For each of thousands of candidates.
    pub const SEARCH: Self = Self { max_states: 1000, max_work: 20_000_000, runs: 16, steps: 1000 };
    /// For a figure that is shown.
    pub const REPORT: Self =
        Self { max_states: 50_000, max_work: 400_000_000, runs: 128, steps: 4000 };

    /// A state costs more with each agent, so a fleet gets fewer states and runs. A run is still
    /// long enough for something to cross the fleet.
    fn for_agents(self, agents: usize) -> Self {
        if agents <= FEW_AGENTS {
            return self;
        }
        let scaled = |count: usize| count * FEW_AGENTS / agents * FEW_AGENTS / agents;
        let steps = (self.steps * FEW_AGENTS / agents).max(8 * agents);
        Self {
            max_states: scaled(self.max_states) / 8,
            runs: (scaled(self.runs) / 2).max(1),
            steps,
            ..self
        }
    }
}

/// `seed` fixes the simulation, if it comes to one.
pub fn measure(
    plan: &Plan,
    rewards: &[Reward],
    precision: Precision,
    seed: u64,
    budget: &Budget,
) -> Result<Fitness, Unexplored> {
    let precision = precision.for_agents(plan.agents.len());
    let behaviour = Behaviour::explore(plan, precision.max_states, budget)?;
    if behaviour.is_whole()
        && let Some(value) =
            exact::mean_reward(plan, rewards, &behaviour, precision.max_work, budget)?
    {
        return Ok(Fitness { value, is_exact: true });
    }
    let value = simulate::mean_reward(plan, rewards, precision, seed, budget)?;
    Ok(Fitness { value, is_exact: false })
}
