mod dialects;
mod readings;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::model::Plan;
use crate::model::learn::apply;
use crate::session::Document;

const ROLES: Roles = Roles { agent: "M", environment: "E" };

fn read_dot(dot: &str, hints: &Hints) -> (Option<Machine>, Vec<Diagnostic>) {
    read(SourceId::FIRST, &Source::new("m.dot", dot), hints)
}

fn machine(dot: &str) -> Machine {
    let (machine, diagnostics) = read_dot(dot, &Hints::default());
    machine.unwrap_or_else(|| panic!("{dot}: {diagnostics:?}"))
}

/// The written plan, which must lower without a warning.
fn lowered(machine: &Machine) -> Document {
    let text = write_plan(machine, &ROLES).unwrap();
    let document = Document::read(Source::new("m.plan", &text)).unwrap();
    assert_eq!(document.warnings[..], [], "{text}");
    document
}

/// The initial states, and then every entry of the last agent's table.
fn entries(plan: &Plan) -> Vec<String> {
    let agent = plan.agents.last().unwrap();
    let mut entries = Vec::new();
    for ((_, state), row) in agent.states.iter().zip(&agent.rows) {
        for action in plan.joint_actions() {
            let names: Vec<_> = action.iter().map(|(id, own)| &plan[id].actions[own]).collect();
            let entry =
                |target| format!("{state} <{}> {}", names.join("> <"), &agent.states[target]);
            entries.extend(row.as_table().unwrap().get(&action).map(entry));
        }
    }
    entries.sort();
    entries.splice(0..0, agent.initial.iter().map(|&state| agent.states[state].to_owned()));
    entries
}

#[track_caller]
fn assert_imports(body: &str, expected: &str) {
    let document = lowered(&machine(&format!("digraph {{ {body} }}")));
    assert_eq!(entries(&document.lowered.plan).join("; "), expected, "{body}");
}

/// The code of each diagnostic, and the text under each of its labels.
fn complaints(dot: &str, hints: &Hints) -> String {
    let describe = |diagnostic: &Diagnostic| {
        let labelled =
            diagnostic.labels.iter().map(|label| format!(" `{}`", &dot[label.span.range()]));
        format!("{}{}", diagnostic.code.name, labelled.collect::<String>())
    };
    read_dot(dot, hints).1.iter().map(describe).collect::<Vec<_>>().join("; ")
}

#[test]
fn the_whole_grammar_is_read() {
    let dot = "# 1 \"a preprocessor's line\"\nSTRICT DiGraph \"a/b\" { /* a -> z */ rankdir = LR // a -> z\n\
        Graph [label = \"x\"] 1:p:n -> -2.5:s [color = blue; label = \"i\" + \"n/o\\\nut\"][a = b,] };";
    assert_eq!(entries(&lowered(&machine(dot)).lowered.plan), ["1", "1 <in> <out> -2.5"]);
    assert_imports("a -> b -> \"a\" [label=x]", "a; a <x> b; b <x> a");
    assert_imports("a, b -> c [label=6D00]", "a; a <6D00> c; b <6D00> c");
    assert_imports("{a b a} -> subgraph s {c} -> a [label=x]", "a; a <x> c; b <x> c; c <x> a");
    assert_imports("a -> {b -> b [label=y]} [label=x]", "a; a <x> b; b <y> b");
    assert_imports("subgraph s {a} subgraph s {b} -> c [label=x]", "a; a <x> c; b <x> c");
}

#[test]
fn defaults_reach_only_what_follows_them_in_their_scope() {
    assert_imports(
        "edge [label=x] a -> b { edge [label=y] b -> a } b -> b  a -> a [label=z]",
        "a; a <x> b; a <z> a; b <x> b; b <y> a",
    );
    assert_imports("subgraph s { edge [label=y] } subgraph s { a -> a }", "a; a <y> a");
    let dot =
        "digraph { a; node [shape=doublecircle] a b; node [shape=circle] a -> b -> c [label=x] }";
    let accepting: Vec<_> = machine(dot).states.iter().map(|state| state.is_accepting).collect();
    assert_eq!(accepting, [false, true, false]);
}

