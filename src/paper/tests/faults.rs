//! Where the algorithms go wrong as printed, each on the case that shows it.

use super::{engine, refuses};
use crate::budget::Budget;
use crate::check::engine::Engine;
use crate::lang::source::{Source, Sources};
use crate::lang::{lower, syntax};
use crate::model::learn::{self, Operator};
use crate::model::{ActionId, Automaton, Claim, Condition, JointState, Plan, StateId, Step};
use crate::paper::checker::{Checker, Method, Property};
use crate::paper::fsa::{Atoms, Fsa, Mutation};
use crate::paper::product;
use crate::paper::search::Search;

macro_rules! case {
    ($name:literal) => {
        Case::load(include_str!(concat!("../../../tests/cases/", $name, ".plan")))
    };
}

/// A plan's steps before the exact engine, which has every property, and before the paper's
/// algorithms, which have the first.
struct Case {
    engine: Engine,
    steps: Vec<Step>,
}

impl Case {
    fn load(text: &str) -> Self {
        let mut sources = Sources::default();
        let parsed = syntax::parse(sources.add(Source::new("case", text)), text);
        let (lowered, _) = lower::lower(&sources, &parsed.file);
        let steps = lowered.steps.iter().map(|written| written.step.clone()).collect();
        Self { engine: engine(lowered.plan, lowered.properties), steps }
    }

    fn first_state(&self) -> JointState {
        self.engine.plan().initial_states().next().unwrap()
    }

    fn atoms(&self, condition: &Condition) -> Atoms {
        let actions = self.engine.plan().joint_actions();
        actions.map(|action| condition.holds(&self.first_state(), &action)).collect()
    }

    /// Total verification of the plan as it is now.
    fn checker(&self) -> Checker {
        let property = match &self.engine.properties()[0].claim {
            Claim::Invariance { forbidden } => {
                Property::Invariance { forbidden: self.atoms(forbidden) }
            }
            Claim::Response { trigger, response } | Claim::FirstResponse { trigger, response } => {
                Property::Response { trigger: self.atoms(trigger), response: self.atoms(response) }
            }
            other => panic!("the paper has no algorithm for {other:?}"),
        };
        let (checker, errors) =
            Checker::verify(tables(self.engine.plan()), property, &Budget::unlimited());
        assert_eq!(errors.count, 0);
        checker
    }

    fn negation(&self, automaton: &Automaton) -> Fsa {
        let leaving = &automaton.transitions;
        let mut fsa =
            Fsa::from_fn(leaving.len(), self.engine.plan().joint_action_count(), |state, atom| {
                leaving[state]
                    .iter()
                    .find(|edge| self.atoms(&edge.on)[atom])
                    .map(|edge| edge.target.index())
            });
        fsa.bad = leaving.iter().map(|edges| edges.iter().any(|edge| edge.accepting)).collect();
        fsa
    }

    /// The one entry that a step changes.
    fn mutation(&self, step: usize) -> (Mutation, Operator) {
        let mut plan = self.engine.plan().clone();
        let operator = learn::apply(&mut plan, &self.steps[step]).unwrap().operator;
        let mut changed = Vec::new();
        for (agent, (old, new)) in tables(self.engine.plan()).iter().zip(tables(&plan)).enumerate()
        {
            for state in 0..new.states() {
                let atoms =
                    (0..new.atoms()).filter(|&atom| old.next(state, atom) != new.next(state, atom));
                changed.extend(atoms.map(|atom| Mutation {
                    agent,
                    state,
                    atom,
                    entry: new.next(state, atom),
                }));
            }
        }
        assert_eq!(changed.len(), 1);
        (changed[0], operator)
    }

    /// Puts a step to both, and says how `method` went wrong, if it did.
    fn judge(&mut self, checker: &mut Checker, step: usize, method: Method) -> Result<(), Fault> {
        let errors = checker.reverify(self.mutation(step).0, method, &Budget::unlimited()).errors;
        match (errors.count > 0, refuses(&mut self.engine, &self.steps[step])) {
            (false, true) => Err(Fault::AdmitsAViolation),
            (true, false) => Err(Fault::RefusesASafeStep),
            _ => Ok(()),
        }
    }

    /// As `judge`, where `method` is also the choice of table 7.
    fn judge_by_table_7(
        &mut self,
        checker: &mut Checker,
        step: usize,
        method: Method,
    ) -> Result<(), Fault> {
        assert_eq!(checker.fastest_method(self.mutation(step).1), method);
        self.judge(checker, step, method)
    }
}

