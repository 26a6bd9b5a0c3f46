//! Picks a few moves of a plan, among which a violation is likely to show if it is near or common.
//!
//! Half are found breadth first, with a few successors of each state. A state in which some field
//! has a new value goes before the others, as in a planner's search for novelty, so agents that
//! flip at random do not hide one that makes progress. The other half are walks, which go far.
//! Those that always choose alike soon close a cycle.

use std::collections::VecDeque;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::store::Store;
use crate::budget::{Meter, Stop};
use crate::check::explicit::product::Id;
use crate::check::explicit::product::buckets::Buckets;
use crate::check::explicit::product::moves::Moves;

/// How many successors of each state the search for novelty draws at random.
const DRAWS: usize = 24;

/// Where a draw takes more work than this, the sample is smaller.
const WORK_OF_A_DRAW: u64 = 512;

/// How to choose among some classes of joint actions.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Policy {
    First,
    Last,
    Random,
}

pub struct Sampler<'a> {
    moves: &'a mut Moves,
    store: &'a mut Store,
    targets: Buckets,
    draws: usize,
    random: ChaCha8Rng,
}

impl<'a> Sampler<'a> {
    /// `store` hashes all bits.
    pub fn new(moves: &'a mut Moves, store: &'a mut Store) -> Self {
        let random = ChaCha8Rng::seed_from_u64(0);
        Self { moves, store, targets: Buckets::default(), draws: 0, random }
    }

    /// For each state, those that it may lead to in the sample. Some it does not lead to at all.
    pub fn sample(
        mut self,
        roots: &[Id],
        path: &[Id],
        size: usize,
        meter: &mut Meter,
    ) -> Result<Buckets, Stop> {
        path.windows(2).try_for_each(|pair| self.add(pair[0], pair[1], meter))?;
        let starts = path.last().map_or(roots, std::slice::from_ref);
        let work = WORK_OF_A_DRAW * size as u64;
        meter.within(work / 4, |meter| self.search_for_novelty(starts, size / 2, meter))?;
        for policy in [Policy::First, Policy::Last] {
            meter.within(work / 8, |meter| self.walk(starts[0], size / 16, policy, meter))?;
        }
        meter.within(work / 2, |meter| self.walk_at_random(starts, size, meter))?;
        (0..self.store.len() as Id).try_for_each(|state| self.add(state, state, meter))?;
        Ok(self.targets)
    }

    fn search_for_novelty(
        &mut self,
        starts: &[Id],
        draws: usize,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let (mut novel, mut others) =
            (VecDeque::from_iter(starts.iter().copied()), VecDeque::new());
        let (mut values, mut queued) =
            (FxHashSet::default(), FxHashSet::from_iter(starts.iter().copied()));
        while let Some(from) =
            novel.pop_front().or_else(|| others.pop_front()).filter(|_| self.draws < draws)
        {
            let random = std::iter::repeat_n(Policy::Random, DRAWS);
            for policy in [Policy::First, Policy::Last].into_iter().chain(random) {
                let Some(to) = self.draw(from, policy, meter)? else { break };
                if queued.insert(to) {
                    let (key, known) = (self.store.key(to), values.len());
                    values.extend(
                        self.store.layout.fields().map(|field| field.get(&key)).enumerate(),
                    );
                    if values.len() > known { &mut novel } else { &mut others }.push_back(to);
                    self.add(to, from, meter)?;
                }
            }
        }
        Ok(())
    }

    /// The walks grow longer, until there have been `draws` in all.
    fn walk_at_random(
        &mut self,
        starts: &[Id],
        draws: usize,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        for (round, &start) in starts.iter().cycle().enumerate() {
            let Some(left) = draws.checked_sub(self.draws + 1) else { break };
            self.walk(start, (16 << (2 * round).min(20)).min(left + 1), Policy::Random, meter)?;
        }
        Ok(())
    }

    fn walk(
        &mut self,
        mut state: Id,
        length: usize,
        policy: Policy,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let mut seen = FxHashSet::default();
        for _ in 0..length {
            match self.draw(state, policy, meter)? {
                Some(next) if policy == Policy::Random || seen.insert(next) => state = next,
                _ => break,
            }
        }
        Ok(())
    }

    /// Adds a move from `from`, unless that is a dead end, and returns where it leads.
    fn draw(&mut self, from: Id, policy: Policy, meter: &mut Meter) -> Result<Option<Id>, Stop> {
        self.draws += 1;
        let choose = |count| match policy {
            Policy::First => 0,
            Policy::Last => count - 1,
            Policy::Random => self.random.random_range(0..count as u32) as usize,
        };
        let Some(key) = self.moves.some_successor(&self.store.key(from), choose, meter)? else {
            return Ok(None);
        };
        let to = self.store.intern(&key, meter.budget())?;
        self.add(from, to, meter).map(|()| Some(to))
    }

    fn add(&mut self, from: Id, to: Id, meter: &mut Meter) -> Result<(), Stop> {
        meter.work(1)?;
        if self.targets.get(from as usize).contains(&(to as u32)) {
            return Ok(());
        }
        self.targets.push(from as usize, to as u32, meter.budget())
    }
}
