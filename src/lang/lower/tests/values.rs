//! What files with wrong constants, families, variables and claims are told.

use super::*;

const LIFT: &str = "
const N = 3;
const L = [4, 5];
fixed agent World { actions call[f in 0..<N]; initial state W { else goto W; } }
agent Car[i in 0..<100] { actions go, stop; var seen[k in 0..1]: bool; initial state B[k in 0..1] { else block; } }
";

/// With a further agent, whose only state has `body`.
fn lift(body: &str) -> String {
    format!(
        "agent Lift {{ actions up, down; var battery: 0..9 = 9; initial state S {{ {body} }} }}"
    )
}

fn with_lift(text: &str) -> Outcome {
    lower_text(&format!("{LIFT}{text}"))
}

#[test]
fn each_fault_is_reported_once_and_where_it_stands() {
    let faults: &[(&str, &str)] = &[
        ("const K = N / (N - 3); const M = K + 1;", "division-by-zero: N / (N - 3)"),
        ("const K = 9223372036854775807 + 1;", "overflow: 9223372036854775807 + 1"),
        ("const K = L[2];", "index-out-of-range: L[2]"),
        ("const K = L[0][0];", "wrong-arity: L"),
        ("const K = N > 2;", "type-mismatch: N > 2"),
        ("const K = Car[0].go ? 1 : 2;", "not-constant: Car[0].go ? 1 : 2"),
        ("const K = K + 1;", "recursive-let: K"),
        ("let f(n) = n > 0 ? f(n - 1) : 0; const K = f(2);", "recursive-let: f"),
        ("let f(a, a) = a;", "duplicate-name: a"),
        ("let f(a) = a + nothing;", "unknown-name: nothing"),
        ("let f(a) = a; const K = f(1, 2);", "wrong-arity: f"),
        ("const K = mni(1, 2);", "unknown-name: mni"),
        ("reward N: 1;", "type-mismatch: N"),
        ("reward Car[0].go + 1 > 0: 1;", "type-mismatch: Car[0].go"),
        ("reward Car[0].go ? 1 : true: 1;", "type-mismatch: :"),
        ("reward Car.go: 1;", "wrong-arity: Car"),
        ("reward Car[0].seen: 1;", "wrong-arity: seen"),
        ("reward Car[100].go: 1;", "index-out-of-range: Car[100]"),
        ("reward all(i in 0..<100: Car[i + 1].go): 1;", "index-out-of-range: Car[i + 1]"),
        ("reward all(i in 0..<0: Car[i].og): 1;", "unknown-action: og"),
        ("reward all(i in N: true): 1;", "type-mismatch: N"),
        ("reward all(i in 0..9999, j in 0..9999: true): 1;", "expansion-too-large: 0..9999"),
        ("reward count(i in 0..1: next call[i]) > 0: 1;", "type-mismatch: next call[i]"),
        ("reward World-call: 1;", "dash-in-name: World-call"),
        (
            "agent C[i in 0..1000000000000] { actions a; } reward C[0].a: 1;",
            "expansion-too-large: 0..1000000000000",
        ),
        ("agent C[i in [1, 1]] { actions a; }", "duplicate-name: C"),
        ("agent C { actions a[i in 0..1], \"a[1]\"; }", "duplicate-name: \"a[1]\""),
        ("agent C { actions a; var v: bool; }", "no-initial-state: v"),
        ("agent C { initial(k > 1) state D[k in 0..1] { else block; } }", "no-initial-state: C"),
        (
            "agent C { actions v; var v: bool; initial state D { else block; } }",
            "duplicate-name: v",
        ),
        ("agent C { var v: 0..<0; initial state D { else do v := 5; } }", "bad-range: 0..<0"),
        (
            "agent C { var v: 0..9999999999; initial state D { else block; } }",
            "bad-range: 0..9999999999",
        ),
        (
            "agent C[i in 0..9] { var v: 0..3 = i; initial state D { else block; } }",
            "out-of-range: i",
        ),
        (
            "agent C { var v: 0..3; var w: 0..v; initial state D { else block; } }",
            "not-constant: v",
        ),
        (
            "agent C[i in 0..<100] { initial state D { on Car[i].og block; else block; } }",
            "unknown-action: og",
        ),
        (&lift("else do battery := battery - 1;"), "out-of-range: battery := battery - 1"),
        (&lift("else do battery := true;"), "type-mismatch: true"),
        (&lift("else do batery := 1;"), "unknown-variable: batery"),
        (&lift("else do Car[0].seen[0] := true;"), "foreign-assignment: Car[0].seen[0]"),
        (&lift("else do battery := 1, battery := 2;"), "assigned-twice: battery := 2"),
        (
            &lift("on 9 / battery > 1 & battery > 0 block; else block;"),
            "division-by-zero: 9 / battery",
        ),
        (&lift("on call[battery] block; else block;"), "index-out-of-range: call[battery]"),
        (&lift("on battery > 9 block; else block;"), "rule-never-fires: battery > 9"),
        (&lift("on battery > 0 block;"), "uncovered-action: S"),
        (
            &lift("for f in 0..<N { on up do battery := f; } else block;"),
            "overlapping-rules: on up do battery := f;",
        ),
        (
            &(lift("else block;") + "learn Lift: change S on up do battery := battery + 1;"),
            "out-of-range: battery := battery + 1",
        ),
        (
            &(lift("else block;") + "property P: battery > 0 ~> 9 / battery > 1;"),
            "division-by-zero: 9 / battery",
        ),
        (
            &(lift("else block;") + "learn Car[battery]: delete B[0] -> B[1];"),
            "not-constant: battery",
        ),
        ("learn Car[0]: delete B -> B[1];", "wrong-arity: B"),
        ("learn Car[0]: delete B[2] -> B[1];", "index-out-of-range: B[2]"),
        ("learn World: delete W -> W;", "fixed-agent: World"),
        ("learn joint: delete W -> W;", "fixed-agent: joint: delete W -> W;"),
        ("property P: call[0] ~> call[1] within 1 - N;", "malformed-deadline: 1 - N"),
        (
            "property P: call[0] ~> call[1] within (call[0] ? 1 : 2);",
            "malformed-deadline: (call[0] ? 1 : 2)",
        ),
        ("property P: eventually call[1] within 3;", "malformed-deadline: eventually call[1]"),
        ("property P: always possibly next call[1];", "malformed-recovery: next call[1]"),
        ("fairness F[i in 0..1]: eventually call[i];", "malformed-fairness: eventually call[i]"),
        ("property \"no veto\": never call[0];", "duplicate-name: \"no veto\""),
        ("property P: call[0] ~> call[1] ~> call[2];", "chained-leads-to: ~>"),
        ("property P: call[0] -> call[1] ~> call[2];", "ambiguous-precedence: call[0] -> call[1]"),
        ("property P: !call[0];", "first-step-only: !call[0]"),
        ("property P[i in 0..2]: call[i] ~> call[i];", "tautology: call[i] ~> call[i]"),
        (
            "property P: (always call[0]) | eventually !call[0];",
            "tautology: (always call[0]) | eventually !call[0]",
        ),
    ];
    for &(text, expected) in faults {
        assert_eq!(with_lift(text).summary(), [expected], "{text}");
    }
}

