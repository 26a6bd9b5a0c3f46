//! What wrong files are told.

use super::*;

/// `text` with the fix of `diagnostic` made.
fn fixed(outcome: &Outcome, diagnostic: &Diagnostic) -> String {
    let mut text = outcome.sources[crate::lang::source::SourceId::FIRST].text().to_owned();
    for replacement in diagnostic.fix.as_ref().unwrap().replacements.iter().rev() {
        text.replace_range(replacement.span.range(), &replacement.text);
    }
    text
}

/// A further agent, whose only state has `body`.
fn state(body: &str) -> String {
    format!("agent C {{ actions x, y, z; initial state Q {{ {body} }} }}")
}

#[test]
fn each_fault_is_reported_once_and_where_it_stands() {
    let faults: &[(&str, &str)] = &[
        ("agent A { actions other; } reward A.other: 1;", "duplicate-name: A"),
        ("agent C { actions x, y; actions x; }", "duplicate-name: x"),
        ("agent C { actions x; initial state Q { else block; } state Q {} }", "duplicate-name: Q"),
        ("let p = rain; let p = snow;", "duplicate-name: p"),
        ("learn n { A: delete S -> T; } learn n { A: delete T -> S; }", "duplicate-name: n"),
        ("agent C {} reward C.x: 1;", "no-actions: C"),
        ("property P forbids {}", "no-initial-state: P"),
        ("property P forbids { initial bad state Q { else goto S; } }", "unknown-state: S"),
        (
            "let p = q; let q = r | p & p; let r = rain; property P: never p & q;",
            "recursive-let: p",
        ),
        ("let p = nothing; reward p: 1; learn A: add S -> T on p;", "unknown-name: nothing"),
        ("reward work: 1;", "ambiguous-action: work"),
        ("reward W is S: 1;", "unknown-state: S"),
        ("reward next rain: 1;", "temporal-guard: next"),
        (
            "let p = A is S | rain; learn joint: delete (S, U) -> (T, V); \
             learn joint: change (S, U) on !p block;",
            "state-in-guard: joint: change (S, U) on !p block;",
        ),
        ("let p = rain U snow; learn A: add S -> T on p;", "temporal-guard: p"),
        ("property P: first rain ~> next snow;", "malformed-first: rain ~> next snow"),
        ("property P: never (rest | rain & snow);", "unsatisfiable-condition: rain & snow"),
        ("reward !(A.work | rest): 1;", "unsatisfiable-condition: !(A.work | rest)"),
        ("property P: A is S & A is T ~> rain;", "unsatisfiable-condition: A is S & A is T"),
        ("let p = rain & snow; reward p & rest: 1;", "unsatisfiable-condition: rain & snow"),
        ("learn W: delete action rain;", "malformed-edit: W"),
        ("learn A: delete action B.work;", "malformed-edit: B.work"),
        ("learn A: delete (S, U) -> T;", "malformed-edit: (S, U)"),
        ("learn joint: delete (S, U) -> (T);", "malformed-edit: (T)"),
        ("learn joint: delete (S, U) -> (T, S);", "unknown-state: S"),
        ("learn joint: delete action work in (S, U);", "ambiguous-action: work"),
        ("property P: AG(EF(rain));", "other-logic: AG(EF"),
        ("property P: EF (rain | snow);", "other-logic: EF"),
        ("property P: E[rain U snow];", "other-logic: E[rain U snow]"),
        ("reward rain + snow: 1;", "type-mismatch: rain + snow"),
        ("learn {}", "empty-step: learn {}"),
        (
            "refuse { joint: delete (S, U) -> (T, V); A: delete S -> T; }",
            "agent-edit-after-joint: A: delete S -> T;",
        ),
        ("learn A: add action work in S { on rain goto S; }", "uncovered-action: work"),
        ("learn A: add action work in S { on rest goto S; else block; }", "rule-never-fires: rest"),
        (&state("allow rain; on x goto Q;"), "unknown-action: rain"),
        (&state("on nothing goto Q;"), "unknown-name: nothing"),
        (&state("on x goto Nowhere; on true goto Q;"), "unknown-state: Nowhere"),
        (&state("on x | y goto Q; on y | z block;"), "overlapping-rules: on y | z block;"),
        (&state("on x & y goto Q; else block;"), "rule-never-fires: x & y"),
        (&state("on z | x & y goto Q; else block;"), "unsatisfiable-condition: x & y"),
        (&state("allow x; on x goto Q; else block;"), "rule-never-fires: else block;"),
    ];
    for &(text, expected) in faults {
        assert_eq!(with_agents(text).summary(), [expected], "{text}");
    }
}

