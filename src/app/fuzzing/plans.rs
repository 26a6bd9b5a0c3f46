//! Lowering, the DOT reader and `serve`, each followed as far as the plan that it writes.

use std::path::Path;

use serde_json::Value;

use super::{ID, assert_presentable, decoded};
use crate::app::serve::Server;
use crate::budget::Budget;
use crate::check::engine::Mode;
use crate::formats::import::{self, Hints, Roles};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Source;
use crate::session::{Document, Session};

/// Enough for any plan whose size is not the point of it.
const MEMORY: usize = 16 << 20;

const SERVED_PLAN: &str = r#"
agent F {
    actions a, next, "b:c";
    initial state S { allow a, next; on F.next & on goto É; else goto S; }
    state É { allow a; else goto S; }
}
agent I { actions on, a_long_name_that_fills_the_line; initial state S { else goto S; } }
property Safe: never (F is É & F.next);
property Returns: F is É ~> F is S;
property Useful: possibly always eventually F is É;
"#;

/// A file has errors, or a plan whose steps can be judged and folded into a file without any.
pub fn lower(bytes: &[u8]) {
    let Some(sources) = decoded(bytes) else { return };
    match Document::read(sources[ID].clone()) {
        Err(invalid) => {
            assert!(invalid.diagnostics.iter().any(Diagnostic::is_error));
            assert_presentable(&invalid.diagnostics, &invalid.sources);
        }
        Ok(document) => {
            let mut session = verified(document);
            assert_presentable(session.warnings(), session.sources());
            if session.judge_file(|_, _, _| {}).is_ok()
                && let Ok(folded) = session.folded()
            {
                read_soundly(&folded.text);
            }
        }
    }
}

/// A graph has errors, or gives a plan without any.
pub fn import(bytes: &[u8]) {
    let Some(sources) = decoded(bytes) else { return };
    let (machine, diagnostics) = import::read(ID, &sources[ID], &Hints::default());
    assert_presentable(&diagnostics, &sources);
    assert_eq!(machine.is_none(), diagnostics.iter().any(Diagnostic::is_error));
    let roles = Roles { agent: "Machine", environment: "Input" };
    if let Some(plan) = machine.and_then(|machine| import::write_plan(&machine, &roles).ok()) {
        read_soundly(&plan);
    }
}

/// A request gets one line of JSON, and one that gets an error has changed nothing.
pub fn serve(bytes: &[u8]) {
    let mut server = Server::new(verified(read_soundly(SERVED_PLAN)), false);
    let mut before = observable_state(&mut server);
    for request in bytes.split(|&byte| byte == b'\n') {
        let (reply, _) = ask(&mut server, request);
        let is_blank = request.strip_prefix(b"\xef\xbb\xbf").unwrap_or(request).trim_ascii() == b"";
        assert_eq!(reply.is_none(), is_blank);
        let after = observable_state(&mut server);
        if reply.is_none_or(|reply| reply.get("error").is_some()) {
            assert_eq!(after, before);
        }
        before = after;
    }
    read_soundly(&before.0);
}

/// The plan as it would be saved, and where the live run stands.
fn observable_state(server: &mut Server) -> (String, Option<Value>) {
    (ask(server, br#"{"op": "save", "path": "p"}"#).1, ask(server, br#"{"op": "options"}"#).0)
}

/// The reply, and the text that would have been saved. No file is written.
fn ask(server: &mut Server, request: &[u8]) -> (Option<Value>, String) {
    let (mut reply, mut saved) = (vec![], String::new());
    let mut save = |_: &Path, bytes: &[u8]| {
        saved = String::from_utf8_lossy(bytes).into_owned();
        Ok(())
    };
    server.answer(request, &mut save, &mut reply).expect("a vector takes every write");
    assert_eq!(reply.iter().position(|&byte| byte == b'\n'), reply.len().checked_sub(1));
    ((!reply.is_empty()).then(|| serde_json::from_slice(&reply).expect("a reply is JSON")), saved)
}

fn verified(document: Document) -> Session {
    Session::verify(document, Mode::Incremental, Budget::unlimited().with_max_memory(MEMORY))
}

fn read_soundly(plan: &str) -> Document {
    Document::read(Source::new("output", plan))
        .unwrap_or_else(|invalid| panic!("{plan}\n{:?}", invalid.diagnostics))
}
