//! Mends each property's evidence after a step, at the cost of what the step touched.
//!
//! The questions come in the order of the paper's table 7, and each answer is exact. `a_priori`
//! says which evidence the step cannot harm. `screen` looks once at the joint states that contain
//! an edited row, and names the few whose new moves a proof does not cover. `safety` and
//! `liveness` mend the proofs from those. A proof that cannot be mended may only be stale, so a
//! step is refused only with a path from a root; without one, the stale part is dropped.

mod a_priori;
#[cfg(test)]
mod audit;
mod liveness;
mod mender;
mod rerank;
mod safety;
mod screen;
mod verifier;

use smallvec::SmallVec;

pub use verifier::{Duty, Verifier};

use crate::model::Trace;

/// How a property was settled after a step, from the cheapest way to the dearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The kind of step cannot change the verdict.
    APriori,
    /// By a test on the one joint state that was edited.
    Local,
    /// By mending the evidence from the joint states that contain the edited one.
    Incremental,
    /// By a search from scratch.
    Total,
}

impl Method {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::APriori => "a-priori",
            Self::Local => "local",
            Self::Incremental => "incremental",
            Self::Total => "total",
        }
    }
}

/// How each property was settled. A refusal leaves those that it did not get to as `None`.
pub type Methods = SmallVec<[Option<Method>; 16]>;

/// A property that held before a step and fails after it.
#[derive(Clone, Debug)]
pub struct Breach {
    pub property: usize,
    /// `None` for `possibly`.
    pub counterexample: Option<Trace>,
}

#[derive(Clone, Debug)]
pub struct Ruling {
    pub methods: Methods,
    pub breach: Option<Breach>,
}
