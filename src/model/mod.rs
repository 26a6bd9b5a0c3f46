//! Agents, tables, joint actions and properties. Nothing here knows the syntax.

mod automaton;
pub mod buchi;
mod components;
mod condition;
mod diagram;
mod fairness;
mod formula;
mod ids;
pub mod learn;
mod plan;
mod progress;
mod property;
#[cfg(test)]
pub mod random;
mod row;
mod step;
#[cfg(test)]
mod tests;
mod trace;

pub use automaton::{Automaton, PrefixMonitor, Transition};
pub use components::components;
pub use condition::Condition;
pub use diagram::{Branch, Diagram, MAX_DIAGRAM_SIZE, NodeRef, TooLarge, Variable, View};
pub use fairness::{Assumption, Fairness};
pub use formula::{Formula, FormulaId, FormulaNode};
pub use ids::{ActionId, AgentId, JointAction, JointState, StateId};
pub use plan::{Agent, Names, Plan};
pub use progress::Progress;
pub use property::{Claim, Class, Prefixes, Premise, Property, Reward};
pub use row::{JointRow, Row};
pub use step::{Edit, Operation, Step};
pub use trace::{Trace, TraceStep};
