//! `asimovian monitor`.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::json;

use crate::common::{self, Folder};
use crate::{ERRAND, ROVERS};

#[test]
fn a_simulated_run_fits_its_plan_in_each_format() {
    let halts = "agent A { actions a; initial state S { else goto T; } state T { else block; } }";
    for (plan, steps) in [(ROVERS, [50; 3]), (halts, [2, 1, 1])] {
        let folder = Folder::with("a.plan", plan);
        for (format, steps) in ["json", "csv", "tsv"].into_iter().zip(steps) {
            let log = folder.run(&["simulate", "a.plan", "--steps", "50", "--format", format]);
            let args = ["monitor", "a.plan", "-", "--format", "json"];
            let run = folder.run_with_input(&args, log.stdout).exits(0);
            assert_eq!((&run.json()["steps"], &*run.stderr), (&json!(steps), ""), "{format}");
        }
    }
}

#[test]
fn a_departure_names_its_line_its_rule_and_what_was_possible() {
    let folder = Folder::with("a.plan", format!("{ERRAND}property Calm: never rest;"));
    folder.write("a.csv", "Monday\n\ntime;A\n1;leave\n2;leave\n3;rest\n4;walk\n");
    let run = folder.run(&["monitor", "a.plan", "a.csv"]).exits(1);
    let expected = "\
line 5: departs from the plan
  `A` in `AWAY` blocks it by `allow walk;` (a.plan:4)
  in place of `A.leave`, the plan allows `A.walk`
line 6: violates Calm

  kept      Returns  response
  violated  Calm     invariance  on line 6

failed: a.csv: 4 steps, of which line 5 departs from the plan; 1 property violated; 1 property kept
";
    assert_eq!(run.stdout, expected);
    assert_eq!(run.stderr, "note: ignored `time`, which the plan does not name\n");
}

#[test]
fn the_report_leaves_out_what_no_run_can_break() {
    let more = "property Goes: possibly eventually walk; property Lives: never deadlock;";
    let folder = Folder::with("a.plan", format!("{ERRAND}{more}"));
    let args = ["monitor", "a.plan", "-", "--format", "json"];
    let report = folder.run_with_input(&args, "{\"A\": \"leave\"}\n\n{}\n").exits(0).json();
    let properties = json!([{"name": "Returns", "verdict": "pending", "line": 3}]);
    assert_eq!(
        report,
        json!({"format": 1, "ok": true, "steps": 2, "departs": null, "why": null, "properties": properties})
    );
    let run = folder.run_with_input(&args, "A\nrest\nfly\n").exits(2);
    assert_eq!(run.stderr, "error: <stdin>, line 3: `A` has no action `fly`\n");
}

#[test]
fn a_pipe_is_answered_before_it_closes() {
    let folder = Folder::with("a.plan", ERRAND);
    let mut command = common::command(&["monitor", folder.path("a.plan").to_str().unwrap(), "-"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(b"A\nwalk\n").unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert_eq!(first, "line 2: departs from the plan");
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}
