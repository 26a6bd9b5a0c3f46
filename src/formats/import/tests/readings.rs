//! Labels and drawings that can be read in two ways.

use super::*;

/// The entries, and then the code of each diagnostic.
#[track_caller]
pub fn read_with(dot: &str, hints: &Hints) -> String {
    let (machine, diagnostics) = read_dot(dot, hints);
    let entries = machine.map(|machine| entries(&lowered(&machine).lowered.plan).join("; "));
    let codes = diagnostics.iter().map(|diagnostic| format!(" [{}]", diagnostic.code.name));
    entries.unwrap_or_default() + &codes.collect::<String>()
}

#[track_caller]
fn assert_reads(body: &str, hints: &Hints, expected: &str) {
    assert_eq!(
        read_with(&format!("digraph {{ __start0 -> a; {body} }}"), hints),
        expected,
        "{body}"
    );
}

fn dfa() -> Hints {
    Hints { kind: Some(Kind::Dfa), ..Hints::default() }
}

fn literal() -> Hints {
    Hints { literal: true, ..dfa() }
}

#[test]
fn a_list_is_split_if_its_parts_are_inputs_elsewhere() {
    for separator in [", ", ",", " | ", "|", "; ", " "] {
        let list = format!("a -> b [label=\"x{separator}y\"]");
        let whole = format!("a; a <x{separator}y> b");
        assert_reads(
            &format!("{list} b -> a [label=x] b -> b [label=y]"),
            &dfa(),
            "a; a <x> b; a <y> b; b <x> a; b <y> b [guessed-label]",
        );
        assert_reads(&list, &dfa(), &format!("{whole} [guessed-label]"));
        assert_reads(&list, &literal(), &whole);
        let split = Hints { split: vec![separator.into()], ..dfa() };
        assert_reads(&list, &split, "a; a <x> b; a <y> b");
    }
    assert_reads(
        r#"a -> b [label="f(x, y)"] a -> a [label="','"]"#,
        &dfa(),
        "a; a <','> a; a <f(x, y)> b",
    );
}

