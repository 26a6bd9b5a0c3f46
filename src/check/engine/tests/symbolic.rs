//! The symbolic engine against the explicit one and the definitions, with each method on its own.

use std::collections::BTreeMap;

use super::classes::trial;
use super::naive::Naive;
use super::trial::seeds;
use super::*;
use crate::check::symbolic::testing::{Fault, plant, with_methods};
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
    let (mut seen, mut lemmas) = (BTreeMap::<_, usize>::new(), 0);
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
                lemmas += usize::from(engine.proof(at).is_some_and(|it| it.ends_with("at a time")));
            }
            trial.force_a_step();
        }
    }
    assert!(seen.len() >= 12 && lemmas > 0, "{seen:?}, {lemmas} by lemmas");
}

#[test]
fn its_steps_and_live_runs_have_the_outcomes_of_the_explicit_engine() {
    let mut seen = BTreeMap::<_, usize>::new();
    for seed in seeds(8) {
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

#[test]
fn a_step_that_is_stopped_leaves_it_as_it_was() {
    let stop = |seed| with_methods(0, || trial(seed).symbolic().stop_steps(6, seed % 3 == 0));
    let stops: usize = seeds(4).map(stop).sum();
    assert!(stops > 3, "only {stops} steps were stopped");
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
