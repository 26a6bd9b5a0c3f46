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
    let report = check_json(&plan, &["--max-memory", "300K"]).exits(0).json();
    assert_eq!(report["properties"][0]["proof"], "from the rows alone");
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
