//! Looks for the fewest edits, one more in each round, each drawn from the last counterexample.
//!
//! The first round tries the most candidates. Later rounds extend the most promising failures for as
//! long as their allowance lasts. Effort is counted, not timed, so that results repeat.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::candidates::candidates;
use super::error::{Fault, MAX_STATES, NotFound, RepairError};
use super::judge::{Judge, Patch, Trial, is_fleet};
use super::measure::{Loss, rounded, wrongness};
use super::restrict::{Restriction, restriction};
use crate::lang::lower::SourceMap;
use crate::model::Plan;
use crate::model::learn::apply;
use crate::synth::behaviour::{Editable, blocks_no_more};

/// After this many edits, a restriction is tried.
pub const SMALL_REPAIR: usize = 3;

/// The most edits that the rounds put together.
const MAX_EDITS: usize = 12;

/// However large the plan, a round may make this many trials.
const MIN_TRIALS: usize = 200;

/// Some edits that are not yet a repair.
struct Attempt {
    patches: Vec<Patch>,
    fault: Arc<Fault>,
    broken: usize,
    /// How wrong the plan was when last measured, which until ranking is before the last edit.
    wrongness: (usize, u64),
}

/// The attempts of one round, or its result.
enum Round {
    Open(Vec<Attempt>),
    Repaired(Vec<Patch>),
}

pub struct Search<'a> {
    judge: &'a Judge<'a>,
    map: &'a SourceMap,
    editable: &'a Editable,
    trials: usize,
    /// Hashes of the plans that have been tried, since edits in any order may make the same one.
    tried: FxHashSet<u64>,
}

impl<'a> Search<'a> {
    pub fn new(judge: &'a Judge<'a>, map: &'a SourceMap, editable: &'a Editable) -> Self {
        Self { judge, map, editable, trials: 0, tried: FxHashSet::default() }
    }

    pub fn run(mut self) -> Result<Vec<Patch>, RepairError> {
        let start = self.start(Vec::new())?;
        let small = match self.rounds(start, 1..=SMALL_REPAIR)? {
            Round::Repaired(patches) => return self.unless_drastic(patches),
            open => open,
        };
        let restriction = restriction(self.judge, self.editable)?;
        if let Restriction::Found(patches) = &restriction {
            let restricted = self.start(patches.clone())?;
            if let Round::Repaired(patches) = self.rounds(restricted, 2..=MAX_EDITS)? {
                return Ok(patches);
            }
        }
        match self.rounds(small, SMALL_REPAIR + 1..=MAX_EDITS)? {
            Round::Repaired(patches) => Ok(patches),
            Round::Open(_) => Err(self.not_found(Vec::new(), restriction)?),
        }
    }

    pub fn only_restrict(self) -> Result<Vec<Patch>, RepairError> {
        let restriction = restriction(self.judge, self.editable)?;
        let patches = match &restriction {
            Restriction::Found(patches) => patches.clone(),
            _ => Vec::new(),
        };
        match self.start(patches.clone())? {
            Round::Repaired(patches) => Ok(patches),
            Round::Open(_) => Err(self.not_found(patches, restriction)?),
        }
    }

    /// One edit that traps an agent in its first state mends most plans. So a small repair gives
    /// way to the restriction, if that saves states or actions which it would cut off.
    fn unless_drastic(&self, small: Vec<Patch>) -> Result<Vec<Patch>, RepairError> {
        let cut_off = self.judge.cut_off(&small)?;
        if !cut_off.is_empty()
            && let Restriction::Found(patches) = restriction(self.judge, self.editable)?
            && let Trial::Passed(plan) = self.judge.try_patches(&patches)?
            && let Some(other) = self.judge.patched(&small)
            && self.judge.cut_off(&patches)?.len() < cut_off.len()
            && self.judge.loss(&plan)? < self.judge.loss(&other)?
        {
            return Ok(patches);
        }
        Ok(small)
    }

    /// Blames what cannot be avoided, or else what is still wrong after `patches`.
    fn not_found(
        &self,
        patches: Vec<Patch>,
        restriction: Restriction,
    ) -> Result<RepairError, RepairError> {
        let (fault, is_unavoidable) = match (restriction, self.judge.try_patches(&patches)?) {
            (Restriction::Unavoidable(fault), _) => (fault, true),
            (_, Trial::Failed { fault, .. }) => (Arc::unwrap_or_clone(fault), false),
            _ => (Fault { property: None, trace: None }, false),
        };
        let agents = self.editable.agents(&self.judge.baseline);
        Ok(RepairError::NotFound(Box::new(NotFound {
            fault,
            is_unavoidable,
            agents,
            trials: self.trials,
        })))
    }

    fn start(&self, patches: Vec<Patch>) -> Result<Round, RepairError> {
        Ok(match self.judge.try_patches(&patches)? {
            Trial::Passed(_) => Round::Repaired(patches),
            Trial::Failed { fault, broken } => {
                Round::Open(vec![Attempt { patches, fault, broken, wrongness: (usize::MAX, 0) }])
            }
            Trial::Void => Round::Open(Vec::new()),
        })
    }

