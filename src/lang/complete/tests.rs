use super::*;
use crate::lang::syntax::Role;

const AGENTS: &str = r#"
agent A { actions work, next; initial state S { else goto S; } state "S 2" { else block; } }
agent W { actions rain; }
agent F { actions wait; initial state U { else goto U; } }
let wet = rain;
"#;

const FAMILIES: &str = "
const N = 2;
const T = [[1], [N, 2]];
let near(a, b) = max(a, b) in [1, 2] ? a > 0 : R[a].x == -b;
fixed agent R[i in 0..<N, j in T[i]] {
    actions go[d in 0..i], wait;
    var x: 0..N * 2 = i;
    var lit[f in 0..j]: bool = f == 0;
    let mine(k) = go[k] & x < N;
    initial(k == 0) state B[k in 0..N] {
        allow go[k], wait;
        for d in 0..i, e in 0..d { on mine(d) goto B[e] do x := e, lit[f in 0..j] := f < x; }
        on all(m in 0..<N: near(m, j) & R[m, 1] is B[k]) do x := x + 1;
        else block;
    }
}
fairness Runs[i in 0..<N]: always eventually R[i, 1].wait;
property P[n in 0..N]: R[0, 1].x == n ~> R[1, 2].lit[n] within N + n;
property Q: always possibly R[0, 1] is B[0];
learn { for i in 0..N { R[i, 1]: add B[i] -> B[0] on wait do x := i; } }
";

fn outline(text: &str) -> Outline {
    Outline::of(&syntax::parse(SourceId::FIRST, text).file)
}

/// What is offered where `marked` has a `‸`.
fn offered(marked: &str) -> String {
    let text = format!("{AGENTS}{}", marked.replace('‸', ""));
    let offset = AGENTS.len() + marked.find('‸').unwrap();
    let candidates = complete(&text, offset, &outline(&text)).candidates;
    candidates.into_iter().map(|candidate| candidate.text).collect::<Vec<_>>().join(" ")
}

#[test]
fn only_what_fits_is_offered() {
    for (marked, expected) in [
        ("‸", "agent fixed const let include property fairness reward learn refuse"),
        ("agent ‸", ""),
        ("// learn ‸", ""),
        ("/* learn ‸ */", ""),
        ("learn ‸", "A F joint"),
        ("property P: wet ~> work\nlearn F: move ‸", "U"),
        ("agent B { actions b; state T { on b goto T\n else goto ‸", "T"),
        ("learn A: move\n S -> ‸", "S \"S 2\""),
        ("learn { A: delete S -> S; /* and */ ‸", "A F joint for"),
        ("learn A: ‸", "delete specialize add generalize move stay change new"),
        ("learn A: delete ‸", "S \"S 2\" action"),
        ("learn \"A\": move S → \"S ‸", "S \"S 2\""),
        ("learn A: move S -> S ‸", "to"),
        ("learn A: delete action ‸", "work next"),
        ("learn A: change S on (work | wet) ‸", "in goto do block"),
        (
            "learn A: add S -> S on !‸",
            "work \"next\" wet A W F W.rain F.wait true false all any count sum min max abs len",
        ),
        ("learn joint: delete (S, U) -> (S, ‸", "U"),
        ("learn joint: delete action ‸", "A.work A.next W.rain F.wait"),
        ("learn joint: add action A.work in (S, U) { else goto (‸", "S \"S 2\""),
        ("property P: F F.‸", "wait"),
        ("property P: always F is ‸", "U"),
        ("property P: A ‸", "is until unless in within"),
        ("property P forbids { initial state P { else goto ‸ } bad state Q {} }", "P Q"),
        ("agent C { actions x; initial state Q { allow x, ‸", "x"),
        ("agent C { actions x; initial state Q { on x goto ‸ } state R {} }", "Q R"),
        ("agent C { actions x; initial state Q { else block; } ‸", "actions var let initial state"),
        ("agent C { actions x; initial state Q { else block; learn A: stay ‸", "S \"S 2\""),
    ] {
        assert_eq!(offered(marked), expected, "{marked}");
    }
}

/// This is what keeps the shapes in step with the grammar.
#[test]
fn every_keyword_and_name_of_the_examples_is_offered_where_it_stands() {
    for text in [
        include_str!("../../../examples/rovers.plan"),
        include_str!("../../../examples/factory-cell.plan"),
        include_str!("../../../examples/lossy-channel.plan"),
        FAMILIES,
    ] {
        let (file, outline) = (syntax::parse(SourceId::FIRST, text).file, outline(text));
        let tokens = syntax::tokens(SourceId::FIRST, text, &file);
        for pair in tokens.windows(2) {
            let range = pair[1].span.range();
            let is_use = outline.occurrence_at(pair[1].span.after()).map(|it| {
                let symbol = &outline[it.symbol];
                !it.is_definition && (symbol.kind != Kind::Local || symbol.span < it.span)
            });
            let is_name = matches!(pair[1].role, Role::Action | Role::State | Role::Let);
            let is_index = pair[1].role == Role::Name && text == FAMILIES;
            if pair[1].role == Role::Keyword || (is_name || is_index) && is_use == Some(true) {
                let Completions { replace, candidates } = complete(text, range.end, &outline);
                assert_eq!(replace, range);
                let is_offered = candidates.iter().any(|it| it.text == text[range.clone()]);
                assert!(is_offered, "{}", &text[..range.end]);
            }
        }
    }
}

#[test]
fn an_index_is_offered_only_where_it_is_seen() {
    let first = |marked| offered(marked).split(' ').take(2).collect::<Vec<_>>().join(" ");
    assert_eq!(first("agent C[i in 0..1] { state S { for j in 0..1 { on ‸"), "i j");
    assert_eq!(first("agent C[i in 0..1] { state S { for j in 0..1 { } on ‸"), "i wet");
    assert_eq!(first("let f(a) = a; property P: ‸"), "wet f");
}
