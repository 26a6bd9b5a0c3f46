//! The places of a situation and of the properties' memories, and an order to visit them in.

use std::collections::{BTreeSet, VecDeque};

use crate::model::{AgentId, Plan, Row, VarId, Variable, VariableKind};

/// In place of a number that a line leaves out.
pub(super) const UNKNOWN: u32 = u32::MAX;

/// An agent that more than this many others meet is visited before them all.
const MOST_NEIGHBOURS: usize = 8;

/// What one line of a log says of one step.
#[derive(Clone, Debug)]
pub struct Observation {
    agents: usize,
    /// For each slot of the situation.
    pub(super) numbers: Vec<u32>,
    /// Whether the line may stand for a dead end, where no step is taken.
    pub may_halt: bool,
}

impl Observation {
    /// One that says nothing.
    pub fn new(plan: &Plan) -> Self {
        let agents = plan.agents.len();
        Self { agents, numbers: vec![UNKNOWN; 2 * agents + plan.vars.len()], may_halt: false }
    }

    pub fn clear(&mut self) {
        self.numbers.fill(UNKNOWN);
        self.may_halt = false;
    }

    pub fn get(&self, variable: Variable) -> Option<u32> {
        Some(self.numbers[slot(self.agents, variable)]).filter(|&number| number != UNKNOWN)
    }

    pub fn set(&mut self, variable: Variable, number: u32) {
        self.numbers[slot(self.agents, variable)] = number;
    }
}

#[inline]
fn slot(agents: usize, variable: Variable) -> usize {
    match variable.kind() {
        VariableKind::Action(agent) => agent.index(),
        VariableKind::State(agent) => agents + agent.index(),
        VariableKind::Var(var) => 2 * agents + var.index(),
    }
}

/// The slots are the actions, the states, the variables, and then one memory for each observer.
#[derive(Clone, Debug)]
pub(super) struct Slots {
    pub agents: usize,
    /// How many numbers each slot of the situation has.
    pub counts: Vec<u32>,
    /// Agents that read each other are close, and a memory follows all that its observer reads.
    pub order: Vec<usize>,
    /// Each slot's place in `order`.
    pub ranks: Vec<u32>,
}

impl Slots {
    /// `observed` has the variables that each observer reads.
    pub fn new(plan: &Plan, observed: &[&[Variable]]) -> Self {
        let agents = plan.agents.len();
        let mut slots = Self { agents, counts: Vec::new(), order: Vec::new(), ranks: Vec::new() };
        let situation = 2 * agents + plan.vars.len();
        let count = |slot| plan.count(slots.variable(slot)).max(1) as u32;
        slots.counts = (0..situation).map(count).collect();

        let mut places = vec![0; agents];
        for (place, agent) in agents_by_distance(plan, observed).into_iter().enumerate() {
            places[agent] = place;
        }
        let place = |variable| places[plan.owner(variable).index()];
        slots.order = (0..situation + observed.len()).collect();
        let variables: Vec<_> = (0..situation).map(|slot| slots.variable(slot)).collect();
        slots.order.sort_by_cached_key(|&slot| match slot.checked_sub(situation) {
            Some(observer) => observed[observer].iter().map(|&it| place(it)).max().unwrap_or(0),
            None => place(variables[slot]),
        });
        slots.ranks = vec![0; slots.order.len()];
        for (rank, &slot) in slots.order.iter().enumerate() {
            slots.ranks[slot] = rank as u32;
        }
        slots
    }

    #[inline]
    pub fn of(&self, variable: Variable) -> usize {
        slot(self.agents, variable)
    }

    /// The first slot that is a memory.
    pub fn memories(&self) -> usize {
        self.counts.len()
    }

    /// What a slot of the situation holds.
    pub fn variable(&self, slot: usize) -> Variable {
        match slot / self.agents {
            0 => Variable::action(AgentId::from(slot)),
            1 => Variable::state(AgentId::from(slot - self.agents)),
            _ => Variable::var(VarId::from(slot - 2 * self.agents)),
        }
    }
}

/// The agents that many meet, then the others breadth first, as Cuthill and McKee order a matrix.
fn agents_by_distance(plan: &Plan, observed: &[&[Variable]]) -> Vec<usize> {
    let mut neighbours = vec![BTreeSet::new(); plan.agents.len()];
    let mut link = |a: AgentId, b: AgentId| {
        neighbours[a.index()].insert(b.index());
        neighbours[b.index()].insert(a.index());
    };
    for (id, agent) in plan.iter() {
        agent.rows.iter().flat_map(Row::variables).for_each(|read| link(id, plan.owner(read)));
    }
    for variables in observed.iter().filter(|read| read.len() <= MOST_NEIGHBOURS) {
        variables.windows(2).for_each(|pair| link(plan.owner(pair[0]), plan.owner(pair[1])));
    }
    let mut is_placed: Vec<_> = neighbours.iter().map(|it| it.len() > MOST_NEIGHBOURS).collect();
    let mut order: Vec<_> = (0..neighbours.len()).filter(|&agent| is_placed[agent]).collect();
    for start in 0..neighbours.len() {
        let mut waiting = VecDeque::from([start]);
        while let Some(agent) = waiting.pop_front() {
            if !std::mem::replace(&mut is_placed[agent], true) {
                order.push(agent);
                waiting.extend(&neighbours[agent]);
            }
        }
    }
    order
}
