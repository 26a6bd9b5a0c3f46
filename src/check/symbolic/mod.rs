//! A checker that never lists the joint states. `docs/fleets.md` has the algorithms.

mod audit;
mod bdd;
mod checker;
mod effort;
mod evidence;
mod induction;
mod mend;
mod monitors;
mod mutexes;
mod proof;
mod prover;
mod question;
mod sat;
mod search;
mod settlement;
mod simulation;
mod split;
mod system;
#[cfg(test)]
pub mod testing;
mod translation;

pub use checker::SymbolicChecker;
