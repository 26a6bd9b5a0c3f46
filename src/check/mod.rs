//! A verified plan, and the judging of steps.

mod checker;
pub mod engine;
mod explicit;
mod verdict;
