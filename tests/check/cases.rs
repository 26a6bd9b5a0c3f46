//! The plans whose results are known: the reference cases and the examples.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::common::{plans_in, root, run, small_examples};
use crate::each;

fn assert_result(plan: &Path, expected: &Path, flags: &[&str]) {
    let expected = fs::read_to_string(expected).unwrap();
    let expected: Value = serde_json::from_str(&expected).unwrap();
    for mode in ["incremental", "total"] {
        let file = plan.to_str().unwrap();
        let found =
            run(&[&["check", file, "--format", "json", "--stats", "--reverify", mode], flags]
                .concat())
            .exits(if expected["ok"] == true { 0 } else { 1 })
            .json();
        assert_eq!(found["ok"], expected["ok"], "{file} {mode}");
        assert_eq!(found["states"], expected["states"], "{file} {mode}");
        let lists = [
            ("properties", &["name", "class", "initial", "final"][..]),
            ("steps", &["line", "operator", "outcome"]),
        ];
        for (list, fields) in lists {
            for field in fields {
                let both = [&found, &expected].map(|report| each(&report[list], field));
                assert_eq!(both[0], both[1], "{file} {mode}: {field}");
            }
        }
        let broken = each(&expected["steps"], "broken");
        for (violated, broken) in each(&found["steps"], "violated").into_iter().zip(broken) {
            let broken = broken.as_array().unwrap();
            let agrees =
                if violated.is_null() { broken.is_empty() } else { broken.contains(violated) };
            assert!(agrees, "{file} {mode}: {violated} is not among {broken:?}");
        }
    }
}

#[test]
fn every_case_gives_its_result_in_both_modes() {
    for plan in plans_in("tests/cases") {
        assert_result(&plan, &plan.with_extension("json"), &[]);
    }
}

#[test]
fn the_examples_with_variables_give_their_results_in_both_modes() {
    let smaller = ["--const", "SIDE=3", "--const", "ROBOTS=3"];
    for name in ["cliff", "filter-lock", "lake", "lift", "warehouse"] {
        let [plan, expected] =
            [format!("examples/{name}.plan"), format!("tests/cases/examples/{name}.json")]
                .map(|it| root().join(it));
        assert_result(&plan, &expected, if name == "warehouse" { &smaller } else { &[] });
    }
}

#[test]
fn every_example_passes_without_a_warning() {
    for plan in small_examples() {
        for mode in ["incremental", "total"] {
            let file = plan.to_str().unwrap();
            let args = ["check", file, "--format", "json", "--deny-warnings", "--reverify", mode];
            // These two leave their player free to fall, for a shield to restrict.
            let is_unshielded = plan.ends_with("cliff.plan") || plan.ends_with("lake.plan");
            let report = run(&args).exits(is_unshielded.into()).json();
            let codes = each(&report["diagnostics"], "code");
            assert_eq!(codes, vec!["violated-property"; is_unshielded.into()], "{file}");
            assert!(!each(&report["properties"], "name").is_empty(), "{file}");
        }
    }
}

/// Each `refuse` has a comment that says why, and the property that it breaks must be that one.
#[test]
fn the_learning_examples_admit_steps_and_refuse_for_the_reasons_that_they_give() {
    let reasons = [
        ("assistant", &["Approved", "Approved", "Approved", "Reports", "Useful"][..]),
        ("factory-cell", &["Ships", "NoCrash"]),
        ("lossy-channel", &["NoneLost", "NoneRepeated", "Arrives"]),
        ("power-grid", &["CallsGoThrough", "CallsGoThrough"]),
        ("rovers", &["P1", "P2"]),
        ("train-gate", &["Protected", "Warns", "Reopens"]),
    ];
    for (name, expected) in reasons {
        let report = run(&["check", &format!("examples/{name}.plan"), "--format", "json"]).json();
        let violated = each(&report["steps"], "violated").into_iter().filter_map(Value::as_str);
        assert_eq!(violated.collect::<Vec<_>>(), expected, "{name}");
        assert!(each(&report["steps"], "outcome").iter().any(|&it| it == "admitted"), "{name}");
    }
}

#[test]
fn other_constants_give_other_sizes_and_the_same_outcomes() {
    let sizes = [
        ("warehouse", &["SIDE=3", "ROBOTS=2"][..], 72),
        ("filter-lock", &["N=2"], 26),
        ("lift", &["FLOORS=3", "FULL=15"], 640),
    ];
    for (name, constants, states) in sizes {
        let file = format!("examples/{name}.plan");
        let mut args = vec!["check", &file, "--format", "json", "--stats"];
        args.extend(constants.iter().flat_map(|&constant| ["--const", constant]));
        assert_eq!(run(&args).exits(0).json()["states"], states, "{name}");
    }
}
