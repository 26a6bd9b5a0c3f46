//! The record of an applied step.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Effect, Operator};
use crate::model::{AgentId, Condition, JointState, Names, Plan, Row, RowPatch, StateId};

/// A row of an agent's table, or of the product.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RowId<'a> {
    Agent(AgentId, StateId),
    Joint(&'a JointState),
}

/// One row, before and after one edit.
#[derive(Clone, Debug)]
pub enum RowChange {
    Agent {
        agent: AgentId,
        state: StateId,
        before: Row,
        after: Row,
        within: Option<Arc<Condition>>,
    },
    /// `None` is the row that the agents' tables give.
    Joint { state: JointState, before: Option<Arc<RowPatch>>, after: Option<Arc<RowPatch>> },
}

impl RowChange {
    pub fn place(&self) -> RowId<'_> {
        match self {
            Self::Agent { agent, state, .. } => RowId::Agent(*agent, *state),
            Self::Joint { state, .. } => RowId::Joint(state),
        }
    }

    /// The edit's guard, if it reads the joint state. Nothing changes outside it.
    pub fn within(&self) -> Option<&Condition> {
        if let Self::Agent { within, .. } = self { within.as_deref() } else { None }
    }

    /// Has this end as `later` does, which changes the same row.
    pub fn extend_by(&mut self, later: &Self) {
        match (self, later) {
            (Self::Agent { after, within, .. }, Self::Agent { after: last, .. }) => {
                (*after, *within) = (last.clone(), None)
            }
            (Self::Joint { after, .. }, Self::Joint { after: last, .. }) => after.clone_from(last),
            _ => unreachable!("the row is the same"),
        }
    }

    pub(super) fn write(&self, plan: &mut Plan) {
        match self {
            Self::Agent { agent, state, after, .. } => {
                plan.agents[agent.index()].rows[state.index()] = after.clone();
            }
            Self::Joint { state, after: Some(row), .. } => {
                plan.overlay.insert(state.clone(), Arc::clone(row));
            }
            Self::Joint { state, after: None, .. } => {
                plan.overlay.remove(state);
            }
        }
    }

    fn inverse(&self) -> Self {
        let mut inverse = self.clone();
        match &mut inverse {
            Self::Agent { before, after, .. } => std::mem::swap(before, after),
            Self::Joint { before, after, .. } => std::mem::swap(before, after),
        }
        inverse
    }
}

/// What a step did.
#[derive(Clone, Debug)]
pub struct Change {
    pub operator: Operator,
    pub effect: Effect,
    /// In the order of the edits. A block may change one row several times.
    pub rows: SmallVec<[RowChange; 1]>,
    /// Each agent that gains or loses its last few states, with its states before and after.
    /// While it lacks one, that has an empty row in `rows`.
    pub resized: Vec<(AgentId, [Names<StateId>; 2])>,
}

impl Change {
    /// One that changes nothing.
    pub fn new(operator: Operator) -> Self {
        Self { operator, effect: Effect::default(), rows: SmallVec::new(), resized: Vec::new() }
    }

    pub fn places(&self) -> impl Iterator<Item = RowId<'_>> {
        self.rows.iter().map(RowChange::place)
    }

    /// Makes this change to the plan as it was before it.
    pub fn make(&self, plan: &mut Plan) {
        self.resize(plan, 1, |plan| self.rows.iter().for_each(|row| row.write(plan)));
    }

    pub fn take_back(&self, plan: &mut Plan) {
        self.resize(plan, 0, |plan| {
            self.rows.iter().rev().for_each(|row| row.inverse().write(plan))
        });
    }

    /// Gives the agents their states of before, with `side` 0, or of after. `write` has them all.
    fn resize(&self, plan: &mut Plan, side: usize, write: impl FnOnce(&mut Plan)) {
        for (agent, [before, after]) in &self.resized {
            plan.agents[agent.index()].rows.resize(before.len().max(after.len()), Row::EMPTY);
        }
        write(plan);
        for (agent, states) in &self.resized {
            let agent = &mut plan.agents[agent.index()];
            agent.rows.truncate(states[side].len());
            agent.states = states[side].clone();
        }
    }

    /// The change that undoes this one.
    pub fn inverse(&self) -> Self {
        let Effect { clears, fills, redirects } = self.effect;
        Self {
            operator: match self.operator {
                Operator::NewState | Operator::Revision => self.operator,
                _ if self.rows.is_empty() && self.resized.is_empty() => Operator::None,
                _ => Operator::Change,
            },
            resized: self
                .resized
                .iter()
                .map(|(id, [a, b])| (*id, [b.clone(), a.clone()]))
                .collect(),
            effect: Effect { clears: fills, fills: clears, redirects },
            rows: self.rows.iter().rev().map(RowChange::inverse).collect(),
        }
    }
}
