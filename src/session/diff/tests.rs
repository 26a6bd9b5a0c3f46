//! Comparisons with known results, and the search for a run against one that lists pairs of states.

use std::collections::{BTreeSet, VecDeque};

use super::*;
use crate::budget::Budget;
use crate::check::engine::Strategy;
use crate::lang::source::Source;
use crate::model::random::Dice;
use crate::model::{JointState, learn};
use crate::session::Document;

fn session(text: &str) -> Session {
    let document = Document::read(Source::new("a.plan", text)).unwrap();
    let mut session = Session::verify(document, Strategy::default(), Budget::unlimited());
    session.judge_file(|_, _, _| {}).unwrap();
    session
}

fn diff(old: &str, new: &str) -> Diff {
    Diff::new(&session(old), &session(new)).unwrap()
}

fn verdicts(diff: &Diff) -> Vec<&str> {
    diff.properties.iter().map(|it| it.new.name()).collect()
}

#[test]
fn layout_order_and_spelling_are_no_change() {
    let found = diff(
        "fixed agent W { actions sun, rain; }
         agent A { actions a, b; var n: 0..3 = 0;
             initial state S { on a & rain & n < 3 goto T do n := n + 1; else goto S; }
             state T { else goto S; } }
         property P: never (A is T & n == 0);
         property Q: (a ~> b) | always eventually a;
         property F forbids { initial state X { on n == 3 & A is T & n == 0 goto Y; } bad state Y { on true goto Y; } }
         fairness Wet: always eventually rain;",
        "fairness Wet: always eventually !sun;
         property F forbids { bad state Z { else goto Z; } initial state X { on false goto Z; else block; } }
         property Q: (always eventually !b) | always (b | eventually b);
         let fresh = A.n < 1;
         property P: always (fresh -> A is S);
         agent A { var n: 0..<4 = 0; actions b, a;
             state T { on a goto S; on b goto S; }
             initial state S { on b | sun | n == 3 goto S; else goto T do n := 1 + n; } }
         fixed agent W { actions rain, sun; }",
    );
    assert_eq!((&found.claims[..], &found.agents[..]), (&[][..], &[][..]));
    assert!(found.is_ok() && matches!(found.run, Run::None));
}

#[test]
fn a_new_action_or_state_is_judged_by_the_old_text() {
    let claims = "property NoB: never b; property OnlyA: always a; property NoGo: never go;
        property NotT: never A is T; property InS: always A is S;";
    let plan = |actions, first, more| {
        format!(
            "agent A {{ actions {actions}; initial state S {{ {first} }} state T {{ else goto T; }} {more} }} {claims}"
        )
    };
    let old = plan("a, go[i in 0..1], b", "allow a; else goto S;", "");
    let new = plan("a, go[i in 0..1], b, c", "allow a, c; else goto S;", "");
    assert_eq!(verdicts(&diff(&old, &new)), ["holds", "violated", "holds", "holds", "holds"]);
    let new = plan(
        "a, go[i in 0..2], b",
        "allow a; else goto U;",
        "state U { allow go[2]; else goto U; }",
    );
    assert_eq!(verdicts(&diff(&old, &new)), ["holds", "violated", "violated", "holds", "violated"]);
}

#[test]
fn what_the_new_plan_lacks_never_happens_or_is_unknown() {
    let old = "agent A { actions a, b; var n: 0..1 = 0; initial state S { else goto T; } state T { else goto S; } }
        agent E { actions e; }
        property B: possibly eventually b; property T: possibly eventually A is T;
        property N: never n == 1; property E: never (a & !E.e); property Live: never deadlock;";
    let found = diff(old, "agent A { actions a; initial state S { else goto S; } }");
    assert_eq!(verdicts(&found), ["violated", "violated", "unknown", "holds", "holds"]);
    let wider = old.replace("0..1 = 0", "0..5 = 3").replace("n == 1", "false");
    assert_eq!(verdicts(&diff(&old.replace("n == 1", "n > 1"), &wider))[2], "violated");
    let found = diff(
        &old.replace("actions e", "actions e, f").replace("a & !E.e", "n == 1 & E.e"),
        &wider.replace("agent E { actions e; }", "").replace("!E.e", "b"),
    );
    assert!(
        verdicts(&found)[3] == "unknown" && found.has_failed() && matches!(found.run, Run::All)
    );
}