#[test]
fn mealy_labels_come_in_many_forms() {
    for (label, expected) in [
        (r#""a/b""#, "<a> <b>"),
        (r#"" a /  b ""#, "<a> <b>"),
        (r#""SYN+ACK(V,V,0)/x|y; z""#, "<SYN+ACK(V,V,0)> <x|y; z>"),
        (r#""GET /x / 200/OK""#, "<GET /x> <200/OK>"),
        (r#""pub(a/b)/ack""#, "<pub(a/b)> <ack>"),
        (r#"":-(/sad""#, "<:-(> <sad>"),
        (r#""a/N/A""#, "<a> <N/A>"),
        (r#""a/""#, "<a> <>"),
        (r#""is/next""#, "<is> <next>"),
        (r#""\"q\"/\\""#, r#"<"q"> <\>"#),
        ("\"e\u{301}\u{a0}x\u{a0}/\tb\"", "<é x> <b>"),
        ("<<b>a</b> / &lt;&#x41;&amp;&b>", "<a> <<A&&b>"),
        (
            "<<TABLE border=\"0\">\n<TR> <TD>a/b</TD><TD>/</TD><TD>c</TD> </TR>\n</TABLE>>",
            "<a/b> <c>",
        ),
        ("<<table><tr><td>a</td><td>b</td></tr></table>>", "<a> <b>"),
        (r#""a/b\nc/d\l""#, "<a> <b> s; s <c> <d>"),
        ("<a/b<br/>c/d>", "<a> <b> s; s <c> <d>"),
        ("<a | b<br />x / y>", "<a> <x / y> s; s <b> <x / y>"),
    ] {
        assert_imports(&format!("s -> s [label={label}]"), &format!("s; s {expected} s"));
    }
}

#[test]
fn a_moore_machine_gives_the_output_of_the_state_that_it_enters() {
    for [first, second] in [
        [r#""{ s0 | N/A }""#, r#""{<name> s1|on}""#],
        [r#""s0|N/A""#, r#""\N|on""#],
        [r#""0 / N/A""#, r#""1/on""#],
        [r#""s0\nN/A""#, r#""s1\non""#],
        [r#""N/A""#, "on"],
        ["<<table><tr><td>s0</td><td>N/A</td></tr></table>>", "<s1<br/>on>"],
    ] {
        assert_imports(
            &format!(
                "s0 [label={first}] s1 [label={second} shape=circle] s0 -> s1 -> s0 [label=a]"
            ),
            "s0; s0 <a> <on> s1; s1 <a> <N/A> s0",
        );
    }
}

#[test]
fn a_dfa_says_which_states_accept() {
    let dot = "digraph { a -> b -> c [label=accepting] b [shape=doublecircle] c [peripheries=2] }";
    let text = write_plan(&machine(dot), &ROLES).unwrap();
    assert!(text.ends_with("}\n\nlet accepting = M is b | M is c;\n"), "{text}");
    assert_eq!(lowered(&machine(dot)).lowered.plan.agents.len(), 1);
}

#[test]
fn the_start_is_marked_in_many_ways() {
    for (marks, start) in [
        ("__start0 -> b", "b"),
        ("__start -> b [label=go] a [color=red]", "b"),
        ("b [color=Red]", "b"),
        ("init [shape=point] init -> b", "b"),
        ("\"\" -> b  a -> b [style=invis]", "b"),
        ("__start0 -> b __start1 -> a", "a; b"),
    ] {
        assert_imports(&format!("a -> b [label=x] {marks}"), &format!("{start}; a <x> b"));
    }
}

#[test]
fn a_guess_is_said_and_a_hint_settles_it() {
    let dot = "digraph { a [label=x] b [label=y] a -> b [label=i] }";
    assert_eq!(complaints(dot, &Hints::default()), "guessed-kind; guessed-start `a`");
    let hints = Hints { kind: Some(Kind::Dfa), initial: vec!["b".into()], ..Hints::default() };
    let (machine, diagnostics) = read_dot(dot, &hints);
    assert_eq!(diagnostics, []);
    assert_eq!(entries(&lowered(&machine.unwrap()).lowered.plan), ["b", "a <i> b"]);
    assert_eq!(complaints(dot, &Hints { initial: vec!["x".into()], ..hints }), "unknown-start");
}

#[test]
fn only_one_input_and_output_with_two_targets_is_ambiguous() {
    assert_imports(
        r#"a -> a [label="i/x"] a -> b [label="i/y"] a -> b [label="i / y"]"#,
        "a; a <i> <x> a; a <i> <y> b",
    );
    assert_eq!(
        complaints(
            r#"digraph { a -> a [label="i/x"]; a -> b [label="i / x"] }"#,
            &Hints::default()
        ),
        r#"ambiguous-transition `a -> a [label="i/x"]` `a -> b [label="i / x"]`"#
    );
}

#[test]
fn each_fault_points_at_its_cause() {
    for (dot, expected) in [
        ("graph { a -- b }", "not-a-machine `graph`"),
        ("digraph { a }", "not-a-machine"),
        ("digraph {} digraph {}", "not-a-machine `digraph`"),
        ("agent A {}", "dot-syntax `agent`"),
        ("digraph { a -- b }", "dot-syntax `--`"),
        ("digraph { a -> }", "dot-syntax `}`"),
        ("digraph { { a ", "dot-syntax `` `{`"),
        ("digraph { node -> a }", "dot-syntax `->`"),
        ("digraph { a [label=x/y] }", "dot-syntax `/`"),
        ("digraph { a [label=\"x] }", "dot-syntax `\"`"),
        ("digraph { a [label=<<b>] }", "dot-syntax `<`"),
        ("digraph { /* a }", "dot-syntax `/*`"),
        ("digraph { a [label=“x”] }", "dot-syntax `“`"),
        ("digraph { a –> b }", "dot-syntax `–`"),
        ("digraph { a -> b [label=x] b -> a }", "unreadable-label `b -> a`"),
        ("digraph { a -> b [label=\"x/y\"] b -> a [label=z] }", "unreadable-label `z`"),
        ("digraph { a [label=\"a|x\"] a -> b [label=i] }", "unreadable-label `b`"),
        ("digraph { a -> a [label=\"\u{1b}\"] }", "unreadable-label `\"\u{1b}\"`"),
    ] {
        assert_eq!(complaints(dot, &Hints::default()), expected, "{dot}");
    }
}

#[test]
fn depth_costs_no_stack_and_breadth_has_a_limit() {
    let depth = 100_000;
    assert_imports(
        &format!("{}a -> a [label=x]{}", "{".repeat(depth), "}".repeat(depth)),
        "a; a <x> a",
    );
    let nodes: String = (0..2000).map(|node| format!("{node} ")).collect();
    let complaint =
        complaints(&format!("digraph {{ {{{nodes}}} -> {{{nodes}}} }}"), &Hints::default());
    assert!(complaint.starts_with("machine-too-large"));
}

/// A partial Mealy machine in which every state, input and output occurs, and its entries.
fn random_machine(random: &mut ChaCha8Rng) -> (String, Vec<String>) {
    let (states, inputs, outputs) = (["0", "state", "a b"], ["F", "x(1)", "E"], ["true", "M", "é"]);
    let mut dot = String::from("digraph { __start0 -> 0; 0; state; \"a b\"\n");
    let mut entries = vec!["0".to_owned()];
    for cell in 0..27 {
        let (state, input, output) = (states[cell / 9], inputs[cell / 3 % 3], outputs[cell % 3]);
        if cell % 13 == 0 || random.random_bool(0.4) {
            let target = states[random.random_range(0..3_u32) as usize];
            dot += &format!("\"{state}\" -> \"{target}\" [label=\"{input}/{output}\"]\n");
            entries.push(format!("{state} <{input}> <{output}> {target}"));
        }
    }
    entries[1..].sort();
    (dot + "}", entries)
}

#[test]
fn a_revision_turns_one_imported_machine_into_another() {
    let mut random = ChaCha8Rng::seed_from_u64(8);
    for _ in 0..100 {
        let [(old, old_entries), (new, new_entries)] =
            [(); 2].map(|()| random_machine(&mut random));
        let mut plan = lowered(&machine(&old)).lowered.plan.clone();
        assert_eq!(entries(&plan), old_entries);
        let step = revise(&plan, &machine(&new), Casting::default(), None).unwrap();
        apply(&mut plan, &step).unwrap();
        assert_eq!(entries(&plan), new_entries);
        assert_eq!(revise(&plan, &machine(&new), Casting::default(), None).unwrap().edits, []);
    }
}

#[test]
fn what_no_step_can_change_is_an_error() {
    let old =
        lowered(&machine("digraph { __start -> a  a -> b [label=x] b [shape=doublecircle] }"));
    let Document { lowered, .. } = old;
    for (change, message) in [
        (
            "a -> c [label=x] c [shape=doublecircle]",
            "the machine and the plan differ on whether `c` accepts",
        ),
        ("a -> b [label=y]", "`M` has no action `y`"),
        ("a -> b [label=x] __start -> b", "`a` is initial in the plan, but not in the machine"),
        ("b -> b [label=x]", "the machine lacks an initial state of `M`"),
        (
            "a -> b [label=x] a [shape=doublecircle]",
            "the machine and the plan differ on whether `a` accepts",
        ),
    ] {
        let new = machine(&format!("digraph {{ {change} b [shape=doublecircle] }}"));
        let errors =
            revise(&lowered.plan, &new, Casting::default(), lowered.scope.condition("accepting"));
        assert_eq!(errors.unwrap_err()[0].message, message);
    }
}
