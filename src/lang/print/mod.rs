//! The model as plan text.
//!
//! Invariant: whatever is printed as source lowers to exactly what it was printed from.

mod agent;
mod columns;
mod expression;
mod guard;
mod names;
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
pub use expression::{truth_value, updates};
pub use guard::{guard, guard_within, possible_values};
pub use names::{
    actions_of, atom, binding, joint_action, joint_state, member, owned, qualified_action,
    reference, states_of, value, var,
};
pub use rules::KnownGuard;
pub use run::RunTable;
pub use state::{StateBody, allowed_actions, state_body_reusing};
pub use step::{edit, step};
pub use table::{NoTable, table};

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
