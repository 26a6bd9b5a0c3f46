//! The loop that takes messages and the news of checks, one at a time.

use std::io::{self, BufRead, Write};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Instant;

use gen_lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    PublishDiagnosticsParams, Uri,
};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, from_value, json};

use super::analysis::Analysis;
use super::check::{Checker, Dispatch};
use super::framing::{self, Rejection};
use super::open_file::OpenFile;
use super::open_files::OpenFiles;
use super::requests::{self, Answer, error};
use super::settings::Settings;

const DID_CHANGE: &str = "textDocument/didChange";

enum Event {
    Message(Message),
    Rejected(Rejection),
    EndOfInput,
    News(Uri, Dispatch),
    /// Time has passed, so a file's grace may have ended.
    Idle,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server {
    phase: Phase,
    settings: Settings,
    files: OpenFiles,
    /// The requests that wait for a check, each with the file that it is about.
    waiting: Vec<(Uri, Request)>,
    events: Sender<Event>,
    outbox: Vec<Message>,
}

/// Serves until the editor says `exit` or goes away. Returns whether it asked for `shutdown` first.
pub fn serve(
    input: impl BufRead + Send + 'static,
    mut output: impl Write,
    settings: Settings,
) -> io::Result<bool> {
    let (events, inbox) = mpsc::channel();
    let from_editor = events.clone();
    std::thread::Builder::new().spawn(move || read(input, &from_editor))?;
    let (phase, files, waiting) = (Phase::Starting, OpenFiles::default(), Vec::new());
    let mut server = Server { phase, settings, files, waiting, events, outbox: Vec::new() };
    let mut event = Event::Idle;
    loop {
        // Of edits that come faster than they can be analysed, only the last is.
        let is_edit = |event: &Event| matches!(event, Event::Message(Message::Notification(it)) if it.method == DID_CHANGE);
        let was_edit = is_edit(&event);
        match event {
            Event::Message(Message::Notification(it)) if it.method == "exit" => break,
            Event::EndOfInput => break,
            Event::Rejected(rejection) => rejection.write(&mut output)?,
            event => server.handle(event),
        }
        let queued = inbox.try_recv().ok();
        if !(was_edit && queued.as_ref().is_some_and(is_edit)) {
            server.advance();
        }
        server.outbox.drain(..).try_for_each(|message| message.write(&mut output))?;
        event = queued.unwrap_or_else(|| server.wait(&inbox));
    }
    Ok(server.phase == Phase::ShutDown)
}

fn read(mut input: impl BufRead, events: &Sender<Event>) {
    loop {
        let event = match framing::read(&mut input) {
            Some(Ok(message)) => Event::Message(message),
            Some(Err(rejection)) => Event::Rejected(rejection),
            None => Event::EndOfInput,
        };
        let is_last = matches!(event, Event::EndOfInput);
        if events.send(event).is_err() || is_last {
            return;
        }
    }
}

impl Server {
    fn wait(&self, inbox: &Receiver<Event>) -> Event {
        match self.files.all.values().filter_map(OpenFile::grace_ends).min() {
            Some(end) => inbox.recv_timeout(end.saturating_duration_since(Instant::now())).ok(),
            None => inbox.recv().ok(),
        }
        .unwrap_or(Event::Idle)
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Message(Message::Request(request)) => self.request(request),
            Event::Message(Message::Notification(it)) if self.phase == Phase::Serving => {
                if let Err(why) = self.notification(&it.method, it.params) {
                    self.log(format!("`{}` failed: {why}", it.method));
                }
            }
            Event::News(uri, dispatch) => {
                if let (Some(file), Some(news)) = (self.files.all.get_mut(&uri), dispatch.open()) {
                    file.hear(news);
                }
            }
            Event::Message(_) | Event::Rejected(_) | Event::EndOfInput | Event::Idle => {}
        }
    }

    /// Moves each file on, and sends what is now ready.
    fn advance(&mut self) {
        self.outbox.extend(self.files.advance().into_iter().map(publication));
        self.answer_waiting(|file, analysis, it| !requests::should_wait(file, analysis, it));
    }

