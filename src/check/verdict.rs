//! What a checker finds.

use smallvec::SmallVec;

use crate::model::{AgentId, StateId, Trace};

/// Whether a plan has a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// It has.
    Holds,
    /// It has not.
    Violated,
    /// The search ran out of time or memory, or was interrupted.
    Unknown,
}

impl Verdict {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Unknown => "unknown",
        }
    }
}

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
pub struct Violation {
    pub property: usize,
    /// `None` for `possibly`.
    pub counterexample: Option<Trace>,
}

#[derive(Clone, Debug)]
pub struct Ruling {
    pub methods: Methods,
    pub violation: Option<Violation>,
}

/// The work on a property that a budget cut short.
#[derive(Clone, Debug)]
pub struct Attempt {
    pub property: usize,
    /// For people, such as "induction on 12 of 400 agents, and runs of up to 40 steps".
    pub tried: String,
}

/// Why the evidence for a verdict is not valid. It is a fault of the checker, not of the plan.
#[derive(Clone, Debug)]
pub struct Flaw {
    pub property: usize,
    pub reason: String,
}

/// Facts about a plan that may make a pass mean less than it seems to.
#[derive(Clone, Debug)]
pub struct SanityChecks {
    /// A shortest trace to a dead end.
    pub deadlock: Option<Trace>,
    pub has_infinite_run: bool,
    /// The states that are part of no reachable joint state, in order.
    pub unreachable: Vec<(AgentId, StateId)>,
    /// In order. If no run is infinite, only those that no step meets.
    pub unmet: Vec<Unmet>,
}

/// A premise that nothing meets.
#[derive(Clone, Copy, Debug)]
pub struct Unmet {
    pub premise: usize,
    /// Whether it is a trigger that fires, but only on runs that end.
    pub is_enabled: bool,
}
