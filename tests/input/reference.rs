//! The plans in the language reference are sound.

use crate::common;

#[test]
fn each_plan_in_the_reference_passes_and_is_formatted() {
    let page = include_str!("../../docs/language.md").replace("\r\n", "\n");
    let blocks = page.split("```plan\n").skip(1);
    let plans: Vec<_> = blocks.map(|block| block.split_once("```").unwrap().0).collect();
    assert!(!plans.is_empty());
    for plan in plans {
        common::run_with_input(&["check", "--deny-warnings", "-"], plan).exits(0);
        common::run_with_input(&["fmt", "--check", "-"], plan).exits(0);
    }
}
