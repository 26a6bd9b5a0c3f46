use super::*;
use crate::lang::source::{Source, Sources};
use crate::lang::syntax::Role;

const AGENTS: &str = r#"
agent A { actions work, next; initial state S { else goto S; } state "S 2" { else block; } }
agent W { actions rain; }
agent F { actions wait; initial state U { else goto U; } }
let wet = rain;
"#;

fn lowered(text: &str) -> Lowered {
    let mut sources = Sources::default();
    let id = sources.add(Source::new("test.plan", text));
    crate::lang::lower::outline(&sources, &syntax::parse(id, text).file, &[], &Default::default()).0
}

/// What is offered where `marked` has a `‸`.
fn offered(marked: &str) -> String {
    let text = format!("{AGENTS}{}", marked.replace('‸', ""));
    let offset = AGENTS.len() + marked.find('‸').unwrap();
    let candidates = complete(&text, offset, &lowered(&text)).candidates;
    candidates.into_iter().map(|candidate| candidate.text).collect::<Vec<_>>().join(" ")
}

#[test]
fn only_what_fits_is_offered() {
    for (marked, expected) in [
        ("‸", "agent let property reward learn refuse"),
        ("agent ‸", ""),
        ("// learn ‸", ""),
        ("/* learn ‸ */", ""),
        ("learn ‸", "A F joint"),
        ("property P: wet ~> work\nlearn F: move ‸", "U"),
        ("agent B { actions b; state T { on b goto T\n else goto ‸", "T"),
        ("learn A: move\n S -> ‸", "S \"S 2\""),
        ("learn { A: delete S -> S; /* and */ ‸", "A F joint"),
        ("learn A: ‸", "delete specialize add generalize move stay change"),
        ("learn A: delete ‸", "S \"S 2\" action"),
        ("learn \"A\": move S → \"S ‸", "S \"S 2\""),
        ("learn A: move S -> S ‸", "to"),
        ("learn A: delete action ‸", "work next"),
        ("learn A: change S on (work | wet) ‸", "goto block"),
        ("learn A: add S -> S on !‸", "work \"next\" wet A W F W.rain F.wait true false"),
        ("learn joint: delete (S, U) -> (S, ‸", "U"),
        ("learn joint: delete action ‸", "A.work A.next W.rain F.wait"),
        ("learn joint: add action A.work in (S, U) { else goto (‸", "S \"S 2\""),
        ("property P: F F.‸", "wait"),
        ("property P: always F is ‸", "U"),
        ("property P: A ‸", "is until unless"),
        ("property P forbids { initial state P { else goto ‸ } bad state Q {} }", "P Q"),
        ("agent C { actions x; initial state Q { allow x, ‸", "x"),
        ("agent C { actions x; initial state Q { on x goto ‸ } state R {} }", "Q R"),
        ("agent C { actions x; initial state Q { else block; } ‸", "actions initial state"),
        ("agent C { actions x; initial state Q { else block; learn A: stay ‸", "S \"S 2\""),
    ] {
        assert_eq!(offered(marked), expected, "{marked}");
    }
}

/// This is what keeps the shapes in step with the grammar.
#[test]
fn every_keyword_and_state_of_the_examples_is_offered_where_it_stands() {
    for text in [
        include_str!("../../../examples/rovers.plan"),
        include_str!("../../../examples/factory-cell.plan"),
        include_str!("../../../examples/lossy-channel.plan"),
    ] {
        let (file, lowered) = (syntax::parse(SourceId::FIRST, text).file, lowered(text));
        let tokens = syntax::tokens(SourceId::FIRST, text, &file);
        for pair in tokens.windows(2) {
            let (range, declared) = (pair[1].span.range(), &text[pair[0].span.range()] == "state");
            if matches!(pair[1].role, Role::Keyword | Role::State) && !declared {
                let Completions { replace, candidates } = complete(text, range.end, &lowered);
                assert_eq!(replace, range);
                let is_offered = candidates.iter().any(|it| it.text == text[range.clone()]);
                assert!(is_offered, "{}", &text[..range.end]);
            }
        }
    }
}
