//! Constants, families and variables.

use serde_json::json;

use crate::editor::{Editor, strings};
use crate::names::{hover, rename};

const PLAN: &str = r#"const N = 2;
const TWICE = 2 * N;
let unused(c) = Cart[c].at == N;
agent Cart[i in 0..<N] {
    actions go[d in 0..1];
    var at: 0..1 = 0;
    initial state ON { on go[1] & i == 0 do at := 1; else goto ON; }
}
fixed agent Sky { actions rain; }
property Stays[i in 0..<N]: always Cart[i].at == 0 | "Cart[0]".go[0] & false;
"#;

#[test]
fn a_hover_gives_the_value_that_the_command_line_leaves_a_constant() {
    let mut editor = Editor::open_with(&["--const", "N=3", "--const", "OTHER=1"], PLAN);
    assert!(hover(&mut editor, "const ‸TWICE").ends_with("which is `6`"));
    assert!(hover(&mut editor, "= ‸Cart[c]").contains("a family of 3 agents"));
    assert!(hover(&mut editor, "do ‸at").contains("var at: 0..1 = 0;"));
    assert!(hover(&mut editor, "& ‸i ==").contains("i in 0..<N"));
    assert_eq!(editor.hints(), ["violated, 1 of 3", "no veto: holds"]);
}

#[test]
fn a_rename_reaches_what_is_never_expanded_and_keeps_to_its_scope() {
    let mut editor = Editor::open(PLAN);
    for (marked, name) in [("‸Cart[i in", "Van"), ("var ‸at", "place"), ("& ‸i ==", "k")] {
        rename(&mut editor, marked, name).unwrap();
    }
    let expected = PLAN.replace("Cart", "Van").replace(".at", ".place").replace(" at", " place");
    assert_eq!(editor.text, expected.replace("Van[i in", "Van[k in").replace("& i", "& k"));
    assert!(rename(&mut editor, "unused(‸c)", "N").is_err());
    assert!(rename(&mut editor, "var ‸place", "go").is_err());
}

#[test]
fn completion_and_tokens_tell_the_kinds_of_names_apart() {
    let mut editor = Editor::open(PLAN);
    assert_eq!(strings(&editor.ask_at("completion", "Cart[i].‸at"), "label"), ["go", "at"]);
    assert_eq!(strings(&editor.ask_at("completion", "do ‸at"), "label"), ["at"]);
    let data = editor.ask("semanticTokens/full", json!({}))["data"].take();
    let legend = &editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    let (mut line, mut third) = (0, Vec::new());
    for token in data.as_array().unwrap().chunks(5) {
        line += token[0].as_u64().unwrap();
        let name = legend[token[3].as_u64().unwrap() as usize].as_str().unwrap();
        third.extend((line == 2).then(|| format!("{name}{}", token[4])));
    }
    let expected = "keyword0 variable1 parameter1 class0 parameter0 variable0 operator0 variable2";
    assert_eq!(third.join(" "), expected);
}
