//! The diagnostics of any number of files as one SARIF 2.1.0 log, for a code host.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf, Prefix};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

use super::places::Places;
use super::severity_name;
use crate::lang::diagnostic::{Code, Diagnostic, Fix, Label, Severity};
use crate::lang::source::{Sources, Span};
use crate::report::{Report, Status};

const SCHEMA: &str = "https://json.schemastore.org/sarif-2.1.0.json";
const ESCAPED_IN_SEGMENT: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
/// GitHub rejects a whole log that passes either.
const MAX_RESULTS: usize = 25_000;
const MAX_LOCATIONS: usize = 1_000;

pub struct Log {
    locate: fn(&Path) -> PathBuf,
    rules: BTreeMap<&'static str, &'static Code>,
    results: Vec<(Severity, Value)>,
    /// The files that were not checked to the end.
    unfinished: Vec<String>,
}

impl Log {
    /// `locate` gives a path with no `..`, which a host may reject and only the file system can resolve.
    pub fn new(locate: fn(&Path) -> PathBuf) -> Self {
        Self { locate, rules: BTreeMap::new(), results: Vec::new(), unfinished: Vec::new() }
    }

    pub fn add(&mut self, report: &Report) {
        let is_finished = !matches!(report.status(), Status::Invalid | Status::Stopped(_));
        self.add_all(&report.file, &report.diagnostics, &report.sources, is_finished);
    }

    pub fn add_all(
        &mut self,
        file: &str,
        all: &[Diagnostic],
        sources: &Sources,
        is_finished: bool,
    ) {
        let writer =
            Writer { locate: self.locate, file, sources, places: Places::of(all, sources) };
        for diagnostic in all {
            self.rules.insert(diagnostic.code.name, diagnostic.code);
            self.results.push((diagnostic.severity, writer.result(diagnostic)));
        }
        self.unfinished.extend((!is_finished).then(|| file.to_owned()));
    }

    pub fn finish(mut self) -> Value {
        let notification = |level, text: String| json!({"level": level, "message": message(&text)});
        let unfinished =
            |file| notification("error", format!("`{file}` was not checked to the end"));
        let mut notifications: Vec<_> = self.unfinished.iter().map(unfinished).collect();
        if let left_out @ 1.. = self.results.len().saturating_sub(MAX_RESULTS) {
            self.results.sort_by_key(|&(severity, _)| Reverse(severity));
            self.results.truncate(MAX_RESULTS);
            let text = format!(
                "only {MAX_RESULTS} results are listed, errors first; {left_out} are left out"
            );
            notifications.push(notification("warning", text));
        }
        let rule = |code: &Code| {
            json!({
                "id": code.name,
                "shortDescription": message(&code.name.replace('-', " ")),
                "fullDescription": message(code.explanation),
                "help": message(code.explanation),
            })
        };
        let driver = json!({
            "name": env!("CARGO_PKG_NAME"),
            "version": env!("CARGO_PKG_VERSION"),
            "rules": self.rules.into_values().map(rule).collect::<Value>(),
        });
        let invocation = json!({
            "executionSuccessful": self.unfinished.is_empty(),
            "toolExecutionNotifications": notifications,
        });
        let mut log = json!({
            "$schema": SCHEMA,
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": driver},
                "invocations": [invocation],
                "columnKind": "unicodeCodePoints",
                "newlineSequences": ["\r\n", "\n", "\r"],
            }],
        });
        // Moved in, since the macro would copy them.
        log["runs"][0]["results"] = self.results.into_iter().map(|(_, result)| result).collect();
        log
    }
}

/// Writes the results of one report.
struct Writer<'a> {
    locate: fn(&Path) -> PathBuf,
    file: &'a str,
    sources: &'a Sources,
    places: Places,
}

impl Writer<'_> {
    fn result(&self, diagnostic: &Diagnostic) -> Value {
        let help = diagnostic.help.iter().map(|help| format!("help: {help}"));
        let said = [&diagnostic.message].into_iter().chain(&diagnostic.notes).cloned();
        let mut labels: Vec<_> = diagnostic.labels.iter().collect();
        labels.sort_by_key(|label| !label.primary);
        labels.truncate(MAX_LOCATIONS);
        // A host drops a result that has no region, so a fault of the whole file gets line 1.
        let whole_file = || {
            let line_1 =
                json!({"artifactLocation": self.artifact(self.file), "region": {"startLine": 1}});
            json!({"physicalLocation": line_1})
        };
        let related = labels.iter().enumerate().skip(1).map(|(id, label)| self.label(id, label));
        json!({
            "ruleId": diagnostic.code.name,
            "level": severity_name(diagnostic.severity),
            "message": message(&said.chain(help).collect::<Vec<_>>().join("\n")),
            "locations": [labels.first().map_or_else(whole_file, |label| self.label(0, label))],
            "relatedLocations": related.collect::<Value>(),
            "fixes": diagnostic.fix.iter().filter_map(|fix| self.fix(fix)).collect::<Value>(),
        })
    }

    fn label(&self, id: usize, label: &Label) -> Value {
        let artifact = self.artifact(self.sources[label.span.source].name());
        let place = json!({"artifactLocation": artifact, "region": self.region(label.span)});
        let mut location = json!({"id": id, "physicalLocation": place});
        if !label.message.is_empty() {
            location["message"] = message(&label.message);
        }
        location
    }

    /// A fix changes one file.
    fn fix(&self, fix: &Fix) -> Option<Value> {
        let source = &self.sources[fix.replacements.first()?.span.source];
        let replacements = fix.replacements.iter().map(|replacement| {
            let (region, text) =
                (self.region(replacement.span), source.with_line_ends(&replacement.text));
            json!({"deletedRegion": region, "insertedContent": {"text": text}})
        });
        let (artifact, replacements): (_, Value) =
            (self.artifact(source.name()), replacements.collect());
        Some(json!({
            "description": message(&fix.title),
            "artifactChanges": [{"artifactLocation": artifact, "replacements": replacements}],
        }))
    }

    fn artifact(&self, name: &str) -> Value {
        json!({"uri": uri(&(self.locate)(Path::new(name)))})
    }

    fn region(&self, span: Span) -> Value {
        let [start, end] = self.places.get(span);
        json!({
            "startLine": start.line,
            "startColumn": start.column,
            "endLine": end.line,
            "endColumn": end.column,
        })
    }
}

/// In a message `[a](b)` would be a link, and `{0}` a placeholder.
fn message(text: &str) -> Value {
    let text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
}

/// A relative path stays relative, which is how a host finds the file in its repository.
pub fn uri(path: &Path) -> String {
    let escaped =
        |name: &OsStr| percent_encode(name.as_encoded_bytes(), ESCAPED_IN_SEGMENT).to_string();
    let (mut host, mut segments) = (String::new(), Vec::new());
    for component in path.components() {
        match component {
            Component::Prefix(prefix) => match prefix.kind() {
                Prefix::Disk(drive) | Prefix::VerbatimDisk(drive) => {
                    segments.push(format!("{}:", char::from(drive)));
                }
                Prefix::UNC(server, share) | Prefix::VerbatimUNC(server, share) => {
                    host = escaped(server);
                    segments.push(escaped(share));
                }
                _ => segments.push(escaped(prefix.as_os_str())),
            },
            Component::RootDir | Component::CurDir => {}
            Component::ParentDir | Component::Normal(_) => {
                segments.push(escaped(component.as_os_str()))
            }
        }
    }
    if path.is_absolute() {
        format!("file://{host}/{}", segments.join("/"))
    } else {
        segments.join("/")
    }
}