#[test]
fn what_only_looks_wrong_is_left_alone() {
    for text in [
        &state("allow x, z; on x | y goto Q; on y | z block;"),
        &state("on x | y goto Q; on y | z goto Q;"),
        "property P: rain ~> false; reward rest & false: 1;",
        "property P: G F rain -> G F snow; property Q: (always rain) -> snow;",
        "property P: always rain | eventually snow;",
    ] {
        clean(with_agents(text));
    }
}

#[test]
fn one_run_reports_every_fault() {
    let outcome = with_agents("learn A: move X1 -> X2 to X3 on n1 & B.n2 | N3.work;");
    let expected = "unknown-state: X1, unknown-state: X2, unknown-state: X3, unknown-name: n1, \
        unknown-action: n2, unknown-agent: N3";
    assert_eq!(outcome.summary().join(", "), expected);
}

#[test]
fn a_syntax_error_hides_only_what_it_may_have_caused() {
    let outcome = with_agents("let = p rain; reward p: 1; reward q: 1;");
    assert_eq!(outcome.summary()[1..], ["unknown-name: q"]);
    assert_eq!(with_agents(&state("on x goto Q; on y ? goto Q;")).diagnostics.len(), 1);
}

#[test]
fn each_fix_leaves_the_file_that_was_meant() {
    for (wrong, right) in [
        ("reward a.work: 1;", "reward A.work: 1;"),
        ("reward W.shien: 1;", "reward W.shine: 1;"),
        ("reward Rain: 1;", "reward rain: 1;"),
        ("reward W-rain: 1;", "reward W.rain: 1;"),
        ("reward A == S: 1;", "reward A is S: 1;"),
        ("reward A.state != S: 1;", "reward !A is S: 1;"),
        ("property P: not(rain) U snow;", "property P: !(rain) U snow;"),
        ("property P: rain | snow;", "property P: always (rain | snow);"),
        ("property P: rain -> rest ~> snow;", "property P: (rain -> rest) ~> snow;"),
        ("const C = rain;", "let C = rain;"),
        ("reward V: 1;", "reward B is V: 1;"),
        ("reward TRUE: 1;", "reward true: 1;"),
        ("let \"next\" = rain; reward nxet: 1;", "let \"next\" = rain; reward \"next\": 1;"),
        ("let rain = rain | snow;", "let rain = W.rain | snow;"),
        ("property P: never DEADLOCK;", "property P: never deadlock;"),
        ("learn JOINT: delete (S, U) -> (T, V);", "learn joint: delete (S, U) -> (T, V);"),
        ("property P: always rain -> F snow;", "property P: always (rain -> F snow);"),
        ("property P: never rain & rest | snow;", "property P: never (rain & rest | snow);"),
        (&state("on x goto Q;"), &state("on x goto Q; else block;")),
        (&state("\n  on x goto Q;\n"), &state("\n  on x goto Q;\n  else block;\n")),
        (&state("allow x;"), &state("allow x; else block;")),
        (&state("else block;").replace("initial ", ""), &state("else block;")),
    ] {
        let outcome = with_agents(wrong);
        assert_eq!(outcome.diagnostics.len(), 1, "{wrong}");
        assert_eq!(fixed(&outcome, &outcome.diagnostics[0]), format!("{AGENTS}{right}"));
        clean(with_agents(right));
    }
}

#[test]
fn messages_name_a_joint_action_or_the_choices() {
    let only = |text: &str| with_agents(text).diagnostics.remove(0);
    assert_eq!(
        only(&state("allow y, z; on snow goto Q; on wait block; else block;")).message,
        "two rules cover `A.work & W.snow & B.wait & C.y`, and differ in target"
    );
    assert_eq!(
        only(&state("on !z | !rest goto Q;")).message,
        "no rule covers `A.rest & W.rain & B.work & C.z`"
    );
    let crowd: String = (0..20).map(|n| format!("agent E{n} {{ actions a, b; }}")).collect();
    assert_eq!(
        only(&(state("on x | E7.a goto Q;") + &crowd)).message,
        "no rule covers `C.y & E7.b`"
    );
    assert_eq!(only("reward work: 1;").help.unwrap(), "write `A.work` or `B.work`");
    assert_eq!(
        only("reward W.fog: 1;").help.unwrap(),
        "the actions are `rain`, `shine` and `snow`"
    );
}

#[test]
fn no_rule_is_offered_for_a_state_that_lacks_its_closing_brace() {
    for state in ["state Ñ", "state Ñ {"] {
        let text =
            format!("agent A {{ actions a;\n initial {state}\n state T {{ else goto T; }} }}");
        let outcome = lower_text(&text);
        let mut uncovered =
            outcome.diagnostics.iter().filter(|it| it.code.name == "uncovered-action");
        assert!(uncovered.next().unwrap().fix.is_none(), "{state}");
    }
}
