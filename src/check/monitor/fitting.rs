//! The runs of the plan that fit the log so far.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::belief::Belief;
use super::image::System;
use super::slots::UNKNOWN;
use super::work::{Unfollowed, Work};
use crate::budget::Budget;
use crate::model::{ActionId, Letter, Situation, StateId};

/// Past this many bytes, the remembered steps are dropped.
const CACHE_BYTES: usize = 8 << 20;

#[derive(Clone, Debug)]
pub(super) struct Fitting {
    pub belief: Arc<Belief>,
    /// Its place in the cache, if that is known.
    place: Option<u32>,
    cache: Cache,
    scratch: Situation,
}

/// The steps between beliefs that have been worked out: a deterministic automaton, built lazily.
#[derive(Clone, Debug, Default)]
struct Cache {
    beliefs: IndexSet<Arc<Belief>, FxBuildHasher>,
    /// From a line followed by a belief's place, to the next belief's.
    steps: FxHashMap<Box<[u32]>, u32>,
    key: Vec<u32>,
    bytes: usize,
}

impl Cache {
    fn place(&mut self, belief: &Arc<Belief>) -> u32 {
        self.beliefs.get_index_of(belief).unwrap_or_else(|| {
            self.bytes += belief.size();
            self.beliefs.insert_full(Arc::clone(belief)).0
        }) as u32
    }
}

impl Fitting {
    pub fn new(system: &System) -> Self {
        let belief = Arc::new(Belief::initial(&system.plan, &system.slots));
        Self { belief, place: None, cache: Cache::default(), scratch: system.plan.situation(|_| 0) }
    }

    /// Goes on by the steps that agree with `line`. If there is none, says so and stays.
    pub fn follow(
        &mut self,
        system: &mut System,
        line: &[u32],
        budget: &Budget,
    ) -> Result<bool, Unfollowed> {
        let mut actions = line[..system.slots.agents].iter().zip(&system.slots.counts);
        if self.belief.layers.is_empty() && actions.all(|(&it, &count)| it != UNKNOWN || count == 1)
        {
            return self.follow_one_run(system, line);
        }
        let cache = &mut self.cache;
        if cache.bytes > CACHE_BYTES {
            (*cache, self.place) = (Cache::default(), None);
        }
        let from = *self.place.get_or_insert_with(|| cache.place(&self.belief));
        cache.key.clear();
        cache.key.extend(line.iter().chain([&from]));
        let to = match cache.steps.get(&cache.key[..]) {
            Some(&to) => to,
            None => {
                let work = &mut Work::new(budget);
                let Some(image) = system.image(&self.belief, line, work)? else { return Ok(false) };
                let to = cache.place(&Arc::new(system.belief_after(image, work)?));
                cache.steps.insert(cache.key[..].into(), to);
                cache.bytes += 48 + 4 * line.len();
                to
            }
        };
        (self.belief, self.place) = (Arc::clone(&cache.beliefs[to as usize]), Some(to));
        Ok(true)
    }

    /// Where the state and the action are both known, the plan's own tables say what follows.
    fn follow_one_run(&mut self, system: &mut System, line: &[u32]) -> Result<bool, Unfollowed> {
        let System { plan, slots, observers, .. } = system;
        let (agents, known) = (slots.agents, &self.belief.known);
        let agrees = |(&said, &known): (&u32, &u32)| said == known || said == UNKNOWN;
        if !line[agents..].iter().zip(&known[agents..]).all(agrees) {
            return Ok(false);
        }
        let Situation { state, action } = &mut self.scratch;
        for agent in 0..agents {
            action.0[agent] = ActionId(if line[agent] == UNKNOWN { 0 } else { line[agent] });
            state.states.0[agent] = StateId(known[agents + agent]);
        }
        state.numbers.copy_from_slice(&known[2 * agents..slots.memories()]);
        let Some(next) = plan.next(state, action) else { return Ok(false) };

        self.place = None;
        let known = &mut Arc::make_mut(&mut self.belief).known[agents..];
        let numbers = next.states.0.iter().map(|state| state.0).chain(next.numbers);
        known.iter_mut().zip(numbers).for_each(|(slot, number)| *slot = number);
        for (observer, memory) in observers.iter_mut().zip(&mut known[slots.memories() - agents..])
        {
            let letter: Letter = observer.tests.iter().map(|it| it.holds(state, action)).collect();
            *memory = observer.next(*memory, &letter, plan)?;
        }
        Ok(true)
    }
}
