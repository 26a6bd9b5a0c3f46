//! Verdicts, and what backs them.

use std::sync::Arc;

use super::Ranks;
use crate::model::learn::RowId;
use crate::model::{AgentId, Plan, StateId, Trace};

#[derive(Clone, Debug)]
pub enum Evidence {
    Unknown,
    /// No state of the reach fails the property's safety check.
    Safe,
    /// The property's automaton accepts no run.
    Ranked(Ranks),
    Witnessed(Arc<Witness>),
}

impl Evidence {
    pub fn ranks_mut(&mut self) -> Option<&mut Ranks> {
        match self {
            Self::Ranked(ranks) => Some(ranks),
            _ => None,
        }
    }
}

/// A counterexample, or the run that `possibly` asks for.
#[derive(Debug)]
pub struct Witness {
    pub trace: Trace,
    /// The agents' rows that the trace uses, in order.
    rows: Vec<(AgentId, StateId)>,
}

impl Witness {
    /// A trace that does not replay would be a fault of ours, and must not pass for a verdict.
    pub fn new(trace: Trace, plan: &Plan) -> Self {
        assert!(trace.replays(plan), "a trace must replay on the tables");
        let mut rows: Vec<_> = trace.moments().flat_map(|moment| moment.state.iter()).collect();
        rows.sort_unstable();
        rows.dedup();
        Self { trace, rows }
    }

    /// False only if the trace has no use for the row at `place`.
    pub fn may_use(&self, place: RowId<'_>) -> bool {
        let uses = |row| self.rows.binary_search(&row).is_ok();
        match place {
            RowId::Agent(agent, state) => uses((agent, state)),
            RowId::Joint(state) => state.iter().all(uses),
        }
    }

    pub fn ends_in_dead_end(&self) -> bool {
        self.trace.prefix.last().is_some_and(|last| last.action.is_none())
    }
}
