//! Inputs that are built to be deep, long or exponential. Each gets its verdict, or is refused by
//! the name of a limit.

use std::process::Command;

use serde_json::Value;

use crate::common::{self, Folder, Run};

const AGENT: &str = "agent A { actions a, b; initial state S { allow a; else goto S; } }\n";

/// Runs the binary on `plan` within 2 GiB and, if it is optimised, 10 seconds of processor time.
fn run_capped(args: &[&str], plan: &str) -> Run {
    let folder = Folder::with("hard.plan", plan);
    let mut command = Command::new(common::BINARY);
    if cfg!(target_os = "linux") {
        let time = if cfg!(debug_assertions) { "" } else { "ulimit -t 10 &&" };
        command = Command::new("sh");
        command.args(["-c", &format!("ulimit -v 2097152 && {time} exec \"$0\" \"$@\"")]);
        command.arg(common::BINARY);
    }
    common::finish(command.args(args).arg(folder.path("hard.plan")), b"")
}

#[track_caller]
fn report(plan: &str, exit: i32) -> Value {
    run_capped(&["check", "--stats", "--format", "json"], plan).exits(exit).json()
}

#[track_caller]
fn assert_verdicts(plan: &str, expected: &[&str]) -> Value {
    let report = report(plan, i32::from(expected.contains(&"violated")));
    let properties = report["properties"].as_array().unwrap();
    assert_eq!(
        properties.iter().map(|it| &it["final"]).collect::<Vec<_>>(),
        expected.iter().collect::<Vec<_>>()
    );
    report
}

#[track_caller]
fn assert_refused(plan: &str, code: &str) {
    let run = run_capped(&["check"], plan).exits(2);
    assert!(run.stderr.contains(&format!("error[{code}]")), "{run:?}");
    assert!(run.stderr.len() < 20_000, "the message is not cut short");
}

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

#[test]
fn deep_nesting_is_refused() {
    for (opener, closer) in [("(", ")"), ("!", "")] {
        let (openers, closers) = (opener.repeat(200_000), closer.repeat(200_000));
        assert_refused(&format!("{AGENT}property P: {openers}a{closers};"), "nesting-too-deep");
    }
}

#[test]
fn nesting_up_to_the_limit_is_checked() {
    let properties = [
        format!("{}a{}", "(".repeat(1000), ")".repeat(1000)),
        format!("{}a", "!".repeat(999)),
        format!("{}a", "next ".repeat(1000)),
    ];
    let text = joined(3, "\n", |i| format!("property P{i}: {};", properties[i]));
    assert_verdicts(&format!("{AGENT}{text}"), &["holds", "violated", "holds"]);
}

#[test]
fn a_flat_disjunction_is_legal() {
    let actions = joined(20_001, ", ", |i| format!("a{i}"));
    let most = joined(20_000, " | ", |i| format!("a{i}"));
    let plan = format!(
        "agent A {{ actions {actions}; initial state S {{ on {most} goto S; else block; }} }}
        property Most: always ({most}); property Last: eventually a20000;"
    );
    assert_verdicts(&plan, &["holds", "violated"]);
}

#[test]
fn lets_that_double_are_not_expanded() {
    let doubling = |first: &str, twice: &str| {
        let lets = joined(80, "\n", |i| {
            format!("let x{} = {};", i + 1, twice.replace('#', &format!("x{i}")))
        });
        format!("{AGENT}let x0 = {first};\n{lets}\nproperty P: always x80;")
    };
    assert_verdicts(&doubling("a", "# & (# | b)"), &["holds"]);
    assert_verdicts(&doubling("eventually b", "# | #"), &["violated"]);
}

#[test]
fn a_long_cycle_is_legal() {
    const STATES: usize = 200_000;
    let states =
        joined(STATES, "\n", |i| format!("state s{i} {{ else goto s{}; }}", (i + 1) % STATES));
    let plan = format!("agent A {{ actions a; initial {states} }} property P: a ~> A is s199999;");
    assert_eq!(assert_verdicts(&plan, &["holds"])["states"], STATES);
}

#[test]
fn an_exponential_automaton_is_refused() {
    let formula = format!("possibly always (a <-> {}a)", "next ".repeat(40));
    assert_refused(&format!("{AGENT}property P: {formula};"), "automaton-too-large");
}

#[test]
fn a_guard_over_forty_agents_is_legal() {
    let others = joined(40, "\n", |i| format!("agent E{i} {{ actions yes, no; }}"));
    let all = joined(40, " & ", |i| format!("E{i}.yes"));
    let plan = format!(
        "{others} agent A {{ actions a; initial state S {{ on {all} goto T; else goto S; }}
            state T {{ else goto T; }} }}
        property Waits: never A is T; property Stays: A is T ~> A is T;"
    );
    assert_eq!(assert_verdicts(&plan, &["violated", "holds"])["states"], 2);
}

#[test]
fn a_guard_with_an_exponential_table_gets_its_verdict() {
    let others = joined(60, "\n", |i| format!("agent E{i} {{ actions yes, no; }}"));
    let pairs = joined(30, " | ", |i| format!("E{i}.yes & E{}.yes", i + 30));
    let plan = |rules: &str| {
        format!(
            "{others} let pair = {pairs};
            agent A {{ actions a; initial state S {{ {rules} }} state T {{ else goto S; }} }}
            property P: never (pair & A is S); property Q: never A is T;"
        )
    };
    assert_verdicts(&plan("on pair goto T; else goto S;"), &["violated", "violated"]);
    assert_verdicts(&plan("on !pair goto S; else block;"), &["holds", "holds"]);
}

#[test]
fn a_megabyte_on_one_line_is_read_and_not_shown_back() {
    let name = "n".repeat(100);
    let line = joined(10_000, " ", |i| format!("let {name}{i} = a;"));
    assert_verdicts(&format!("{AGENT}{line} property P: always a;"), &["holds"]);
    assert_refused(&format!("{AGENT}{line} property P: always;"), "unexpected-token");
    assert_refused(&format!("{AGENT}property P: {};", name.repeat(10_000)), "unknown-name");
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    assert_refused(&"let a = ;\n".repeat(100_000), "unexpected-token");
    let unknown = joined(10_000, "\n", |i| format!("property P{i}: never missing;"));
    assert_refused(&format!("{AGENT}{unknown}"), "unknown-name");
}
