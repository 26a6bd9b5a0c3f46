//! The paper's assumptions are a total verification that found no error, and then one changed entry.
//! Under them each algorithm agrees with the exact engine, as far as the paper claims.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{engine, refuses};
use crate::budget::Budget;
use crate::check::engine::{Engine, Verdict};
use crate::model::Claim;
use crate::model::learn::Operator;
use crate::paper::checker::{Checker, Method, Property};
use crate::paper::exact::{self, Alphabet};
use crate::paper::fsa::{Atoms, Fsa, Mutation};
use crate::paper::product;

const ATOMS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Class {
    Invariance,
    FirstResponse,
    Response,
}

fn random_agents(random: &mut ChaCha8Rng) -> Vec<Fsa> {
    let count = random.random_range(1..=3);
    let agent = |_| {
        let (states, fill) = (random.random_range(1..=5), [0.45, 0.7, 0.8][count - 1]);
        let entry = |_, _| random.random_bool(fill).then(|| random.random_range(0..states));
        let mut fsa = Fsa::from_fn(states, ATOMS, entry);
        fsa.initial.extend((1..states).filter(|_| random.random_bool(0.1)));
        fsa
    };
    (0..count).map(agent).collect()
}

fn random_mutation(agents: &[Fsa], random: &mut ChaCha8Rng) -> Mutation {
    let agent = random.random_range(0..agents.len());
    let states = agents[agent].states();
    let (state, atom) = (random.random_range(0..states), random.random_range(0..ATOMS));
    let entry = random.random_bool(0.9).then(|| random.random_range(0..states));
    Mutation { agent, state, atom, entry }
}

/// Never every atom, since the paper has no rule for a dead end that is itself forbidden.
fn random_atoms(random: &mut ChaCha8Rng) -> Atoms {
    let set = random.random_range(1..(1 << ATOMS) - 1);
    (0..ATOMS).map(|atom| set >> atom & 1 == 1).collect()
}

struct Sample {
    agents: Vec<Fsa>,
    checker: Checker,
    errors: usize,
    engine: Engine,
}

fn sample(class: Class, alphabet: &Alphabet, random: &mut ChaCha8Rng) -> Sample {
    let agents = random_agents(random);
    let property = match class {
        Class::Invariance => Property::Invariance { forbidden: random_atoms(random) },
        _ => Property::Response { trigger: random_atoms(random), response: random_atoms(random) },
    };
    let claim = match alphabet.claim(&property).unwrap() {
        Claim::Response { trigger, response } if class == Class::FirstResponse => {
            Claim::FirstResponse { trigger, response }
        }
        claim => claim,
    };
    let engine = engine(alphabet.plan(&agents).unwrap(), vec![exact::property(claim).unwrap()]);
    let (checker, errors) = Checker::verify(agents.clone(), property, &Budget::unlimited());
    Sample { agents, checker, errors: errors.count, engine }
}

/// A step on a plan that had the property.
struct Judged {
    checker: Checker,
    mutation: Mutation,
    operator: Operator,
    single_plan: bool,
    refused: bool,
}

impl Judged {
    fn alarms(&self, method: Method) -> bool {
        self.checker.clone().reverify(self.mutation, method, &Budget::unlimited()).errors.count > 0
    }

    /// Whether the step leaves reachable every state that was.
    fn only_fills(&self) -> bool {
        matches!(self.operator, Operator::Add | Operator::Gen)
    }
}

fn steps(class: Class) -> Vec<Judged> {
    let mut random = ChaCha8Rng::seed_from_u64(class as u64);
    let (alphabet, mut steps) = (Alphabet::new(&[2, 2, 1]).unwrap(), Vec::new());
    for _ in 0..400 {
        let Sample { agents, checker, errors, engine } = sample(class, &alphabet, &mut random);
        let holds = engine.verdict(0) == Verdict::Holds;
        assert!(class == Class::Response || holds == (errors == 0), "{agents:?} {checker:?}");
        for _ in (0..12).filter(|_| holds) {
            let mutation = random_mutation(&agents, &mut random);
            let (mut engine, step) = (engine.clone(), alphabet.agent_step(mutation));
            let operator = engine.try_step(&step).unwrap().operator.unwrap();
            let (refused, single_plan) = (refuses(&mut engine, &step), agents.len() == 1);
            steps.push(Judged {
                checker: checker.clone(),
                mutation,
                operator,
                single_plan,
                refused,
            });
        }
    }
    let local = steps.iter().filter(|step| step.single_plan && step.operator == Operator::Gen);
    assert!(local.filter(|step| step.refused).count() >= 3, "too few steps break the property");
    steps
}

#[test]
fn the_incremental_product_is_the_total_one() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for _ in 0..100 {
        let mut agents = random_agents(&mut random);
        let mut revised = product::total(&agents);
        for _ in 0..10 {
            let mutation = random_mutation(&agents, &mut random);
            agents[mutation.agent].set(mutation.state, mutation.atom, mutation.entry);
            let mut shown = Vec::new();
            product::incremental(&mut revised, &agents, mutation, |state| shown.push(state));
            assert_eq!(revised, product::total(&agents));
            let has_it =
                |&v: &usize| product::components(&agents, v)[mutation.agent] == mutation.state;
            assert_eq!(shown, (0..revised.states()).filter(has_it).collect::<Vec<_>>());
        }
    }
}

#[test]
fn total_searches_are_exact_and_restarted_ones_are_unless_states_are_cut_off() {
    for step in [Class::Invariance, Class::FirstResponse].into_iter().flat_map(steps) {
        assert_eq!(step.alarms(Method::Total), step.refused);
        assert_eq!(step.alarms(Method::IncrementalProduct), step.refused);
        if step.refused || step.only_fills() {
            assert_eq!(step.alarms(Method::NewInitialStates), step.refused);
        }
    }
}

#[test]
fn table_7_is_sound_for_invariance_and_exact_on_one_plan() {
    let mut used = Vec::new();
    for step in steps(Class::Invariance).into_iter().filter(|s| s.refused || s.single_plan) {
        let method = step.checker.fastest_method(step.operator);
        assert_eq!(step.alarms(method), step.refused, "{:?}", step.operator);
        used.push(method);
    }
    for method in [Method::APriori, Method::Generalization, Method::NewInitialStates] {
        assert!(used.contains(&method));
    }
}

#[test]
fn inc_gen_r_is_sound_for_response_but_often_avoids_a_safe_step() {
    let (mut passed, mut false_alarms) = (0, 0);
    for step in steps(Class::Response) {
        match step.checker.fastest_method(step.operator) {
            Method::Generalization if step.alarms(Method::Generalization) => {
                false_alarms += usize::from(!step.refused);
            }
            method @ (Method::Generalization | Method::APriori) => {
                assert!(!step.refused, "{:?}", step.operator);
                passed += usize::from(method == Method::Generalization);
            }
            _ => {}
        }
    }
    assert!(passed > 20 && false_alarms > 20, "{passed} {false_alarms}");
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    let states = 200_000;
    let chain = Fsa::from_fn(states, 2, |state, atom| {
        (atom == usize::from(state + 1 == states)).then_some((state + 1) % states)
    });
    let property = Property::Invariance { forbidden: vec![false, true] };
    assert_eq!(Checker::verify(vec![chain], property, &Budget::unlimited()).1.count, 1);
}
