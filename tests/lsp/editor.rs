//! A small editor with one open file.

use std::io::BufReader;
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value, json};

use crate::common;

pub const URI: &str = "file:///plans/test.plan";

/// Only a server that hangs takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    pub text: String,
    pub version: i32,
    pub capabilities: Value,
    pub input: ChildStdin,
    /// What the server has sent, but for the responses that were waited for.
    pub received: Vec<Message>,
    server: Child,
    output: Receiver<Message>,
    last_id: i32,
}

impl Editor {
    pub fn spawn(options: &[&str]) -> Self {
        let mut command = common::command(&[&["lsp"], options].concat());
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let input = server.stdin.take().unwrap();
        let mut stdout = BufReader::new(server.stdout.take().unwrap());
        let (sender, output) = mpsc::channel();
        std::thread::spawn(move || {
            let mut messages = std::iter::from_fn(|| Message::read(&mut stdout).ok()?);
            messages.try_for_each(|message| sender.send(message).ok());
        });
        let (text, capabilities, received) = (String::new(), Value::Null, Vec::new());
        Self { text, version: 0, capabilities, input, received, server, output, last_id: 0 }
    }

    pub fn open(text: &str) -> Self {
        Self::open_with(&[], text)
    }

    pub fn open_with(options: &[&str], text: &str) -> Self {
        let mut editor = Self::spawn(options);
        let reply = editor.request("initialize", json!({ "capabilities": {} })).unwrap();
        editor.capabilities = reply["capabilities"].clone();
        editor.notify("initialized", json!({}));
        let file = json!({ "uri": URI, "languageId": "plan", "version": 0, "text": text });
        editor.notify("textDocument/didOpen", json!({ "textDocument": file }));
        editor.text = text.to_owned();
        editor
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(&mut self.input).unwrap();
    }

    /// Sends a request, and returns its id.
    pub fn send(&mut self, method: &str, params: Value) -> i32 {
        self.last_id += 1;
        let request = Request::new(self.last_id.into(), method.into(), params);
        Message::from(request).write(&mut self.input).unwrap();
        self.last_id
    }

    pub fn response(&mut self, id: i32) -> Result<Value, ResponseError> {
        loop {
            match self.receive() {
                Message::Response(it) if it.id == id.into() => return it.response_result,
                other => self.received.push(other),
            }
        }
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        let id = self.send(method, params);
        self.response(id)
    }

    /// Sends a request about the open file.
    pub fn send_about(&mut self, method: &str, mut params: Value) -> i32 {
        params["textDocument"] = json!({ "uri": URI });
        self.send(&format!("textDocument/{method}"), params)
    }

    #[track_caller]
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        let id = self.send_about(method, params);
        self.response(id).unwrap()
    }

    #[track_caller]
    pub fn ask_at(&mut self, method: &str, marked: &str) -> Value {
        self.ask(method, json!({ "position": self.at(marked) }))
    }

    pub fn replace_all(&mut self, text: &str) {
        self.text = text.to_owned();
        self.change(json!({ "text": text }));
    }

    /// Makes the protocol's text `edits`, and tells the server of each.
    pub fn apply(&mut self, edits: &Value) {
        let mut edits = edits.as_array().unwrap().clone();
        edits.sort_by_key(|edit| self.offset(&edit["range"]["start"]));
        for edit in edits.iter().rev() {
            let range = self.offset(&edit["range"]["start"])..self.offset(&edit["range"]["end"]);
            self.text.replace_range(range, edit["newText"].as_str().unwrap());
            self.change(json!({ "range": edit["range"], "text": edit["newText"] }));
        }
    }

    fn change(&mut self, change: Value) {
        self.version += 1;
        let file = json!({ "uri": URI, "version": self.version });
        let params = json!({ "textDocument": file, "contentChanges": [change] });
        self.notify("textDocument/didChange", params);
    }

    /// The diagnostics last published for this version, waiting if there are none yet.
    pub fn published(&mut self) -> Vec<Value> {
        loop {
            let latest = self.received.iter().rev().find_map(|message| match message {
                Message::Notification(it) if it.params["version"] == self.version => {
                    it.params["diagnostics"].as_array()
                }
                _ => None,
            });
            if let Some(diagnostics) = latest {
                return diagnostics.clone();
            }
            let message = self.receive();
            self.received.push(message);
        }
    }

    /// The labels of the inlay hints, which come when the check has ended.
    pub fn hints(&mut self) -> Vec<String> {
        strings(&self.ask("inlayHint", json!({ "range": self.whole() })), "label")
    }

    /// The diagnostics once the check has ended.
    pub fn checked(&mut self) -> Vec<Value> {
        self.hints();
        self.published()
    }

    /// The quick fixes for `range`.
    pub fn fixes(&mut self, range: &Value) -> Vec<Value> {
        let params = json!({ "range": range, "context": { "diagnostics": [] } });
        self.ask("codeAction", params).as_array().unwrap().clone()
    }

    /// The position of the `‸` in `marked`, where the rest of that first stands in the text.
    #[track_caller]
    pub fn at(&self, marked: &str) -> Value {
        let start = self.text.find(&marked.replace('‸', "")).unwrap();
        self.position(start + marked.find('‸').unwrap())
    }

    pub fn whole(&self) -> Value {
        json!({ "start": self.position(0), "end": self.position(self.text.len()) })
    }

    pub fn position(&self, offset: usize) -> Value {
        let lines: Vec<_> = self.text[..offset].split('\n').collect();
        json!({ "line": lines.len() - 1, "character": lines.last().unwrap().encode_utf16().count() })
    }

    /// The offset of `position`, which must exist.
    #[track_caller]
    pub fn offset(&self, position: &Value) -> usize {
        let [line, units] =
            ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
        let start: usize = self.text.split('\n').take(line).map(|line| line.len() + 1).sum();
        let all: Vec<_> = self.text[start..].split('\n').next().unwrap().encode_utf16().collect();
        start + String::from_utf16(&all[..units]).unwrap().len()
    }

    #[track_caller]
    pub fn covered(&self, range: &Value) -> &str {
        &self.text[self.offset(&range["start"])..self.offset(&range["end"])]
    }

    pub fn exit(mut self) -> i32 {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code().unwrap()
    }

    fn receive(&mut self) -> Message {
        self.output.recv_timeout(PATIENCE).expect("the server has ended or hangs")
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

/// The string at `key` in each of `list`.
#[track_caller]
pub fn strings(list: &Value, key: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap().to_owned()).collect()
}
