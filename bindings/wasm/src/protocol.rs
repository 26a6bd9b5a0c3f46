//! Requests, and the library's values as JSON.

use std::collections::BTreeMap;

use asimovian::{Counterexample, Figure, Joint, Location, Moment};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use serde_json::{Value, json};

/// Each request has all that its answer depends on, so the host may drop an instance at any time.
#[derive(Deserialize)]
pub struct Request {
    pub text: String,
    #[serde(flatten)]
    pub op: Op,
}

#[derive(Deserialize)]
#[serde(tag = "op", rename_all = "lowercase")]
pub enum Op {
    Check,
    Draw {
        version: Version,
        state: Option<Pairs>,
        action: Option<Pairs>,
    },
    Judge {
        step: String,
        run: Option<Run>,
    },
    /// Starts a run if there is none.
    Run {
        run: Option<Run>,
        action: Option<Pairs>,
    },
    Unsafe {
        run: Run,
    },
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Reply {
    Ok(Box<RawValue>),
    Error(String),
}

#[derive(Serialize)]
pub struct CheckReply {
    pub report: Box<RawValue>,
    pub verified: bool,
    /// Those of the final plan, which a report lacks.
    pub counterexamples: Vec<Option<Box<RawValue>>>,
}

#[derive(Serialize)]
pub struct JudgeReply {
    pub outcome: &'static str,
    pub methods: Value,
    pub counterexample: Option<Box<RawValue>>,
    pub message: Option<String>,
    /// The step as a file would have it, if it is to be kept.
    pub kept: Option<String>,
    pub run: Option<Run>,
}

/// Which of a text's plans is meant.
#[derive(Clone, Deserialize, PartialEq, Eq)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Version {
    Initial,
    Final,
    /// With the file's steps up to this one, which is in it even if it was refused.
    Written {
        index: usize,
    },
    /// The final plan, with one more step.
    Typed {
        step: String,
    },
}

/// A joint state or a joint action. A JavaScript object would not keep the order of any names.
pub type Pairs = Vec<(String, String)>;

/// A live run's snapshot, as text because its numbers have 64 bits.
pub type Run = String;

pub fn joint(pairs: Pairs) -> Joint {
    pairs.into_iter().collect()
}

pub fn pairs(joint: &Joint) -> Value {
    joint.iter().map(|(owner, name)| json!([owner, name])).collect()
}

/// In the form of a report's counterexample, but that each value is text. It may have millions of
/// moments, so it is never a tree of values.
pub fn trace(run: &Counterexample) -> Box<RawValue> {
    let object = |joint: &Joint| joint.iter().collect::<Value>();
    let moment = |it: &Moment| {
        raw(&json!({"state": object(&it.state), "action": it.action.as_ref().map(object)}))
    };
    let moments = |all: &[Moment]| all.iter().map(moment).collect::<Vec<_>>();
    raw(&BTreeMap::from([("prefix", moments(&run.prefix)), ("cycle", moments(&run.cycle))]))
}

pub fn raw(value: &impl Serialize) -> Box<RawValue> {
    serde_json::value::to_raw_value(value).expect("every key is a string")
}

pub fn figure(Figure { agent, svg, rule, .. }: Figure) -> Value {
    let location = |Location { file, line, column, end_line, end_column, .. }| {
        json!({
            "file": file, "line": line, "column": column,
            "end_line": end_line, "end_column": end_column,
        })
    };
    json!({"agent": agent, "svg": svg, "rule": rule.map(location)})
}
