//! The diagnostics of any number of files as one SARIF 2.1.0 log, for a code host.

use std::collections::BTreeMap;
use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::places::Places;
use super::severity_name;
use crate::lang::diagnostic::{Code, Diagnostic, Fix, Label};
use crate::lang::source::Span;
use crate::report::{Report, Status};

const SCHEMA: &str = "https://json.schemastore.org/sarif-2.1.0.json";
const ESCAPED_IN_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

#[derive(Default)]
pub struct Log {
    rules: BTreeMap<&'static str, &'static Code>,
    results: Vec<Value>,
    was_stopped: bool,
}

impl Log {
    pub fn add(&mut self, report: &Report) {
        let places = Places::of(&report.diagnostics, &report.sources);
        let artifact = Artifact { location: json!({"uri": uri(&report.file)}), places };
        for diagnostic in &report.diagnostics {
            self.rules.insert(diagnostic.code.name, diagnostic.code);
            self.results.push(artifact.result(diagnostic));
        }
        self.was_stopped |= matches!(report.status(), Status::Stopped(_));
    }

    pub fn finish(self) -> Value {
        let rule = |code: &Code| {
            json!({
                "id": code.name,
                "shortDescription": {"text": code.name.replace('-', " ")},
                "fullDescription": {"text": code.explanation},
                "help": {"text": code.explanation},
            })
        };
        let driver = json!({
            "name": env!("CARGO_PKG_NAME"),
            "version": env!("CARGO_PKG_VERSION"),
            "rules": self.rules.into_values().map(rule).collect::<Value>(),
        });
        let mut log = json!({
            "$schema": SCHEMA,
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": driver},
                "invocations": [{"executionSuccessful": !self.was_stopped}],
                "columnKind": "unicodeCodePoints",
                "newlineSequences": ["\r\n", "\n", "\r"],
            }],
        });
        // Moved in, since the macro would copy them.
        log["runs"][0]["results"] = self.results.into();
        log
    }
}

/// One file.
struct Artifact {
    location: Value,
    places: Places,
}

impl Artifact {
    fn result(&self, diagnostic: &Diagnostic) -> Value {
        let help = diagnostic.help.iter().map(|help| format!("help: {help}"));
        let said = [&diagnostic.message].into_iter().chain(&diagnostic.notes).cloned();
        let mut labels: Vec<_> = diagnostic.labels.iter().collect();
        labels.sort_by_key(|label| !label.primary);
        // A host drops a result that has no region, so a fault of the whole file gets line 1.
        let line_1 = json!({"artifactLocation": self.location, "region": {"startLine": 1}});
        let whole_file = || json!({"physicalLocation": line_1});
        let related = labels.iter().enumerate().skip(1).map(|(id, label)| self.label(id, label));
        json!({
            "ruleId": diagnostic.code.name,
            "level": severity_name(diagnostic.severity),
            "message": message(&said.chain(help).collect::<Vec<_>>().join("\n")),
            "locations": [labels.first().map_or_else(whole_file, |label| self.label(0, label))],
            "relatedLocations": related.collect::<Value>(),
            "fixes": diagnostic.fix.iter().map(|fix| self.fix(fix)).collect::<Value>(),
        })
    }

    fn label(&self, id: usize, label: &Label) -> Value {
        let place = json!({"artifactLocation": self.location, "region": self.region(label.span)});
        let mut location = json!({"id": id, "physicalLocation": place});
        if !label.message.is_empty() {
            location["message"] = message(&label.message);
        }
        location
    }

    fn fix(&self, fix: &Fix) -> Value {
        let replacements = fix.replacements.iter().map(|replacement| {
            let region = self.region(replacement.span);
            json!({"deletedRegion": region, "insertedContent": {"text": replacement.text}})
        });
        let replacements: Value = replacements.collect();
        json!({
            "description": message(&fix.title),
            "artifactChanges": [{"artifactLocation": self.location, "replacements": replacements}],
        })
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
    let text = text.replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}");
    json!({"text": text})
}

/// A relative path stays relative, which is how a host finds the file in its repository.
fn uri(path: &str) -> String {
    let slashed = path.replace(std::path::MAIN_SEPARATOR, "/");
    let escaped =
        utf8_percent_encode(slashed.trim_start_matches("./"), ESCAPED_IN_PATH).to_string();
    if Path::new(path).is_absolute() {
        format!("file:///{}", escaped.trim_start_matches('/'))
    } else {
        escaped
    }
}
