//! Completion, formatting and the quick fixes that need no check.

use serde_json::{Value, json};

use crate::editor::{Editor, URI, strings};
use crate::{DOOR, common};

#[test]
fn a_completion_replaces_the_word_so_far() {
    for typed in ["OP", "\"OP\""] {
        let mut editor = Editor::open(&DOOR.replace("goto OPEN", &format!("goto {typed}")));
        let items = editor.ask_at("completion", &format!("goto {}‸", typed.trim_end_matches('"')));
        assert_eq!(strings(&items, "label"), ["SHUT", "OPEN"]);
        editor.apply(&json!([items[1]["textEdit"]]));
        assert_eq!(editor.text, DOOR);
    }
}

#[test]
fn completion_knows_an_agent_that_is_not_yet_closed() {
    let mut editor = Editor::open(&DOOR[..DOOR.find("OPEN").unwrap()]);
    assert_eq!(strings(&editor.ask_at("completion", "goto ‸"), "label"), ["SHUT"]);
    editor.replace_all(&DOOR.replace("on pushed goto OPEN;", "on User."));
    assert_eq!(strings(&editor.ask_at("completion", "User.‸"), "label"), ["push", "wait"]);
}

#[test]
fn formatting_is_that_of_fmt_and_keeps_line_ends() {
    let text = DOOR.replace('\n', "\r\n");
    let mut editor = Editor::open(&text);
    let options = json!({ "options": { "tabSize": 4, "insertSpaces": true } });
    let edits = editor.ask("formatting", options.clone());
    editor.apply(&edits);
    assert_ne!(editor.text, text);
    assert_eq!(editor.text, common::run_with_input(&["fmt", "-"], text).exits(0).stdout);
    assert_eq!(editor.ask("formatting", options.clone()), json!([]));

    editor.replace_all("agent   A {");
    assert_eq!(editor.ask("formatting", options), Value::Null);
}

#[test]
fn a_quick_fix_mends_its_diagnostic() {
    let blocked = DOOR.replace("        else goto SHUT;\n", "        else block;\n");
    for (wrong, code, right) in [
        (DOOR.replace("goto OPEN", "goto Open"), "unknown-state", DOOR),
        (DOOR.replace("        else goto SHUT;\n", ""), "uncovered-action", &blocked),
        (DOOR.replace("= push;", "= push"), "missing-semicolon", DOOR),
    ] {
        let mut editor = Editor::open(&wrong);
        let diagnostic = editor.checked().remove(0);
        assert_eq!(diagnostic["code"], code);
        let fix = editor.fixes(&diagnostic["range"]).remove(0);
        assert_eq!(fix["diagnostics"], json!([diagnostic]));
        editor.apply(&fix["edit"]["changes"][URI]);
        assert_eq!(editor.text, right);
    }
}
