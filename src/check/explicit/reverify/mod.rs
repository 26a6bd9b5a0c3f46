//! Mends each property's evidence after a step, at the cost of what the step touched.
//!
//! The questions come in the order of the paper's table 7, and each answer is exact. `a_priori`
//! says which evidence the step cannot harm. `screen` looks once at the joint states that contain
//! an edited row, and names the few whose new moves a proof does not cover. `safety`,
//! `liveness`, `fairness` and `recovery` mend the proofs from those. A proof that cannot be mended
//! may only be stale, so a step is refused only with a path from a root; without one, the stale
//! part is dropped.

mod a_priori;
#[cfg(test)]
mod audit;
mod fairness;
mod live;
mod liveness;
mod probe;
mod recovery;
mod rerank;
mod reverifier;
mod safety;
mod screen;

#[cfg(test)]
pub use audit::audit;
pub use reverifier::{Halt, Reverifier, StepLog};
