//! The model as plan text.
//!
//! Invariant: whatever is printed as source lowers to exactly what it was printed from.

mod agent;
mod columns;
mod guard;
mod rules;
mod run;
mod state;
mod step;
mod table;
#[cfg(test)]
mod tests;

#[cfg(test)]
pub use agent::agents;
pub use agent::{agent, state_body};
pub use columns::columns;
pub use guard::{guard, guard_within, possible_values, value_count};
pub use rules::KnownGuard;
pub use run::RunTable;
pub use state::{StateBody, state_body_reusing};
pub use step::{edit, step};
pub use table::{TooManyCells, table};

use crate::lang::syntax::quote;
use crate::model::{ActionId, AgentId, JointAction, JointState, Plan};

/// One level of indentation, as the formatter writes it.
pub const INDENT: &str = "    ";

/// There is no text of a readable length for a guard or a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a guard is too long to write out")]
pub struct TooLong;

impl From<crate::model::TooLarge> for TooLong {
    fn from(_: crate::model::TooLarge) -> Self {
        Self
    }
}

/// `(COLLECTING, RECEIVING, PAUSING)`, as a `joint` edit names it.
pub fn joint_state(plan: &Plan, state: &JointState) -> String {
    let names = plan.stateful().map(|(id, agent)| quote(&agent.states[state[id]]));
    format!("({})", names.collect::<Vec<_>>().join(", "))
}

/// `F.collect & I.receive & L.pause`.
pub fn joint_action(plan: &Plan, action: &JointAction) -> String {
    let parts = action.iter().map(|(agent, own)| qualified_action(plan, agent, own));
    parts.collect::<Vec<_>>().join(" & ")
}

/// `L.pause`.
pub fn qualified_action(plan: &Plan, agent: AgentId, action: ActionId) -> String {
    format!("{}.{}", quote(&plan[agent].name), quote(&plan[agent].actions[action]))
}
