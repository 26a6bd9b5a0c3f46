//! The JSON report, and the exit codes that go with it.

use serde_json::json;

use crate::common::{Folder, run, run_with_input};
use crate::{OVEN, check_json, each};

#[test]
fn the_report_has_its_documented_shape() {
    let plan = format!(
        "agent Cook {{ actions watch; }}\n{OVEN}\
        learn Oven: generalize HOT -> HOT with burn;\n\
        refuse Oven: delete action burn;\n\
        learn Oven: change HOT on burn block;\n"
    );
    let run = check_json(&plan, &[]).exits(1);
    assert_eq!((run.stdout.lines().count(), &*run.stderr), (1, ""));
    insta::assert_snapshot!(serde_json::to_string_pretty(&run.json()).unwrap());
}

#[test]
fn only_stats_add_what_varies_from_run_to_run() {
    let args = ["check", "examples/factory-cell.plan", "--format", "json"];
    let plain = run(&args).exits(0);
    assert_eq!(plain.stdout, run(&args).stdout);
    let mut timed = run(&[&args[..], &["--stats"]].concat()).json();
    assert!(timed.as_object_mut().unwrap().remove("states").unwrap().is_u64());
    for step in timed["steps"].as_array_mut().unwrap() {
        assert!(step.as_object_mut().unwrap().remove("micros").unwrap().is_f64());
    }
    assert_eq!(timed, plain.json());
}

#[test]
fn a_counterexample_is_of_the_initial_plan_and_may_end_without_an_action() {
    let report = run(&["check", "tests/cases/dead-end.plan", "--format", "json"]).exits(1).json();
    let prefix = json!([
        {"state": {"A": "UP"}, "action": {"A": "boom"}},
        {"state": {"A": "DOWN"}, "action": null},
    ]);
    assert_eq!(report["properties"][2]["counterexample"], json!({"prefix": prefix, "cycle": []}));

    let mended = OVEN.replace("allow bake;", "") + "learn Oven: delete action burn;";
    let report = check_json(&mended, &[]).exits(0).json();
    let property = &report["properties"][0];
    assert_eq!([&property["initial"], &property["final"]], ["violated", "holds"]);
    assert_eq!(property["counterexample"]["prefix"][0]["action"]["Oven"], "burn");
    assert_eq!(each(&report["diagnostics"], "code"), ["mended-violation"]);
    assert_eq!(check_json(&mended, &["--deny-warnings"]).exits(1).json()["ok"], false);
}

#[test]
fn a_file_with_errors_gets_a_report_with_columns_in_characters() {
    let report = check_json(&format!("{OVEN}property \"Größe\": never bunr;"), &["--stats"]);
    let report = report.exits(2).json();
    assert_eq!([&report["properties"], &report["steps"]], [&json!([]); 2]);
    assert_eq!(report.get("states"), Some(&json!(null)));
    let label = &report["diagnostics"][0]["labels"][0];
    assert_eq!(["line", "column", "end_line", "end_column"].map(|it| &label[it]), [6, 25, 6, 29]);
}

#[test]
fn every_one_of_many_refusals_is_reported_with_its_step_and_property() {
    let steps = "learn Oven: generalize HOT -> HOT with burn;\n".repeat(300);
    let report = check_json(&format!("{OVEN}{steps}"), &[]).exits(1).json();
    assert_eq!(each(&report["steps"], "violated"), ["Edible"; 300]);
    assert!(each(&report["steps"], "counterexample").iter().all(|trace| trace.is_object()));
    let labels = each(&report["diagnostics"], "labels");
    let lines: Vec<_> = labels.iter().map(|labels| json!(each(labels, "line"))).collect();
    assert_eq!(lines, (6..306).map(|line| json!([line, 5])).collect::<Vec<_>>());
}

#[test]
fn no_format_passes_a_control_character_on() {
    let name = "a\u{1b}[2J\u{7f}\u{9b}\u{202e}";
    let plan =
        OVEN.replace("burn", &format!("\"{name}\"")).replace("Edible", &format!("\"{name}\""));
    let plan = plan.replace("allow bake;", "");
    for format in ["human", "json", "sarif"] {
        let run = run_with_input(&["check", "-", "--format", format], &plan).exits(1);
        let raw = ['\u{1b}', '\u{7f}', '\u{9b}', '\u{202e}'];
        assert!(!run.stdout.contains(raw) && !run.stderr.contains(raw), "{run:?}");
    }
    assert_eq!(check_json(&plan, &[]).json()["properties"][0]["name"], name);
}

#[test]
fn a_witness_has_the_variables_and_not_the_watchers_actions() {
    let plan = "agent Robot[i in 0..0] {
            actions go;
            var cell: -1..0 = -1;
            initial state ON { else do cell := 0; }
        }
        agent Log { var seen: bool = false; initial state ON { else do seen := true; } }
        property Moves: possibly eventually Log.seen;
        property Stays: never Robot[0].cell > 0 | Log is ON & !Log.seen & Robot[0].cell == 0;";
    let report = check_json(plan, &[]).exits(0).json();
    let step = |cell: i32, seen: bool| {
        let state = json!({"Robot[0]": "ON", "Robot[0].cell": cell, "Log": "ON", "Log.seen": seen});
        json!([{"state": state, "action": {"Robot[0]": "go"}}])
    };
    let expected = json!({"prefix": step(-1, false), "cycle": step(0, true)});
    assert_eq!(report["properties"][0]["witness"], expected);
    assert_eq!(report["properties"][1].get("witness"), None);
}

#[test]
fn a_label_in_an_included_file_names_it() {
    let folder = Folder::with("oven.plan", OVEN);
    folder.write("main.plan", "include \"oven.plan\";\nlearn Oven: add HOT -> HOT on burn;");
    let report = folder.run(&["check", "main.plan", "--format", "json"]).exits(1).json();
    assert_eq!(
        each(&report["diagnostics"][0]["labels"], "file"),
        [&json!(null), &json!("oven.plan")]
    );

    let log = folder.run(&["check", "main.plan", "--format", "sarif"]).exits(1).json();
    let uri = |list: &str| {
        log["runs"][0]["results"][0][list][0]["physicalLocation"]["artifactLocation"]["uri"].clone()
    };
    assert_eq!([uri("locations"), uri("relatedLocations")], ["main.plan", "oven.plan"]);
}
