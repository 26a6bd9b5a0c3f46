//! Evolving a session's plan.

use super::{Error, Session};
use crate::synth::evolve::fitness::{Precision, measure};
use crate::synth::evolve::{EvolveError, Settings, evolve, mend};
use crate::synth::repair::RepairError;

/// How [`Session::evolve`] searches.
#[derive(Clone, Debug)]
pub struct Evolution(Settings);

impl Evolution {
    /// The defaults of `asimovian evolve`. The same seed gives the same plan.
    pub fn new(seed: u64) -> Self {
        Self(Settings::new(seed))
    }

    /// How many generations are bred.
    #[must_use]
    pub fn generations(self, generations: usize) -> Self {
        Self(Settings { generations: Some(generations), ..self.0 })
    }

    /// How many plans are kept. With one, the agents take turns to adapt it, as they do online.
    #[must_use]
    pub fn population(self, population: usize) -> Self {
        Self(Settings { population, ..self.0 })
    }

    /// Begins with random plans that have every property, in place of the session's.
    #[must_use]
    pub fn random(self) -> Self {
        Self(Settings { is_random: true, ..self.0 })
    }
}

impl Session {
    /// The plan's long-run mean reward per step, by its `reward`s. It is simulated, with a fixed
    /// seed, if the plan has more than a thousand joint states.
    pub fn mean_reward(&self) -> Result<f64, Error> {
        let (plan, rewards) = (self.inner.plan(), &self.inner.lowered().rewards);
        let measured = measure(plan, rewards, Precision::SEARCH, 0, self.inner.engine().budget());
        Ok(measured.map_err(EvolveError::from)?.value)
    }

    /// Learns, as one step, the way to the fittest plan that evolution finds. A broken plan is
    /// repaired first. `fitness` sees only plans that have every property, and higher is better.
    ///
    /// Returns how many generations were bred. If the [`Budget`](crate::Budget) runs out on the way
    /// they are fewer than asked for, and the best plan so far is taken.
    ///
    /// ```
    /// use asimovian::{Evolution, Session};
    ///
    /// let mut session = Session::load(
    ///     "agent A { actions rest, work, cheat; initial state S { allow rest; else goto S; } }
    ///      property Honest: never cheat;
    ///      reward work: 1;
    ///      reward cheat: 5;",
    /// )?;
    /// let evolution = Evolution::new(7).generations(20);
    /// session.evolve(&evolution, |plan| plan.mean_reward().unwrap_or(f64::NAN))?;
    /// assert_eq!(session.mean_reward()?, 1.0);
    /// # Ok::<(), asimovian::Error>(())
    /// ```
    pub fn evolve(
        &mut self,
        evolution: &Evolution,
        mut fitness: impl FnMut(&Session) -> f64,
    ) -> Result<usize, Error> {
        let mut fitness = |inner: &crate::session::Session| Ok(fitness(&Self::new(inner.clone())));
        let (start, _) = mend(&self.inner, &evolution.0)?;
        let (best, record) = evolve(&start, &evolution.0, &mut fitness, |_| {})?;
        self.inner = best;
        Ok(record.generations)
    }
}

#[doc(hidden)]
impl From<EvolveError> for Error {
    fn from(error: EvolveError) -> Self {
        match error {
            EvolveError::Stopped(stop) | EvolveError::Broken(RepairError::Stopped(stop)) => {
                stop.into()
            }
            EvolveError::TooLarge(_) => Self::TooLarge,
            EvolveError::Broken(_) => Self::Broken,
        }
    }
}
