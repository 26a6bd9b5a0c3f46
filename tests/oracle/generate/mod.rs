//! Seeded random plans, properties and steps.

mod formulas;
mod steps;

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::naive::{Agent, Entry, Formula, Plan, Property, Rule, State, Step};
use crate::text::Padding;

/// Large plans are slow to check naively, so only a long run gets to them.
const FIRST_SEED_FOR_LARGE_PLANS: u64 = 200;

pub struct Generator {
    may_be_large: bool,
    random: ChaCha8Rng,
    pub agents: Vec<Agent>,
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
    /// Draws agents, nearly always ones that have an infinite run through a few joint states.
    pub fn new(seed: u64) -> Self {
        let mut generator = Self {
            random: ChaCha8Rng::seed_from_u64(seed),
            may_be_large: seed >= FIRST_SEED_FOR_LARGE_PLANS,
            agents: Vec::new(),
            focus: Vec::new(),
            ever_reached: BTreeSet::new(),
            joint: false,
            joint_chance: 0.0,
            reconnections: Vec::new(),
        };
        generator.joint_chance = generator.pick(&[0.0, 0.0, 0.0, 0.08, 1.0]);
        loop {
            generator.draw_agents();
            let plan = Plan::new(&generator.agents);
            let lively = runs_for_ever(&plan) && plan.reachable(&plan.initial).len() > 2;
            if lively || generator.chance(0.03) {
                return generator;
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

    fn draw_agents(&mut self) {
        let (stateful, most_states, most_actions) = match self.below(100) {
            0 if self.may_be_large => (1, 600, 2),
            1 if self.may_be_large => (3, 7, 2),
            2..=15 if self.may_be_large => (2, 9, 2),
            _ => self.pick(&[(1, 5, 4), (1, 12, 4), (1, 24, 3), (2, 4, 3), (2, 6, 2), (3, 3, 2)]),
        };
        let blank = State { initial: false, allow: None, rules: Vec::new() };
        self.agents.clear();
        for _ in 0..stateful {
            let actions = if self.chance(0.1) { 1 } else { 2 + self.below(most_actions - 1) };
            let states = if self.chance(0.05) { 1 } else { 2 + self.below(most_states - 1) };
            self.agents.push(Agent { actions, states: vec![blank.clone(); states] });
        }
        if self.chance(0.4) {
            let (place, actions) = (self.below(stateful + 1), 2 + self.below(2));
            self.agents.insert(place, Agent { actions, states: Vec::new() });
        }
        let (columns, openness) = (Plan::new(&self.agents), self.pick(&[0.1, 0.3, 0.6]));
        for agent in 0..self.agents.len() {
            let count = self.agents[agent].states.len();
            let first = self.below(count.max(1));
            for state in 0..count {
                let initial = state == first || self.chance(0.5 / count.max(6) as f64);
                let (allow, rules) = self.behaviour(&columns, agent, state, openness);
                self.agents[agent].states[state] = State { initial, allow, rules };
            }
        }
    }

    /// A state's `allow` and rules. Few actions and near targets make long paths and few cycles,
    /// on which properties can hold.
    fn behaviour(
        &mut self,
        columns: &Plan,
        agent: usize,
        state: usize,
        openness: f64,
    ) -> (Option<Vec<usize>>, Vec<Rule>) {
        let (actions, states) = (self.agents[agent].actions, self.agents[agent].states.len());
        let usual = self.below(actions);
        let allow: Vec<_> = (0..actions).filter(|&a| a == usual || self.chance(openness)).collect();
        let allowed = |joint: &[usize]| allow.contains(&joint[agent]);
        let rules = self.rules(columns, allowed, |this| match this.below(20.max(states)) {
            0 => None,
            1..=5 => Some(this.below(states)),
            6..=9 => Some((state + 2) % states),
            _ => Some((state + 1) % states),
        });
        ((allow.len() < actions).then_some(allow), rules)
    }

    /// Rules that agree wherever they overlap within the `allowed` joint actions.
    fn rules(
        &mut self,
        columns: &Plan,
        allowed: impl Fn(&[usize]) -> bool,
        target: impl Fn(&mut Self) -> Entry,
    ) -> Vec<Rule> {
        let mut rules = Vec::new();
        for _ in 0..self.below(4) {
            rules.push(Rule { guard: Some(self.guard()), target: target(self) });
            if columns.row_of(&rules, &allowed).is_none() {
                rules.pop();
            }
        }
        if rules.is_empty() || !self.chance(3.0 / columns.joint_states.len().max(20) as f64) {
            rules.push(Rule { guard: None, target: target(self) });
        }
        rules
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
