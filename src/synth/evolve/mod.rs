//! Evolves plans by the paper's figure 6.
//!
//! Invariant: a plan changes only through [`gate::SafePlan::learn`], so each one that is ever
//! evaluated has every property.

mod breed;
mod chance;
pub mod codes;
mod curve;
pub mod fitness;
mod gate;
mod mutation;
#[cfg(test)]
mod tests;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::budget::{Budget, Stop};
use crate::check::engine::{Outcome, StepError};
use crate::model::{AgentId, Step, TooLarge};
use crate::session::Session;
use crate::synth::behaviour::{Editable, Unexplored, difference};
use crate::synth::repair::{Proposal, RepairError, repair};
use breed::{Breeder, Individual, survivors};
pub use curve::Curve;
use gate::SafePlan;
pub use gate::Tally;
use mutation::Mutator;

/// Higher is better.
pub type FitnessFunction<'a> = &'a mut dyn FnMut(&Session) -> Result<f64, EvolveError>;

#[derive(Clone, Debug)]
pub struct Settings {
    pub seed: u64,
    /// `None` for the default, which depends on the population.
    pub generations: Option<usize>,
    /// A population of one is the paper's online phase.
    pub population: usize,
    /// Whether the population begins with random plans, and not with copies of the given one.
    pub is_random: bool,
    /// Empty for every agent that has states.
    pub agents: Vec<AgentId>,
}

impl Settings {
    pub const POPULATION: usize = 32;

    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            generations: None,
            population: Self::POPULATION,
            is_random: false,
            agents: Vec::new(),
        }
    }

    fn editable(&self, session: &Session) -> Editable {
        Editable { agents: self.agents.clone(), joint: session.has_joint_edits() }
    }

    pub fn generations(&self) -> usize {
        self.generations.unwrap_or(if self.population > 1 { 400 } else { 10_000 })
    }
}

/// Where an evolution stands after a generation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub generation: usize,
    /// The best fitness so far, and the mean of the population.
    pub best: f64,
    pub mean: f64,
}

/// How an evolution went.
#[derive(Debug, PartialEq, Eq)]
pub struct Record {
    /// The admitted steps that lead from the first plan to the best.
    pub lineage: Vec<Step>,
    pub tally: Tally,
    /// How many were completed.
    pub generations: usize,
    /// Why it ended early.
    pub stopped: Option<Stop>,
}

#[derive(Debug, thiserror::Error)]
pub enum EvolveError {
    #[error(transparent)]
    Stopped(#[from] Stop),
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
    /// The plan is broken, and stays so.
    #[error(transparent)]
    Broken(#[from] RepairError),
}

impl From<Unexplored> for EvolveError {
    fn from(error: Unexplored) -> Self {
        match error {
            Unexplored::Stopped(stop) => stop.into(),
            Unexplored::TooLarge => TooLarge.into(),
        }
    }
}

/// The session with the steps, if it needs any, that give it every property.
pub fn mend(
    session: &Session,
    settings: &Settings,
) -> Result<(Session, Vec<Proposal>), EvolveError> {
    let repairs = repair(session.engine(), &session.lowered().map, &settings.editable(session))?;
    let mut mended = session.clone();
    for proposal in &repairs {
        learn_again(&mut mended, &proposal.step)?;
    }
    Ok((mended, repairs))
}

/// `start`, which has every property, with one more step to the fittest plan that was found, if any
/// was fitter. Running out of budget on the way is no error: that is then the best plan so far.
pub fn evolve(
    start: &Session,
    settings: &Settings,
    fitness: FitnessFunction,
    mut observe: impl FnMut(Point),
) -> Result<(Session, Record), EvolveError> {
    let editable = settings.editable(start);
    let random = ChaCha8Rng::seed_from_u64(settings.seed);
    let mut breeder = Breeder {
        mutator: Mutator { origin: start.plan(), editable: &editable, random },
        agents: editable.agents(start.plan()),
        fitness,
        tally: Tally::default(),
    };
    let mut best = breeder.evaluate(SafePlan::new(start.clone())?)?;
    let mut generations = 0;
    let ended = run(&mut breeder, settings, &mut best, |point| {
        generations = point.generation;
        observe(point);
    });
    let stopped = match ended {
        Ok(()) => None,
        Err(EvolveError::Stopped(stop)) => Some(stop),
        Err(error) => return Err(error),
    };
    let (tally, found) = (breeder.tally, best.plan.session);

    let mut lineage: Vec<_> = found.kept().map(|kept| kept.step.clone()).collect();
    lineage.truncate(lineage.len() - start.kept().count());
    lineage.reverse();
    let mut best = start.clone();
    learn_again(&mut best, &difference(start.plan(), found.plan())?)?;
    Ok((best, Record { lineage, tally, generations, stopped }))
}

/// Keeps `best` up to date, so that it is right whenever this is cut short.
fn run(
    breeder: &mut Breeder,
    settings: &Settings,
    best: &mut Individual,
    mut observe: impl FnMut(Point),
) -> Result<(), EvolveError> {
    if breeder.agents.is_empty() {
        return Ok(());
    }
    let (size, budget) = (settings.population.max(1), best.plan.session.engine().budget().clone());
    let mut population = vec![best.clone()];
    if settings.is_random {
        let random_plans = (0..size).map(|_| breeder.scramble(best));
        population = survivors(random_plans.collect::<Result<_, _>>()?, size);
    }
    for generation in 0..=settings.generations() {
        let bred = match &mut population[..] {
            _ if generation == 0 => Ok(()),
            [only] if size == 1 => breeder.take_turns(only),
            _ => breeder.breed(&mut population, size),
        };
        if population[0].fitness > best.fitness {
            *best = population[0].clone();
        }
        bred?;
        let mean = population.iter().map(|member| member.fitness / population.len() as f64).sum();
        observe(Point { generation, best: best.fitness, mean });
        budget.check()?;
    }
    breeder.tidy(best)
}

/// Takes a step that a fork of `session` has admitted, even if the budget has since run out.
fn learn_again(session: &mut Session, step: &Step) -> Result<(), TooLarge> {
    if step.edits.is_empty() {
        return Ok(());
    }
    let budget = session.engine().budget().clone();
    session.set_budget(Budget::unlimited());
    let judged = session.learn(step);
    session.set_budget(budget);
    debug_assert!(matches!(
        judged.as_ref().map(|it| &it.outcome),
        Ok(Outcome::Admitted) | Err(StepError::TooLarge)
    ));
    judged.map(drop).map_err(|_| TooLarge)
}
