//! What a learner may ask.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use super::MAX_LINE_BYTES;
use super::reply::Fault;

/// A state or an action for each agent.
pub type Names = BTreeMap<String, String>;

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
    Undo {},
    Check {},
    Start {
        state: Option<Names>,
    },
    Options {
        #[serde(default = "default_limit")]
        limit: usize,
    },
    Act {
        action: Names,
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

/// The `id` in `line`, which is null if there is none, and the request. A blank line has neither.
pub fn parse(line: &[u8]) -> Option<(Value, Result<Request, Fault>)> {
    let unreadable = |why: String| Some((Value::Null, Err(Fault::Message(why))));
    if line.len() > MAX_LINE_BYTES {
        return unreadable(format!("a line may have at most {MAX_LINE_BYTES} bytes"));
    }
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii();
    if line.is_empty() {
        return None;
    }
    let mut fields = match serde_json::from_slice(line) {
        Ok(Value::Object(fields)) => fields,
        Ok(_) => return unreadable(r#"a request is an object, such as {"op": "check"}"#.into()),
        Err(error) => return unreadable(format!("the line is not JSON: {error}")),
    };
    let id = fields.swap_remove("id").unwrap_or_default();
    // Serde would take a number for the place of a variant.
    if !fields.get("op").is_some_and(Value::is_string) {
        return Some((
            id,
            Err(Fault::Message(r#"a request needs an "op", which is a string"#.into())),
        ));
    }
    let request = Request::deserialize(Value::Object(fields));
    Some((
        id,
        request.map_err(|error| {
            Fault::Message(error.to_string().replace("unknown variant", "unknown op"))
        }),
    ))
}
