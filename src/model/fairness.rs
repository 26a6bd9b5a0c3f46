//! What a plan assumes of its infinite runs.

use std::sync::Arc;

use super::{Condition, JointAction, JointState};

/// A `fairness` declaration. A run is *fair* if it is infinite and satisfies them all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub name: Arc<str>,
    pub form: Fairness,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fairness {
    /// `always eventually p`, also known as justice.
    Weak(Condition),
    /// `always eventually trigger -> always eventually response`, also known as compassion.
    Strong { trigger: Condition, response: Condition },
    /// `trigger ~> response`. On a cycle it means what `Strong` does, but a trigger on the way
    /// there must be answered too.
    Response { trigger: Condition, response: Condition },
}

impl Fairness {
    /// A cycle satisfies the assumption if it has no step with this, or has one with
    /// [`response`](Self::response). `None` stands for every step.
    pub fn trigger(&self) -> Option<&Condition> {
        match self {
            Self::Weak(_) => None,
            Self::Strong { trigger, .. } | Self::Response { trigger, .. } => Some(trigger),
        }
    }

    pub fn response(&self) -> &Condition {
        match self {
            Self::Weak(response)
            | Self::Strong { response, .. }
            | Self::Response { response, .. } => response,
        }
    }

    /// Whether a `Response` is pending after a step: it has a trigger that is not yet answered.
    pub fn is_pending_after(&self, before: bool, state: &JointState, action: &JointAction) -> bool {
        let Self::Response { trigger, response } = self else { return false };
        (before || trigger.holds(state, action)) && !response.holds(state, action)
    }
}
