//! A verified plan, and the judging of steps.

mod auto;
mod checker;
pub mod engine;
mod explicit;
pub mod monitor;
mod symbolic;
mod verdict;

pub use checker::Position;
pub use explicit::{Field, HashIndex, Key, Layout, Moves};
