//! Every class on random plans with variables, dead ends, assumptions and a fixed agent.

use std::collections::BTreeMap;

use super::naive::Naive;
use super::trial::{Trial, seeds};
use super::*;
use crate::model::random::Dice;
use crate::model::{Assumption, Fairness, Formula, FormulaNode};

fn condition(dice: &mut Dice, plan: &Plan, state_share: f64) -> Condition {
    let atoms = 1 + dice.below(2);
    if !plan.vars.is_empty() && dice.chance(0.4) {
        dice.guard(plan)
    } else {
        dice.condition(plan, atoms, state_share)
    }
}

fn formula(dice: &mut Dice, plan: &Plan) -> Formula {
    use FormulaNode::*;
    let mut formula = Formula::now(condition(dice, plan, 0.4));
    for _ in 0..1 + dice.below(3) {
        let (a, b) = (formula.root(), formula.add(Now(condition(dice, plan, 0.4))));
        let choices = [
            Not(a),
            Next(a),
            Always(a),
            Always(a),
            Eventually(a),
            Implies(b, a),
            Or(a, b),
            Iff(a, b),
            Until(b, a),
            Unless(a, b),
            Release(b, a),
        ];
        formula.add(choices[dice.below(choices.len())].clone());
    }
    formula
}

fn claim(dice: &mut Dice, plan: &Plan) -> Claim {
    let (trigger, response) = (condition(dice, plan, 0.6), condition(dice, plan, 0.2));
    match dice.below(17) {
        0 => Claim::Invariance { forbidden: trigger.and(&response).unwrap() },
        1 => Claim::NeverDeadlock,
        2 => Claim::Possibly(formula(dice, plan)),
        3 => Claim::Ltl(formula(dice, plan)),
        // Most other formulas are settled by a run's first steps, where few edits fall.
        4..6 | 14.. => {
            let mut formula = formula(dice, plan);
            let rare = trigger.and(&dice.condition(plan, 1, 1.0)).unwrap();
            let (then, rare) = (formula.root(), formula.add(FormulaNode::Now(rare)));
            let implied = formula.add(FormulaNode::Implies(rare, then));
            formula.add(FormulaNode::Always(implied));
            Claim::Ltl(formula)
        }
        6..8 => Claim::Response { trigger, response },
        8..10 => Claim::Recovery { goal: trigger.and(&condition(dice, plan, 0.8)).unwrap() },
        _ => Claim::Deadline { trigger, response, within: dice.pick(&[0, 1, 2, 3, 4, 6, 9, 15]) },
    }
}

fn assumption(dice: &mut Dice, plan: &Plan) -> Assumption {
    let (trigger, response) = (condition(dice, plan, 0.7), condition(dice, plan, 0.4));
    let form = match dice.below(3) {
        0 => Fairness::Weak(response),
        1 => Fairness::Strong { trigger, response },
        _ => Fairness::Response { trigger, response },
    };
    Assumption { name: "F".into(), form }
}

pub fn trial(seed: u64) -> Trial {
    let mut dice = Dice::new(seed);
    let shapes: [(&[_], _, _); 6] = [
        (&[(24, 4)], 0, 0.45),
        (&[(30, 2)], 0, 0.85),
        (&[(5, 2), (6, 2)], 0, 0.75),
        (&[(4, 2), (0, 2)], 2, 0.6),
        (&[(3, 2), (3, 2)], 2, 0.8),
        (&[(1, 3)], 3, 0.7),
    ];
    let (shape, vars, density) = dice.pick(&shapes);
    let mut plan = if vars == 0 {
        dice.plan(shape, density)
    } else {
        dice.plan_with_vars(shape, vars, density)
    };
    plan.fairness =
        (0..dice.pick(&[0, 0, 1, 2, 3])).map(|_| assumption(&mut dice, &plan)).collect();
    // Claims that a few edits can break come first, so that steps are refused.
    let mut edited = plan.clone();
    for _ in 0..12 {
        let edit = dice.edit(&edited);
        let _ = learn::apply(&mut edited, &edit.into());
    }
    let mut claims: Vec<_> = (0..16).map(|_| claim(&mut dice, &plan)).collect();
    claims.sort_by_cached_key(|claim| {
        verify(&edited, vec![claim.clone()], Mode::Total).verdict(0) == Verdict::Holds
    });
    if let [_, world] = &mut plan.agents[..] {
        world.is_fixed = dice.chance(0.6);
    }
    if plan.agents.iter().any(|agent| agent.is_fixed) && dice.chance(0.7) {
        // A learner with no empty entry vetoes nothing yet.
        for state in 0..plan.agents[0].rows.len() {
            let empty = plan.agents[0].rows[state].guard_of(None);
            learn::apply(&mut plan, &change(0, state, empty, Some(state))).unwrap();
        }
    }
    let mut claims = mostly_true(&mut dice, &plan, claims);
    claims.extend(
        Property::implied_by(&plan).map(|property| property.claim).filter(|_| dice.chance(0.7)),
    );
    Trial::new(dice, plan, claims, seed.is_multiple_of(2))
}

