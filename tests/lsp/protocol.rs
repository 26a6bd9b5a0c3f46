//! Starting and ending, wrong messages, and files that are half typed.

use serde_json::{Value, json};

use crate::editor::{Editor, URI};
use crate::{DOOR, ROVERS, common};

#[test]
fn the_exit_code_tells_whether_shutdown_came_first() {
    let mut editor = Editor::open(DOOR);
    assert_eq!(editor.request("shutdown", Value::Null).unwrap(), Value::Null);
    assert_eq!(editor.request("shutdown", Value::Null).unwrap_err().code, -32600);
    assert_eq!(editor.exit(), 0);
    assert_eq!(Editor::open(DOOR).exit(), 1);
    assert_eq!(common::run(&["lsp", "--stdio", "--clientProcessId=12"]).exits(1).stdout, "");
}

#[test]
fn a_wrong_message_gets_an_error_and_changes_nothing() {
    assert_eq!(Editor::spawn(&[]).request("shutdown", Value::Null).unwrap_err().code, -32002);

    let mut editor = Editor::open(DOOR);
    editor.notify("textDocument/didChange", json!({ "textDocument": 7 }));
    editor.notify("$/cancelRequest", json!([]));
    let (file, other) = (json!({ "uri": URI }), json!({ "uri": "file:///other.plan" }));
    for (method, params, code) in [
        ("workspace/symbol", json!({}), -32601),
        ("textDocument/moniker", json!({ "textDocument": file }), -32601),
        ("textDocument/hover", json!({ "textDocument": file, "position": "here" }), -32602),
        ("textDocument/hover", json!(3), -32602),
        ("textDocument/documentSymbol", json!({ "textDocument": other }), -32602),
    ] {
        assert_eq!(editor.request(method, params).unwrap_err().code, code, "{method}");
    }
    let nowhere = json!({ "position": { "line": 4000, "character": u32::MAX } });
    assert_eq!(editor.ask("definition", nowhere), Value::Null);
    assert_eq!(editor.hints(), ["holds"]);
}

#[test]
fn what_is_no_message_gets_an_error_and_the_next_is_still_read() {
    let framed = |body: &str| format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let wrong = [
        (framed("{oops"), json!(null), -32700),
        (framed("[]"), json!(null), -32600),
        (framed(r#"{"id": 7}"#), json!(7), -32600),
        (framed(r#"{"id": 4294967296, "method": "shutdown"}"#), json!(4294967296_u64), -32600),
        ("Content-Length: 99999999999999\r\n\r\n{}".into(), json!(null), -32600),
        (format!("Content-Length: -1\r\n\r\n{}", "x".repeat(5000)), json!(null), -32600),
        (framed(r#"{"id": 1, "method": "shutdown"}"#), json!(1), -32002),
    ];
    let input: String = wrong.iter().map(|(text, ..)| &**text).collect();
    let output = common::run_with_input(&["lsp"], input).exits(1).stdout;
    let bodies = output.split("Content-Length: ").filter_map(|it| it.split_once("\r\n\r\n"));
    let replies = bodies.map(|(_, body)| serde_json::from_str::<Value>(body).unwrap());
    let found: Vec<_> = replies.map(|it| (it["id"].clone(), it["error"]["code"].clone())).collect();
    assert_eq!(found, wrong.map(|(_, id, code)| (id, json!(code))));
    assert!(output.contains("up to 268435456"));
}

#[test]
fn a_name_puts_no_markup_into_a_hover() {
    let name = "` ![x](y) `";
    let mut editor = Editor::open(&format!("{DOOR}property \"{name}\": never false;"));
    let hover = editor.ask_at("hover", "never fa‸lse");
    assert!(hover["contents"]["value"].as_str().unwrap().starts_with(&format!("`` {name} ``")));
}

#[test]
fn positions_count_utf16_units_whatever_the_line_ends() {
    let text = DOOR.replace("let pushed = push;", "/* 𝒳□ */ let pushed = ¬¬psuh;");
    let marked = format!("\u{feff}let \"𝒴\" = Door.rset; {text}");
    let mut editor = Editor::open(&marked.replace('\n', "\r\n"));
    let errors = editor.published();
    let covered: Vec<_> = errors.iter().map(|error| editor.covered(&error["range"])).collect();
    assert_eq!(covered, ["rset", "psuh"]);
    for error in errors {
        let fix = editor.fixes(&error["range"]).remove(0);
        editor.apply(&fix["edit"]["changes"][URI]);
    }
    assert!(editor.checked().is_empty());
}

#[test]
fn closing_a_file_clears_its_diagnostics() {
    let mut editor = Editor::open("agent {");
    assert!(!editor.published().is_empty());
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": URI } }));
    editor.request("shutdown", Value::Null).unwrap();
    let last = serde_json::to_value(editor.received.last()).unwrap();
    assert_eq!(last["params"], json!({ "uri": URI, "diagnostics": [] }));
}

/// Asserts that each range in `value` exists in the text, and that a symbol holds its name.
fn assert_ranges_exist(editor: &Editor, value: &Value) {
    match value {
        Value::Object(fields) if fields.contains_key("start") => drop(editor.covered(value)),
        Value::Object(fields) => {
            if let Some(name) = fields.get("selectionRange") {
                assert!(editor.covered(&value["range"]).contains(editor.covered(name)));
            }
            fields.values().for_each(|field| assert_ranges_exist(editor, field));
        }
        Value::Array(items) => items.iter().for_each(|item| assert_ranges_exist(editor, item)),
        _ => {}
    }
}

/// Each prefix gets its diagnostics, a completion, and the other requests in turn.
#[test]
fn every_prefix_of_an_example_is_served_as_it_is_typed() {
    let mut editor = Editor::open("");
    let others = "hover definition references documentSymbol formatting semanticTokens/full \
        inlayHint codeAction";
    let mut others = others.split(' ').cycle();
    for typed in ROVERS.chars() {
        let end = editor.position(editor.text.len());
        editor.apply(&json!([{ "range": { "start": end, "end": end }, "newText": typed }]));
        editor.received.clear();
        let params = json!({
            "position": editor.position(editor.text.len()),
            "range": editor.whole(),
            "context": { "diagnostics": [], "includeDeclaration": true },
        });
        for method in ["completion", others.next().unwrap()] {
            let answer = editor.ask(method, params.clone());
            assert_ranges_exist(&editor, &answer);
        }
        let diagnostics = Value::from(editor.published());
        assert_ranges_exist(&editor, &diagnostics);
        let is_in_a_block = editor.text.matches('{').count() > editor.text.matches('}').count();
        assert!(!is_in_a_block || diagnostics[0]["severity"] == 1, "{}", editor.text);
    }
    assert_eq!(editor.hints()[..2], ["holds", "holds"]);
}
