//! Numbers joint states of any width in the order that they are met.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use crate::budget::{Budget, List, Stop};
use crate::check::explicit::product::layout::Layout;
use crate::check::explicit::product::{HashIndex, Id};
use crate::model::{AgentId, JointState, Plan, StateId};

/// A packed joint state.
pub type Key = SmallVec<[u64; 8]>;

#[derive(Clone, Debug)]
pub struct Store {
    pub layout: Arc<Layout>,
    keys: List<u64>,
    index: HashIndex,
    members: Vec<Members>,
}

/// For each state of one agent, a linked list of the joint states that contain it. It is brought
/// up to date only when that agent is edited.
#[derive(Clone, Debug, Default)]
struct Members {
    latest: List<u32>,
    earlier: List<u32>,
}

const END: u32 = u32::MAX;

impl Store {
    pub fn new(plan: &Plan) -> Self {
        let members = vec![Members::default(); plan.agents.len()];
        Self {
            layout: Arc::new(Layout::new(plan)),
            keys: List::default(),
            index: HashIndex::default(),
            members,
        }
    }

    pub fn len(&self) -> usize {
        self.keys.len() / self.layout.words()
    }

    #[inline]
    pub fn key(&self, id: Id) -> &[u64] {
        key_at(&self.keys, self.layout.words(), id as usize)
    }

    pub fn pack(&self, state: &JointState) -> Key {
        let mut key = smallvec![0; self.layout.words()];
        self.layout.pack(state, &mut key);
        key
    }

    pub fn find(&self, key: &[u64]) -> Option<Id> {
        self.index.find(key, |id| self.key(id as Id)).map(|id| id as Id)
    }

    #[inline]
    pub fn intern(&mut self, key: &[u64], budget: &Budget) -> Result<Id, Stop> {
        if let Some(id) = self.find(key) {
            return Ok(id);
        }
        let fresh = self.len();
        self.keys.reserve(key.len(), budget)?;
        self.index.find_or_insert(key, fresh, |id| key_at(&self.keys, key.len(), id), budget)?;
        self.keys.extend(key.iter().copied(), budget)?;
        Ok(fresh as Id)
    }

    /// The joint states met so far in which `agent` is in `state`.
    pub fn containing(
        &mut self,
        agent: AgentId,
        state: StateId,
        budget: &Budget,
    ) -> Result<impl Iterator<Item = Id>, Stop> {
        let (count, field) = (self.len(), self.layout.field(agent));
        let Members { latest, earlier } = &mut self.members[agent.index()];
        latest.pad_to(field.values(), END, budget)?;
        for id in earlier.len()..count {
            let own = field.read(key_at(&self.keys, self.layout.words(), id)[field.word]);
            earlier.push(latest[own], budget)?;
            latest[own] = id as u32;
        }
        let live = |id: u32| (id != END).then_some(Id::from(id));
        Ok(std::iter::successors(live(latest[state.index()]), move |&id| {
            live(earlier[id as usize])
        }))
    }
}

#[inline]
fn key_at(keys: &[u64], words: usize, id: usize) -> &[u64] {
    &keys[id * words..][..words]
}