#[test]
fn the_old_constants_and_fairness_count() {
    let plan = |most, fairness| {
        format!(
            "const MOST = {most};
             agent A {{ actions up, rest; var n: 0..9 = 0;
                 initial state S {{ on up & n < MOST do n := n + 1; else goto S; }} }}
             property Low: always n <= MOST; property Tires: up ~> rest; {fairness}"
        )
    };
    let fair = "fairness F: always eventually rest;";
    assert_eq!(verdicts(&diff(&plan(3, fair), &plan(4, ""))), ["violated", "holds", "holds"]);
    let found = diff(&plan(3, ""), &plan(3, fair));
    assert!(verdicts(&found) == ["holds", "violated"] && found.is_ok());
}

#[test]
fn a_fixed_agent_may_not_change_even_for_a_new_action() {
    let plan = |actions, rule| {
        format!(
            "agent A {{ actions {actions}; initial state S {{ else goto S; }} }}
             fixed agent W {{ var hit: bool = false; initial state S {{ {rule} else do hit := !A.a; }} }}"
        )
    };
    let old = plan("a, b", "");
    assert!(diff(&old, &plan("a, b, c", "")).is_ok());
    assert_eq!(diff(&old, &plan("a, b, c", "on A.c do hit := false;")).changed_world, ["W"]);
    assert_eq!(diff(&old, &old.replace("fixed", "")).changed_world, ["W"]);
}

/// The fewest steps after which one plan allows what the other does not, and the fewest after
/// which they stand apart.
fn naive_distances(old: &Plan, new: &Plan) -> [Option<usize>; 2] {
    let mut seen: BTreeSet<(JointState, JointState)> =
        old.initial_states().map(|it| (it.clone(), it)).collect();
    let (mut waiting, mut apart): (VecDeque<_>, _) =
        (seen.iter().cloned().map(|it| (it, 0)).collect(), None);
    while let Some(((a, b), steps)) = waiting.pop_front() {
        for action in old.joint_actions() {
            match (old.next(&a, &action), new.next(&b, &action)) {
                (Some(x), Some(y)) => {
                    apart = apart.or((a != b).then_some(steps));
                    waiting
                        .extend(seen.insert((x.clone(), y.clone())).then_some(((x, y), steps + 1)));
                }
                (None, None) => {}
                _ => return [Some(steps), apart],
            }
        }
    }
    [None, apart]
}

#[test]
fn the_run_is_as_short_as_any_that_tells_the_plans_apart() {
    let mut kinds = BTreeSet::new();
    for seed in 0..120 {
        let dice = &mut Dice::new(seed);
        let (sizes, density) = ([(3, 2), (2, 2), (0, 2)], dice.pick(&[0.8, 1.0]));
        let mut old = dice.plan_with_vars(&sizes, seed as usize % 2, density);
        old.agents
            .iter_mut()
            .zip(["A", "B", "C"])
            .for_each(|(agent, name)| agent.name = name.into());
        let mut new = old.clone();
        let edit = dice.edit(&new).into();
        let is_changed = learn::apply(&mut new, &edit).is_ok_and(|change| !change.rows.is_empty());
        let changes = agents::changes(&Translation::by_names(&old, &new)).unwrap();
        assert_eq!(changes.len(), usize::from(is_changed), "seed {seed}");
        let found = match run::shortest(
            [&old, &new],
            &changes,
            Strategy::default(),
            &Budget::unlimited(),
        ) {
            Run::Only { is_new, trace, .. } => {
                let (own, other) = if is_new { (&new, &old) } else { (&old, &new) };
                assert!(
                    own.is_initial(&trace.prefix[0].state)
                        && trace.replays(own)
                        && !trace.replays(other)
                );
                Some((trace.prefix.len() - 1, trace.prefix.last().unwrap().action.is_some()))
            }
            Run::None => None,
            other => panic!("seed {seed}: {other:?}"),
        };
        let [blocked, apart] = naive_distances(&old, &new);
        assert_eq!(
            found,
            blocked.map(|it| (it, true)).or(apart.map(|it| (it, false))),
            "seed {seed}"
        );
        kinds.insert(found.map(|it| it.1));
    }
    assert_eq!(kinds.len(), 3);
}
