//! Packs a joint state into bit fields.

use crate::model::{AgentId, JointState, Plan, StateId, Variable, VariableKind};

/// Where one agent's state, or one variable, is kept. An environment's field is empty.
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
    vars: Vec<Field>,
    /// The agents that have states, from the lowest field up. The largest is lowest, so that
    /// neighbouring numbers agree on as many agents as they can.
    pub order: Vec<AgentId>,
    pub bits: u32,
}

impl Layout {
    pub fn new(plan: &Plan) -> Self {
        let mut order: Vec<_> = plan.stateful().map(|(id, _)| id).collect();
        order.sort_by_key(|&id| std::cmp::Reverse((plan[id].states.len(), id)));
        let mut bits = 0_u32;
        let mut allocate = |count: usize| {
            let width = count.next_power_of_two().ilog2();
            if width == 0 {
                return Field::default();
            } else if bits % 64 + width > 64 {
                bits = bits.next_multiple_of(64);
            }
            let (word, shift) = ((bits / 64) as usize, bits % 64);
            bits += width;
            Field { word, shift, mask: (1 << width) - 1 }
        };
        let mut fields = vec![Field::default(); plan.agents.len()];
        order.iter().for_each(|&id| fields[id.index()] = allocate(plan[id].states.len()));
        let vars = plan.vars.iter().map(|var| allocate(var.count as usize)).collect();
        Self { fields, vars, order, bits }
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

    /// The number of `variable`, unless it is an action.
    #[inline]
    pub fn number(&self, words: &[u64], variable: Variable) -> Option<u32> {
        let field = match variable.kind() {
            VariableKind::State(agent) => self.field(agent),
            VariableKind::Var(var) => self.vars[var.index()],
            VariableKind::Action(_) => return None,
        };
        Some(field.read(words[field.word]) as u32)
    }

    pub fn pack(&self, state: &JointState, words: &mut [u64]) {
        words.fill(0);
        let states = self.fields.iter().zip(state.iter().map(|(_, state)| state.0));
        for (field, number) in states.chain(self.vars.iter().zip(state.numbers.iter().copied())) {
            words[field.word] |= u64::from(number) << field.shift;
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
        let read = |field: &Field| field.read(words[field.word]) as u32;
        JointState {
            states: self.fields.iter().map(read).map(StateId).collect(),
            numbers: self.vars.iter().map(read).collect(),
        }
    }
}
