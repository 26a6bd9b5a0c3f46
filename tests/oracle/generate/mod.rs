//! Seeded random plans, properties and steps.

mod agents;
mod expressions;
mod formulas;
mod steps;

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::naive::{Agent, Formula, Plan, Property, Step};
use crate::text::Padding;

/// Large plans are slow to check naively, so only a long run gets to them.
const FIRST_SEED_FOR_LARGE_PLANS: u64 = 200;

pub struct Generator {
    may_be_large: bool,
    random: ChaCha8Rng,
    /// Whether the plan has variables, families and guards that read states.
    has_variables: bool,
    agents: Vec<Agent>,
    /// Has the agents' declarations.
    blank: Plan,
    /// The agent whose rule or edit is being drawn.
    own: Option<usize>,
    /// For each index in scope, whether it is constant.
    indexes: Vec<bool>,
    depth: usize,
    /// Edits favour the states that these reach.
    focus: Vec<usize>,
    ever_reached: BTreeSet<usize>,
    /// Whether steps now edit the product. An agent's edit may not follow one that does.
    joint: bool,
    /// The chance that a step is the first to edit the product.
    joint_chance: f64,
    /// Steps that would put back what earlier ones took away.
    reconnections: Vec<Step>,
}

impl Generator {
    /// Draws a plan, nearly always one that has a fair run through a few joint states. Odd seeds
    /// have variables.
    pub fn new(seed: u64) -> (Self, Plan) {
        let mut generator = Self {
            random: ChaCha8Rng::seed_from_u64(seed),
            may_be_large: seed >= FIRST_SEED_FOR_LARGE_PLANS,
            has_variables: seed % 2 == 1,
            agents: Vec::new(),
            blank: Plan::blank(&[], false),
            own: None,
            indexes: Vec::new(),
            depth: 0,
            focus: Vec::new(),
            ever_reached: BTreeSet::new(),
            joint: false,
            joint_chance: 0.0,
            reconnections: Vec::new(),
        };
        let assumptions = generator.pick(&[0, 0, 0, 0, 1, 1, 2, 3]);
        loop {
            let mut plan = generator.plan();
            plan.fairness = (0..assumptions).map(|_| generator.assumption()).collect();
            let lively = runs_for_ever(&plan) && plan.reachable(&plan.initial).len() > 2;
            if lively || generator.chance(0.03) {
                if !generator.has_variables && plan.agents.iter().all(|agent| !agent.is_fixed) {
                    generator.joint_chance = generator.pick(&[0.0, 0.0, 0.08, 1.0]);
                }
                generator.focus = plan.initial.clone();
                return (generator, plan);
            }
        }
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.random.random_bool(probability)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.random.random_range(0..bound)
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    pub fn padding(&mut self) -> Padding {
        let mut padding = Padding { comes_first: self.chance(0.5), ..Padding::default() };
        match self.below(50) {
            0..=14 => padding.noise_actions = 1025,
            15..=19 => padding.noise_actions = 23,
            20..=29 => padding.idle_agents = self.pick(&[3, 4, 9, 23]),
            30 if self.may_be_large && self.joint_chance == 0.0 => padding.clock_states = 301,
            _ => {}
        }
        padding
    }

    /// Mostly properties that hold of `plan` and that a few edits can break, since only those put
    /// a proof to work. The rest begin violated and a few edits can mend them, or are unsifted.
    pub fn properties(&mut self, plan: &Plan) -> Vec<Property> {
        let neighbours: Vec<_> = (0..4).map(|_| self.neighbour(plan)).collect();
        let count = self.pick(&[1, 1, 2, 2, 3, 5]);
        let sifted = |_| {
            let (class, wanted) = (self.below(formulas::CLASSES), self.chance(0.8));
            let mut fallback = self.property(class);
            for _ in 0..self.pick(&[0, 25, 25, 25, 25, 25]) {
                let candidate = self.property(class);
                if candidate.holds(plan) == wanted {
                    if neighbours.iter().any(|other| candidate.holds(other) != wanted) {
                        return candidate;
                    }
                    fallback = candidate;
                }
            }
            fallback
        };
        (0..count).map(sifted).collect()
    }
}

fn runs_for_ever(plan: &Plan) -> bool {
    Property::Possibly(Formula::Constant(true)).holds(plan)
}
