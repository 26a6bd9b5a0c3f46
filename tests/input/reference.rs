//! The plans in the manual are sound.

use crate::common;

fn plans(page: &str) -> Vec<String> {
    let page = page.replace("\r\n", "\n");
    let blocks = page.split("```plan\n").skip(1);
    blocks.map(|block| block.split_once("```").unwrap().0.to_owned()).collect()
}

/// What `check` says of a plan, which must pass and be formatted.
fn report(plan: &str) -> String {
    common::run_with_input(&["fmt", "--check", "-"], plan).exits(0);
    common::run_with_input(&["check", "--deny-warnings", "-"], plan).exits(0).stdout
}

#[test]
fn each_plan_in_the_reference_passes_and_is_formatted() {
    let plans = plans(include_str!("../../docs/language.md"));
    assert!(!plans.is_empty());
    for plan in plans {
        report(&plan);
    }
}

#[test]
fn each_recipe_has_a_step_admitted_and_one_refused() {
    let plans = plans(include_str!("../../docs/cookbook.md"));
    assert!(plans.len() >= 7);
    for plan in plans {
        let report = report(&plan);
        assert!(report.contains("1 step admitted, 1 refused as expected"), "{report}");
    }
}