#[test]
fn a_mealy_machine_lists_inputs_or_pairs() {
    let others = r#"b -> b [label="i/x"] b -> b [label="j/x"]"#;
    for (list, second) in
        [("i, j / x", "x"), ("i/x, j/y", "y"), ("i / x | j / y", "y"), ("i/x j/y", "y")]
    {
        assert_reads(
            &format!("a -> b [label=\"{list}\"] {others}"),
            &Hints::default(),
            &format!(
                "a; a <i> <x> b; a <j> <{second}> b; b <i> <x> b; b <j> <x> b [guessed-label]"
            ),
        );
    }
    assert_reads(r#"a -> b [label="i / x, y"]"#, &Hints::default(), "a; a <i> <x, y> b");
}

#[test]
fn other_is_what_a_state_does_not_list() {
    let body = |word| format!("a -> b [label=x] a -> a [label=\"{word}\"] b -> a [label=y]");
    for word in ["Other", "else", "*"] {
        assert_reads(&body(word), &dfa(), "a; a <x> b; a <y> a; b <y> a [guessed-label]");
    }
    assert_reads(&body("other"), &literal(), "a; a <other> a; a <x> b; b <y> a");
    let rest = Hints { other: Some("rest".into()), ..dfa() };
    assert_reads(&body("rest"), &rest, "a; a <x> b; a <y> a; b <y> a");
    assert_reads(&body("other"), &rest, " [unreadable-label]");
    assert_reads("a -> b [label=x] a -> a [label=other]", &dfa(), "a; a <other> a; a <x> b");
}

#[test]
fn the_nodes_say_whether_a_slash_is_part_of_a_symbol() {
    for (body, expected) in [
        (r#"a -> b [label="GET /x"] b [shape=doublecircle]"#, "a <GET /x> b"),
        (r#"a -> b [label="p/q"] a [label="a|off"] b [label="b|on"]"#, "a <p/q> <on> b"),
        (r#"a -> b [label="p/q"] a [label=on] b [label=on]"#, "a <p/q> <on> b"),
        (r#"a -> b [label="p / q"] a [shape=doublecircle]"#, "a <p> <q> b"),
    ] {
        assert_reads(body, &Hints::default(), &format!("a; {expected} [guessed-kind]"));
    }
}

#[test]
fn probabilities_are_dropped_aloud() {
    let moore = Hints { kind: Some(Kind::Moore), ..Hints::default() };
    for (label, input) in [("toss:0.5", "toss"), ("toss : 0.5", "toss"), ("0.5", "step")] {
        assert_reads(
            &format!("a [label=h] b [label=t] a -> {{a b}} [label=\"{label}\"]"),
            &moore,
            &format!("a; a <{input}> <h> a; a <{input}> <t> b [partly-imported]"),
        );
    }
    let mealy = r#"a -> a [label="i/x:0.25"] a -> b [label="i/y:0.75"]"#;
    assert_reads(mealy, &Hints::default(), "a; a <i> <x> a; a <i> <y> b [partly-imported]");
    assert_reads(
        r#"a -> a [label="bit:0"] a -> b [label="bit:1"]"#,
        &dfa(),
        "a; a <bit:0> a; a <bit:1> b",
    );
}

#[test]
fn conditions_become_guards_on_two_valued_inputs() {
    let body = r#"a -> b [label="p && ~(q || false)"] a -> a [label="q"]"#;
    let entries = "a; a <no> <yes> <read> a; a <yes> <no> <read> b; a <yes> <yes> <read> a";
    assert_reads(body, &dfa(), &format!("{entries} [guessed-label]"));
    let conditions = Hints { conditions: true, ..Hints::default() };
    assert_reads(
        r#"a -> b [label="p | q / x"] a -> a [label="p & q / y"]"#,
        &conditions,
        "a; a <no> <yes> <x> b; a <yes> <no> <x> b; a <yes> <yes> <x> b; a <yes> <yes> <y> a",
    );
    assert_reads(
        r#"a -> b [label="!p"] a -> a [label=q]"#,
        &dfa(),
        " [guessed-label] [ambiguous-transition]",
    );
    assert_reads(r#"a -> b [label="!p / x & !y"]"#, &Hints::default(), " [unreadable-label]");
    assert_reads(
        r#"a -> b [label="!p"] a -> a [label="?q"]"#,
        &dfa(),
        "a; a <!p> b; a <?q> a [guessed-label]",
    );
    assert_reads(r#"a -> b [label="!p"]"#, &literal(), "a; a <!p> b");
}

#[test]
fn a_machine_with_conditions_can_be_revised() {
    let [old, new] =
        ["p & !q", "!p | q"].map(|on| machine(&format!("digraph {{ a -> b [label=\"{on}\"] }}")));
    let mut plan = lowered(&old).lowered.plan.clone();
    let step = revise(&plan, &new, Casting::default(), None).unwrap();
    apply(&mut plan, &step).unwrap();
    assert_eq!(entries(&plan), entries(&lowered(&new).lowered.plan));
}

#[test]
fn what_may_be_no_plain_symbol_gets_a_warning() {
    for (label, input) in
        [("&epsilon;", "ε"), ("a-z", "a-z"), ("go [ok]", "go [ok]"), ("x\\y", "xy")]
    {
        assert_reads(
            &format!("a -> b [label=\"{label}\"]"),
            &dfa(),
            &format!("a; a <{input}> b [guessed-label]"),
        );
    }
    assert_reads(
        r#"a -> b [label="i/x/y"]"#,
        &Hints::default(),
        "a; a <i> <x/y> b [guessed-label]",
    );
}

#[test]
fn a_graph_is_read_as_graphviz_draws_it() {
    for (body, expected) in [
        (r#"a -> b [label="x&lt;caf&eacute;&amp;lt;"]"#, "a <x<café&lt;> b [guessed-label]"),
        ("a -> b [label=<x<!-- <b>not</b> drawn -->y>]", "a <xy> b"),
        (r#"a -> {b c} [label="to_\H"]"#, "a <to_b> b; a <to_c> c"),
        ("a -> b [dir=back label=x]", "b <x> a"),
        ("a -> b [dir=both label=x]", "a <x> b; b <x> a"),
        ("a -> b [dir=both arrowhead=none label=x]", "b <x> a"),
        ("a -> b [dir=none label=x]", "a <x> b [partly-imported]"),
        (
            "a -> b [key=k label=x] a -> b [key=k label=y] b -> a [key=k label=z]",
            "a <y> b; b <z> a",
        ),
        ("a -> b [key=k label=x] edge [label=y] a -> b [key=k]", "a <x> b"),
        ("a -> b [xlabel=x] b -> a [taillabel=y]", "a <x> b; b <y> a"),
        ("a -> b [label=x] b -> a [label=y style=invis]", "a <x> b [partly-imported]"),
        ("a -> __started -> a [label=x]", "__started <x> a; a <x> __started"),
    ] {
        assert_reads(body, &dfa(), &format!("a; {expected}"));
    }
    let strict = "strict digraph { __start -> a; a -> a [label=x] a -> a [label=y] }";
    assert_eq!(read_with(strict, &dfa()), "a; a <x> a; a <y> a [guessed-label]");
}

#[test]
fn a_marker_is_a_node_that_nothing_enters() {
    let read =
        |marks, hints: &Hints| read_with(&format!("digraph {{ a -> b [label=x] {marks} }}"), hints);
    for marks in [
        "m [style=invisible] m -> b",
        "m [shape=none] m -> b",
        "m -> b",
        "b [root=true]",
        "b -> m [dir=back]",
    ] {
        assert_eq!(read(marks, &dfa()), "b; a <x> b", "{marks}");
    }
    let labelled = "m [shape=point] m -> b [label=y]";
    assert_eq!(read(labelled, &dfa()), "b; a <x> b [partly-imported]");
    assert_eq!(
        read(labelled, &Hints { initial: vec!["m".into()], ..dfa() }),
        "m; a <x> b; m <y> b"
    );
}
