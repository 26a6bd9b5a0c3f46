//! One run, as evidence.

use crate::budget::{Budget, Reservation, Stop};
use crate::model::learn::{Change, RowId};
use crate::model::{AgentId, JointAction, Plan, StateId, Trace, TraceStep};

/// A counterexample, the run that `possibly` asks for, or a fair cycle.
#[derive(Debug)]
pub struct Witness {
    pub trace: Trace,
    /// The agents' rows that the trace uses, in order.
    rows: Vec<(AgentId, StateId)>,
    /// Whether the last action is one that the plan blocks.
    is_vetoed: bool,
    /// False if its class promises a shortest run, and this may not be one.
    pub is_shortest: bool,
    memory: Reservation,
}

impl Witness {
    /// A trace that does not replay would be a fault of ours, and must not pass for a verdict.
    pub fn new(trace: Trace, plan: &Plan) -> Self {
        assert!(trace.replays(plan), "a trace must replay on the tables");
        let mut rows: Vec<_> = trace.moments().flat_map(|step| step.state.iter()).collect();
        rows.sort_unstable();
        rows.dedup();
        rows.shrink_to_fit();
        Self { trace, rows, is_vetoed: false, is_shortest: true, memory: Reservation::default() }
    }

    /// Counts it against `budget`, since a run up to a deadline may be far longer than any search.
    pub fn budgeted(mut self, plan: &Plan, budget: &Budget) -> Result<Self, Stop> {
        let step = size_of::<TraceStep>() + 64 + 4 * (2 * plan.agents.len() + plan.vars.len());
        self.memory.cover(self.trace.moments().count() * step, budget)?;
        Ok(self)
    }

    pub fn of_any_length(self) -> Self {
        Self { is_shortest: false, ..self }
    }

    /// Ends `trace`, whose last step has no action, with the joint action that is vetoed there.
    pub fn of_veto(trace: Trace, vetoed: JointAction, plan: &Plan) -> Self {
        let mut witness = Self { is_vetoed: true, ..Self::new(trace, plan) };
        let last = witness.trace.prefix.last_mut().expect("a trace has a step");
        assert!(plan.next(&last.state, &vetoed).is_none(), "a vetoed action is not enabled");
        last.action = Some(vetoed);
        witness
    }

    /// False only if the trace has no use for the rows that `change` writes.
    pub fn may_use(&self, change: &Change) -> bool {
        let uses = |row| self.rows.binary_search(&row).is_ok();
        change.places().any(|place| match place {
            RowId::Agent(agent, state) => uses((agent, state)),
            RowId::Joint(state) => state.iter().all(uses),
        })
    }

    /// Whether `plan` has the run, as far as the last state if the last action is vetoed.
    pub fn replays(&self, plan: &Plan) -> bool {
        if !self.is_vetoed {
            return self.trace.replays(plan);
        }
        self.trace.prefix.windows(2).all(|pair| {
            let next = pair[0].action.as_ref().and_then(|action| plan.next(&pair[0].state, action));
            next.as_ref() == Some(&pair[1].state)
        })
    }

    pub fn ends_without_action(&self) -> bool {
        self.trace.prefix.last().is_some_and(|last| last.action.is_none())
    }
}
