//! Chooses between the two checkers by counting work, so that it chooses alike on every run.
//!
//! The explicit one is preferred, for its counts and its shortest traces. It is passed over where
//! random runs show that the states are too many, and dropped if the other overtakes it.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use super::checker::{Checker, Position, Request, afresh};
use super::explicit::ExplicitChecker;
use super::symbolic::SymbolicChecker;
use super::verdict::{Attempt, Flaw, Ruling, SanityChecks, Verdict};
use crate::budget::{Budget, Meter, Stop};
use crate::model::learn::Change;
use crate::model::{Class, JointState, Plan, Premise, Property, Trace};

/// The work that the explicit checker has to itself: some seconds' worth, or less where the joint
/// actions are many. There it lists fewer states for that, and the other is more likely to win.
const HEAD_START: u64 = 1 << 27;
const HEAD_START_OF_WIDE_TABLES: u64 = 1 << 25;
const HEAD_START_OF_WIDE_RULES: u64 = 1 << 24;

/// Where the joint actions are many, a quarter of the work of each step that takes more than this
/// counts against the head start of those after it.
const DEAR_STEP: u64 = 1 << 20;

/// So few agents have many joint actions only by having many actions each, and a symbolic checker
/// can leave none of them out.
const FEW_AGENTS: usize = 4;

/// More initial states than this are not worth listing.
const MOST_STARTS: f64 = 5e7;

/// With no more joint states and joint actions than these, a plan fits flat tables.
const FLAT: (f64, usize) = ((1_u64 << 34) as f64, 1024);

/// With no more joint states than this, a plan is small whatever its actions.
const SMALL: f64 = 1e6;

#[derive(Clone, Debug)]
pub struct AutoChecker {
    chosen: Chosen,
    /// The checker that the step in hand has replaced.
    replaced: Option<Box<Chosen>>,
    /// What dear steps have used of the head start.
    used: u64,
    properties: Arc<[Property]>,
    position: Option<Position>,
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "an engine has one or two")]
enum Chosen {
    Explicit(ExplicitChecker),
    Symbolic(SymbolicChecker),
}

impl Chosen {
    fn get(&self) -> &dyn Checker {
        match self {
            Self::Explicit(checker) => checker,
            Self::Symbolic(checker) => checker,
        }
    }

    fn get_mut(&mut self) -> &mut dyn Checker {
        match self {
            Self::Explicit(checker) => checker,
            Self::Symbolic(checker) => checker,
        }
    }
}

/// What is to be verified.
#[derive(Clone, Copy)]
struct Task<'a> {
    plan: &'a Plan,
    properties: &'a Arc<[Property]>,
    position: &'a Option<Position>,
}

/// A symbolic checker that has overtaken the explicit one, or taken over from it.
type Rival = Option<(SymbolicChecker, Result<(), Stop>)>;

