//! Numbers positions in the order that they are met.

use std::sync::Arc;

use crate::budget::{Budget, List, Stop};
use crate::check::{HashIndex, Key, Layout};
use crate::model::JointState;

#[derive(Clone, Debug)]
pub struct Positions {
    /// It may have room for more agents than a position has.
    pub layout: Arc<Layout>,
    agents: usize,
    keys: List<u64>,
    index: HashIndex,
}

impl Positions {
    pub fn new(layout: Arc<Layout>, agents: usize) -> Self {
        Self { layout, agents, keys: List::default(), index: HashIndex::default() }
    }

    pub fn len(&self) -> usize {
        self.keys.len() / self.layout.words()
    }

    #[inline]
    pub fn key(&self, place: usize) -> &[u64] {
        &self.keys[place * self.layout.words()..][..self.layout.words()]
    }

    pub fn get(&self, place: usize) -> JointState {
        let JointState { states, numbers } = self.layout.unpack(self.key(place));
        JointState { states: states.0[..self.agents].iter().copied().collect(), numbers }
    }

    #[inline]
    pub fn pack(&self, position: &JointState) -> Key {
        self.layout.key(position)
    }

    #[inline]
    pub fn find(&self, key: &[u64]) -> Option<usize> {
        self.index.find(key, |place| self.key(place))
    }

    /// The place of `key`, which is the last if it is new.
    #[inline]
    pub fn intern(&mut self, key: &[u64], budget: &Budget) -> Result<usize, Stop> {
        if let Some(place) = self.find(key) {
            return Ok(place);
        }
        let fresh = self.len();
        self.keys.reserve(key.len(), budget)?;
        let key_at = |place: usize| &self.keys[place * key.len()..][..key.len()];
        self.index.find_or_insert(key, fresh, key_at, budget)?;
        self.keys.extend(key.iter().copied(), budget)?;
        Ok(fresh)
    }
}
