//! Long random sequences of steps on plans of hundreds of states, with the proofs audited.

use super::trial::{Trial, seeds};
use super::*;
use crate::model::random::Dice;
use crate::model::{Automaton, StateId, Transition};

fn automaton(dice: &mut Dice, plan: &Plan) -> Automaton {
    let count = 2 + dice.below(3);
    let transition = |dice: &mut Dice| Transition {
        on: dice.condition(plan, 2, 0.15),
        target: dice.below(count).into(),
        accepting: dice.chance(0.4),
    };
    let mut transitions: Vec<Vec<_>> =
        (0..count).map(|_| (0..2).map(|_| transition(dice)).collect()).collect();
    if dice.chance(0.6) {
        transitions[0].push(Transition {
            on: Condition::TRUE,
            target: StateId(0),
            accepting: false,
        });
    }
    Automaton { initial: vec![StateId(0)], transitions }
}

fn claim(dice: &mut Dice, plan: &Plan) -> Claim {
    let (trigger, response) = (dice.condition(plan, 2, 0.3), dice.condition(plan, 2, 0.1));
    match dice.below(8) {
        0 => Claim::Invariance { forbidden: trigger.and(&dice.condition(plan, 2, 0.8)).unwrap() },
        1 => Claim::NeverDeadlock,
        2 => Claim::FirstResponse { trigger, response },
        3 | 4 => Claim::Response { trigger, response },
        _ => Claim::Forbids(automaton(dice, plan)),
    }
}

fn trial(seed: u64) -> Trial {
    let mut dice = Dice::new(seed);
    let shapes: [(&[_], _); 4] = [
        (&[(40, 4)], 0.35),
        (&[(9, 2), (11, 2)], 0.65),
        (&[(5, 2), (0, 2), (4, 1), (6, 1)], 0.7),
        (&[(14, 3), (3, 1)], 0.7),
    ];
    let (shape, density) = dice.pick(&shapes);
    let plan = dice.plan(shape, density);
    let claims = (0..16).map(|_| claim(&mut dice, &plan)).collect();
    let claims = mostly_true(&mut dice, &plan, claims);
    Trial::new(dice, plan, claims, seed.is_multiple_of(2))
}

#[test]
fn mended_proofs_are_proofs_and_give_the_outcomes_of_fresh_ones() {
    let (mut refused, mut mended) = (0, 0);
    for seed in seeds(36) {
        println!("seed {seed}");
        let mut trial = trial(seed);
        for round in 0..120 {
            let Some((_, judgement)) = trial.advance(seed % 5 == 0 && round > 40, seed % 3 == 0)
            else {
                continue;
            };
            refused += usize::from(!is_admitted(&judgement));
            mended += usize::from(
                is_admitted(&judgement) && judgement.methods.contains(&Some(Method::Incremental)),
            );
        }
        assert_eq!(trial.mended.count_states(), trial.total.count_states());
    }
    assert!(refused > 200 && mended > 1000, "{refused} refused, {mended} mended");
}

#[test]
fn a_step_that_is_stopped_leaves_the_proofs_as_they_were() {
    let stops: usize = seeds(16).map(|seed| trial(seed).stop_steps(40, seed % 3 == 0)).sum();
    assert!(stops > 50, "only {stops} steps were stopped");
}
