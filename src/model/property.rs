//! What a plan must keep, and what it is paid for.

use std::sync::Arc;

use super::{Automaton, Condition, Formula, StateId};

#[derive(Clone, Debug)]
pub struct Property {
    pub name: Arc<str>,
    pub claim: Claim,
    /// Accepts the runs that violate the claim or, for `possibly`, those that satisfy it.
    /// `None` exactly for invariance and deadlock, which are not about infinite runs.
    pub automaton: Option<Arc<Automaton>>,
}

impl Property {
    /// The initial states of its automaton, if it has one.
    pub fn initial_phases(&self) -> Vec<StateId> {
        self.automaton.as_ref().map(|automaton| automaton.initial.clone()).unwrap_or_default()
    }
}

/// A property's meaning, in the class that it was written in.
#[derive(Clone, Debug)]
pub enum Claim {
    Invariance {
        forbidden: Condition,
    },
    Response {
        trigger: Condition,
        response: Condition,
    },
    FirstResponse {
        trigger: Condition,
        response: Condition,
    },
    Ltl(Formula),
    /// The transitions that leave a `bad` state are the accepting ones.
    Forbids(Automaton),
    NeverDeadlock,
    Possibly(Formula),
}

impl Claim {
    pub fn class(&self) -> Class {
        match self {
            Self::Invariance { .. } => Class::Invariance,
            Self::Response { .. } => Class::Response,
            Self::FirstResponse { .. } => Class::FirstResponse,
            Self::Ltl(_) => Class::Ltl,
            Self::Forbids(_) => Class::Automaton,
            Self::NeverDeadlock => Class::Deadlock,
            Self::Possibly(_) => Class::Possibly,
        }
    }
}

/// The class of a property, which follows from how it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Class {
    /// `never p`.
    Invariance,
    /// `p ~> q`.
    Response,
    /// `first p ~> q`.
    FirstResponse,
    /// Any other formula.
    Ltl,
    /// `forbids { … }`.
    Automaton,
    /// `never deadlock`.
    Deadlock,
    /// `possibly f`.
    Possibly,
}

impl Class {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Invariance => "invariance",
            Self::Response => "response",
            Self::FirstResponse => "first-response",
            Self::Ltl => "ltl",
            Self::Automaton => "automaton",
            Self::Deadlock => "deadlock",
            Self::Possibly => "possibly",
        }
    }
}

/// The left side of an implication in a property.
#[derive(Clone, Debug)]
pub enum Premise {
    /// In an invariance, and met wherever `never` of it would be violated, a dead end included.
    Case(Condition),
    /// Under `always`, and met by one step of an infinite run.
    Trigger(Condition),
    /// Under `always`, and met by an infinite run from some step on.
    Ever(Formula),
    /// Met by an infinite run from its start.
    Assumption(Formula),
}

/// Pays `amount` at each step where `when` holds.
#[derive(Clone, Debug)]
pub struct Reward {
    pub when: Condition,
    pub amount: f64,
}