impl Task<'_> {
    fn explicit(self, meter: &mut Meter) -> (ExplicitChecker, Result<(), Stop>) {
        ExplicitChecker::new(self.plan, Arc::clone(self.properties), self.position.clone(), meter)
    }

    fn symbolic(self) -> SymbolicChecker {
        SymbolicChecker::new(self.plan, Arc::clone(self.properties), self.position.clone())
    }

    /// The number of joint states, reachable or not.
    fn states(self) -> f64 {
        let states = self.plan.agents.iter().map(|agent| agent.states.len().max(1) as f64);
        states.chain(self.plan.vars.iter().map(|var| var.count.into())).product()
    }

    fn is_flat(self) -> bool {
        self.states() <= FLAT.0 && self.plan.joint_action_count() <= FLAT.1
    }

    /// It is never less than the work of making the circuit, which cannot be cut short.
    fn head_start(self) -> u64 {
        self.usual_head_start().max(SymbolicChecker::work_to_encode(self.plan))
    }

    fn usual_head_start(self) -> u64 {
        match self.plan.joint_action_count() > FLAT.1 && self.plan.agents.len() > FEW_AGENTS {
            false => HEAD_START,
            true if self.plan.is_tabular() => HEAD_START_OF_WIDE_TABLES,
            true => HEAD_START_OF_WIDE_RULES,
        }
    }

    /// Whether it is worth making the circuit at once, to see if the states are too many.
    fn may_be_vast(self) -> bool {
        let is_cheap = || self.head_start() == self.usual_head_start();
        !self.is_flat() && self.states() > SMALL && is_cheap() || self.has_vast_start()
    }

    fn has_vast_start(self) -> bool {
        let starts: f64 = self.plan.initial_counts().map(|count| count as f64).product();
        self.position.is_none() && starts > MOST_STARTS
    }

    fn verify(self, meter: &mut Meter) -> (Chosen, Result<(), Stop>) {
        let mut symbolic = self.may_be_vast().then(|| self.symbolic());
        let is_vast = |checker: &mut SymbolicChecker| {
            self.has_vast_start() || checker.is_vast(meter.budget()) != Ok(false)
        };
        if let Some(mut checker) = symbolic.take_if(is_vast) {
            let result = checker.verify(self.plan, meter.budget());
            // A search that has nothing left to decide ends early, however large the plan.
            let fails_finitely = |(place, property): (usize, &Property)| {
                let is_finite =
                    matches!(property.claim.class(), Class::Invariance | Class::Deadlock);
                is_finite && checker.verdict(place) == Verdict::Violated
            };
            let may_end_early = !self.properties.is_empty()
                && !self.has_vast_start()
                && self.properties.iter().enumerate().all(fails_finitely);
            return match may_end_early
                .then(|| self.explicit_within(self.head_start() / 4, meter))
                .flatten()
            {
                Some(explicit) => (Chosen::Explicit(explicit), Ok(())),
                None => (Chosen::Symbolic(checker), result),
            };
        }
        let ((explicit, result), rival) =
            self.race(symbolic, &mut 0, meter, |meter| self.explicit(meter), |it| it.1);
        let known = |checker: &dyn Checker| {
            (0..self.properties.len()).filter(|&it| checker.verdict(it) != Verdict::Unknown).count()
        };
        match rival {
            Some((symbolic, result)) if result.is_ok() || known(&symbolic) >= known(&explicit) => {
                (Chosen::Symbolic(symbolic), result)
            }
            _ => (Chosen::Explicit(explicit), result),
        }
    }

    fn explicit_within(self, work: u64, meter: &Meter) -> Option<ExplicitChecker> {
        let watcher = |spent| if spent > work { Err(Stop::Interrupted) } else { Ok(()) };
        let (checker, result) = self.explicit(&mut Meter::watched(meter.budget(), &watcher));
        result.is_ok().then_some(checker)
    }

    /// Does explicit `work`. After its head start, a symbolic checker has a turn each time that the
    /// work has doubled, and all the time that is left if the work runs out of memory.
    fn race<T>(
        self,
        symbolic: Option<SymbolicChecker>,
        used: &mut u64,
        meter: &mut Meter,
        work: impl FnOnce(&mut Meter) -> T,
        result_of: impl Fn(&T) -> Result<(), Stop>,
    ) -> (T, Rival) {
        let (budget, symbolic) = (meter.budget(), RefCell::new(symbolic));
        let earlier = *used;
        let due = Cell::new(HEAD_START_OF_WIDE_RULES.max((earlier + 1).next_power_of_two()));
        let has_won = Cell::new(false);
        let watcher = |own| {
            let spent = if own > DEAR_STEP { earlier + own } else { own };
            // The head start takes a look at every row to work out, which a short step cannot spare.
            if spent >= due.get() {
                due.set(due.get().max(self.head_start()));
            }
            if spent >= due.get() && !has_won.get() {
                let turn = match due.replace(2 * spent) {
                    work if self.is_flat() => work / 32,
                    work => 2 * work,
                };
                let mut symbolic = symbolic.borrow_mut();
                let rival = symbolic.get_or_insert_with(|| self.symbolic());
                has_won.set(rival.verify_within(self.plan, budget, turn) == Ok(true));
            }
            if has_won.get() { Err(Stop::Interrupted) } else { Ok(()) }
        };
        let mut watched = Meter::watched(budget, &watcher);
        let outcome = work(&mut watched);
        meter.add_visits(watched.visited());
        if watched.spent() > DEAR_STEP && self.plan.joint_action_count() > FLAT.1 {
            *used += watched.spent() / 4;
        }
        let rival = (has_won.get() || result_of(&outcome) == Err(Stop::Memory)).then(|| {
            let mut rival = symbolic.take().unwrap_or_else(|| self.symbolic());
            let result = rival.verify(self.plan, budget);
            (rival, result)
        });
        (outcome, rival)
    }
}

impl AutoChecker {
    /// Verifies from scratch. After a stop, the verdicts that were not reached are unknown.
    pub fn new(
        plan: &Plan,
        properties: Arc<[Property]>,
        position: Option<Position>,
        meter: &mut Meter,
    ) -> (Self, Result<(), Stop>) {
        let (chosen, result) =
            Task { plan, properties: &properties, position: &position }.verify(meter);
        (Self { chosen, replaced: None, used: 0, properties, position }, result)
    }
}

