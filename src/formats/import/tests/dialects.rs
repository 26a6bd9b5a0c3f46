//! Small machines, each written in the manner of one tool.

use super::readings::read_with;
use super::*;

#[track_caller]
fn assert_reads(dot: &str, expected: &str) {
    assert_eq!(read_with(dot, &Hints::default()), expected, "{dot}");
}

#[test]
fn learnlib_and_aalpy() {
    assert_reads(
        r#"digraph g { s0 [shape="circle" label="0"]; s1 [shape="circle" label="1"];
            s0 -> s1 [label="open / ok"]; __start0 [label="" shape="none" width="0"]; __start0 -> s0; }"#,
        "s0; s0 <open> <ok> s1",
    );
    assert_reads(
        r#"digraph mdp { q0 [label=dry]; q1 [label=wet]; q2 [label=dry];
            q0 -> q1 [label="wait:0.3"]; q0 -> q2 [label="wait:0.7"]; q1 -> q0 [label="mop:1"];
            __start0 [label="", shape=none]; __start0 -> q0 [label=""]; }"#,
        "q0; q0 <wait> <dry> q2; q0 <wait> <wet> q1; q1 <mop> <dry> q0 [partly-imported]",
    );
}

#[test]
fn pysimpleautomata() {
    assert_reads(
        r#"digraph { fake0 [style=invisible] fake1 [style=invisible] t [root=true shape=doublecircle]
            "('s', 1)" [root=true] fake0 -> t [style=bold] fake1 -> "('s', 1)" [style=bold]
            "('s', 1)" -> t [label="5c"] }"#,
        "t; ('s', 1); ('s', 1) <5c> t",
    );
}

#[test]
fn pytransitions() {
    let dot = |edge| {
        format!(
            r#"digraph "State Machine" {{ node [color=black peripheries=1 shape=rectangle]
            off [label="off\l"] on [label="on\l" color=red fillcolor=darksalmon peripheries=2]
            on -> off [label="press | cut power"] on -> on [label="dim [internal]"] {edge} }}"#
        )
    };
    assert_reads(&dot(""), "on; on <cut power> off; on <dim> on; on <press> off [guessed-start]");
    assert!(machine(&dot("")).states.iter().all(|state| !state.is_accepting));
    assert_reads(&dot("off -> on [headlabel=go ltail=cluster_off]"), " [not-a-machine]");
}

#[test]
fn flexfringe() {
    let dot = |label| {
        format!(
            "digraph DFA {{ 0 [label=\"root\" shape=box]; I -> 0;
            0 [ label=\"0 #9 fin: 0:2 , \n path: 1:7 , \" , style=filled]; 1 [ label=\"1 #7 \" ];
            0 -> 1 [label=\"{label}\" , penwidth=2.1 ]; }}"
        )
    };
    assert_reads(&dot("up "), "0; 0 <up> 1 [guessed-kind]");
    assert_reads(&dot("up 7"), "0; 0 <up> 1 [guessed-kind] [partly-imported]");
    for label in ["up:4,down:3", "up:\ndown:\n", " up down", " up [4:0] down [3:0]"] {
        assert_reads(&dot(label), "0; 0 <down> 1; 0 <up> 1 [guessed-kind] [partly-imported]");
    }
}

#[test]
fn ragel() {
    let dot = |edges: &str| {
        format!(
            r#"digraph word {{ node [ shape = point ]; ENTRY; en_1; eof_2;
            node [ shape = doublecircle ]; 2; node [ shape = circle ]; {edges}
            ENTRY -> 1 [ label = "IN" ]; en_1 -> 1 [ label = "main" ]; }}"#
        )
    };
    assert_reads(
        &dot(r#"1 -> 2 [ label = "',', 'a'..'f'" ]; 2 -> 1 [ label = "'c'" ];"#),
        "1; 1 <','> 2; 1 <'a'..'b'> 2; 1 <'c'> 2; 1 <'d'..'f'> 2; 2 <'c'> 1",
    );
    let acting = dot(r#"1 -> 1 [ label = "DEF" ]; 1 -> 2 [ label = "10 / line" ];
        2 -> 2 [ label = "-128..-1" ]; 2 -> eof_2 [ label = "EOF / done" ];"#);
    assert_reads(
        &acting,
        "1; 1 <-128..-1> 1; 1 <10> 2; 1 <DEF> 1; 2 <-128..-1> 2; 2 <EOF> eof_2 [partly-imported]",
    );
    let mealy = read_with(&acting, &Hints { kind: Some(Kind::Mealy), ..Hints::default() });
    assert!(mealy.contains("1 <10> <line> 2; 1 <DEF> <none> 1;"), "{mealy}");
    assert_reads(&dot(r#"1 -> 2 [ label = "'a'(!full)" ];"#), " [unreadable-label]");
}

#[test]
fn spot() {
    let dot = |edges: &str| {
        format!(
            r#"digraph "" {{ label="Inf(0)\n[Büchi]" node [shape="circle"]
            I [label="", style=invis, width=0] I -> 0 0 [label="0"] {edges} }}"#
        )
    };
    assert_reads(
        &dot(r#"0 -> 1 [label="\"n > 1\""] 1 [label="1", peripheries=2] 1 -> 1 [label="1"]"#),
        "0; 0 <yes> <read> 1; 1 <no> <read> 1; 1 <yes> <read> 1",
    );
    for label in [r#""a\n{0}""#, "<a<br/><font color=\"blue\">⓿</font>>"] {
        assert_reads(
            &dot(&format!("0 -> 0 [label={label}]")),
            "0; 0 <yes> <read> 0 [partly-imported]",
        );
    }
}

#[test]
fn mona_and_ltlf2dfa() {
    let dot = |stay, go| {
        format!(
            r#"digraph MONA_DFA {{ node [shape = doublecircle]; 2; node [shape = circle]; 1;
            init [shape = plaintext, label = ""]; init -> 1;
            1 -> 1 [label="{stay}"]; 1 -> 2 [label="{go}"]; }}"#
        )
    };
    let expected = "1; 1 <no> <no> <read> 1; 1 <no> <yes> <read> 1; 1 <yes> <no> <read> 2; 1 <yes> <yes> <read> 1";
    assert_reads(&dot(r"0 1\nX,1", r"1\n0"), expected);
    assert_reads(&dot("~a | b", "a & ~b"), expected);
}
