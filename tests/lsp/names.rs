//! Hover, navigation, renaming and semantic tokens.

use serde_json::{Value, json};

use crate::editor::{Editor, URI, strings};
use crate::{DOOR, ROVERS};

pub fn hover(editor: &mut Editor, marked: &str) -> String {
    editor.ask_at("hover", marked)["contents"]["value"].as_str().unwrap().to_owned()
}

pub fn rename(editor: &mut Editor, marked: &str, name: &str) -> Result<(), String> {
    let id = editor.send_about("rename", json!({ "position": editor.at(marked), "newName": name }));
    let edit = editor.response(id).map_err(|error| error.message)?;
    editor.apply(&edit["changes"][URI]);
    Ok(())
}

#[test]
fn hovering_an_else_shows_the_joint_actions_that_it_stands_for() {
    let more = "learn Door: add action rest in OPEN { on wait block; else goto OPEN; }
        property P forbids { initial bad state Q { on Door is OPEN block; else goto Q; } }";
    let mut editor = Editor::open(&format!("{DOOR}{more}"));
    let shown = hover(&mut editor, "el‸se goto SHUT");
    assert!(
        shown.ends_with("1 of 4 joint actions:\n```plan\nUser.wait & Door.rest\n```"),
        "{shown}"
    );
    assert!(hover(&mut editor, "el‸se goto OPEN").contains("User.push & Door.rest"));
    assert!(hover(&mut editor, "el‸se goto Q").contains("Door is SHUT"));
}

#[test]
fn hovering_a_name_shows_what_it_means() {
    let mut editor = Editor::open(DOOR);
    assert_eq!(hover(&mut editor, "on ‸pushed"), "```plan\nlet pushed = push;\n```");
    assert_eq!(hover(&mut editor, "= push‸"), "```plan\nUser.push\n```");
    assert!(hover(&mut editor, "goto ‸SHUT").contains("{\n    allow rest;"));
    assert!(hover(&mut editor, "‸User").contains("environment"));
}

#[test]
fn a_name_leads_to_its_own_definition_and_uses() {
    let mut editor = Editor::open(ROVERS);
    let definition = editor.ask_at("definition", "stay PAUSING -> ‸RECEIVING");
    assert_eq!(
        definition["range"]["start"],
        editor.at("state ‸RECEIVING {\n        allow receive;\n        on I.r")
    );

    let mut editor = Editor::open(DOOR);
    let mut uses = |with_definition| {
        let context = json!({ "includeDeclaration": with_definition });
        let params = json!({ "position": editor.at("Door.sw‸ing"), "context": context });
        let places = editor.ask("references", params);
        let line = |place: &Value| place["range"]["start"]["line"].as_u64().unwrap();
        places.as_array().unwrap().iter().map(line).collect::<Vec<_>>()
    };
    assert_eq!((uses(true), uses(false)), (vec![2, 8, 11], vec![8, 11]));
}

#[test]
fn names_are_found_in_a_half_typed_file() {
    let mut editor = Editor::open(&DOOR.replace("allow rest;", "allow rest; on push & "));
    assert_eq!(editor.ask_at("definition", "is ‸SHUT")["range"]["start"], editor.at("‸SHUT {"));
    assert_eq!(strings(&editor.ask("documentSymbol", json!({})), "name").len(), 4);
    assert!(hover(&mut editor, "‸Opens").contains("response"));
}

#[test]
fn the_outline_nests_actions_and_states() {
    let mut editor = Editor::open(&format!("learn Door: delete action rest;\n{DOOR}"));
    let symbols = editor.ask("documentSymbol", json!({}));
    let expected = ["learn Door: delete action rest;", "User", "Door", "pushed", "Opens"];
    assert_eq!(strings(&symbols, "name"), expected);
    assert_eq!(strings(&symbols[2]["children"], "name"), ["rest", "swing", "SHUT", "OPEN"]);
}

#[test]
fn renaming_quotes_a_name_where_it_must() {
    let mut editor = Editor::open(DOOR);
    rename(&mut editor, "actions ‸push", "next").unwrap();
    rename(&mut editor, "goto ‸OPEN", "wide open").unwrap();
    rename(&mut editor, "‸Door is", "F").unwrap();
    let expected = DOOR.replace("push,", "next,").replace("= push", "= \"next\"");
    assert_eq!(editor.text, expected.replace("OPEN", "\"wide open\"").replace("Door", "F"));
    assert_eq!(editor.hints(), ["holds"]);
}

#[test]
fn a_renaming_that_would_change_the_meaning_is_refused() {
    let mut editor = Editor::open(DOOR);
    for (marked, name) in [
        ("‸OPEN", "SHUT"),
        ("‸pushed", "rest"),
        ("‸swing", "pushed"),
        ("‸swing", "push"),
        ("‸User", "joint"),
        ("‸User", " "),
        ("‸agent", "robot"),
    ] {
        assert!(rename(&mut editor, marked, name).is_err(), "{marked} to {name}");
    }
    editor.replace_all(&format!("{DOOR}lern Door: delete OPEN -> SHUT ?;"));
    assert!(rename(&mut editor, "‸OPEN", "AJAR").unwrap_err().contains("syntax error"));
}

#[test]
fn semantic_tokens_tell_keywords_from_names() {
    let mut editor = Editor::open(
        "agent F { actions on; initial state \"𝒳\" { on on & up block; } }\n\
         /* a\n\nb */ let up = F F.on;",
    );
    let data = editor.ask("semanticTokens/full", json!({}))["data"].clone();
    let data: Vec<usize> = serde_json::from_value(data).unwrap();
    let types = &editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    let (mut line, mut column, mut found) = (0, 0, Vec::new());
    for token in data.chunks(5) {
        (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let at = |character| json!({ "line": line, "character": character });
        let text = editor.covered(&json!({ "start": at(column), "end": at(column + token[2]) }));
        found.push(format!("{text}:{}{}", types[token[3]].as_str().unwrap(), "!".repeat(token[4])));
    }
    assert_eq!(
        found.join(" "),
        "agent:keyword F:class! actions:keyword on:method! initial:keyword state:keyword \
         \"𝒳\":enumMember! on:keyword on:method &:operator up:variable block:keyword \
         /* a:comment b */:comment let:keyword up:variable! F:operator F:class on:method"
    );
}