#[test]
fn verdicts_and_their_runs_follow_the_definitions() {
    let mut seen = BTreeMap::<_, usize>::new();
    for seed in seeds(60) {
        println!("seed {seed}");
        let mut trial = trial(seed);
        for _ in 0..6 {
            let (engine, naive) = (&trial.total, Naive::new(trial.total.plan(), &trial.actions));
            for (at, property) in engine.properties().iter().enumerate() {
                let (holds, class) = (naive.holds(property), property.claim.class());
                assert_eq!(
                    engine.verdict(at),
                    if holds { Verdict::Holds } else { Verdict::Violated },
                    "{class:?}"
                );
                let run = engine.counterexample(at).or(engine.witness(at));
                assert_eq!(run.is_some(), holds == (class == Class::Possibly));
                run.inspect(|trace| naive.check(property, trace));
                *seen.entry((class.name(), holds)).or_default() += 1;
            }
            trial.force_a_step();
        }
    }
    assert!(seen.len() == 18 && seen.values().all(|&count| count >= 5), "{seen:?}");
}

#[test]
fn each_class_is_mended_to_a_proof_and_to_the_outcome_of_a_fresh_one() {
    let mut seen = BTreeMap::<_, usize>::new();
    for seed in seeds(48) {
        println!("seed {seed}");
        let mut trial = trial(seed);
        for _ in 0..50 {
            let before = trial.mended.clone();
            let Some((step, judgement)) = trial.advance(false, seed % 3 == 0) else { continue };
            let properties = before.properties();
            if let Outcome::Refused { property, counterexample: Some(trace), live: false } =
                &judgement.outcome
                && let Some(step) = step
            {
                let mut plan = before.plan().clone();
                learn::apply(&mut plan, &step).unwrap();
                Naive::new(&plan, &trial.actions).check(&properties[*property], trace);
                *seen
                    .entry((properties[*property].claim.class().name(), "refused"))
                    .or_default() += 1;
            }
            for (at, property) in properties.iter().enumerate().filter(|_| is_admitted(&judgement))
            {
                let is_mended = judgement.methods[at] == Some(Method::Incremental)
                    && before.verdict(at) == Verdict::Holds;
                *seen.entry((property.claim.class().name(), "mended")).or_default() +=
                    usize::from(is_mended);
            }
        }
    }
    for class in ["ltl", "response", "deadline", "recovery", "fairness", "veto"] {
        assert!(
            seen.get(&(class, "refused")) >= Some(&5) && seen[&(class, "mended")] >= 50,
            "{seen:?}"
        );
    }
}

/// Dense plans, whose properties hold only by fairness, and whose components are large.
#[test]
fn blocks_and_distances_are_mended_on_live_runs_and_under_joint_edits() {
    let (mut refused, mut mended) = (0, 0);
    for seed in seeds(24) {
        println!("seed {seed}");
        let mut dice = Dice::new(seed);
        let shape = dice.pick::<&[_]>(&[&[(30, 4)], &[(6, 2), (7, 2)]]);
        let mut plan = dice.plan(shape, 0.7);
        plan.fairness = (0..1 + dice.below(3)).map(|_| assumption(&mut dice, &plan)).collect();
        let mut claim = |nth| {
            let (trigger, response) =
                (condition(&mut dice, &plan, 0.6), condition(&mut dice, &plan, 0.2));
            match nth % 4 {
                3 => Claim::Recovery { goal: trigger.and(&response).unwrap() },
                _ => Claim::Response { trigger, response },
            }
        };
        let unfair = Plan { fairness: Default::default(), ..plan.clone() };
        let holds = |plan, it: &Claim| {
            verify(plan, vec![it.clone()], Mode::Total).verdict(0) == Verdict::Holds
        };
        let is_wanted = |it: &Claim| {
            holds(&plan, it) && (matches!(it, Claim::Recovery { .. }) || !holds(&unfair, it))
        };
        let claims = (0..24).map(&mut claim).filter(is_wanted).take(3).collect();
        let mut trial = Trial::new(dice, plan, claims, seed % 4 > 0);
        for round in 0..80 {
            let Some((_, judgement)) = trial.advance(round > 55, seed % 2 == 0) else { continue };
            refused += usize::from(matches!(judgement.outcome, Outcome::Refused { .. }));
            mended += usize::from(
                is_admitted(&judgement) && judgement.methods.contains(&Some(Method::Incremental)),
            );
        }
    }
    assert!(refused > 20 && mended > 300, "{refused} refused, {mended} mended");
}

#[test]
fn a_step_that_is_stopped_leaves_each_class_its_proof() {
    let stops: usize = seeds(16).map(|seed| trial(seed).stop_steps(20, seed % 3 == 0)).sum();
    assert!(stops > 50, "only {stops} steps were stopped");
}
