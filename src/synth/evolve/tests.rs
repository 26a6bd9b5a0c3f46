use super::fitness::{Precision, measure};
use super::*;
use crate::check::engine::{Engine, Mode, Verdict};
use crate::lang::source::Source;
use crate::model::Plan;
use crate::session::Document;
use crate::synth::behaviour::blocks_no_more;

/// Rushing pays most, but is allowed only twice in a row, and never in the rain. Cheating pays
/// even more.
const COURIER: &str = "
    agent Sky { actions sun, rain; }
    agent A { actions walk, rush, cheat;
        initial state S0 { allow walk; else goto S0; }
        state S1 { allow walk; else goto S0; }
        state S2 { allow walk; else goto S0; } }
    property Honest: never cheat;
    property Rests: always (rush & next rush -> next next walk);
    property Dry: always (Sky.rain -> next walk);
    reward cheat: 100;
    reward rush: 4;
    reward walk: 1;";

fn load(text: &str, mode: Mode) -> Session {
    let mut session =
        Session::verify(Document::read(Source::new("", text)).unwrap(), mode, Budget::unlimited());
    session.judge_file(|_, _, _| {}).unwrap();
    session
}

fn reward(session: &Session) -> f64 {
    measure(session.plan(), &session.lowered().rewards, Precision::SEARCH, 0, &Budget::unlimited())
        .unwrap()
        .value
}

fn briefly(seed: u64, population: usize) -> Settings {
    Settings { generations: Some(240 / population), population, ..Settings::new(seed) }
}

fn evolved(session: &Session, settings: &Settings) -> (Session, Record) {
    evolve(session, settings, &mut |candidate| Ok(reward(candidate)), |_| {}).unwrap()
}

fn same_tables(first: &Plan, second: &Plan) -> bool {
    difference(first, second).unwrap().edits.is_empty()
}

#[test]
fn every_plan_that_is_evaluated_has_every_property_and_blocks_nobody() {
    let with_joint_step = format!("{COURIER} learn joint: move (S0) -> (S0) to (S1);");
    let partial = "agent E { actions i, j; }
        agent M { actions x, y; initial state S { on E.i <-> x goto T; else block; } state T { on y | E.i goto S; else block; } }
        agent N { actions n; initial state S { on M.x | E.j goto S; else block; } }
        property P: M is S ~> M is T;
        reward x: -1; reward y: -2;";
    for text in [COURIER, &with_joint_step, partial] {
        for (seed, population) in [(0, 1), (1, 8), (2, 8)] {
            let (session, mut evaluated) = (load(text, Mode::Incremental), 0);
            let mut fitness = |candidate: &Session| {
                let properties = candidate.engine().properties();
                let fresh = Engine::verify(
                    candidate.plan().clone(),
                    properties,
                    Mode::Total,
                    Budget::unlimited(),
                );
                assert!((0..properties.len()).all(|index| fresh.verdict(index) == Verdict::Holds));
                assert!(fresh.sanity_checks(&[]).unwrap().unwrap().deadlock.is_none());
                assert!(blocks_no_more(session.plan(), candidate.plan()).unwrap());
                evaluated += 1;
                Ok(reward(candidate))
            };
            let settings = Settings { is_random: seed == 2, ..briefly(seed, population) };
            let (_, result) = evolve(&session, &settings, &mut fitness, |_| {}).unwrap();
            assert!(evaluated > 50 && result.tally.refused > 0, "{evaluated} {:?}", result.tally);
        }
    }
}

#[test]
fn a_seed_gives_one_result_whichever_way_steps_are_judged() {
    let [first, second, other] = [(Mode::Incremental, 1), (Mode::Total, 1), (Mode::Incremental, 2)]
        .map(|(mode, seed)| evolved(&load(COURIER, mode), &briefly(seed, 8)).1);
    assert_eq!(first.lineage, second.lineage);
    assert_eq!(first.tally.refused, second.tally.refused);
    assert_ne!(first.lineage, other.lineage);
    assert!(first.tally.admitted[0] > 0 && first.tally.admitted[2] > 0, "{:?}", first.tally);
    assert_eq!(second.tally.admitted[..3], [0, 0, 0]);
}

#[test]
fn the_lineage_replays_to_the_best_plan() {
    let mut start = load(COURIER, Mode::Incremental);
    let (best, Record { lineage, .. }) = evolved(&start, &briefly(1, 8));
    assert!(reward(&best) > reward(&start));
    for step in &lineage {
        assert!(matches!(start.learn(step).unwrap().outcome, Outcome::Admitted));
    }
    assert!(same_tables(start.plan(), best.plan()));
}

#[test]
fn cancelling_returns_the_best_plan_so_far() {
    let (session, mut best_seen) = (load(COURIER, Mode::Incremental), 0.0);
    let observe = |point: Point| {
        best_seen = point.best;
        if point.best > 1.0 {
            session.engine().budget().cancel();
        }
    };
    let (best, result) =
        evolve(&session, &Settings::new(1), &mut |plan| Ok(reward(plan)), observe).unwrap();
    assert_eq!(result.stopped, Some(Stop::Interrupted));
    assert!(best_seen > 1.0 && (reward(&best) - best_seen).abs() < 1e-9);
}

#[test]
fn a_plan_that_nothing_beats_is_left_alone() {
    let session = load(COURIER, Mode::Incremental);
    for worth in [0.0, f64::NAN, f64::INFINITY] {
        let (best, result) = evolve(&session, &briefly(0, 8), &mut |_| Ok(worth), |_| {}).unwrap();
        assert!(result.lineage.is_empty() && same_tables(best.plan(), session.plan()));
    }
}

#[test]
fn a_long_curve_is_thinned_but_keeps_its_ends() {
    let mut curve = curve::Curve::default();
    for generation in 0..=10_001 {
        curve.push(Point { generation, best: generation as f64, mean: 0.0 });
    }
    let svg = curve.to_svg();
    let best = svg.lines().find(|line| line.contains("#0072b2")).unwrap();
    assert!((1000..=2048).contains(&best.matches(',').count()));
    assert!(best.contains("\"72.0,299.8 ") && best.contains(" 612.0,56.2\""), "{best}");
}
