//! Expressions as circuits, and the SAT solver that decides them.

mod blast;
mod graph;
mod satisfy;
mod solver;
mod word;

pub use blast::Inputs;
pub use graph::{Bit, Circuit, Gate};
pub use satisfy::{Valuation, satisfy};
pub use solver::Solver;
pub use word::Word;
