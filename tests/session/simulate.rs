//! `asimovian simulate`.

use asimovian::{Joint, Session};

use crate::ROVERS;
use crate::common::run_with_input;

#[test]
fn a_run_follows_the_final_plan_and_its_seed() {
    let run = |seed| {
        run_with_input(&["simulate", "-", "--steps=50", "--format=json", "--seed", seed], ROVERS)
            .exits(0)
    };
    assert_eq!(run("1").stdout, run("1").stdout);
    assert_ne!(run("1").stdout, run("2").stdout);

    let joint = |names: &serde_json::Value| -> Joint {
        names
            .as_object()
            .unwrap()
            .iter()
            .map(|(agent, name)| (agent, name.as_str().unwrap()))
            .collect()
    };
    let (entries, mut session) = (run("1").json_lines(), Session::load(ROVERS).unwrap());
    assert_eq!((entries.len(), &entries[49]["step"]), (50, &50.into()));
    let mut state = session.start(Some(&joint(&entries[0]["state"]))).unwrap();
    for entry in &entries {
        assert_eq!(state, joint(&entry["state"]));
        state = session.act(&joint(&entry["action"])).unwrap();
    }
}

#[test]
fn a_dead_end_ends_the_run_and_is_named() {
    let plan = "agent Wind { actions blow; }
        agent A { actions go; initial state UP { else goto STUCK; } state STUCK { else block; } }";
    let run = run_with_input(&["simulate", "-", "--steps=9"], plan).exits(0);
    assert_eq!(run.stdout, "    Wind   A\n1   blow   UP    go\n2   -      STUCK -\n");
    assert_eq!(run.stderr, "dead end at step 2: (STUCK) enables nothing\n");
    let entries = run_with_input(&["simulate", "-", "--format=json"], plan).json_lines();
    assert_eq!(entries[1], serde_json::json!({"step": 2, "state": {"A": "STUCK"}, "action": null}));
}

#[test]
fn agents_that_must_agree_with_distant_ones_are_run_all_the_same() {
    let plan = "agent A[i in 0..<80] {
        actions a, b;
        var n: 0..2 = 0;
        initial state S { on a == A[(i + 40) % 80].a do n := (n + 1) % 3; else block; }
    }";
    let args = ["simulate", "-", "--steps", "2", "--format", "json"];
    let steps = crate::common::run_with_input(&args, plan).exits(0).json_lines();
    let does = |agent: usize| &steps[1]["action"][format!("A[{agent}]")];
    assert!((0..40).all(|agent| does(agent) == does(agent + 40)));
    assert!((1..40).any(|agent| does(agent) != does(0)));
    assert_eq!(steps[1]["state"]["A[7].n"], 1);
}
