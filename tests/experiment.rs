//! `asimovian experiment`, at sizes that take no time. Nothing here depends on how long a run took.

#![cfg(feature = "cli")]

pub mod common;

use serde_json::{Value, json};

fn experiment(options: &str) -> common::Run {
    common::run(&["experiment"].into_iter().chain(options.split(' ')).collect::<Vec<_>>())
}

/// `field` at the first size, for each row that `wanted` accepts.
fn column(report: &Value, field: &str, wanted: impl Fn(&Value) -> bool) -> Vec<Value> {
    let rows = report["rows"].as_array().into_iter().flatten().filter(|row| wanted(row));
    rows.map(|row| row["sizes"][0][field].clone()).collect()
}

#[test]
fn the_report_has_the_papers_rows_and_only_inc_gen_r_raises_false_alarms() {
    let report = experiment("--states 5,3 --runs 20 --cap 1e9 --format json").exits(0).json();
    assert_eq!(report["states"], json!([3, 5]));
    for (table, rows) in [(2, 18), (3, 10)] {
        let printed = |row: &Value| row["table"] == table && !row["row"].is_null();
        assert_eq!(column(&report, "seconds", printed).len(), rows);
    }
    assert_eq!(column(&report, "errors", |row| row["algorithm"] == "asimovian").len(), 4);
    assert_eq!(report["hypotheses"][4]["name"], "H5");

    let verifies = |row: &Value| row["part"] != "product";
    let guesses = |row: &Value| row["table"] == 3 && row["row"] == 4;
    let searches = |row: &Value| verifies(row) && !guesses(row) && row["algorithm"] != "table 7";
    assert!(column(&report, "misses", verifies).iter().all(|share| share == 0.0));
    assert!(column(&report, "false_alarms", searches).iter().all(|share| share == 0.0));
    assert!(column(&report, "false_alarms", guesses)[0].as_f64() > Some(0.0));
}

#[test]
fn a_seed_decides_everything_but_the_times() {
    let errors = |options: &str| {
        let report = experiment(&format!("--states 4 --runs 15 --cap 1e9 --format json {options}"));
        column(&report.exits(0).json(), "errors", |_| true)
    };
    assert_eq!(errors("--seed 7"), errors("--seed 7"));
    assert_ne!(errors("--seed 7"), errors("--seed 8"));
    assert_ne!(errors("--seed 7"), errors("--seed 7 --sparse"));
}

#[test]
fn a_row_that_the_cap_cuts_short_says_so() {
    let text = experiment("--states 5 --runs 10 --cap 0").exits(0).stdout;
    let cut: Vec<_> = text.lines().filter(|line| line.ends_with("cut short at 0 s")).collect();
    let numbers: Vec<_> = cut.iter().filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(numbers, ["6", "7", "9", "10"], "{text}");
    assert!(cut.iter().all(|line| line.contains('>')));
    assert!(text.contains("undecided: 3.6 < 3.9 at 5"), "{text}");
    assert!(text.contains("H5 undecided"), "{text}");
}

#[test]
fn impossible_settings_are_errors_and_a_timeout_is_no_verdict() {
    for options in ["--states 1", "--states 101", "--runs 0", "--cap soon"] {
        assert!(experiment(options).exits(2).stderr.contains("invalid value"));
    }
    assert_eq!(experiment("--timeout 0").exits(3).stdout, "");
}
