//! A pass that means nothing, because a premise is never met.

use crate::common::run_with_input;

/// Does `a` and `b` in turn, and never `c`.
const AGENT: &str = "agent A {
    actions a, b, c;
    initial state S { allow a; else goto T; }
    state T { allow b; else goto S; }
}
";

/// The message of each warning about `property`, which must hold, with the text that it points at.
fn warnings(property: &str) -> Vec<String> {
    warnings_on(AGENT, property)
}

fn warnings_on(agents: &str, property: &str) -> Vec<String> {
    let line = format!("property P: {property};");
    let run = run_with_input(&["check", "--format=json", "-"], format!("{agents}{line}"));
    let describe = |warning: &serde_json::Value| {
        let column = warning["labels"][0]["column"].as_u64().unwrap() as usize;
        format!("{} at {}", warning["message"].as_str().unwrap(), &line[column - 1..])
    };
    run.exits(0).json()["diagnostics"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn an_unmet_premise_is_pointed_at() {
    let (silent, assumed) = (
        "`P` holds vacuously: its trigger never fires",
        "`P` holds vacuously: its assumption is never met",
    );
    let first_step = "this has no temporal operator, so only the first step counts";
    for (property, expected) in [
        ("c ~> b", format!("{silent} at c ~> b;")),
        ("always (c -> b)", format!("{silent} at c -> b);")),
        ("always (c -> next b)", format!("{silent} at c -> next b);")),
        ("always (a & next a -> c)", format!("{silent} at a & next a -> c);")),
        (
            "(always eventually c) -> (c ~> b)",
            format!("{assumed} at always eventually c) -> (c ~> b);"),
        ),
        ("b -> always c", format!("{assumed} at b -> always c;")),
        ("(always eventually a) -> (c ~> b)", format!("{silent} at c ~> b);")),
        ("(a ~> b) & (c ~> b)", format!("part of {silent} at c ~> b);")),
        ("false ~> b", format!("{silent} at false ~> b;")),
        ("c -> next a", format!("{assumed} at c -> next a;")),
        ("c -> a", format!("{first_step} at c -> a;{assumed} at c -> a;")),
        (
            "always (a -> c -> b)",
            format!("`P` is true of every plan at always (a -> c -> b);{silent} at c -> b);"),
        ),
        ("always (!c & (c -> b))", format!("part of {silent} at c -> b));")),
        ("always !c & always (c -> b)", format!("part of {silent} at c -> b);")),
        ("eventually a -> always (c -> b)", format!("{silent} at c -> b);")),
        ("always rule; let rule = c -> b", format!("{silent} at c -> b;")),
        ("whole; let whole = always (c -> b)", format!("{silent} at c -> b);")),
    ] {
        assert_eq!(warnings(property).concat(), expected, "{property}");
    }
}

#[test]
fn a_premise_that_is_met_gets_no_warning() {
    for property in [
        "a ~> b",
        "never c",
        "always (a -> A is S)",
        "always (b & next a -> A is T)",
        "a -> next b",
        "(always eventually a) -> (a ~> b)",
        "!always (c -> next b) | next b",
        "always (a | (c -> b))",
        "always ((a -> c) -> b)",
        "never !(c -> b)",
    ] {
        assert_eq!(warnings(property), [""; 0], "{property}");
    }
}

/// Does `a` for ever, or does `b` once and stops.
const MAY_STOP: &str = "agent A {
    actions a, b, c;
    initial state S { allow a, b; on a goto S; else goto DONE; }
    state DONE { else block; }
}
";

#[test]
fn only_an_invariance_has_its_premise_met_by_a_run_that_ends() {
    let vacuous = |property| {
        let mut warnings = warnings_on(MAY_STOP, property);
        warnings.retain(|warning| warning.contains("vacuously"));
        warnings
    };
    for property in ["always (A is DONE -> a)", "always (b -> A is S)", "a ~> a"] {
        assert_eq!(vacuous(property), [""; 0], "{property}");
    }
    let ends = "`P` holds vacuously: its trigger fires only on runs that end at b ~> c;";
    assert_eq!(vacuous("b ~> c"), [ends]);
}

#[test]
fn a_contradiction_is_warned_of_once() {
    assert_eq!(warnings("a & b ~> c"), ["no joint action satisfies this condition at a & b ~> c;"]);
}
