//! Why there is no repair, in words that claim only what was proved.

use super::codes;
use super::judge::{Fault, MAX_STATES};
use crate::behaviour::Unexplored;
use crate::budget::Stop;
use crate::diagnostic::Diagnostic;
use crate::engine::{Engine, StepError};
use crate::lower::SourceMap;
use crate::model::{AgentId, TooLarge};
use crate::print::TooLong;
use crate::report::{counted, trace_table};

#[derive(Clone, Debug, thiserror::Error)]
pub enum RepairError {
    #[error("no repair was found")]
    NotFound(Box<NotFound>),
    #[error(transparent)]
    Stopped(#[from] Stop),
    #[error("a repair needs a row or a guard that is too large")]
    TooLarge,
    #[error("a plan with dead ends can be repaired only up to {MAX_STATES} joint states")]
    TooManyStates,
    #[error("the step does not apply to the plan")]
    Inapplicable,
}

#[derive(Clone, Debug)]
pub struct NotFound {
    pub(super) fault: Fault,
    /// Whether it is proved that no restriction of the agents' actions rules the fault out.
    pub(super) is_unavoidable: bool,
    pub(super) agents: Vec<AgentId>,
    pub(super) trials: usize,
}

impl RepairError {
    pub fn diagnostic(&self, engine: &Engine, map: &SourceMap) -> Diagnostic {
        let mut diagnostic = Diagnostic::error(&codes::NO_REPAIR, self.to_string());
        let Self::NotFound(failure) = self else { return diagnostic };
        let NotFound { fault, is_unavoidable, agents, trials } = &**failure;
        let plan = engine.plan();
        match fault.property {
            Some(property) => {
                diagnostic.message += &format!(" for `{}`", engine.properties()[property].name);
                diagnostic = diagnostic.primary(map.properties[property].claim, "still violated");
            }
            None => diagnostic.message += " that adds no dead end",
        }
        let names: Vec<_> = agents.iter().map(|&agent| format!("`{}`", plan[agent].name)).collect();
        let names = names.join(", ");
        if let Some(trace) = &fault.trace {
            diagnostic = diagnostic.note(match is_unavoidable {
                true => format!("giving up actions of {names} cannot help: whichever are left, some run such as this one remains"),
                false => "this run remains".into(),
            });
            diagnostic = diagnostic.note(trace_table(plan, trace));
        }
        if *trials > 0 {
            let tried = counted(*trials, "set");
            diagnostic = diagnostic.note(format!("{tried} of edits to {names} failed; the search is bounded, so a repair may still exist"));
        }
        diagnostic.help(match agents.len() < plan.stateful().count() {
            true => "let more agents be edited",
            false => "an agent may need another state or action, or the property may ask for what no agent controls",
        })
    }
}

impl From<TooLarge> for RepairError {
    fn from(_: TooLarge) -> Self {
        Self::TooLarge
    }
}

impl From<TooLong> for RepairError {
    fn from(_: TooLong) -> Self {
        Self::TooLarge
    }
}

impl From<Unexplored> for RepairError {
    fn from(error: Unexplored) -> Self {
        match error {
            Unexplored::Stopped(stop) => stop.into(),
            Unexplored::TooLarge => Self::TooLarge,
        }
    }
}

impl From<StepError> for RepairError {
    fn from(error: StepError) -> Self {
        match error {
            StepError::Stopped(stop) => stop.into(),
            StepError::TooLarge => Self::TooLarge,
            StepError::AgentEditAfterJoint => Self::Inapplicable,
        }
    }
}
