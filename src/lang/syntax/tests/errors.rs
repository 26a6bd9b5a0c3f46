//! Faulty text gives one error for each fault, and a tree of the rest.

use std::fmt::Write;

use super::*;
use crate::lang::diagnostic::Diagnostic;

fn in_state(rules: &str) -> String {
    format!("agent A {{ state S {{ {rules} }} }}")
}

fn fixed(text: &str, diagnostics: &[Diagnostic]) -> String {
    let mut text = text.to_owned();
    let fixes = diagnostics.iter().filter_map(|diagnostic| diagnostic.fix.as_ref());
    for replacement in fixes.flat_map(|fix| &fix.replacements).rev() {
        text.replace_range(replacement.span.range(), &replacement.text);
    }
    text
}

#[track_caller]
fn assert_repaired(text: &str, code: &str, meant: &str) {
    let errors = parse(ID, text).diagnostics;
    assert!(errors.iter().all(|error| error.code.name == code), "{text}: {errors:#?}");
    assert_eq!(fixed(text, &errors), meant, "{errors:#?}");
    parse_soundly(meant);
}

#[test]
fn a_slip_in_a_rule_is_named_and_its_fix_works() {
    for (text, code, meant) in [
        ("on I-next & L–pause goto S;", "dash-in-name", "on I.next & L.pause goto S;"),
        ("allow pick-it-up, b;", "dash-in-name", "allow \"pick-it-up\", b;"),
        ("else goto half-open;", "dash-in-name", "else goto \"half-open\";"),
        ("on g -> S[i + 1];", "missing-goto", "on g goto S[i + 1];"),
        ("on x = 1 do x = 2;", "unexpected-token", "on x == 1 do x := 2;"),
        ("on a /\\ b \\/ x # 1 block;", "unexpected-token", "on a & b | x != 1 block;"),
        (
            "for i in 0...3 { on a[i] block; }",
            "unexpected-token",
            "for i in 0..3 { on a[i] block; }",
        ),
        ("on a[i goto S;", "unclosed", "on a[i] goto S;"),
        ("on a goto S x := 1;", "unexpected-token", "on a goto S do x := 1;"),
        ("on g -> S;", "missing-goto", "on g goto S;"),
        ("on a -> b->F;", "missing-goto", "on a -> b goto F;"),
        ("on g => S; else -> T;", "missing-goto", "on g goto S; else goto T;"),
        ("on g -> block; on g -> goto S;", "missing-goto", "on g  block; on g  goto S;"),
        ("on g S;", "missing-goto", "on g goto S;"),
        ("on a goto S\n on b goto S", "missing-semicolon", "on a goto S;\n on b goto S;"),
        ("allow a // why\n else block;", "missing-semicolon", "allow a; // why\n else block;"),
        ("on a goto S else block;", "missing-semicolon", "on a goto S; else block;"),
        ("ON A IS S GOTO T; Else Block;", "keyword-case", "on A is S goto T; else block;"),
        ("on next goto S; else goto 2;", "reserved-name", "on \"next\" goto S; else goto \"2\";"),
        ("allow is;", "reserved-name", "allow \"is\";"),
        ("on “a b” goto ‘c’;", "wrong-character", "on \"a b\" goto \"c\";"),
        ("on (a & (b | c) goto S;", "unclosed", "on (a & (b | c)) goto S;"),
        ("on a and not b gotto S;", "unexpected-token", "on a & ! b goto S;"),
        ("allow a b c;", "unexpected-token", "allow a, b, c;"),
    ] {
        assert_repaired(&in_state(text), code, &in_state(meant));
    }
}

#[test]
fn a_slip_in_an_item_is_named_and_its_fix_works() {
    for (text, code, meant) in [
        ("property P: GF p & FG q;", "joined-operators", "property P: G F p & F G q;"),
        ("property P: EF p;", "other-logic", "property P: possibly eventually p;"),
        ("property P: EG p;", "other-logic", "property P: possibly always p;"),
        ("property P: AG p;", "other-logic", "property P: always p;"),
        ("property P: AF p;", "other-logic", "property P: eventually p;"),
        ("property P: AG AF p;", "other-logic", "property P: always eventually p;"),
        ("property P: AG EF p;", "other-logic", "property P: always possibly p;"),
        ("property P: A[] p;", "other-logic", "property P: always p;"),
        ("property P: E<> p;", "other-logic", "property P: possibly eventually p;"),
        ("property P: p V q;", "unexpected-token", "property P: p R q;"),
        ("agent A { state initial S {} }", "misplaced", "agent A { initial state S {} }"),
        ("agent A { state S initial {} }", "misplaced", "agent A { initial state S {} }"),
        ("agent fixed W { actions a; }", "misplaced", "fixed agent W { actions a; }"),
        (
            "property P forbids { bad initial state S {} }",
            "misplaced",
            "property P forbids { initial bad state S {} }",
        ),
        ("Property P: ALWAYS a u b;", "keyword-case", "property P: always a U b;"),
        ("AGENT A { INITIAL STATE S {} }", "keyword-case", "agent A { initial state S {} }"),
        ("reward a –> b: −1.5;", "wrong-character", "reward a -> b: -1.5;"),
        ("let a = b\nlet c = d", "missing-semicolon", "let a = b;\nlet c = d;"),
        (
            "learn { A: stay S -> T\n B: stay S -> T }",
            "missing-semicolon",
            "learn { A: stay S -> T;\n B: stay S -> T; }",
        ),
        ("propery P = alwyas p;", "unexpected-token", "property P : always p;"),
        (
            "learn A: generalise S -> T on a;",
            "unexpected-token",
            "learn A: generalize S -> T with a;",
        ),
        ("learn A delete S -> T;", "unexpected-token", "learn A: delete S -> T;"),
        ("agent A\n actions a; }", "unexpected-token", "agent A {\n actions a; }"),
        (
            "agent A { state S {\nstate T {}\nlet a = b;",
            "unclosed",
            "agent A { state S {\n}\nstate T {}\n}\nlet a = b;",
        ),
    ] {
        assert_repaired(text, code, meant);
    }
}

