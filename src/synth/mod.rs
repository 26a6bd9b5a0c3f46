//! Searches that are built on the checker.

pub mod behaviour;
pub mod evolve;
pub mod repair;
pub mod shield;
