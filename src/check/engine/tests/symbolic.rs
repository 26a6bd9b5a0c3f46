//! The symbolic engine against the explicit one and the definitions, with each method on its own.

use std::collections::BTreeMap;

use super::classes::trial;
use super::naive::Naive;
use super::trial::{Trial, seeds};
use super::*;
use crate::check::symbolic::testing::{Fault, PROGRESS, STRENGTHENING, plant, with_methods};
use crate::model::ActionId;

/// The last agent of a trial makes no difference, and the naive checker knows only its first action.
fn plain(trace: &Trace) -> Trace {
    let mut trace = trace.clone();
    let actions =
        trace.prefix.iter_mut().chain(&mut trace.cycle).filter_map(|it| it.action.as_mut());
    actions.for_each(|action| *action.0.last_mut().unwrap() = ActionId(0));
    trace
}

#[test]
fn its_verdicts_and_runs_follow_the_definitions() {
    let mut seen = BTreeMap::<_, usize>::new();
    for seed in seeds(16) {
        println!("seed {seed}");
        let mut trial = trial(seed);
        for round in 0..2 {
            trial = with_methods(seed + round, || trial.symbolic());
            let (engine, naive) = (&trial.mended, Naive::new(trial.mended.plan(), &trial.actions));
            assert_eq!(verdicts(engine), verdicts(&trial.total));
            assert!(engine.audit().unwrap().is_none(), "{:?}", engine.audit());
            for (at, property) in engine.properties().iter().enumerate() {
                let (holds, class) = (naive.holds(property), property.claim.class());
                assert_eq!(engine.verdict(at) == Verdict::Holds, holds, "{class:?}");
                let run = engine.counterexample(at).or(engine.witness(at));
                assert_eq!(run.is_some(), holds == (class == Class::Possibly));
                run.inspect(|trace| naive.check(property, &plain(trace)));
                *seen.entry((class.name(), holds)).or_default() += 1;
            }
            trial.force_a_step();
        }
    }
    assert!(seen.len() >= 12, "{seen:?}");
}

#[test]
fn its_steps_and_live_runs_have_the_outcomes_of_the_explicit_engine() {
    let mut seen = BTreeMap::<_, usize>::new();
    // In the last, a run by SAT names no action of an agent whose entries depend on the others.
    for seed in seeds(8).chain([73]) {
        println!("seed {seed}");
        let mut trial = with_methods(0, || trial(seed).symbolic());
        let plan = trial.total.plan();
        let may_join =
            seed % 4 == 1 && plan.is_tabular() && plan.agents.iter().all(|it| !it.is_fixed);
        for round in 0..24 {
            let before = trial.mended.clone();
            let advance = || trial.advance(may_join && round > 18, seed % 3 == 0);
            let Some((Some(step), judgement)) = with_methods(seed + round, advance) else {
                continue;
            };
            if let Outcome::Refused { property, counterexample: Some(trace), live: false } =
                &judgement.outcome
            {
                let mut plan = before.plan().clone();
                learn::apply(&mut plan, &step).unwrap();
                Naive::new(&plan, &trial.actions)
                    .check(&before.properties()[*property], &plain(trace));
            }
            for method in judgement.methods.iter().flatten() {
                *seen.entry((*method, is_admitted(&judgement))).or_default() += 1;
            }
        }
    }
    assert!(seen.len() >= 5, "{seen:?}");
}

/// A few small agents, with invariances and Responses that hold.
fn trial_for_lemmas(seed: u64) -> Trial {
    let mut dice = Dice::new(seed);
    let shapes: [&[_]; 2] = [&[(5, 2), (5, 2)], &[(3, 2), (3, 2), (3, 2)]];
    let shape = dice.pick(&shapes);
    let plan = dice.plan(shape, 0.7);
    let mut claims = Vec::new();
    for is_response in [false, true] {
        let claim = |_| {
            let [a, b] = [(); 2].map(|()| dice.condition(&plan, 1, 1.0));
            match is_response {
                true => Claim::Response { trigger: a, response: b },
                false => Claim::Invariance { forbidden: a.and(&b).unwrap() },
            }
        };
        let holds = |claim: &Claim| {
            verify(&plan, vec![claim.clone()], Mode::Total).verdict(0) == Verdict::Holds
        };
        claims.extend((0..40).map(claim).filter(holds).take(4));
    }
    Trial::new(dice, plan, claims, true)
}

#[test]
fn its_proofs_by_lemmas_pass_the_audit_after_every_step() {
    let mut seen = BTreeMap::<_, usize>::new();
    for (seed, method) in seeds(24).flat_map(|seed| [(seed, STRENGTHENING), (seed, PROGRESS)]) {
        println!("seed {seed}, method {method}");
        let mut trial = with_methods(method, || trial_for_lemmas(seed).symbolic());
        for _ in 0..8 {
            with_methods(method, || trial.advance(false, seed % 3 == 0));
            for (at, property) in trial.mended.properties().iter().enumerate() {
                if trial.mended.proof(at).is_some_and(|it| it.ends_with("at a time")) {
                    *seen.entry(property.claim.class().name()).or_default() += 1;
                }
            }
        }
    }
    assert_eq!(seen.len(), 2, "{seen:?}");
}

#[test]
fn a_step_that_is_stopped_leaves_it_as_it_was() {
    let stop = |seed| with_methods(0, || trial(seed).symbolic().stop_steps(6, seed % 3 == 0));
    let stops: usize = seeds(4).map(stop).sum();
    assert!(stops > 3, "only {stops} steps were stopped");
}

#[test]
fn a_live_run_keeps_its_verdicts_if_catching_up_is_stopped() {
    let mut violations = 0;
    for seed in seeds(4) {
        let mut engine = trial(seed).symbolic().mended;
        let (before, start) = (verdicts(&engine), engine.plan().initial_states().next().unwrap());
        engine.start(start).unwrap();
        engine.budget.max_work = Some(0);
        if engine.try_step(&Step::default()).is_err() {
            assert!((0..before.len()).all(|at| engine.live_verdict(at) == before[at]));
            violations += engine.violated_by_run().count();
        }
    }
    assert!(violations > 0);
}

#[test]
fn the_audit_finds_what_a_faulty_mending_overlooks() {
    for fault in [Fault::BrokenSets, Fault::BrokenCycleProof, Fault::BrokenRun, Fault::NewDeadEnds]
    {
        plant(fault);
        let is_caught = |seed| {
            let (mut engine, mut dice) = (trial(seed).symbolic().mended, Dice::new(seed));
            (0..12).any(|_| {
                let step = dice.edit(engine.plan()).into();
                engine.learn(&step).is_ok() && engine.audit().unwrap().is_some()
            })
        };
        assert!(with_methods(0, || (0..60).any(is_caught)), "{fault:?}");
    }
}
