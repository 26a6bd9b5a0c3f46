//! The results of the paper's sections 4 and 5: evidence that a kind of step cannot harm.

use crate::check::explicit::verify::Evidence;
use crate::model::learn::{Change, Effect, Operator, RowId};
use crate::model::{Claim, Plan};

/// What follows from a step's kind alone.
#[derive(Clone, Copy, Debug)]
pub struct APrioriRules {
    effect: Effect,
    /// The step's operator, if it edited one row of the product itself. With several agents an
    /// edit is another operator in each joint state that it touches, and no rule holds.
    on_one_plan: Option<Operator>,
}

impl APrioriRules {
    pub fn new(plan: &Plan, change: &Change) -> Self {
        let is_one_plan = match &change.rows[..] {
            [row] => matches!(row.place(), RowId::Joint(_)) || plan.stateful().nth(1).is_none(),
            _ => false,
        };
        Self { effect: change.effect, on_one_plan: is_one_plan.then_some(change.operator) }
    }

    /// Whether the step only gave joint actions to an edge that the product had already.
    pub fn generalizes(self) -> bool {
        matches!(self.on_one_plan, Some(Operator::Gen | Operator::DeleteGen | Operator::SpecGen))
    }

    /// Whether a set of states that was closed under the plan's moves still is.
    pub fn keeps_closure(self) -> bool {
        !self.effect.adds_moves() || self.generalizes() || self.on_one_plan == Some(Operator::Stay)
    }

    pub fn keeps(self, claim: &Claim, evidence: &Evidence) -> bool {
        let Effect { clears, fills, .. } = self.effect;
        match (evidence, claim) {
            (Evidence::Safe, Claim::NeverDeadlock) => self.keeps_closure() && !clears,
            // A new dead end does no harm: it violates an invariance only if every joint action
            // would, and then it did so before.
            (Evidence::Safe, _) => self.keeps_closure() && !fills,
            (Evidence::Ranked(_), _) => !self.effect.adds_moves(),
            (Evidence::Witnessed(witness), _) => {
                !(self.effect.removes_moves() || fills && witness.ends_in_dead_end())
            }
            (Evidence::Unknown, _) => false,
        }
    }
}
