//! What a learner is told.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::value::RawValue;

use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Sources;
use crate::report::json;

/// Why a request was not carried out.
pub enum Fault {
    Message(String),
    /// The text of its step has errors.
    Invalid(Vec<Diagnostic>),
}

impl<E: std::error::Error> From<E> for Fault {
    fn from(error: E) -> Self {
        Self::Message(error.to_string())
    }
}

pub struct Reply<'a> {
    /// As it was sent, since a number may have more digits than a float.
    pub id: Option<&'a RawValue>,
    pub out: &'a mut dyn Write,
}

impl Reply<'_> {
    /// Sends the `id`, and then the fields of `body`.
    pub fn send(&mut self, body: impl Serialize) -> io::Result<()> {
        #[derive(Serialize)]
        struct Line<'a, Body> {
            id: Option<&'a RawValue>,
            #[serde(flatten)]
            body: Body,
        }
        json::write_line(self.out, &Line { id: self.id, body })
    }

    pub fn send_field(&mut self, name: &str, value: impl Serialize) -> io::Result<()> {
        self.send(std::collections::BTreeMap::from([(name, value)]))
    }

    pub fn fail(&mut self, fault: &Fault, sources: &Sources) -> io::Result<()> {
        match fault {
            Fault::Message(message) => self.send_field("error", message),
            Fault::Invalid(diagnostics) => self.send(serde_json::json!({
                "error": diagnostics.iter().find(|it| it.is_error()).map(|error| &error.message),
                "diagnostics": json::diagnostics(diagnostics, sources),
            })),
        }
    }
}
