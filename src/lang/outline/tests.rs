use super::*;
use crate::lang::source::SourceId;
use crate::lang::syntax;

/// Each use in `marked` is followed by the mark of its definition: a raised digit.
fn assert_resolves(marked: &str) {
    let (mut text, mut expected) = (String::new(), Vec::new());
    for c in marked.chars() {
        match "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|mark| mark == c) {
            Some(mark) => expected.push((text.len() as u32, mark)),
            None => text.push(c),
        }
    }
    let parsed = syntax::parse(SourceId::FIRST, &text);
    assert!(parsed.diagnostics.is_empty(), "{:?}", parsed.diagnostics);
    let outline = Outline::of(&parsed.file);
    let symbol = |end| outline.occurrences.iter().find(|it| it.span.end == end).map(|it| it.symbol);
    for &(end, mark) in &expected {
        let found = symbol(end).unwrap_or_else(|| panic!("{}", &text[..end as usize]));
        let ends: Vec<_> = outline.occurrences_of(found).map(|it| it.span.end).collect();
        let marked: Vec<_> = expected.iter().filter(|it| it.1 == mark).map(|it| it.0).collect();
        assert_eq!(ends, marked, "{}", &text[..end as usize]);
    }
}

#[test]
fn an_inner_index_hides_an_outer_one_only_after_its_set() {
    assert_resolves(
        "const i⁰ = 2;
         agent A[i¹ in 0..i⁰] {
             actions go[d² in 0..i¹, e in 0..d²];
             var v[i³ in 0..i¹]: 0..i³ = 0;
             initial(k⁴ == i¹) state S[k⁴ in 0..i¹] {
                 for i⁵ in 0..i¹ { on any(i⁶ in 0..i⁵: v[i⁶] == k⁴) goto S[i⁵]; }
                 else do v[i⁷ in 0..i¹] := i⁷;
             }
         }
         let f(i⁸) = i⁸ + 1;
         learn { for j⁹ in 0..i⁰ { A[j⁹]: delete S[j⁹] -> S[i⁰]; } }",
    );
}

#[test]
fn a_bare_name_is_the_speakers_before_it_is_the_files() {
    assert_resolves(
        r#"let x⁰ = true; let y¹ = x⁰ & z²;
           agent A³[i in 0..1] {
               actions x⁴[j in 0..1];
               let y⁵(n) = x⁴[n];
               initial state S⁶ { allow x⁴; on y⁵(0) & "x[1]"⁴ goto S⁶; }
           }
           agent B { var z²: bool; initial state S⁷ { on x⁰ & y¹ do z² := A³[0] is S⁶; } }
           fairness F: always eventually "A[1]"³.x⁴[0];
           learn A³[0]: change S⁶ on y⁵(1) | B.z² block;
           learn joint: delete (S, S) -> (S, S);"#,
    );
}
