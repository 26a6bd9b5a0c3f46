//! What a learner may ask.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;
use serde_json::value::RawValue;

use super::reply::Fault;

/// The most bytes in a request, with its line end.
pub const MAX_LINE_BYTES: usize = 4 << 20;

/// An action for some agents.
pub type Names = BTreeMap<String, String>;

/// A state for each agent, and a number or a boolean for each variable.
pub type Values = BTreeMap<String, Text>;

/// A name or a value, as a plan would write it.
#[derive(Deserialize)]
#[serde(try_from = "Value")]
pub struct Text(pub String);

impl TryFrom<Value> for Text {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        match value {
            Value::String(name) => Ok(Self(name)),
            Value::Number(_) | Value::Bool(_) => Ok(Self(value.to_string())),
            _ => Err(
                "a state has a string for each agent, and a number or a boolean for each variable",
            ),
        }
    }
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

pub fn pairs(fields: &BTreeMap<String, impl AsRef<str>>) -> impl Iterator<Item = (&str, &str)> {
    fields.iter().map(|(key, value)| (key.as_str(), value.as_ref()))
}

/// An unknown field is an error, so that a misspelt one is not taken for an absent one.
#[derive(Deserialize)]
#[serde(tag = "op", rename_all = "lowercase", deny_unknown_fields)]
pub enum Request {
    Learn {
        step: String,
    },
    Try {
        step: String,
    },
    Revise {
        text: String,
        keep: Option<bool>,
    },
    Undo {},
    Check {},
    Start {
        state: Option<Values>,
    },
    Options {
        #[serde(default = "default_limit")]
        limit: usize,
    },
    Act {
        action: Names,
        state: Option<Values>,
    },
    Safe {
        #[serde(default, rename = "for")]
        players: Vec<String>,
        #[serde(default = "default_limit")]
        limit: usize,
        state: Option<Values>,
    },
    Stop {},
    Repair {
        step: Option<String>,
        #[serde(default)]
        agents: Vec<String>,
    },
    Save {
        path: String,
    },
}

fn default_limit() -> usize {
    1000
}

/// The `id` in `line` if it has one, and the request. A blank line has neither.
pub fn parse(line: &[u8]) -> Option<(Option<&RawValue>, Result<Request, Fault>)> {
    let unreadable = |why: String| Some((None, Err(Fault::Message(why))));
    if line.len() > MAX_LINE_BYTES {
        return unreadable(format!("a line may have at most {MAX_LINE_BYTES} bytes"));
    }
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii();
    if line.is_empty() {
        return None;
    }
    let mut fields: BTreeMap<String, &RawValue> = match serde_json::from_slice(line) {
        Ok(fields) => fields,
        Err(_) => {
            return unreadable(match serde_json::from_slice::<IgnoredAny>(line) {
                Ok(_) => r#"a request is an object, such as {"op": "check"}"#.into(),
                Err(error) => format!("the line is not JSON: {error}"),
            });
        }
    };
    Some((fields.remove("id"), request_of(fields).map_err(Fault::Message)))
}

fn request_of(fields: BTreeMap<String, &RawValue>) -> Result<Request, String> {
    let read = |(name, value): (String, &RawValue)| Ok((name, serde_json::from_str(value.get())?));
    let fields: serde_json::Result<Value> =
        fields.into_iter().map(read).collect::<Result<_, _>>().map(Value::Object);
    let fields = fields.map_err(|error| format!("the line is not JSON: {error}"))?;
    // Serde would take a number for the place of a variant.
    if !fields["op"].is_string() {
        return Err(r#"a request needs an "op", which is a string"#.into());
    }
    Request::deserialize(fields)
        .map_err(|error| error.to_string().replace("unknown variant", "unknown op"))
}
