//! Packs a joint state into bit fields.

use crate::model::{AgentId, JointState, Plan, StateId};

/// Where one agent's state is kept. An environment's field is empty.
#[derive(Clone, Copy, Debug, Default)]
pub struct Field {
    pub word: usize,
    pub shift: u32,
    pub mask: u64,
}

impl Field {
    /// How many values fit in it.
    #[inline]
    pub fn values(self) -> usize {
        self.mask as usize + 1
    }

    #[inline]
    pub fn read(self, word: u64) -> usize {
        (word >> self.shift & self.mask) as usize
    }
}

#[derive(Clone, Debug)]
pub struct Layout {
    fields: Vec<Field>,
    /// The agents that have states, from the lowest field up. The largest is lowest, so that
    /// neighbouring numbers agree on as many agents as they can.
    pub order: Vec<AgentId>,
    pub bits: u32,
}

impl Layout {
    pub fn new(plan: &Plan) -> Self {
        let mut order: Vec<_> = plan.stateful().map(|(id, _)| id).collect();
        order.sort_by_key(|&id| std::cmp::Reverse((plan[id].states.len(), id)));
        let (mut fields, mut bits) = (vec![Field::default(); plan.agents.len()], 0_u32);
        for &id in &order {
            let width = plan[id].states.len().next_power_of_two().ilog2();
            if width > 0 {
                if bits % 64 + width > 64 {
                    bits = bits.next_multiple_of(64);
                }
                let (word, shift) = ((bits / 64) as usize, bits % 64);
                fields[id.index()] = Field { word, shift, mask: (1 << width) - 1 };
                bits += width;
            }
        }
        Self { fields, order, bits }
    }

    pub fn words(&self) -> usize {
        self.bits.div_ceil(64).max(1) as usize
    }

    #[inline]
    pub fn field(&self, agent: AgentId) -> Field {
        self.fields[agent.index()]
    }

    #[inline]
    pub fn read(&self, words: &[u64], agent: AgentId) -> StateId {
        let field = self.field(agent);
        field.read(words[field.word]).into()
    }

    pub fn pack(&self, state: &JointState, words: &mut [u64]) {
        words.fill(0);
        for (field, state) in self.fields.iter().zip(&state.0) {
            words[field.word] |= u64::from(state.0) << field.shift;
        }
    }

    /// Packs one state for each agent of [`order`](Self::order).
    #[inline]
    pub fn pack_in_order(&self, states: impl Iterator<Item = u32>, words: &mut [u64]) {
        words.fill(0);
        for (&agent, state) in self.order.iter().zip(states) {
            let field = self.field(agent);
            words[field.word] |= u64::from(state) << field.shift;
        }
    }

    pub fn unpack(&self, words: &[u64]) -> JointState {
        self.fields.iter().map(|field| field.read(words[field.word]).into()).collect()
    }
}
