//! The ways to reach a verdict, and the checker that each stands for.

use std::sync::Arc;

use crate::budget::{Meter, Stop};
use crate::check::auto::AutoChecker;
use crate::check::checker::{Checker, Position};
use crate::check::explicit::ExplicitChecker;
use crate::check::symbolic::SymbolicChecker;
use crate::model::{Plan, Property};

/// How steps are judged. Both ways give the same outcomes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// By mending the proofs, at the cost of what the step touches.
    #[default]
    Incremental,
    /// By a search from scratch after every step.
    Total,
}

/// How joint states are held. All engines give the same verdicts and outcomes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EngineKind {
    /// Whichever suits the plan, by counting work and never time.
    #[default]
    Auto,
    /// One by one.
    Explicit,
    /// As formulas, for a few agents at a time where that is enough.
    Symbolic,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Strategy {
    pub mode: Mode,
    pub engine: EngineKind,
}

impl From<Mode> for Strategy {
    fn from(mode: Mode) -> Self {
        Self { mode, engine: EngineKind::default() }
    }
}

impl EngineKind {
    /// Verifies from scratch. After a stop, the verdicts that were not reached are unknown.
    pub(super) fn verify(
        self,
        plan: &Plan,
        properties: Arc<[Property]>,
        position: Option<Position>,
        meter: &mut Meter,
    ) -> (Arc<dyn Checker>, Result<(), Stop>) {
        fn shared<T>((checker, result): (impl Checker + 'static, T)) -> (Arc<dyn Checker>, T) {
            (Arc::new(checker), result)
        }
        match self {
            Self::Auto => shared(AutoChecker::new(plan, properties, position, meter)),
            Self::Explicit => shared(ExplicitChecker::new(plan, properties, position, meter)),
            Self::Symbolic => {
                let mut checker = SymbolicChecker::new(plan, properties, position);
                let result = checker.verify(plan, meter.budget());
                shared((checker, result))
            }
        }
    }
}
