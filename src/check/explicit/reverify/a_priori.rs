//! Evidence that a kind of step cannot harm: the results of the paper's sections 4 and 5, as far
//! as they hold with variables, and their like for the other classes.
//!
//! An edit changes entries of a row, each of which belongs to a situation. So whatever the guards
//! read, the product gains an enabled joint action only by a fill, loses one only by a clear, and
//! leads one elsewhere only by a redirect, which includes a change of values. Every result here
//! rests on that, or on the edited row being the row of a single joint state.

use crate::check::explicit::verify::{Evidence, Kind};
use crate::model::Plan;
use crate::model::learn::{Change, Effect, Operator, RowId};

/// What follows from a step's kind alone.
#[derive(Clone, Copy, Debug)]
pub struct APrioriRules {
    effect: Effect,
    /// The step's operator, if it edited the row of one joint state. With a variable or a second
    /// agent with states, a row serves many joint states. An edge that it has in one it may lack
    /// in another, and a rule that stays may still assign, so `gen` and `stay` promise nothing.
    on_one_plan: Option<Operator>,
}

impl APrioriRules {
    pub fn new(plan: &Plan, change: &Change) -> Self {
        let is_one_plan = match &change.rows[..] {
            [row] if matches!(row.place(), RowId::Joint(_)) => true,
            [_] => plan.vars.is_empty() && plan.stateful().nth(1).is_none(),
            _ => false,
        };
        Self { effect: change.effect, on_one_plan: is_one_plan.then_some(change.operator) }
    }

    /// Whether the step only gave joint actions to an edge that the product had already.
    pub fn generalizes(self) -> bool {
        matches!(self.on_one_plan, Some(Operator::Gen | Operator::DeleteGen | Operator::SpecGen))
    }

    /// Whether a set of states that was closed under the plan's moves still is: there is no new
    /// move, or each leads where another did, or back to its own state.
    pub fn keeps_closure(self) -> bool {
        !self.effect.adds_moves() || self.generalizes() || self.on_one_plan == Some(Operator::Stay)
    }

    pub fn keeps<Guard>(self, kind: &Kind<Guard>, evidence: &Evidence) -> bool {
        let Effect { clears, fills, .. } = self.effect;
        let (adds, removes) = (self.effect.adds_moves(), self.effect.removes_moves());
        match (evidence, kind) {
            (Evidence::Unknown, _) => false,
            (Evidence::Moot, _) => true,

            // The same states are in the reach, and each enables what it did, or more.
            (Evidence::Safe, Kind::Safety(check)) if check.is_for_dead_ends() => {
                self.keeps_closure() && !clears
            }
            // Each enables what it did, or less. A new dead end violates an invariance only if
            // every joint action would, and then the one that it lost did.
            (Evidence::Safe, Kind::Safety(_)) => self.keeps_closure() && !fills,
            // A clear may block `b`, and a fill may enable `a`. A veto depends on nothing else.
            (Evidence::Safe, _) => self.keeps_closure() && !clears && !fills,

            // A new dead end may cut a wait short of its response.
            (Evidence::Ranked(_), Kind::Deadline(_) | Kind::Endless) => !adds && !clears,
            // Every run, be it fair or finite, was one before. A new dead end where every joint
            // action is hopeless had a hopeless one.
            (Evidence::Ranked(_) | Evidence::Unfair(_), _) => !adds,
            // The same states have every path that they had. A dead end that was a goal, since
            // every joint action would do, has gained one of those.
            (Evidence::Recoverable(_), _) => self.keeps_closure() && !removes,

            // A new move may lead out of a trap, and a fill may end a veto.
            (Evidence::Witnessed(_), Kind::Recovery(_) | Kind::NoVeto) => !adds && !removes,
            // The run is still there, as fair as it was, and a dead end that it needs still is one.
            (Evidence::Witnessed(witness), _) => {
                !(removes || fills && witness.ends_without_action())
            }
        }
    }
}
