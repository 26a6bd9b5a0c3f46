//! `check --format sarif`.

use serde_json::{Value, json};

use crate::common::Folder;
use crate::{OVEN, each};

#[test]
fn all_files_go_into_one_log() {
    let folder = Folder::with("good.plan", OVEN);
    folder.write("my plan #2.plan", format!("{OVEN}learn Oven: add HOT -> HOT on burn;\n"));
    folder.write("typo.plan", format!("{OVEN}property P: never bunr;\n"));
    let files = ["good.plan", "./my plan #2.plan", "typo.plan", "missing.plan"];
    let log = folder.run(&[&["check", "--format", "sarif"], &files[..]].concat()).exits(2).json();
    assert_eq!(log["version"], "2.1.0");
    let (run, results) = (&log["runs"][0], &log["runs"][0]["results"]);
    let codes = ["refused-step", "unknown-name", "unreadable-file"];
    assert_eq!(each(results, "ruleId"), codes);
    assert_eq!(each(&run["tool"]["driver"]["rules"], "id"), codes);

    let refusal = &results[0];
    let place = json!({
        "artifactLocation": {"uri": "my%20plan%20%232.plan"},
        "region": {"startLine": 6, "startColumn": 1, "endLine": 6, "endColumn": 36},
    });
    assert_eq!(refusal["level"], "error");
    assert_eq!(refusal["locations"][0]["physicalLocation"], place);
    assert_eq!(refusal["relatedLocations"][0]["physicalLocation"]["region"]["startLine"], 5);
    assert!(refusal["message"]["text"].as_str().unwrap().contains("HOT burn   <- forbidden"));

    let replacement = &results[1]["fixes"][0]["artifactChanges"][0]["replacements"][0];
    assert_eq!(replacement["insertedContent"]["text"], "burn");
    assert_eq!(results[2]["locations"][0]["physicalLocation"]["region"], json!({"startLine": 1}));
}

#[test]
fn a_clean_file_has_an_empty_list_of_results() {
    let log = Folder::with("a.plan", OVEN).run(&["check", "--format", "sarif", "a.plan"]);
    assert_eq!(log.exits(0).json()["runs"][0]["results"], json!([]));
}

fn run_on(folder: &Folder, file: &str) -> Value {
    folder.run(&["check", "--format", "sarif", file]).json()["runs"][0].take()
}

#[test]
fn only_a_check_that_came_to_its_end_is_successful() {
    let folder = Folder::with("violated.plan", format!("{OVEN}property P: never bake;"));
    folder.write("broken.plan", "agent A {");
    for (file, expected) in
        [("violated.plan", true), ("broken.plan", false), ("missing.plan", false)]
    {
        assert_eq!(run_on(&folder, file)["invocations"][0]["executionSuccessful"], expected);
    }
    let results = run_on(&folder, "broken.plan")["results"].to_string();
    assert!(results.contains("`}}`") && !results.contains("`}`"), "{results}");
}

#[test]
fn a_fix_has_the_line_ends_of_its_file_and_a_path_no_dots() {
    let plan =
        "agent A {\n    actions a, b;\n    initial state S {\n        on a goto S;\n    }\n}\n";
    let folder = Folder::with("a.plan", plan.replace('\n', "\r\n"));
    std::fs::create_dir(folder.path("sub")).unwrap();
    let run = run_on(&folder, ".//sub/./../a.plan");
    let change = &run["results"][0]["fixes"][0]["artifactChanges"][0];
    assert_eq!(change["artifactLocation"]["uri"], "a.plan");
    let text = change["replacements"][0]["insertedContent"]["text"].as_str().unwrap();
    assert!(text.contains("\r\n") && !text.replace("\r\n", "").contains('\n'), "{text:?}");
}

#[test]
fn a_flood_is_cut_to_what_a_host_takes_and_keeps_its_errors() {
    let plan = format!("{OVEN}{}property P: never bunr;", "learn {}\n".repeat(25_001));
    let run = run_on(&Folder::with("a.plan", plan), "a.plan");
    assert_eq!(run["results"].as_array().unwrap().len(), 25_000);
    assert_eq!(run["results"][0]["ruleId"], "unknown-name");
    assert!(run["invocations"].to_string().contains("2 are left out"));
}
