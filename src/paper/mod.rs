//! The algorithms of the paper's section 6 as they are printed, faults included, and the experiment of
//! its section 6.5. They never decide a user's verdict.
//!
//! Comments use the paper's terms: an *atom* is a joint action, and an *FSA* a table over all atoms.

mod checker;
mod exact;
pub mod experiment;
mod fsa;
mod generalization;
mod product;
mod search;
#[cfg(test)]
mod tests;
