//! A plan in several files.

use lsp_server::Message;
use serde_json::{Value, json};

use crate::common::Folder;
use crate::editor::{Editor, strings};

const MAIN: &str = "include \"the oven.plan\";\nproperty Edible: never (Oven.burn & HOT);\n";
const OVEN: &str = "agent Oven { actions bake, burn; initial state S { allow bake; else goto S; } }
let HOT = Oven is S;\n";

struct Project {
    folder: Folder,
    editor: Editor,
    main: String,
    oven: String,
}

impl Project {
    /// Only the main file is open.
    fn with(oven_text: &str) -> Self {
        let folder = Folder::with("the oven.plan", oven_text);
        let root = folder.path("").canonicalize().unwrap();
        let [main, oven] =
            ["main", "the%20oven"].map(|it| format!("file://{}/{it}.plan", root.display()));
        let mut project = Self { folder, editor: Editor::open(""), main, oven };
        project.open(&project.main.clone(), MAIN);
        project
    }

    fn open(&mut self, uri: &str, text: &str) {
        let file = json!({ "uri": uri, "languageId": "plan", "version": 1, "text": text });
        self.editor.notify("textDocument/didOpen", json!({ "textDocument": file }));
    }

    fn ask(&mut self, uri: &str, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": uri });
        self.editor.request(&format!("textDocument/{method}"), params).unwrap()
    }

    /// The verdicts, and then the codes of the diagnostics of each file.
    fn checked(&mut self) -> [Vec<String>; 3] {
        let range = json!({ "start": at(0, 0), "end": at(9, 0) });
        let hints = self.ask(&self.main.clone(), "inlayHint", json!({ "range": range }));
        let codes = |uri: &str| {
            let latest = self.editor.received.iter().rev().find_map(|message| match message {
                Message::Notification(it) if it.params["uri"] == uri => Some(&it.params),
                _ => None,
            });
            strings(&latest.unwrap()["diagnostics"], "code")
        };
        [strings(&hints, "label"), codes(&self.main), codes(&self.oven)]
    }
}

fn at(line: u32, character: u32) -> Value {
    json!({ "line": line, "character": character })
}

#[test]
#[cfg(unix)]
fn an_open_buffer_counts_before_the_disk_and_is_not_checked_alone() {
    let mut project = Project::with(&OVEN.replace("goto S", "goto T"));
    let (oven, broken) = (project.oven.clone(), [&[][..], &["unknown-state"], &["unknown-state"]]);
    assert_eq!(project.checked(), broken);
    project.open(&oven, &format!("{OVEN}// It lacks a name of its own.\nlet other = N == 1;"));
    assert_eq!(project.checked()[2], ["unknown-name"]);
    project.open(&project.main.clone(), &format!("{MAIN}const N = 1;"));
    assert_eq!(project.checked(), [&["holds"][..], &[], &[]]);
    project.editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": oven } }));
    assert_eq!(project.checked(), broken);
    project.folder.write("the oven.plan", OVEN.replace("allow bake;", ""));
    project.editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(project.checked(), [&["violated"][..], &["violated-property"], &[]]);
}

#[test]
#[cfg(unix)]
fn names_are_followed_and_renamed_across_files() {
    let mut project = Project::with(OVEN);
    let (main, oven) = (project.main.clone(), project.oven.clone());
    for (from, to) in [(at(1, 30), at(0, 27)), (at(0, 10), at(0, 0))] {
        let found = project.ask(&main, "definition", json!({ "position": from }));
        assert_eq!((&found["uri"], &found["range"]["start"]), (&json!(oven), &to));
    }
    project.open(&oven, OVEN);
    let edit = project.ask(&oven, "rename", json!({ "position": at(0, 7), "newName": "Kiln" }));
    assert_eq!(strings(&edit["changes"][&main], "newText"), ["Kiln"]);
    assert_eq!(strings(&edit["changes"][&oven], "newText"), ["Kiln"; 2]);
    assert_eq!(strings(&project.ask(&oven, "documentSymbol", json!({})), "name"), ["Oven", "HOT"]);
}
