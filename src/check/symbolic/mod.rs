//! A checker that never lists the joint states. `docs/fleets.md` has the algorithms.

mod audit;
mod bdd;
mod checker;
mod context;
mod cycles;
mod effort;
mod equations;
mod evidence;
mod induction;
mod mend;
mod monitors;
mod proof;
mod prover;
mod question;
mod sat;
mod search;
mod settlement;
mod simulation;
mod split;
mod strengthening;
mod sums;
mod system;
#[cfg(test)]
pub mod testing;
mod translation;

pub use checker::SymbolicChecker;
