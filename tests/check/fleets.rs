//! Plans whose joint states cannot be listed, and the choice of an engine.

use serde_json::{Value, json};

use crate::common::{run, run_with_input};
use crate::{check_json, each};

const RING: &str = "
const N = 16;
agent S[i in 0..<N] {
    actions rest, ask, wait, work, pass;
    let token = S[(i - 1) % N].pass;
    initial(i > 0) state IDLE {
        allow rest, ask;
        on rest & token goto HOLD;
        on ask & token goto WORK;
        on ask & !token goto WAIT;
        else goto IDLE;
    }
    state WAIT { allow wait; on token goto WORK; else goto WAIT; }
    state WORK { allow work; else goto HOLD; }
    initial(i == 0) state HOLD { allow pass; else goto IDLE; }
}
property Alone: always count(i in 0..<N: S[i].work) <= 1;
property Served: S[1].ask ~> S[1].work;
property Passes: never any(i in 0..<N: S[i] is HOLD & !S[i].pass);
";

const STEPS: &str = "
learn S[2]: change IDLE on ask & S[1].pass goto HOLD;
refuse S[3]: change HOLD on true goto WORK;
refuse S[3]: change WORK on true goto IDLE;
";

#[test]
fn a_ring_is_proved_and_its_steps_are_judged_and_audited() {
    let report = check_json(&[RING, STEPS].concat(), &["--engine=symbolic", "--stats", "--audit"])
        .exits(0)
        .json();
    assert_eq!(report["states"], Value::Null);
    assert_eq!(each(&report["properties"], "final"), ["holds"; 3]);
    assert_eq!(report["properties"][2]["proof"], "in 16 parts, each from at most 1 of 16 agents");
    assert_eq!(each(&report["steps"], "outcome"), ["admitted", "refused", "refused"]);
    assert_eq!(report["steps"][2]["violated"], "Served");
}

#[test]
fn a_small_ring_is_counted_and_has_the_same_outcomes_under_each_engine() {
    let outcomes = ["auto", "explicit", "symbolic"].map(|engine| {
        let options = ["--const", "N=4", "--stats", "--engine", engine];
        let report = check_json(&[RING, STEPS].concat(), &options).exits(0).json();
        json!([report["states"].is_u64(), each(&report["steps"], "outcome")])
    });
    let expected = [true, true, false].map(|it| json!([it, ["admitted", "refused", "refused"]]));
    assert_eq!(outcomes, expected);
}

#[test]
fn the_symbolic_engine_takes_over_where_memory_runs_out() {
    let plan = crate::limits::counters(true);
    // The listing ends nearer to some of these than to others.
    for limit in ["250K", "300K", "350K", "600K"] {
        let report = check_json(&plan, &["--max-memory", limit]).exits(0).json();
        assert_eq!(report["properties"][0]["proof"], "from the rows alone");
    }
}

#[test]
fn past_its_budget_it_names_the_property_and_what_it_had_tried() {
    let plan = "
        agent Clock { var n: 0..999999999 = 0; initial state ON { else do n := (n + 7) % 1000000000; } }
        property Late: never Clock.n == 5;";
    let report = check_json(plan, &["--engine", "symbolic", "--timeout", "1"]).exits(3).json();
    assert_eq!(each(&report["properties"], "final"), ["unknown"]);
    let said = report["diagnostics"][0].to_string();
    assert!(said.contains("Late") && said.contains("a proof from 1 of 1 agents"), "{said}");
}

#[test]
fn a_goal_that_needs_an_agent_which_was_left_out_is_not_taken_for_reached() {
    let plan = "agent Boss {
            actions nod, frown;
            initial state NEW { allow nod; else goto OLD; }
            state OLD { allow frown; else goto OLD; }
        }
        agent Worker {
            actions work, rest;
            initial state BUSY { allow work; else goto TIRED; }
            state TIRED { allow rest; else goto BUSY; }
        }
        property Rests: always possibly rest;
        refuse Worker: specialize TIRED -> BUSY without Boss.frown;
        learn Worker: specialize TIRED -> BUSY without Boss.nod;";
    run_with_input(&["check", "-", "--engine=symbolic", "--audit"], plan).exits(0);
}

