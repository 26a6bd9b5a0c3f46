//! A verified plan that admits or refuses each step. It knows nothing of source text.

mod carry;
mod growing;
mod history;
mod judgement;
mod live;
mod reshape;
mod strategy;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use self::carry::Loss;
pub use self::history::History;
pub use self::judgement::{Judgement, Outcome, StepError};
use self::live::Run;
pub use self::live::RunError;
pub use self::strategy::{EngineKind, Mode, Strategy};
use super::checker::{self, Checker, Request};
pub use super::verdict::{Attempt, Flaw, Method, SanityChecks, Verdict};
use super::verdict::{Methods, Violation};
use crate::budget::{Budget, Meter, Stop};
use crate::model::learn::{self, Change, Rejection};
use crate::model::{JointState, Plan, Premise, Property, Step, Trace};

/// A clone shares everything with its original until one of them takes a step.
#[derive(Clone, Debug)]
pub struct Engine {
    plan: Arc<Plan>,
    properties: Arc<[Property]>,
    checker: Arc<dyn Checker>,
    run: Option<Run>,
    history: History<Change>,
    strategy: Strategy,
    budget: Budget,
    stopped: Option<Stop>,
}

/// What becomes of a change once it is judged.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keep {
    Never,
    IfAdmitted,
    Always,
}

impl Engine {
    /// Verifies `plan` from scratch. If the budget runs out, [`stopped`](Self::stopped) says so,
    /// and the verdicts that were not reached are unknown.
    pub fn verify(
        plan: Plan,
        properties: impl Into<Arc<[Property]>>,
        strategy: impl Into<Strategy>,
        budget: Budget,
    ) -> Self {
        let (properties, strategy) = (properties.into(), strategy.into());
        let (checker, result) =
            strategy.engine.verify(&plan, Arc::clone(&properties), None, &mut Meter::new(&budget));
        Self {
            plan: Arc::new(plan),
            properties,
            checker,
            run: None,
            history: History::default(),
            strategy,
            budget,
            stopped: result.err(),
        }
    }

    /// Has [`undo`](Self::undo) take back `changes`, which made this plan in that order.
    #[must_use]
    pub fn with_history(mut self, changes: impl IntoIterator<Item = Change>) -> Self {
        self.forget_history();
        changes.into_iter().for_each(|change| self.history.push(change));
        self
    }

    /// Puts `changes`, the oldest first, in place of the `count` latest, which did the same.
    pub fn replace_history(&mut self, count: usize, changes: impl Iterator<Item = Change>) {
        (0..count).for_each(|_| self.history.pop());
        changes.for_each(|change| self.history.push(change));
    }

    pub fn forget_history(&mut self) {
        self.history = History::default();
    }

    /// Why some verdict is unknown.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }

    /// Verifies again if the last verification stopped. That ends a live run.
    pub fn resume(&mut self) -> Result<(), Stop> {
        if self.stopped.is_some() {
            let properties = Arc::clone(&self.properties);
            let (checker, result) = self.strategy.engine.verify(
                &self.plan,
                properties,
                None,
                &mut Meter::new(&self.budget),
            );
            result?;
            (self.checker, self.stopped, self.run) = (checker, None, None);
        }
        Ok(())
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    pub fn set_budget(&mut self, budget: Budget) {
        self.budget = budget;
    }

    pub fn strategy(&self) -> Strategy {
        self.strategy
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn properties(&self) -> &[Property] {
        &self.properties
    }

    pub fn verdict(&self, property: usize) -> Verdict {
        self.checker.verdict(property)
    }

    /// A run that violates the property, which has been replayed on the tables.
    pub fn counterexample(&self, property: usize) -> Option<&Trace> {
        self.checker.counterexample(property)
    }

    /// The run that a `possibly` asks for, if it holds.
    pub fn witness(&self, property: usize) -> Option<&Trace> {
        self.checker.witness(property)
    }

    /// Whether the counterexample is as short as its class promises.
    pub fn is_shortest(&self, property: usize) -> bool {
        self.checker.is_shortest(property)
    }

    /// How the verdict was reached, in a short phrase for people. `None` if it is unknown.
    pub fn proof(&self, property: usize) -> Option<String> {
        (self.verdict(property) != Verdict::Unknown).then(|| self.checker.proof(property))
    }

    /// What was being tried when the last verification or step ran out of its budget.
    pub fn attempt(&self) -> Option<Attempt> {
        self.checker.attempt().or_else(|| self.live_checker().attempt())
    }

    /// Validates the evidence for every verdict, and returns the first flaw in it.
    pub fn audit(&self) -> Result<Option<Flaw>, Stop> {
        self.checker.validate(&self.plan, &mut Meter::new(&self.budget))
    }

    /// The kept changes, the latest first.
    pub fn history(&self) -> impl Iterator<Item = &Change> {
        self.history.iter()
    }

    /// The number of reachable joint states, unless they are too many to count.
    pub fn count_states(&self) -> Result<Option<usize>, Stop> {
        self.checker.count_states(&self.budget)
    }

    /// The reachable joint states in order, unless there are more than `limit`.
    pub fn reachable_states(&self, limit: usize) -> Result<Option<Vec<JointState>>, Stop> {
        self.checker.reachable_states(limit, &self.budget)
    }

    /// `None` if the plan is large, and its verdicts were reached without visiting all of it.
    pub fn sanity_checks(&self, premises: &[&Premise]) -> Result<Option<SanityChecks>, Stop> {
        self.checker.sanity_checks(&self.plan, premises, &self.budget)
    }

    /// Judges `step`, and keeps it if it is admitted.
    pub fn learn(&mut self, step: &Step) -> Result<Judgement, StepError> {
        self.take(step, Keep::IfAdmitted)
    }

    /// Judges `step`, and does not keep it.
    pub fn try_step(&mut self, step: &Step) -> Result<Judgement, StepError> {
        self.take(step, Keep::Never)
    }

    /// Takes back the last kept step, if there is one. During a live run that is judged as any
    /// step is; otherwise it is always admitted, and a property that the step mended fails again.
    pub fn undo(&mut self) -> Result<Option<Judgement>, Stop> {
        let Some(change) = self.history().next().map(Change::inverse) else { return Ok(None) };
        let visited = self.prepare()?;
        change.make(Arc::make_mut(&mut self.plan));
        let keep = if self.run.is_some() { Keep::IfAdmitted } else { Keep::Always };
        let judgement = self.judge(&change, keep, visited)?;
        if matches!(judgement.outcome, Outcome::Admitted) {
            self.history.pop();
        }
        Ok(Some(judgement))
    }

    /// Readies the checkers for a step, and returns the visits that took.
    fn prepare(&mut self) -> Result<u64, Stop> {
        self.stopped.map_or_else(|| self.budget.check(), Err)?;
        self.catch_up(false)
    }

    fn take(&mut self, step: &Step, keep: Keep) -> Result<Judgement, StepError> {
        let visited = self.prepare()?;
        let change = match learn::apply(Arc::make_mut(&mut self.plan), step) {
            Ok(change) => change,
            Err(Rejection::TooLarge) => return Err(StepError::TooLarge),
            Err(Rejection::Forbidden(why)) => return Err(why.into()),
            Err(Rejection::Inapplicable(why)) => return Ok(Judgement::inapplicable(why, visited)),
        };
        let judgement = self.judge(&change, keep, visited)?;
        if keep != Keep::Never && matches!(judgement.outcome, Outcome::Admitted) {
            self.history.push(change);
        }
        Ok(judgement)
    }

    /// Judges `change`, which the plan already has, and commits it or takes it back.
    fn judge(&mut self, change: &Change, keep: Keep, visited: u64) -> Result<Judgement, Stop> {
        let (operator, is_resized) = (Some(change.operator), !change.resized.is_empty());
        if is_resized && let Err(loss) = self.make_room(change) {
            change.take_back(Arc::make_mut(&mut self.plan));
            let (outcome, methods) = (Outcome::LosesRun(loss), Methods::new());
            return Ok(Judgement { operator, outcome, methods, visited, plan: None });
        }
        let request =
            Request { mend: self.strategy.mode == Mode::Incremental, guard: keep != Keep::Always };
        let meter = &mut Meter::new(&self.budget);
        let (own, shared) = match &mut self.run {
            Some(Run { checker: None, position, .. }) => (None, Some(&*position)),
            run => (run.as_mut().and_then(|run| run.checker.as_mut()), None),
        };
        let mut checkers = [Some(&mut self.checker), own].map(|it| it.map(checker::make_mut));
        let ruled = rule(
            checkers.iter_mut().flatten().map(|it| &mut **it as &mut dyn Checker),
            &self.plan,
            change,
            request,
            meter,
        );
        let is_refused = matches!(ruled, Ok((Outcome::Refused { .. }, _)));
        let plan = (is_resized && is_refused).then(|| Arc::clone(&self.plan));
        let is_admitted = matches!(ruled, Ok((Outcome::Admitted, _)));
        let covers =
            |position| checkers.iter().flatten().all(|it| it.covers(position, &self.budget));
        let leaves_the_run = is_admitted && !shared.is_none_or(covers);
        if keep != Keep::Never && is_admitted && !leaves_the_run {
            checkers.into_iter().flatten().for_each(|checker| checker.commit(&self.plan, meter));
        } else {
            change.take_back(Arc::make_mut(&mut self.plan));
            checkers
                .into_iter()
                .flatten()
                .for_each(|checker| checker.roll_back(&self.plan, change, meter));
        }
        let ((outcome, methods), visited) = (ruled?, visited + meter.visited());
        if leaves_the_run {
            let visited = visited + self.catch_up(true)?;
            change.make(Arc::make_mut(&mut self.plan));
            return self.judge(change, keep, visited);
        }
        Ok(Judgement { operator, plan, outcome, methods, visited })
    }
}

/// Asks the checker of all runs, and then that of the live run, up to the first refusal.
fn rule<'a>(
    checkers: impl Iterator<Item = &'a mut dyn Checker>,
    plan: &Plan,
    change: &Change,
    request: Request,
    meter: &mut Meter,
) -> Result<(Outcome, Methods), Stop> {
    let mut methods = Methods::new();
    for (checker, live) in checkers.zip([false, true]) {
        let ruling = checker.judge(plan, change, request, meter)?;
        methods.resize(ruling.methods.len(), None);
        methods
            .iter_mut()
            .zip(ruling.methods)
            .for_each(|(dearest, method)| *dearest = method.max(*dearest));
        if let Some(Violation { property, counterexample }) = ruling.violation {
            return Ok((Outcome::Refused { property, counterexample, live }, methods));
        }
    }
    Ok((Outcome::Admitted, methods))
}
