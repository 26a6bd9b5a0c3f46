//! A verified plan, and the judging of steps.

mod checker;
pub mod engine;
mod explicit;
pub mod monitor;
mod verdict;
