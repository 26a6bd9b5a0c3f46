//! What people see. Each snapshot has the plan above what `check` says of it.

use std::fs;

use crate::OVEN;
use crate::common::{Folder, plans_in, run};

fn transcript(name: &str, plan: &str) -> String {
    let run = Folder::with(name, plan).run(&["check", name]);
    format!("{}{}exit {}", run.stderr, run.stdout, run.code)
}

#[test]
fn each_plan_gets_its_messages() {
    for path in plans_in("tests/check/plans") {
        let plan = fs::read_to_string(&path).unwrap();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let said = transcript(&format!("{name}.plan"), &plan);
        insta::assert_snapshot!(name, format!("{plan}\n────────\n\n{said}"));
    }
}

#[test]
fn a_clean_run_has_a_line_for_each_property_and_step() {
    let run = run(&["check", "tests/cases/rovers.plan"]).exits(0);
    insta::assert_snapshot!(run.stdout);
}

#[test]
fn the_rovers_are_told_why_not() {
    let plan = include_str!("../cases/rovers.plan").replace("refuse", "learn");
    insta::assert_snapshot!(transcript("rovers.plan", &plan));
}

#[test]
fn quiet_leaves_only_what_is_wrong() {
    let clean = run(&["check", "--quiet", "examples/rovers.plan"]).exits(0);
    assert_eq!([clean.stdout, clean.stderr], ["", ""]);
    let broken = run(&["check", "--quiet", "tests/cases/dead-end.plan"]).exits(1);
    assert!(broken.stdout.is_empty() && broken.stderr.starts_with("error[violated-property]"));
}

#[test]
fn a_long_trace_is_folded_around_what_matters() {
    let state = |at: usize| {
        let action = if at == 400 { "ask" } else { "tick" };
        let (initial, next) =
            (if at == 0 { "initial " } else { "" }, if at == 999 { 700 } else { at + 1 });
        format!("    {initial}state s{at} {{ allow {action}; else goto s{next}; }}\n")
    };
    let states: String = (0..1000).map(state).collect();
    let plan = format!(
        "agent A {{\n    actions tick, ask, answer;\n{states}}}\nproperty P: ask ~> answer;"
    );
    insta::assert_snapshot!(transcript("long.plan", &plan));
}

#[test]
fn a_trace_of_80_agents_shows_those_that_matter_and_what_changes() {
    let agent = |at: usize| {
        let [waiting, holding] = if at == 0 { ["", "initial "] } else { ["initial ", ""] };
        format!(
            "agent N{at} {{\n    actions idle, pass;\n    \
            {waiting}state WAIT {{ allow idle; on N{}.pass goto HOLD; else goto WAIT; }}\n    \
            {holding}state HOLD {{ allow pass; else goto WAIT; }}\n}}\n",
            (at + 79) % 80,
        )
    };
    let plan = (0..80).map(agent).collect::<String>()
        + "property Alone: never (N30.pass & N31.pass);\nlearn N30: stay HOLD -> WAIT;\n";
    insta::assert_snapshot!(transcript("ring.plan", &plan));
}

#[test]
fn long_lists_fold_and_keep_their_surprises() {
    let properties: String = (0..40).map(|at| format!("property P{at}: true ~> bake;\n")).collect();
    let harmless = "learn Oven: change HOT on burn block;\n".repeat(600);
    let plan =
        format!("{OVEN}{properties}{harmless}learn Oven: add HOT -> HOT on burn;\n{harmless}");
    insta::assert_snapshot!(transcript("many.plan", &plan));
}