    /// Before a file changes, the requests that wait for its check get what is known without it.
    fn answer_about(&mut self, uri: &Uri) {
        self.answer_waiting(|_, analysis, _| analysis.source_at(uri).is_some());
    }

    fn answer_waiting(&mut self, is_due: impl Fn(&OpenFile, &Analysis, &Request) -> bool) {
        self.waiting.retain(|(uri, request)| {
            let Some((file, analysis)) = self.files.plan_of(uri) else { return false };
            let answer = is_due(file, &analysis, request)
                .then(|| response(request, requests::answer(file, &analysis, request)));
            let waits = answer.is_none();
            self.outbox.extend(answer);
            waits
        });
    }

    fn request(&mut self, request: Request) {
        let answer = match (self.phase, request.method.as_str()) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Serving;
                let about = json!({ "name": "asimovian", "version": env!("CARGO_PKG_VERSION") });
                Ok(json!({ "capabilities": requests::capabilities(), "serverInfo": about }))
            }
            (Phase::Starting, _) => Err(error(ErrorCode::ServerNotInitialized, "not initialized")),
            (Phase::ShutDown, _) => Err(error(ErrorCode::InvalidRequest, "already shut down")),
            (_, "initialize") => Err(error(ErrorCode::InvalidRequest, "already initialized")),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.answer_waiting(|_, _, _| true);
                self.files = OpenFiles::default();
                Ok(Value::Null)
            }
            _ => match request.params["textDocument"]["uri"].as_str() {
                None if request.method.starts_with("textDocument/") => {
                    Err(error(ErrorCode::InvalidParams, "no file is named"))
                }
                None => Err(requests::unknown_method(&request)),
                Some(uri) if self.files.all.contains_key(&Uri::from(uri)) => {
                    return self.waiting.push((uri.into(), request));
                }
                Some(uri) => Err(error(ErrorCode::InvalidParams, format!("`{uri}` is not open"))),
            },
        };
        self.outbox.push(response(&request, answer));
    }

    fn notification(&mut self, method: &str, mut params: Value) -> io::Result<()> {
        match method {
            "textDocument/didOpen" => {
                let DidOpenTextDocumentParams { text_document: opened } = from_value(params)?;
                let (uri, events) = (opened.uri.clone(), self.events.clone());
                let checker = Checker::start(self.settings.clone(), move |dispatch| {
                    // This fails only when the server is ending.
                    let _ = events.send(Event::News(uri.clone(), dispatch));
                })?;
                self.answer_about(&opened.uri);
                self.files.insert(OpenFile::new(opened, self.settings.clone(), checker));
            }
            DID_CHANGE => {
                let DidChangeTextDocumentParams { text_document, content_changes } =
                    from_value(params)?;
                let uri = text_document.text_document_identifier.uri;
                self.answer_about(&uri);
                self.files.edit(&uri, |file| file.edit(text_document.version, content_changes));
            }
            "textDocument/didClose" => {
                let DidCloseTextDocumentParams { text_document } = from_value(params)?;
                self.answer_about(&text_document.uri);
                self.files.close(&text_document.uri);
            }
            "workspace/didChangeWatchedFiles" => self.files.note_change(None),
            "$/cancelRequest" => {
                let id: RequestId = from_value(params.get_mut("id").map(Value::take).into())?;
                for (_, request) in self.waiting.extract_if(.., |(_, request)| request.id == id) {
                    let cancelled = error(ErrorCode::RequestCanceled, "cancelled");
                    self.outbox.push(response(&request, Err(cancelled)));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn log(&mut self, message: String) {
        const ERROR: u8 = 1;
        let params = json!({ "type": ERROR, "message": message });
        self.outbox.push(Notification::new("window/logMessage".into(), params).into());
    }
}

fn response(request: &Request, answer: Answer) -> Message {
    Response { id: request.id.clone(), response_result: answer }.into()
}

fn publication(params: PublishDiagnosticsParams) -> Message {
    Notification::new("textDocument/publishDiagnostics".into(), params).into()
}
