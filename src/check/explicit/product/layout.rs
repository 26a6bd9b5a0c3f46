//! Packs a joint state into bit fields.

use std::cmp::Reverse;
use std::ops::Range;

use smallvec::SmallVec;

use crate::model::{AgentId, JointState, Plan, StateId, VarId, Variable, VariableKind};

/// A packed joint state.
pub type Key = SmallVec<[u64; 6]>;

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

    #[inline]
    pub fn get(self, key: &[u64]) -> usize {
        self.read(key[self.word])
    }

    pub fn width(self) -> u32 {
        self.mask.count_ones()
    }

    /// The fewest fields that have just the bits of `fields`.
    pub fn joined(mut fields: Vec<Self>) -> Vec<Self> {
        fields.retain(|field| field.mask != 0);
        fields.sort_unstable_by_key(|field| (field.word, field.shift));
        fields.dedup_by(|next, kept| {
            let touches = next.word == kept.word && next.shift <= kept.shift + kept.width();
            kept.mask |= if touches { next.mask << (next.shift - kept.shift) } else { 0 };
            touches
        });
        fields
    }
}

/// Some neighbouring words of a key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    first: u32,
    width: u32,
}

impl Span {
    pub fn new(words: Range<usize>) -> Self {
        Self { first: words.start as u32, width: words.len() as u32 }
    }

    pub fn of_word(word: usize) -> Self {
        Self::new(word..word + 1)
    }

    #[inline]
    pub fn first(self) -> usize {
        self.first as usize
    }

    #[inline]
    pub fn width(self) -> usize {
        self.width as usize
    }
}

#[derive(Clone, Debug)]
pub struct Layout {
    fields: Vec<Field>,
    vars: Vec<Field>,
    /// The agents that have states, from the lowest field up. Each one's variables lie below it.
    pub order: Vec<AgentId>,
    pub bits: u32,
}

impl Layout {
    /// Neighbouring numbers then agree on as many agents as they can.
    pub fn largest_agent_lowest(plan: &Plan) -> Self {
        Self::new(plan, |agent| Reverse((plan[agent].states.len(), agent)))
    }

    /// Successors that are listed together then differ in their lowest bits.
    pub fn last_agent_lowest(plan: &Plan) -> Self {
        Self::new(plan, Reverse)
    }

    fn new<Place: Ord>(plan: &Plan, place: impl Fn(AgentId) -> Place) -> Self {
        let mut order: Vec<_> = plan.stateful().map(|(id, _)| id).collect();
        order.sort_by_key(|&agent| place(agent));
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
        let mut vars = vec![Field::default(); plan.vars.len()];
        for &agent in &order {
            plan.vars_of(agent).for_each(|it| vars[it.index()] = allocate(plan[it].count as usize));
            fields[agent.index()] = allocate(plan[agent].states.len());
        }
        Self { fields, vars, order, bits }
    }

    #[inline]
    pub fn words(&self) -> usize {
        self.bits.div_ceil(64).max(1) as usize
    }

    #[inline]
    pub fn field(&self, agent: AgentId) -> Field {
        self.fields[agent.index()]
    }

    #[inline]
    pub fn read(&self, words: &[u64], agent: AgentId) -> StateId {
        self.field(agent).get(words).into()
    }

    /// Those of every agent's state, and of every variable.
    pub fn fields(&self) -> impl Iterator<Item = Field> {
        self.fields.iter().chain(&self.vars).copied()
    }

    pub fn var_field(&self, var: VarId) -> Field {
        self.vars[var.index()]
    }

    /// An action has none.
    #[inline]
    pub fn field_of(&self, variable: Variable) -> Option<Field> {
        match variable.kind() {
            VariableKind::State(agent) => Some(self.field(agent)),
            VariableKind::Var(var) => Some(self.var_field(var)),
            VariableKind::Action(_) => None,
        }
    }

    /// The words that hold the state and the variables of `agent`.
    pub fn span(&self, plan: &Plan, agent: AgentId) -> Span {
        let fields = plan.vars_of(agent).map(|var| self.var_field(var)).chain([self.field(agent)]);
        let words = fields.filter(|field| field.mask != 0).map(|field| field.word);
        Span::new(words.clone().min().unwrap_or(0)..words.max().unwrap_or(0) + 1)
    }

    /// The number of `variable`, unless it is an action.
    #[inline]
    pub fn number(&self, words: &[u64], variable: Variable) -> Option<u32> {
        self.field_of(variable).map(|field| field.get(words) as u32)
    }

    pub fn key(&self, state: &JointState) -> Key {
        let mut words = Key::from_elem(0, self.words());
        let states = self.fields.iter().zip(state.iter().map(|(_, state)| state.0));
        for (field, number) in states.chain(self.vars.iter().zip(state.numbers.iter().copied())) {
            words[field.word] |= u64::from(number) << field.shift;
        }
        words
    }

    pub fn unpack(&self, words: &[u64]) -> JointState {
        let read = |field: &Field| field.get(words) as u32;
        JointState {
            states: self.fields.iter().map(read).map(StateId).collect(),
            numbers: self.vars.iter().map(read).collect(),
        }
    }
}
