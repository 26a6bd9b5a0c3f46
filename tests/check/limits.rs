//! Running out of time or memory, and Ctrl-C.

use serde_json::{Value, json};

use crate::{check_json, each};

/// Four counters of 300 states, which make 8 billion joint states once they are let run.
pub fn counters(are_running: bool) -> String {
    let state = |state: usize| match state {
        0 if !are_running => "initial state s0 { allow rest; else goto s0; }\n".to_owned(),
        0 => "initial state s0 { on tick goto s1; else goto s0; }\n".to_owned(),
        _ => format!(
            "state s{state} {{ on tick goto s{}; else goto s{state}; }}\n",
            (state + 1) % 300
        ),
    };
    let states: String = (0..300).map(state).collect();
    let agents =
        ["A", "B", "C", "D"].map(|it| format!("agent {it} {{ actions rest, tick;\n{states}}}\n"));
    agents.concat() + "property Live: never deadlock;\n"
}

fn verdicts(report: &Value) -> Value {
    json!(["initial", "final"].map(|when| each(&report["properties"], when)))
}

const LIMITS: [(&[&str], &str); 2] = [
    (&["--engine=explicit", "--timeout", "1"], "out-of-time"),
    (&["--engine=explicit", "--max-memory", "300K"], "out-of-memory"),
];

#[test]
fn a_verdict_that_was_reached_is_kept() {
    let plan = counters(true) + "property Still: never A.tick;\nrefuse A: delete action rest;";
    for (limit, code) in LIMITS {
        let report = check_json(&plan, limit).exits(3).json();
        assert_eq!(report["ok"], false);
        assert_eq!(verdicts(&report), json!([["unknown", "violated"], ["unknown", "violated"]]));
        assert_eq!(each(&report["steps"], "outcome"), ["unknown"]);
        assert_eq!(each(&report["diagnostics"], "code"), [code, "violated-property"]);
    }
}

#[test]
fn nothing_is_said_of_a_final_plan_that_was_not_reached() {
    let start = |agent| format!("{agent}: add s0 -> s1 on tick;");
    let [a, b, c, d] = ["A", "B", "C", "D"].map(start);
    let plan =
        counters(false) + &format!("learn {a}\nlearn {{ {b} {c} {d} }}\nlearn A: delete s0 -> s1;");
    let report = check_json(&plan, &["--engine=explicit", "--max-memory", "300K", "--stats"])
        .exits(3)
        .json();
    assert_eq!(verdicts(&report), json!([["holds"], ["unknown"]]));
    assert_eq!(each(&report["steps"], "outcome"), ["admitted", "unknown", "unknown"]);
    let unjudged = &report["steps"][1];
    assert_eq!([&unjudged["operator"], &unjudged["micros"]], [&Value::Null; 2]);
    assert_eq!(report["diagnostics"][0]["labels"][0]["line"], unjudged["line"]);
}

#[test]
fn a_formula_too_complex_for_a_dead_end_is_named_and_memory_is_not_blamed() {
    let plan = format!(
        "agent A {{
            actions ask, wait, halt;
            initial state ON {{ allow ask, wait; else goto ON; }}
            state OFF {{ else block; }}
        }}
        property Late: always (ask -> {}!halt);
        learn A: add ON -> OFF on halt;",
        "next ".repeat(20)
    );
    for engine in ["--engine=explicit", "--engine=symbolic"] {
        let report = check_json(&plan, &[engine]).exits(3).json();
        assert_eq!(verdicts(&report), json!([["holds"], ["unknown"]]));
        let message = "no verdict: `Late` is too complex to judge at a dead end";
        assert_eq!(each(&report["diagnostics"], "message"), [message]);
    }
    let summary = crate::common::run_with_input(&["check", "-"], plan).exits(3).stdout;
    assert!(summary.contains("no verdict, a formula is too complex"), "{summary}");
}

#[cfg(unix)]
mod unix {
    use std::io::{BufRead, BufReader, Write};
    use std::process::{Child, Command, Stdio};

    use super::*;
    use crate::common::{Folder, command};

    fn press_ctrl_c(child: &Child) {
        let kill = format!("kill -INT {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    #[test]
    fn ctrl_c_still_gives_a_report() {
        let folder = Folder::with("huge.plan", counters(true));
        let mut check =
            command(&["check", "--engine=explicit", "--format", "json", "examples/rovers.plan"]);
        let mut child = check.arg(folder.path("huge.plan")).stdout(Stdio::piped()).spawn().unwrap();
        let mut reports = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut next = || serde_json::from_str::<Value>(&reports.next().unwrap().unwrap()).unwrap();
        assert_eq!(next()["ok"], true);
        press_ctrl_c(&child);
        let report = next();
        assert_eq!(verdicts(&report), json!([["unknown"], ["unknown"]]));
        assert_eq!(each(&report["diagnostics"], "code"), ["interrupted"]);
        assert_eq!(child.wait().unwrap().code(), Some(3));
    }

    #[test]
    fn ctrl_c_ends_a_wait_for_input() {
        let mut check = command(&["check", "-"]);
        let mut child = check.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        // More than a pipe holds, so that the binary is reading by the time that this returns.
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&vec![b' '; 2 << 20]).unwrap();
        press_ctrl_c(&child);
        assert_eq!(child.wait().unwrap().code(), Some(3));
    }
}