#[test]
fn other_faults_say_what_was_expected() {
    let mut shown = String::new();
    for text in [
        "property P: a & ;",
        "property P: always;",
        "property P: a b;",
        "property P: (a));",
        "let a =\nlet b = a;",
        "reward a: 0,25;",
        "# comment\nlet a = b;",
        "let a = b\u{1b};",
        "let a = \"b;\nlet c = \"d\";",
        "agent A { /* never closed",
        "agent { actions a; }\nagent B {};",
        "agent A { on a goto S;\n on b goto S; }",
        "agent A { state S { on a &\n on b goto S; } } }",
        "agent A { state S { on a goto\n on b goto S; } }",
        "agent A { state S { on a; } }",
        "agent A { state S { on",
        "agent joint { bad state S { else block; allow a; allow b; on a block; } }",
        "property P forbids { bad initial state S { } state T { allow a; } }",
        "learn A: move S -> T;",
        "learn A: remove S -> T;",
        "A: delete S -> T;",
        "digraph { a -> b; }",
        "property P: AG (p -> EF q);",
        "property P: AF AG p;",
        "property P: G (p -> O q);",
        "property P: \\A i \\in S: p;",
        "LTLSPEC G p;",
        "ltl safe { [] p }",
        "var x: 0..3;",
        "property P: 0 < x < 3;",
        "property P: a == !b;",
        "property P: always (p ~> q within 3);",
        "property P: p -> possibly q;",
        "let a = 1.5 + 99999999999999999999 + all(i: p);",
        "agent A { var x: = 1; state S { for i in S { else block; } on a do x += 1; } }",
        "property P forbids { state S { on a do x := 1; } }",
    ] {
        writeln!(shown, "{}", text.escape_debug()).unwrap();
        for error in parse(ID, text).diagnostics {
            let at = error.primary_span().unwrap().range();
            let (code, help) = (error.code.name, error.help.unwrap());
            writeln!(shown, "  {at:?} {code}: {}\n    {help}", error.message).unwrap();
        }
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn a_half_typed_file_keeps_all_that_is_whole() {
    let text = "agent A { actions a;
        state S { on a goto T; on A.
        }
        state T { else goto S; }
        let broken = a &
        property P: never broken;";
    let Parsed { file, diagnostics } = parse(ID, text);
    assert_eq!(diagnostics.len(), 3, "{diagnostics:#?}");
    let [s, t] = &file.agents[0].states[..] else { panic!("{file:#?}") };
    assert_eq!((s.rules.len(), file.is_intact(s.span), file.is_intact(t.span)), (1, false, true));
    assert_eq!(file.lets[0].formula.nodes()[0].kind, NodeKind::Error);
    assert_eq!(file.properties[0].name.as_str(), "P");
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    for line in ["let a = ;\n", "let “a” = b;\n", "agent joint {}\n"] {
        let errors = parse(ID, &line.repeat(10 * MAX_SYNTAX_ERRORS)).diagnostics;
        assert!((MAX_SYNTAX_ERRORS..=MAX_SYNTAX_ERRORS + 1).contains(&errors.len()), "{line}");
    }
}

#[test]
fn a_file_that_is_no_plan_is_not_read_to_its_end() {
    let errors = parse(ID, &"1;2;3\n".repeat(10 * MAX_SYNTAX_ERRORS)).diagnostics;
    let found: Vec<_> = errors.iter().map(|error| error.code).collect();
    assert_eq!(found, [&codes::UNEXPECTED_TOKEN, &codes::TOO_MANY_SYNTAX_ERRORS]);
}

#[test]
fn each_example_has_its_error_and_no_other() {
    for &code in codes::ALL {
        if let Some(example) = code.example {
            let found: Vec<_> = parse(ID, example).diagnostics.iter().map(|e| e.code).collect();
            assert_eq!(found, [code]);
        }
    }
}