#[test]
fn the_example_fleet_passes_with_no_flag() {
    let report = run(&["check", "examples/fleet.plan", "--format=json"]).exits(0).json();
    assert_eq!(report["steps"][1]["violated"], "NoneDropped");
    assert_eq!(report["steps"][2]["violated"], "Flows");
}

/// A fleet of the benchmark at another size, with more text.
fn protocol(name: &str, size: usize, more: &str) -> String {
    let path = crate::common::root().join(format!("benches/fleets/{name}.plan"));
    let text = std::fs::read_to_string(path).unwrap();
    text.replace("const N = 8;", &format!("const N = {size};")) + more
}

#[test]
fn a_tree_is_proved_by_lemmas_that_are_mended_after_each_step() {
    let steps = "
        learn Node[5]: change SERVE[0] on grant[0] & releases(10) goto DONE;
        refuse User[8]: change WORK[2] on work goto IDLE;
        refuse User[3]: change IDLE on ask goto WORK[1];";
    let report =
        check_json(&protocol("tree", 16, steps), &["--engine=symbolic", "--audit"]).exits(0).json();
    assert_eq!(each(&report["properties"], "proof"), ["from 31 of 31 agents, a few at a time"; 2]);
    assert_eq!(report["steps"][1]["violated"], "Served");
    assert_eq!(report["steps"][2]["violated"], "Alone");
}

#[test]
fn a_semaphore_is_proved_by_its_count_and_stays_safe_when_a_slot_leaks() {
    let leak = "learn Client[2]: change WAIT on served(2) goto IDLE;";
    let plan = protocol("pool", 12, leak).replace("property Served", "//");
    let report = check_json(&plan, &["--engine=symbolic", "--audit"]).exits(0).json();
    assert_eq!(each(&report["steps"], "outcome"), ["admitted"]);
}

#[test]
fn a_loss_that_takes_exact_timing_is_found() {
    let late = "state WAIT { allow wait; on token goto WORK; else goto WAIT; }
        state ASKED { allow wait; on token & i == 40 goto WAIT; on token & i != 40 goto WORK; else goto WAIT; }";
    let plan = RING.replace("state WAIT { allow wait; on token goto WORK; else goto WAIT; }", late);
    let plan = plan.replace("ask & !token goto WAIT", "ask & !token goto ASKED");
    let report = check_json(&plan, &["--const", "N=48", "--engine=symbolic"]).exits(1).json();
    assert_eq!(each(&report["properties"], "final"), ["holds", "violated", "holds"]);
}

#[test]
fn initial_states_that_are_too_many_to_list_are_not_listed() {
    let plan = "agent A { var x: 0..2147483647; initial state S { else goto S; } }
        property P: never A.x == 2147483647;";
    assert_eq!(each(&check_json(plan, &[]).exits(1).json()["properties"], "final"), ["violated"]);
}

#[test]
fn an_agent_that_copies_many_inputs_is_listed_in_time() {
    let plan = "agent Line[k in 0..<40] { actions lo, hi; }
        agent Log {
            var b[k in 0..<40]: bool = false;
            var n: 0..600 = 0;
            initial state ON { else do b[k in 0..<40] := n == 599 & Line[k].hi, n := (n + 1) % 601; }
        }
        property Wraps: always eventually Log.n == 0;";
    check_json(plan, &["--engine=symbolic"]).exits(0);
}

#[test]
fn fairness_that_each_agent_can_keep_by_itself_needs_no_search() {
    let plan = RING.replace(
        "allow work; else goto HOLD;",
        "allow work, rest; on rest goto HOLD; else goto WORK;",
    ) + "fairness Rests[i in 0..<N]: S[i].work ~> S[i].rest;";
    let plan = plan.replace("property Served", "//");
    let report = check_json(&plan, &["--engine=symbolic", "--audit"]).exits(0).json();
    assert_eq!(report["properties"][2]["proof"], "from the rows alone");
    let step = "refuse S[1]: delete action rest in WORK;";
    let report =
        check_json(&(plan + step), &["--engine=symbolic", "--const", "N=4"]).exits(0).json();
    assert_eq!(report["steps"][0]["violated"], "stays fair");
}
