//! The loop of the paper's figure 6: select parents, perturb them, evaluate the offspring.

use rand::RngExt;

use super::gate::{SafePlan, Tally};
use super::mutation::Mutator;
use super::{EvolveError, FitnessFunction, chance};
use crate::model::{AgentId, Condition, Edit, Operation, Step};
use crate::synth::behaviour::{difference, in_one_row};

/// The most steps that are tried to tidy the best plan.
const TIDYING_TRIALS: usize = 1000;

#[derive(Clone, Debug)]
pub struct Individual {
    pub plan: SafePlan,
    /// Never NaN, and rounded so that plans which earn the same compare equal.
    pub fitness: f64,
}

pub struct Breeder<'a> {
    pub mutator: Mutator<'a>,
    /// Those that may be edited. Nothing is bred without one.
    pub agents: Vec<AgentId>,
    pub fitness: FitnessFunction<'a>,
    pub tally: Tally,
}

impl Breeder<'_> {
    pub fn evaluate(&mut self, plan: SafePlan) -> Result<Individual, EvolveError> {
        let fitness = (self.fitness)(&plan.session)?;
        Ok(Individual { plan, fitness: comparable(fitness) })
    }

    /// Puts one step of `count` mutations to the gate.
    fn perturb(&mut self, plan: &mut SafePlan, count: usize) -> Result<bool, EvolveError> {
        let agents: Vec<_> =
            (0..count).map(|_| chance::pick(&self.agents, &mut self.mutator.random)).collect();
        let step = self.mutator.step(plan.plan(), &agents)?;
        Ok(plan.learn(&step, &mut self.tally)?)
    }

    /// A random plan with every property: all tables drawn anew if that is admitted, and in any
    /// case a long walk through admitted mutations.
    pub fn scramble(&mut self, origin: &Individual) -> Result<Individual, EvolveError> {
        let mut plan = origin.plan.clone();
        let rows: usize = self.agents.iter().map(|&agent| plan.plan()[agent].rows.len()).sum();
        self.perturb(&mut plan, 8 * rows)?;
        for _ in 0..8 * rows {
            self.perturb(&mut plan, 1)?;
        }
        self.evaluate(plan)
    }

    /// Online: each agent in turn tries one mutation, which stays unless it loses fitness.
    pub fn take_turns(&mut self, current: &mut Individual) -> Result<(), EvolveError> {
        for agent in self.agents.clone() {
            let step = self.mutator.step(current.plan.plan(), &[agent])?;
            self.keep_unless_worse(current, step)?;
        }
        Ok(())
    }

    fn keep_unless_worse(
        &mut self,
        current: &mut Individual,
        step: Step,
    ) -> Result<(), EvolveError> {
        let mut plan = current.plan.clone();
        if plan.learn(&step, &mut self.tally)? {
            let changed = self.evaluate(plan)?;
            if changed.fitness >= current.fitness {
                *current = changed;
            }
        }
        Ok(())
    }

    /// Offline: `population`, fittest first, has `size` offspring, and `size` of them all survive.
    /// If that is cut short, the offspring so far still count.
    pub fn breed(
        &mut self,
        population: &mut Vec<Individual>,
        size: usize,
    ) -> Result<(), EvolveError> {
        let mut offspring = Vec::new();
        let result = (0..size).try_for_each(|_| {
            let mut entrant = || chance::below(population.len(), &mut self.mutator.random);
            let parent = &population[entrant().min(entrant())];
            offspring.extend(self.child(parent)?);
            Ok(())
        });
        // Offspring come first, and so win ties: drift is what crosses a plateau.
        offspring.append(population);
        *population = survivors(offspring, size);
        result
    }

    fn child(&mut self, parent: &Individual) -> Result<Option<Individual>, EvolveError> {
        let (mut plan, mut is_changed) = (parent.plan.clone(), false);
        loop {
            // A block can reach a safe plan past single steps that would each be refused.
            let count = chance::pick(&[1, 1, 1, 1, 2, 3], &mut self.mutator.random);
            is_changed |= self.perturb(&mut plan, count)?;
            if self.mutator.random.random_ratio(1, 2) {
                return is_changed.then(|| self.evaluate(plan)).transpose();
            }
        }
    }

    /// Takes out what drift has left in `best`: puts rows back as they were, and merges edges,
    /// wherever that is admitted and loses nothing.
    pub fn tidy(&mut self, best: &mut Individual) -> Result<(), EvolveError> {
        let origin = self.mutator.origin;
        let mut trials = 0..TIDYING_TRIALS;
        for merging in [false, true, false] {
            let back = difference(best.plan.plan(), origin)?;
            for row in back.edits.chunk_by(in_one_row) {
                let steps = if merging {
                    merges(best, &row[0])
                } else {
                    vec![Step { edits: row.to_vec() }]
                };
                for (step, _) in steps.into_iter().zip(&mut trials) {
                    self.keep_unless_worse(best, step)?;
                }
            }
        }
        Ok(())
    }
}

/// `fitness` to 36 bits, or the worst there is for NaN.
fn comparable(fitness: f64) -> f64 {
    const DROPPED: u64 = 1 << 16;
    if fitness.is_nan() {
        return f64::NEG_INFINITY;
    }
    // Adding zero turns -0 into 0.
    f64::from_bits(((fitness + 0.0).to_bits() + DROPPED / 2) / DROPPED * DROPPED)
}

/// The steps that would each merge two edges of the agent's row that `edit` is in.
fn merges(best: &Individual, edit: &Edit) -> Vec<Step> {
    let &Edit::Agent { agent, state, .. } = edit else { return Vec::new() };
    let targets = best.plan.plan()[agent].rows[state.index()].targets();
    let pairs = targets.iter().flat_map(|&from| targets.iter().map(move |&to| (from, to)));
    let merge = |(from, to)| Edit::Agent {
        agent,
        state,
        operation: Operation::Move { from, to, on: Condition::TRUE },
    };
    pairs
        .filter(|(from, to)| from != to)
        .take(TIDYING_TRIALS)
        .map(|pair| merge(pair).into())
        .collect()
}

/// The fittest, in order. Only a few may share one fitness while others are left, since a
/// population of equals cannot leave a local optimum.
pub fn survivors(mut all: Vec<Individual>, size: usize) -> Vec<Individual> {
    let by_fitness = |a: &Individual, b: &Individual| b.fitness.total_cmp(&a.fitness);
    let most_equals = (size / 8).max(1);
    all.sort_by(by_fitness);
    let places = all.chunk_by(|a, b| a.fitness == b.fitness).flat_map(|equals| 0..equals.len());
    let tiers: Vec<usize> = places.map(|place| place / most_equals).collect();
    let mut ranked: Vec<_> = tiers.into_iter().zip(all).collect();
    ranked.sort_by_key(|&(tier, _)| tier);
    let mut kept: Vec<_> =
        ranked.into_iter().take(size).map(|(_, individual)| individual).collect();
    kept.sort_by(by_fitness);
    kept
}
