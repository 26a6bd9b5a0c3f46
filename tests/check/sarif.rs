//! `check --format sarif`.

use serde_json::json;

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
