//! What a plan must keep, and what it is paid for.

use std::sync::Arc;

use super::{Automaton, Condition, Formula, Plan, PrefixMonitor};

#[derive(Clone, Debug)]
pub struct Property {
    pub name: Arc<str>,
    pub claim: Claim,
    /// Accepts the runs that violate the claim or, for `possibly`, those that satisfy it.
    /// `None` exactly for the classes that are not [about infinite runs](Class::is_about_infinite_runs).
    pub automaton: Option<Arc<Automaton>>,
    pub prefixes: Prefixes,
}

impl Property {
    /// The names of the properties that a plan may have without declaring them.
    pub const IMPLIED: [&str; 2] = ["stays fair", "no veto"];

    /// A property with no automata yet. [`translate`](super::buchi::translate) gives it those.
    pub fn new(name: impl Into<Arc<str>>, claim: Claim) -> Self {
        Self { name: name.into(), claim, automaton: None, prefixes: Prefixes::Harmless }
    }

    /// Every condition that a search for it tests, some more than once.
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        let (own, formula) = match &self.claim {
            Claim::Invariance { forbidden: it } | Claim::Recovery { goal: it } => (vec![it], None),
            Claim::Response { trigger, response }
            | Claim::FirstResponse { trigger, response }
            | Claim::Deadline { trigger, response, .. } => (vec![trigger, response], None),
            Claim::Ltl(formula) | Claim::Possibly(formula) => (Vec::new(), Some(formula)),
            Claim::Forbids(_) | Claim::NeverDeadlock | Claim::StaysFair | Claim::NoVeto => {
                (Vec::new(), None)
            }
        };
        let automata = self
            .automaton
            .as_deref()
            .into_iter()
            .chain(self.prefixes.monitor().map(|it| &it.automaton));
        let labels = automata.flat_map(|it| it.transitions.iter().flatten()).map(|it| &it.on);
        own.into_iter().chain(formula.into_iter().flat_map(Formula::conditions)).chain(labels)
    }

    /// The properties that `plan` has without declaring them, which follow the declared ones.
    pub fn implied_by(plan: &Plan) -> impl Iterator<Item = Self> + use<> {
        let stays_fair =
            (!plan.fairness.is_empty()).then_some((Self::IMPLIED[0], Claim::StaysFair));
        let has_world = plan.agents.iter().any(|agent| agent.is_fixed);
        let no_veto = has_world.then_some((Self::IMPLIED[1], Claim::NoVeto));
        stays_fair.into_iter().chain(no_veto).map(|(name, claim)| Self::new(name, claim))
    }
}

/// Which finite runs are hopeless for a property of class `ltl`: no infinite sequence of
/// situations that begins with one satisfies the formula.
#[derive(Clone, Debug)]
pub enum Prefixes {
    /// None is, or the property is of another class.
    Harmless,
    Monitored(Arc<PrefixMonitor>),
    /// The monitor is too large to build. The automaton alone decides the property as long as the
    /// plan has no `fairness` and no dead end, and beyond that there is no verdict.
    TooComplex,
}

impl Prefixes {
    pub fn monitor(&self) -> Option<&PrefixMonitor> {
        match self {
            Self::Monitored(monitor) => Some(monitor),
            Self::Harmless | Self::TooComplex => None,
        }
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
    /// `response` holds at each step with `trigger`, or at one of the next `within`.
    Deadline {
        trigger: Condition,
        response: Condition,
        within: u64,
    },
    /// A step with `goal` stays in reach.
    Recovery {
        goal: Condition,
    },
    /// A cycle that satisfies the plan's assumptions stays in reach.
    StaysFair,
    /// No other agent blocks what the fixed agents may do.
    NoVeto,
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
            Self::Deadline { .. } => Class::Deadline,
            Self::Recovery { .. } => Class::Recovery,
            Self::StaysFair => Class::Fairness,
            Self::NoVeto => Class::Veto,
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
    /// `p ~> q within K`.
    Deadline,
    /// `always possibly p`.
    Recovery,
    /// `stays fair`, which a plan with a `fairness` has.
    Fairness,
    /// `no veto`, which a plan with a `fixed` agent has.
    Veto,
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
            Self::Deadline => "deadline",
            Self::Recovery => "recovery",
            Self::Fairness => "fairness",
            Self::Veto => "veto",
        }
    }

    /// Whether it is decided by a Büchi automaton, and on the fair runs alone.
    pub(crate) fn is_about_infinite_runs(self) -> bool {
        use Class::*;
        matches!(self, Response | FirstResponse | Ltl | Automaton | Possibly)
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
