//! What the engine says of a step.

use std::sync::Arc;

use super::carry::Loss;
use crate::budget::Stop;
use crate::check::verdict::Methods;
use crate::model::learn::{Forbidden, Inapplicable, Operator};
use crate::model::{Plan, Trace};

#[derive(Clone, Debug)]
pub struct Judgement {
    /// `None` if the step is inapplicable.
    pub operator: Option<Operator>,
    pub outcome: Outcome,
    /// Empty if the step is inapplicable.
    pub methods: Methods,
    /// How many times a joint state was looked at.
    pub visited: u64,
    /// The plan with the step in it, if that has other names than the engine's had.
    pub plan: Option<Arc<Plan>>,
}

impl Judgement {
    /// The plan whose names a counterexample has, where `own` is the engine's.
    pub fn names<'a>(&'a self, own: &'a Plan) -> &'a Plan {
        self.plan.as_deref().unwrap_or(own)
    }

    pub fn inapplicable(why: Inapplicable, visited: u64) -> Self {
        let (outcome, methods) = (Outcome::Inapplicable(why), Methods::new());
        Self { operator: None, outcome, methods, visited, plan: None }
    }
}

#[derive(Clone, Debug)]
pub enum Outcome {
    Admitted,
    Refused {
        property: usize,
        /// A run of the plan with the step in it, which has been replayed there. `None` for `possibly`.
        counterexample: Option<Trace>,
        /// Whether the property fails only from where the live run stands. The counterexample
        /// then starts there, and continues the run so far.
        live: bool,
    },
    /// Refused, since the live run could not go on.
    LosesRun(Loss),
    Inapplicable(Inapplicable),
}

/// Why a step got no judgement. The plan and any live run are as they were.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StepError {
    #[error(transparent)]
    Stopped(#[from] Stop),
    #[error("{}", crate::model::TooLarge)]
    TooLarge,
    #[error(transparent)]
    Forbidden(#[from] Forbidden),
}
