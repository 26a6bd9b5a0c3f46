mod expressions;
mod joint;
mod rules;

use rustc_hash::FxHashMap;

use super::random::{Dice, all_states, all_steps, blank_agent};
use super::*;
use crate::budget::{Budget, Meter};

/// The effect of an edit, from a row's entries before and after it.
fn effect_between<T: PartialEq>(old: &[Option<T>], new: &[Option<T>]) -> learn::Effect {
    let changes = || old.iter().zip(new).filter(|(old, new)| old != new);
    learn::Effect {
        clears: changes().any(|(_, new)| new.is_none()),
        fills: changes().any(|(old, _)| old.is_none()),
        redirects: changes().any(|(old, new)| old.is_some() && new.is_some()),
    }
}

#[test]
fn conditions_agree_with_truth_tables_and_are_canonical() {
    let plan = Plan::new(vec![blank_agent(2, 3), blank_agent(0, 2), blank_agent(3, 1)]);
    let steps = all_steps(&plan);
    let table = |it: &Condition| {
        steps.iter().map(|(state, action)| it.holds(state, action)).collect::<Vec<_>>()
    };
    let mut by_table = FxHashMap::default();
    for seed in 0..2000 {
        let mut dice = Dice::new(seed);
        let (left, right) = (dice.condition(&plan, 3, 0.3), dice.condition(&plan, 2, 0.3));
        let code = dice.below(16);
        let operator = |a: bool, b: bool| code >> (2 * usize::from(a) + usize::from(b)) & 1 == 1;
        let result = left.combine(&right, operator).unwrap();
        let expected: Vec<_> =
            table(&left).into_iter().zip(table(&right)).map(|(a, b)| operator(a, b)).collect();
        assert_eq!(table(&result), expected, "seed {seed}");
        assert_eq!(result.is_false(), !expected.contains(&true), "seed {seed}");
        assert_eq!(*by_table.entry(expected).or_insert(result.clone()), result, "seed {seed}");

        let state = dice.joint_state(&plan);
        let here = result.at(&state);
        assert!(!here.mentions_states());
        assert_eq!(
            here.some_action(3).unwrap(),
            plan.joint_actions().find(|action| result.holds(&state, action))
        );
    }
    assert!(by_table.len() < 1500, "too few functions were built twice to show anything");
}

#[test]
fn the_support_along_a_variable_has_the_numbers_that_some_situation_has() {
    let plan = Plan::new(vec![blank_agent(2, 3), blank_agent(0, 7), blank_agent(3, 2)]);
    let steps = all_steps(&plan);
    for seed in 0..300 {
        let mut dice = Dice::new(seed);
        let [one, other] = [3, 2].map(|atoms| dice.condition(&plan, atoms, 0.3));
        let (condition, variable) =
            (one.and(&other).unwrap(), Variable::action(dice.below(3).into()));
        let holding = steps.iter().filter(|(state, action)| condition.holds(state, action));
        let numbers = holding.map(|(state, action)| variable.read(state, action));
        let expected = Diagram::indicator(variable, plan.count(variable) as u32, numbers);
        assert_eq!(
            condition.as_diagram().unwrap().support_along(variable),
            expected,
            "seed {seed}"
        );
    }
}

#[test]
fn a_guard_is_false_outside_the_cube_around_it() {
    let (budget, mut narrowed) = (Budget::unlimited(), 0);
    for seed in 0..100 {
        let mut dice = Dice::new(seed);
        let plan = dice.plan_with_vars(&[(3, 2), (2, 1)], 3, 0.5);
        let guard = dice.guard(&plan).and(&dice.guard(&plan)).unwrap();
        let meter = &mut Meter::new(&budget);
        let cube = Cube::around(&guard.to_expression(), &plan, meter).unwrap();
        for state in all_states(&plan) {
            let is_inside = |(it, range): &(Variable, std::ops::Range<u32>)| {
                range.contains(&it.in_state(&state).unwrap())
            };
            let holds = || plan.joint_actions().any(|action| guard.holds(&state, &action));
            assert!(cube.sides().iter().all(is_inside) || !holds(), "seed {seed}");
        }
        narrowed += cube.sides().len();
    }
    assert!(narrowed > 20, "{narrowed}");
}

#[test]
fn a_condition_with_no_small_diagram_is_an_expression() {
    let plan = Plan::new(vec![blank_agent(0, 2); 60]);
    let does = |agent: usize| plan.does(agent.into(), ActionId(0));
    let pairs = (0..30).map(|agent| does(agent).and(&does(agent + 30)).unwrap());
    let condition = Condition::any(pairs.collect()).unwrap();
    assert_eq!(condition.to_diagram(), Err(TooLarge));
    let found = plan.example(&condition).unwrap().unwrap();
    assert!(condition.holds(&found.state, &found.action));
    assert!(!condition.is_true());
}

#[test]
fn a_joint_row_has_the_moves_of_the_agents_rows() {
    for seed in 0..30 {
        let plan = Dice::new(seed).plan(&[(3, 2), (0, 2), (4, 3)], 0.7);
        for (state, action) in all_steps(&plan) {
            let next = plan.next(&state, &action);
            assert_eq!(plan.joint_row(&state).unwrap().get(&action), next.as_ref(), "seed {seed}");
            assert_eq!(plan.enabled(&state).unwrap().holds(&state, &action), next.is_some());
        }
    }
}

#[test]
fn components_are_the_classes_of_mutual_reachability() {
    for seed in 0..300 {
        let mut dice = Dice::new(seed);
        let count = 1 + dice.below(9);
        let edges: Vec<Vec<_>> =
            (0..count).map(|_| (0..dice.below(3)).map(|_| dice.below(count)).collect()).collect();
        let reaches = |from: usize, to: usize| {
            let widen = |set: Vec<usize>, _| {
                (0..count)
                    .filter(|it| set.iter().any(|at| at == it || edges[*at].contains(it)))
                    .collect()
            };
            (0..count).fold(vec![from], widen).contains(&to)
        };
        let component = components(count, |state, nth| edges[state].get(nth).copied());
        for (a, b) in (0..count).flat_map(|a| (0..count).map(move |b| (a, b))) {
            assert_eq!(component[a] == component[b], reaches(a, b) && reaches(b, a), "seed {seed}");
            assert!(!reaches(a, b) || component[b] <= component[a], "seed {seed}");
        }
    }
}

#[test]
fn shortening_keeps_the_run_and_leaves_nothing_to_cut() {
    let moments = |states: &[u32]| {
        let moment =
            |&state| TraceStep { state: JointState::of_states([StateId(state)]), action: None };
        states.iter().map(moment).collect::<Vec<_>>()
    };
    let mut trace =
        Trace { prefix: moments(&[9, 2, 3, 1, 2]), cycle: moments(&[3, 1, 2, 3, 1, 2]) };
    trace.shorten();
    assert_eq!(trace, Trace { prefix: moments(&[9]), cycle: moments(&[2, 3, 1]) });
}