#[derive(Debug, PartialEq)]
enum Fault {
    AdmitsAViolation,
    RefusesASafeStep,
}

fn tables(plan: &Plan) -> Vec<Fsa> {
    let actions: Vec<_> = plan.joint_actions().collect();
    let table = |(_, agent): (_, &crate::model::Agent)| {
        let entry = |state: usize, atom| {
            agent.rows[state].as_table().unwrap().get(&actions[atom]).map(StateId::index)
        };
        let mut fsa = Fsa::from_fn(agent.states.len(), actions.len(), entry);
        fsa.initial = agent.initial.iter().map(|state| state.index()).collect();
        fsa
    };
    plan.stateful().map(table).collect()
}

#[test]
fn inc_at_ni_loses_the_marks_that_the_next_step_needs() {
    let mut case = case!("lost-marks");
    let mut checker = case.checker();
    assert_eq!(case.judge(&mut checker, 0, Method::NewInitialStates), Ok(()));
    assert_eq!(case.judge(&mut checker, 1, Method::NewInitialStates), Err(Fault::AdmitsAViolation));
    assert_eq!(case.judge(&mut case.checker(), 1, Method::NewInitialStates), Ok(()));
}

#[test]
fn inc_at_ni_misses_a_cycle_through_a_restart_state() {
    let (mut case, budget) = (case!("missed-cycle"), Budget::unlimited());
    let mut factors = tables(case.engine.plan());
    factors.push(case.negation(case.engine.properties()[0].automaton.as_ref().unwrap()));
    let mut joint = product::total(&factors);
    let mut search = Search::new(joint.states());
    assert_eq!(search.total_buchi(&joint, &budget).count, 0);

    let (mutation, _) = case.mutation(0);
    factors[mutation.agent].set(mutation.state, mutation.atom, mutation.entry);
    product::incremental(&mut joint, &factors, mutation, |state| search.restart_if_visited(state));
    assert_eq!(search.incremental_buchi(&joint, mutation.atom, &budget).count, 0);
    assert_ne!(search.total_buchi(&joint, &budget).count, 0);
    assert!(refuses(&mut case.engine, &case.steps[0]));
}

#[test]
fn a_first_response_automaton_misses_a_second_trigger() {
    let mut case = case!("second-trigger");
    for method in [Method::NewInitialStates, Method::Total] {
        assert_eq!(case.judge(&mut case.checker(), 0, method), Err(Fault::AdmitsAViolation));
    }
}

#[test]
fn inc_gen_r_is_unsound_for_first_response() {
    let mut case = case!("hidden-first-trigger");
    let fault = case.judge_by_table_7(&mut case.checker(), 0, Method::Generalization);
    assert_eq!(fault, Err(Fault::AdmitsAViolation));
    assert_eq!(case.judge(&mut case.checker(), 0, Method::Total), Ok(()));
}

#[test]
fn inc_i_ni_restarts_from_a_state_that_the_step_cuts_off() {
    let mut case = case!("false-alarm");
    let fault = case.judge_by_table_7(&mut case.checker(), 0, Method::NewInitialStates);
    assert_eq!(fault, Err(Fault::RefusesASafeStep));
}

#[test]
fn marks_are_stale_after_a_step_that_needs_no_check() {
    let mut case = case!("cut-off-state");
    let mut checker = case.checker();
    assert_eq!(case.judge_by_table_7(&mut checker, 1, Method::APriori), Ok(()));
    let fault = case.judge_by_table_7(&mut checker, 2, Method::Generalization);
    assert_eq!(fault, Err(Fault::RefusesASafeStep));
}

#[test]
fn a_deletion_is_admitted_even_if_it_leaves_a_useless_plan() {
    let mut case = case!("useless-plan");
    let fault = case.judge_by_table_7(&mut case.checker(), 0, Method::APriori);
    assert_eq!(fault, Err(Fault::AdmitsAViolation));
}

#[test]
fn even_total_verification_ignores_where_the_running_agents_stand() {
    let mut case = case!("cut-off-state");
    let go = [ActionId(1)].into_iter().collect();
    case.engine.start(case.first_state()).unwrap();
    case.engine.act(&go).unwrap();
    let mut checker = case.checker();
    assert_eq!(case.judge(&mut checker, 1, Method::Total), Ok(()));
    assert_eq!(case.judge(&mut checker, 2, Method::Total), Err(Fault::AdmitsAViolation));
}