    fn rounds(
        &mut self,
        mut round: Round,
        numbers: impl Iterator<Item = usize>,
    ) -> Result<Round, RepairError> {
        for number in numbers {
            let Round::Open(attempts) = round else { break };
            // In units of about a microsecond.
            let allowance = match number {
                1 => 4_000_000,
                2 => 300_000,
                _ => 100_000,
            };
            let attempts = self.most_promising(attempts, allowance, number > SMALL_REPAIR)?;
            round = self.extend(attempts, allowance)?;
        }
        Ok(round)
    }

    fn trial_cost(&self) -> usize {
        let searches = if self.judge.baseline.is_tabular() { 1 } else { self.judge.wanted.len() };
        30 + self.judge.states.min(MAX_STATES) / 8 * searches.max(1)
    }

    fn measuring_cost(&self) -> usize {
        10 * self.judge.sample.states.len().max(1)
    }

    /// Tries one more edit on each attempt in turn, and keeps the repair that loses least.
    fn extend(&mut self, attempts: Vec<Attempt>, allowance: usize) -> Result<Round, RepairError> {
        let mut left = allowance.max(MIN_TRIALS.saturating_mul(self.trial_cost()));
        let mut best: Option<(Loss, Vec<Patch>)> = None;
        let mut failures = Vec::new();
        'attempts: for attempt in attempts {
            let Some(mut plan) = self.judge.patched(&attempt.patches) else { continue };
            for edit in candidates(self.judge, &plan, self.map, self.editable, &attempt.fault)? {
                let Ok(change) = apply(&mut plan, &edit.clone().into()) else { continue };
                let is_new = self.tried.insert(fingerprint(&plan));
                change.take_back(&mut plan);
                if !is_new {
                    continue;
                }
                let Some(rest) = left.checked_sub(self.trial_cost()) else { break 'attempts };
                (left, self.trials) = (rest, self.trials + 1);
                let mut patches = attempt.patches.clone();
                patches.push(Patch { edit, prevents: Arc::clone(&attempt.fault) });
                match self.judge.try_patches(&patches)? {
                    Trial::Passed(plan) => {
                        left = left.saturating_sub(self.measuring_cost());
                        left = left
                            .min(trials_for_a_better_one(&plan).saturating_mul(self.trial_cost()));
                        let loss = self.judge.loss(&plan)?;
                        if best.as_ref().is_none_or(|(least, _)| loss < *least) {
                            best = Some((loss, patches));
                        }
                    }
                    Trial::Failed { fault, broken } if best.is_none() => {
                        failures.push(Attempt {
                            patches,
                            fault,
                            broken,
                            wrongness: attempt.wrongness,
                        });
                    }
                    _ => {}
                }
            }
        }
        match best {
            Some((_, patches)) => Ok(Round::Repaired(self.without_needless(patches)?)),
            None => Ok(Round::Open(failures)),
        }
    }

    /// Orders attempts by how little is still wrong with them, and drops those it cannot measure.
    /// If it `needs_progress`, it also drops those whose last edit made none.
    fn most_promising(
        &self,
        mut attempts: Vec<Attempt>,
        allowance: usize,
        needs_progress: bool,
    ) -> Result<Vec<Attempt>, RepairError> {
        attempts.sort_by_key(|attempt| attempt.broken);
        attempts.truncate((allowance / self.measuring_cost()).max(MIN_TRIALS / 4));
        let mut ranked = Vec::new();
        for attempt in attempts {
            self.judge.engine.budget().check()?;
            let Some(plan) = self.judge.patched(&attempt.patches) else { continue };
            let behaviour = self.judge.explore(&plan)?;
            let properties =
                self.judge.wanted.iter().map(|&index| &self.judge.engine.properties()[index]);
            let wrong: f64 = properties
                .map(|property| wrongness(&plan, &behaviour, property))
                .sum::<Result<_, _>>()?;
            let loss = self.judge.loss_in(&plan, &behaviour)?;
            let wrongness = (attempt.broken, rounded(wrong));
            if !needs_progress || wrongness < attempt.wrongness {
                ranked.push(((wrongness, loss), Attempt { wrongness, ..attempt }));
            }
        }
        ranked.sort_by_key(|&(rank, _)| rank);
        Ok(ranked.into_iter().map(|(_, attempt)| attempt).collect())
    }

    /// Drops the edits that later ones have made needless.
    fn without_needless(&self, mut patches: Vec<Patch>) -> Result<Vec<Patch>, RepairError> {
        for index in (0..patches.len() - 1).rev().take(MIN_TRIALS) {
            let patch = patches.remove(index);
            let is_needless = match self.judge.try_patches(&patches)? {
                Trial::Passed(plan) => blocks_no_more(&self.judge.baseline, &plan)?,
                _ => false,
            };
            if !is_needless {
                patches.insert(index, patch);
            }
        }
        Ok(patches)
    }
}

/// How many trials a round goes on for after a repair. Tables have few candidates, and cheap ones.
fn trials_for_a_better_one(plan: &Plan) -> usize {
    match (is_fleet(plan), plan.is_tabular()) {
        (true, _) => 12,
        (false, false) => 64,
        (false, true) => usize::MAX,
    }
}

/// A collision only loses a guess.
fn fingerprint(plan: &Plan) -> u64 {
    let tables =
        FxBuildHasher.hash_one(Vec::from_iter(plan.agents.iter().map(|agent| &agent.rows)));
    plan.overlay.iter().map(|patch| FxBuildHasher.hash_one(patch)).fold(tables, u64::wrapping_add)
}
