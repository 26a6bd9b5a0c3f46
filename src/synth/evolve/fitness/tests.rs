use std::collections::BTreeMap;

use super::*;
use crate::lang::source::Source;
use crate::model::JointState;
use crate::model::random::Dice;
use crate::session::Document;

const SIMULATE: Precision = Precision { max_states: 0, max_work: 0, runs: 300, steps: 100 };

fn fitness(plan: &Plan, rewards: &[Reward], precision: Precision) -> Fitness {
    measure(plan, rewards, precision, 1, &Budget::unlimited()).unwrap()
}

/// Squares the lazy chain, which has the same long run and no period, until it has settled.
fn naive(plan: &Plan, rewards: &[Reward]) -> f64 {
    let mut states: Vec<JointState> = plan.initial_states().collect();
    let initial = states.len();
    let (mut rows, mut pay) = (Vec::<BTreeMap<usize, f64>>::new(), Vec::new());
    while let Some(state) = states.get(rows.len()).cloned() {
        let steps: Vec<_> = plan
            .joint_actions()
            .filter_map(|action| Some((plan.next(&state, &action)?, action)))
            .collect();
        let (mut row, mut paid) =
            (BTreeMap::from([(rows.len(), if steps.is_empty() { 1.0 } else { 0.5 })]), 0.0);
        for (next, action) in &steps {
            if !states.contains(next) {
                states.push(next.clone());
            }
            *row.entry(states.iter().position(|known| known == next).unwrap()).or_default() +=
                0.5 / steps.len() as f64;
            let due = rewards.iter().filter(|reward| reward.when.holds(&state, action));
            paid += due.map(|reward| reward.amount).sum::<f64>() / steps.len() as f64;
        }
        rows.push(row);
        pay.push(paid);
    }
    let all = || 0..states.len();
    let mut power: Vec<Vec<f64>> =
        rows.iter().map(|row| all().map(|to| *row.get(&to).unwrap_or(&0.0)).collect()).collect();
    for _ in 0..20 {
        let entry =
            |from: usize, to: usize| all().map(|via| power[from][via] * power[via][to]).sum();
        power = all().map(|from| all().map(|to| entry(from, to)).collect()).collect();
    }
    power[..initial]
        .iter()
        .flat_map(|row| row.iter().zip(&pay))
        .map(|(chance, paid)| chance * paid)
        .sum::<f64>()
        / initial as f64
}

fn random_task(seed: u64) -> (Plan, Vec<Reward>) {
    let mut dice = Dice::new(seed);
    // With one action there is no chance at all, so chains are periodic and have many classes.
    let sizes = dice.pick(&[
        &[(8, 1)][..],
        &[(9, 2)],
        &[(0, 2), (6, 2)],
        &[(3, 2), (3, 1)],
        &[(3, 3), (0, 2), (2, 2)],
    ]);
    let density = dice.pick(&[1.0, 0.8, 0.5]);
    let plan = dice.plan(sizes, density);
    let rewards =
        [2.0, -1.0, 0.25].map(|amount| Reward { when: dice.condition(&plan, 2, 0.5), amount });
    (plan, rewards.into())
}

#[test]
fn elimination_agrees_with_the_limit_of_powers() {
    for seed in 0..600 {
        let (plan, rewards) = random_task(seed);
        let (solved, expected) =
            (fitness(&plan, &rewards, Precision::SEARCH), naive(&plan, &rewards));
        assert!(
            solved.is_exact && (solved.value - expected).abs() < 1e-7,
            "{seed}: {solved:?} {expected}"
        );
    }
}

#[test]
fn simulation_comes_near_and_repeats() {
    for seed in 0..12 {
        let (plan, rewards) = random_task(seed);
        let (simulated, expected) = (fitness(&plan, &rewards, SIMULATE), naive(&plan, &rewards));
        assert!(
            !simulated.is_exact && (simulated.value - expected).abs() < 0.2,
            "{seed}: {simulated:?} {expected}"
        );
    }
    let ((plan, rewards), brief) = (random_task(3), Precision { runs: 5, ..SIMULATE });
    assert_eq!(fitness(&plan, &rewards, brief), fitness(&plan, &rewards, brief));
}

#[test]
fn a_run_is_paid_only_for_where_it_ends_up() {
    let text = "agent A { actions a, b, c;
            initial state START { on a goto TICK; on b goto END; else goto REST; }
            state TICK { allow a; else goto TOCK; }
            state TOCK { allow a; else goto TICK; }
            state REST { allow a, b; else goto REST; }
            state END { else block; } }
        reward A is START: 1000;
        reward A is END: 1000;
        reward A is TICK: 6;
        reward b: -3;";
    let lowered = Document::read(Source::new("", text)).unwrap().lowered;
    let value = fitness(&lowered.plan, &lowered.rewards, Precision::SEARCH).value;
    assert!((value - (3.0 + 0.0 - 1.5) / 3.0).abs() < 1e-12, "{value}");
}