impl Checker for AutoChecker {
    fn fork(&self) -> Arc<dyn Checker> {
        Arc::new(self.clone())
    }

    fn verdict(&self, property: usize) -> Verdict {
        self.chosen.get().verdict(property)
    }

    fn counterexample(&self, property: usize) -> Option<&Trace> {
        self.chosen.get().counterexample(property)
    }

    fn witness(&self, property: usize) -> Option<&Trace> {
        self.chosen.get().witness(property)
    }

    fn is_shortest(&self, property: usize) -> bool {
        self.chosen.get().is_shortest(property)
    }

    fn proof(&self, property: usize) -> String {
        self.chosen.get().proof(property)
    }

    fn attempt(&self) -> Option<Attempt> {
        self.chosen.get().attempt()
    }

    fn validate(&self, plan: &Plan, meter: &mut Meter) -> Result<Option<Flaw>, Stop> {
        self.chosen.get().validate(plan, meter)
    }

    fn judge(
        &mut self,
        plan: &Plan,
        change: &Change,
        request: Request,
        meter: &mut Meter,
    ) -> Result<Ruling, Stop> {
        let task = Task { plan, properties: &self.properties, position: &self.position };
        let Chosen::Explicit(explicit) = &mut self.chosen else {
            return self.chosen.get_mut().judge(plan, change, request, meter);
        };
        let guarded = request.guarded(explicit, self.properties.len());
        let judge = |meter: &mut Meter| explicit.judge(plan, change, request, meter);
        let (ruling, rival) = task.race(None, &mut self.used, meter, judge, |it| {
            it.as_ref().map(drop).map_err(|&stop| stop)
        });
        let Some((symbolic, result)) = rival else { return ruling };
        result?;
        let ruling = afresh(&guarded, &symbolic);
        self.replaced =
            Some(Box::new(std::mem::replace(&mut self.chosen, Chosen::Symbolic(symbolic))));
        Ok(ruling)
    }

    fn commit(&mut self, plan: &Plan, meter: &mut Meter) {
        self.replaced = None;
        self.chosen.get_mut().commit(plan, meter);
    }

    fn roll_back(&mut self, plan: &Plan, change: &Change, meter: &mut Meter) {
        if let Some(replaced) = self.replaced.take() {
            self.chosen = *replaced;
        }
        self.chosen.get_mut().roll_back(plan, change, meter);
    }

    fn covers(&self, position: &Position, budget: &Budget) -> bool {
        self.chosen.get().covers(position, budget)
    }

    fn move_to(&mut self, plan: &Plan, position: &Position, meter: &mut Meter) -> Result<(), Stop> {
        self.position = Some(position.clone());
        self.chosen.get_mut().move_to(plan, position, meter)
    }

    fn count_states(&self, budget: &Budget) -> Result<Option<usize>, Stop> {
        self.chosen.get().count_states(budget)
    }

    fn reachable_states(
        &self,
        limit: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<JointState>>, Stop> {
        self.chosen.get().reachable_states(limit, budget)
    }

    fn sanity_checks(
        &self,
        plan: &Plan,
        premises: &[&Premise],
        budget: &Budget,
    ) -> Result<Option<SanityChecks>, Stop> {
        self.chosen.get().sanity_checks(plan, premises, budget)
    }

    #[cfg(test)]
    fn size(&self) -> usize {
        self.chosen.get().size()
    }

    #[cfg(test)]
    fn audit(&self, plan: &Plan, actions: &[crate::model::JointAction]) {
        self.chosen.get().audit(plan, actions);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::blank_agent;
    use crate::model::{AgentId, Diagram, Table, Variable};

    #[test]
    fn no_circuit_is_made_before_the_search_has_cost_as_much() {
        let task = |inputs: u32, check: fn(Task)| {
            let mut plan = Plan::new(vec![blank_agent(2000, 1100); 2]);
            let steps = (0..inputs).map(|input| (input, input + 1));
            let row =
                Table::from_diagram(Diagram::step_function(Variable::action(AgentId(0)), steps));
            plan.agents.iter_mut().for_each(|agent| agent.rows.fill(row.clone().into()));
            check(Task { plan: &plan, properties: &Arc::default(), position: &None });
        };
        task(4, |it| assert!(it.may_be_vast() && it.head_start() == HEAD_START));
        task(1000, |it| assert!(!it.may_be_vast() && it.head_start() > 10 * HEAD_START));
    }
}
