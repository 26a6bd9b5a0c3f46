//! The formatter's layout. That it keeps a file's meaning is tested on random files in `fuzzing`.

use super::*;

#[track_caller]
fn assert_layout(text: &str, expected: &str) {
    assert_eq!(format(ID, text).unwrap(), expected);
    assert_eq!(format(ID, expected).unwrap(), expected);
}

#[test]
fn each_statement_gets_a_line_and_keeps_its_spellings() {
    assert_layout(
        "\n\nagent A{\n\nactions a ,\"b\",;\n\n\n\tinitial state S{on ! a&&A . b goto S;else block ;\n\n}
        state T{\n}}property P :□(a→¬ ◇b);reward a:-1;learn joint:delete(S,T,)->( T ,S);",
        "agent A {
    actions a, \"b\";

    initial state S {
        on !a && A.b goto S;
        else block;
    }
    state T {}
}
property P: □ (a → ¬◇ b);
reward a: -1;
learn joint: delete (S, T) -> (T, S);
",
    );
    assert_layout(" \n", "");
}

#[test]
fn comments_stay_with_their_code() {
    assert_layout(
        "/* top\n   line */ agent A {   // trails  \n\n// leads\nactions a, // first\nb /* second */;
        // last\n}\n\nlet f = a & // why\n b |\n// or else\n c;\n\n\n// end",
        "/* top
   line */
agent A { // trails
    // leads
    actions a, // first
        b /* second */ ;
    // last
}

let f = a // why
        & b
    // or else
    | c;

// end
",
    );
}

#[test]
fn a_long_statement_breaks_at_its_loosest_joints() {
    let text = "agent A { actions #, #, #, #; state S { on # & # | # & # & # & # goto S; } }
        property P: always (# & # -> eventually (# | # | # | #));
        learn A: move # -> # to # on # & #;";
    insta::assert_snapshot!(format(ID, &text.replace('#', "a_name_of_some_real_length")).unwrap());
}

#[test]
fn deep_nesting_does_not_make_deep_indents() {
    let text = format!("let f = {}a{};", "(long_name | ".repeat(900), ")".repeat(900));
    let formatted = format(ID, &text).unwrap();
    assert!(formatted.len() < 3 * text.len());
}

#[test]
fn a_file_with_a_syntax_error_is_not_formatted() {
    assert_eq!(format(ID, "let a = b").unwrap_err()[0].code, &codes::MISSING_SEMICOLON);
}

#[test]
fn a_comment_of_several_lines_moves_whole() {
    assert_layout(
        "agent A {\n\t\t\t\t\t\t/* one\n\t\t\t\t\t\t   two\n\n at the margin */\nactions a;/* three\n             four */}",
        "agent A {\n    /* one\n       two\n\nat the margin */\n    actions a; /* three\n                  four */\n}\n",
    );
}

#[test]
fn expressions_and_families_are_spaced_as_people_write_them() {
    let text = "const T = [[-1, 2], []];
let f(a, b) = a - -b * T[a][0] in [1] ? -(a) : any(i in 0..<N, j in i + 1..N: R[i].x == j);
fixed agent R[i in -1..1] {
    var x[k in T[0]]: bool = !true;
    initial(i == 0) state S[k in 0..1] {
        for j in 0..1 {
            on a_long_name_of_an_action[j] & another_long_name_of_an_action[j] & a_third[j]
                goto S[j]
                do x[k in 0..1] := false;
        }
        else do x[0] := a_long_name_of_an_action[0] & another_long_name_of_an_action[0],
            x[1] := a_long_name_of_an_action[1];
    }
}
";
    let spread: Vec<_> =
        tokens(ID, text, &File::default()).iter().map(|it| &text[it.span.range()]).collect();
    assert_layout(&spread.join(" "), text);
}
