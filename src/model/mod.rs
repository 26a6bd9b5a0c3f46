//! Agents, tables, joint actions and properties. Nothing here knows the syntax.

mod automaton;
pub mod buchi;
pub mod circuit;
mod components;
mod condition;
mod cube;
mod diagram;
pub mod expression;
mod fairness;
mod formula;
mod ids;
pub mod learn;
mod minterms;
mod moves;
mod patch;
mod plan;
mod progress;
mod property;
#[cfg(test)]
pub mod random;
mod relevance;
mod row;
mod step;
#[cfg(test)]
mod tests;
mod trace;
mod translation;
mod var;
mod variable;

pub use automaton::{Automaton, PrefixMonitor, Transition};
pub use components::components;
pub use condition::Condition;
pub use cube::Cube;
pub use diagram::{Branch, Diagram, MAX_DIAGRAM_SIZE, NodeRef, TooLarge, View};
pub use fairness::{Assumption, Fairness};
pub use formula::{Formula, FormulaId, FormulaNode};
pub use ids::{ActionId, AgentId, JointAction, JointState, Situation, StateId, VarId};
pub use minterms::{Letter, minterms};
pub use patch::RowPatch;
pub use plan::{Agent, Names, Plan};
pub use progress::Progress;
pub use property::{Claim, Class, Prefixes, Premise, Property, Reward};
pub use row::{JointRow, Row, Rule, Table};
pub use step::{Edit, Operation, Step};
pub use trace::{Trace, TraceStep};
pub use translation::Translation;
pub use var::{MAX_VALUES, Updates, Var};
pub use variable::{Variable, VariableKind};
