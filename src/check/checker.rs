//! What the engine asks of a model checker, however that holds its states.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use smallvec::SmallVec;

use super::verdict::{Attempt, Flaw, Method, Ruling, SanityChecks, Verdict, Violation};
use crate::budget::{Budget, Meter, Stop};
use crate::model::learn::Change;
use crate::model::{JointState, Plan, Premise, Progress, Trace};

/// Evidence for every property of one plan, from its initial states or from a [`Position`].
pub trait Checker: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn fork(&self) -> Arc<dyn Checker>;

    /// Whether it can judge a change that adds or removes states. The engine wraps one that cannot.
    fn takes_new_states(&self) -> bool {
        false
    }

    fn verdict(&self, property: usize) -> Verdict;

    /// A run that violates the property, which has been replayed on the tables.
    fn counterexample(&self, property: usize) -> Option<&Trace>;

    /// The run that a `possibly` asks for, if it holds and this checker has found one.
    fn witness(&self, _property: usize) -> Option<&Trace> {
        None
    }

    /// False if the class promises a shortest counterexample, and this one is not known to be.
    fn is_shortest(&self, _property: usize) -> bool {
        true
    }

    /// How a known verdict was reached, for people, such as "from 3 of 400 agents".
    fn proof(&self, property: usize) -> String;

    /// What was being tried when the last verification or step stopped. It outlasts a roll-back.
    fn attempt(&self) -> Option<Attempt> {
        None
    }

    /// Validates the evidence for every known verdict against `plan`, and returns the first flaw.
    fn validate(&self, plan: &Plan, meter: &mut Meter) -> Result<Option<Flaw>, Stop>;

    /// Judges `change`, which `plan` already has. Whatever comes of it, [`commit`](Self::commit)
    /// or [`roll_back`](Self::roll_back) must follow, and only an admitted change may be committed.
    fn judge(
        &mut self,
        plan: &Plan,
        change: &Change,
        request: Request,
        meter: &mut Meter,
    ) -> Result<Ruling, Stop>;

    fn commit(&mut self, plan: &Plan, meter: &mut Meter);

    /// Takes back `change`, which `plan` no longer has.
    fn roll_back(&mut self, plan: &Plan, change: &Change, meter: &mut Meter);

    /// Whether every property holds from `position` too, by the evidence as it stands. If so, that
    /// can be moved there. False is always allowed.
    fn covers(&self, _position: &Position, _budget: &Budget) -> bool {
        false
    }

    /// Moves the roots to `position`, which a run of `plan` from the present roots has reached.
    /// Proofs are closed under such runs, and stay. After a stop this must be called again.
    fn move_to(&mut self, plan: &Plan, position: &Position, meter: &mut Meter) -> Result<(), Stop>;

    /// The number of reachable joint states, unless they are too many to count.
    fn count_states(&self, budget: &Budget) -> Result<Option<usize>, Stop>;

    /// The reachable joint states in order, unless there are more than `limit`.
    fn reachable_states(
        &self,
        limit: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<JointState>>, Stop>;

    /// `None` if the plan is large, and its verdicts were reached without visiting all of it.
    fn sanity_checks(
        &self,
        plan: &Plan,
        premises: &[&Premise],
        budget: &Budget,
    ) -> Result<Option<SanityChecks>, Stop>;

    /// How many joint states the evidence holds.
    #[cfg(test)]
    fn size(&self) -> usize;

    /// Panics unless every proof is valid for `plan`, whose joint actions are `actions`.
    #[cfg(test)]
    fn audit(&self, plan: &Plan, actions: &[crate::model::JointAction]);
}

/// `Arc::make_mut`, which a trait object cannot use.
pub fn make_mut(checker: &mut Arc<dyn Checker>) -> &mut dyn Checker {
    if Arc::get_mut(checker).is_none() {
        *checker = checker.fork();
    }
    Arc::get_mut(checker).expect("a fork is not shared")
}

/// The ruling on a change, from a search `after` it that started from scratch.
pub fn compare(
    before: &dyn Checker,
    after: &dyn Checker,
    properties: usize,
    guard: bool,
) -> Ruling {
    afresh(&Request { mend: false, guard }.guarded(before, properties), after)
}

/// As [`compare`], where the properties that are `guarded` must still hold.
pub fn afresh(guarded: &[bool], after: &dyn Checker) -> Ruling {
    let broken = (0..guarded.len()).find(|&at| guarded[at] && after.verdict(at) != Verdict::Holds);
    let violation = broken.map(|property| Violation {
        property,
        counterexample: after.counterexample(property).cloned(),
    });
    Ruling { methods: guarded.iter().map(|_| Some(Method::Total)).collect(), violation }
}

/// What is asked of a checker after a change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// Mend the evidence rather than find it again.
    pub mend: bool,
    /// Report a violation rather than accept it.
    pub guard: bool,
}

impl Request {
    /// For each of the `count` properties of `checker`, whether the change must not break it.
    pub fn guarded(self, checker: &dyn Checker, count: usize) -> SmallVec<[bool; 16]> {
        (0..count).map(|it| self.guard && checker.verdict(it) == Verdict::Holds).collect()
    }
}

/// Where a live run stands.
#[derive(Clone, Debug)]
pub struct Position {
    pub state: JointState,
    /// What each property remembers of the run so far.
    pub progress: Vec<Progress>,
    /// For each of the plan's assumptions, whether it is a `p ~> q` with an unanswered `p`.
    pub pending: Vec<bool>,
}