#[test]
fn what_only_looks_wrong_is_left_alone() {
    for text in [
        &lift("on battery > 0 & 9 / battery > 1 do battery := battery - 1; else block;"),
        &lift("allow up; on down & 1 / 0 > 0 | up block;"),
        &lift(
            "on battery > 3 do battery := 4; on battery == 5 do battery := battery - 1; else block;",
        ),
        &lift("for f in 0..1 { on f > 0 & call[f - 1] block; } else block;"),
        "agent C[i in 0..2] { initial state D { on i > 0 & Car[i - 1].go block; else block; } }",
        "agent C { actions go, \"go[1]\"; } reward C.go[1] | C.go: 1;",
        "agent C { var v: 0..1; initial state D { on C is E & 1 / 0 > 0 | v > 0 block; else block; } state E { else block; } }",
        "let quotient(n) = 9 / n; let never_used = 1 / 0;",
        "property P[i in 0..2, j in 0..2]: call[i] ~> call[j];",
        "property P[i in 0..1]: i > 0 -> always eventually call[i - 1];",
        "property P: (call[0] -> call[1]) ~> call[2]; property Q: possibly true; reward !(N == 3): 1;",
    ] {
        assert_eq!(with_lift(text).summary(), [""; 0], "{text}");
    }
}

#[test]
fn a_message_has_the_member_a_situation_and_the_guard_that_mends_it() {
    let told = |text: &str| {
        let Diagnostic { message, notes, help, .. } = with_lift(text).diagnostics.remove(0);
        [vec![message], notes, help.into_iter().collect()].concat().join("; ")
    };
    assert_eq!(
        told(&lift("on up do battery := battery - 1; else block;")),
        "`battery` would be -1 when `battery` is 0 and `Lift.up`; add `battery >= 1` to the rule's guard"
    );
    assert_eq!(
        told("agent C[i in 0..<100] { initial state D { on Car[i + 1].go block; else block; } }"),
        "there is no `Car[100]`; in `C[99]`, where `i` is 99; \
         test `i + 1 <= 99` first: `&`, `->` and `?` stop early"
    );
    assert_eq!(
        told(&lift("on up do battery := 1; on battery > 8 do battery := 2; else block;")),
        "two rules apply when `Lift.up` and `battery` is 9, and give `battery` different values; \
         rules have no order: narrow one guard, or make one rule the `else`"
    );
}
