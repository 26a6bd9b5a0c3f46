//! The properties past a departure, where the plan says nothing and any filling of a gap will do.

use rustc_hash::FxHashMap;

use super::belief::Belief;
use super::image::System;
use super::observer::letters;
use super::slots::UNKNOWN;
use crate::model::{Letter, TooLarge};

/// The most numbers that one observer's remembered lines may hold.
const CACHE_SIZE: usize = 1 << 14;

#[derive(Clone, Debug)]
pub(super) struct Departed {
    /// What each observer may remember, in order.
    pub memories: Vec<Vec<u32>>,
    /// For each observer, the letters that agree with the numbers of what it reads.
    letters: Vec<FxHashMap<Box<[u32]>, Vec<Letter>>>,
}

impl Departed {
    pub fn new(system: &System, belief: &Belief) -> Self {
        let slots = system.slots.memories()..belief.known.len();
        let memories: Vec<_> = slots.map(|slot| belief.labels(slot).to_vec()).collect();
        Self { letters: vec![FxHashMap::default(); memories.len()], memories }
    }

    pub fn follow(&mut self, system: &mut System, line: &[u32]) -> Result<(), TooLarge> {
        let System { plan, slots, observers, .. } = system;
        let known = |variable| Some(line[slots.of(variable)]).filter(|&it| it != UNKNOWN);
        let (mut key, mut next) = (Vec::new(), Vec::new());
        let each = observers.iter_mut().zip(&mut self.memories).zip(&mut self.letters);
        for ((observer, memories), cache) in each {
            key.clear();
            key.extend(observer.reads.iter().map(|&variable| line[slots.of(variable)]));
            if !cache.contains_key(&key[..]) {
                if cache.len() * key.len() > CACHE_SIZE {
                    cache.clear();
                }
                let tests = observer.tests.iter().map(|test| test.restrict(known));
                cache.insert(key[..].into(), letters(tests)?);
            }
            next.clear();
            for letter in &cache[&key[..]] {
                for &memory in memories.iter() {
                    next.push(observer.next(memory, letter, plan)?);
                }
            }
            next.sort_unstable();
            next.dedup();
            next.truncate(if observer.is_monotone() { 1 } else { usize::MAX });
            memories.clone_from(&next);
        }
        Ok(())
    }
}
