//! The binary against the record that `record.py` made of the released one.

use serde_json::{Value, json};

use crate::common::{self, Run};

fn offers(kind: &str) -> Value {
    serde_json::from_str::<Value>(include_str!("offers.json")).unwrap()[kind].take()
}

fn each(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().map(|item| item.as_str().unwrap())
}

fn run(line: &str, input: &str) -> Run {
    let mut command = common::command(&line.split(' ').collect::<Vec<_>>());
    common::finish(
        command.current_dir(common::root().join("tests/promises/plans")),
        input.as_bytes(),
    )
}

/// The path to the first thing in `promise` that `found` lacks. A name in angle brackets stands for
/// any value of a type, and `<some>` for a list that has these items among others.
fn loss(promise: &Value, found: &Value) -> Option<String> {
    let is_kept = match (promise, found) {
        (Value::Object(fields), Value::Array(items)) if fields.contains_key("<some>") => {
            let is_among = |wanted| items.iter().any(|item| loss(wanted, item).is_none());
            fields["<some>"].as_array().unwrap().iter().all(is_among)
        }
        (Value::Object(fields), Value::Object(present)) => {
            return fields.iter().find_map(|(name, promise)| match present.get(name) {
                Some(found) => loss(promise, found).map(|path| format!(".{name}{path}")),
                None => Some(format!(".{name} is gone")),
            });
        }
        (Value::Array(promises), Value::Array(items)) if promises.len() == items.len() => {
            let mut pairs = promises.iter().zip(items).enumerate();
            return pairs.find_map(|(at, (it, item))| Some(format!("[{at}]{}", loss(it, item)?)));
        }
        _ => match promise.as_str() {
            Some("<any>") => true,
            Some("<string>") => found.is_string(),
            Some("<number>") => found.is_number(),
            Some("<boolean>") => found.is_boolean(),
            _ => promise == found,
        },
    };
    (!is_kept).then(|| format!(" was {promise}, and is {found}"))
}

#[test]
fn an_addition_passes_and_a_loss_does_not() {
    let promise = json!({"a": [1, "<string>"], "b": {"<some>": [{"c": null}]}});
    assert_eq!(
        loss(&promise, &json!({"a": [1, "x"], "b": [2, {"c": null, "d": 3}], "e": 4})),
        None
    );
    for lacking in [
        json!({"a": [1, "x"]}),
        json!({"a": [1], "b": [{"c": null}]}),
        json!({"a": [2, "x"], "b": [{"c": null}]}),
        json!({"a": [1, 2], "b": [{"c": null}]}),
        json!({"a": [1, "x"], "b": [{}]}),
    ] {
        assert!(loss(&promise, &lacking).is_some(), "{lacking}");
    }
}

#[test]
fn every_recorded_run_ends_as_it_did() {
    let mut losses = Vec::new();
    for line in include_str!("runs.jsonl").lines() {
        let promise: Value = serde_json::from_str(line).unwrap();
        let [line, input] = ["run", "input"].map(|key| promise[key].as_str().unwrap());
        let ran = run(line, input);
        let json = promise.get("json").map(|_| ran.json_lines());
        let found = json!({"run": line, "input": input, "exit": ran.code, "text": ran.stdout, "json": json});
        losses.extend(loss(&promise, &found).map(|loss| format!("`{line}`: {loss}")));
    }
    assert!(losses.is_empty(), "{}", losses.join("\n"));
}

/// Arguments are read in order, so help is given only if those before it were understood.
#[test]
fn every_command_flag_and_value_is_still_taken() {
    for line in each(&offers("lines")) {
        assert_eq!(run(&format!("{line} --help"), "").code, 0, "{line}");
    }
    run("check --format none --help", "").exits(2);
    run("check --none --help", "").exits(2);
}

#[test]
fn every_default_is_the_same() {
    for (line, default) in offers("defaults").as_object().unwrap() {
        let (command, flag) = line.split_once(' ').unwrap();
        let help = run(&format!("{command} -h"), "").stdout;
        let about = help.split_once(&format!(" {flag} <")).unwrap().1.split("\n      --").next();
        assert!(about.unwrap().contains(default.as_str().unwrap()), "{line}");
    }
}

#[test]
fn every_code_and_every_command_of_the_repl_is_still_known() {
    for (kind, listing) in [("codes", run("explain", "")), ("repl", run("repl", ":help"))] {
        let firsts: Vec<_> =
            listing.stdout.lines().filter_map(|it| it.split_whitespace().next()).collect();
        each(&offers(kind)).for_each(|name| assert!(firsts.contains(&name), "{name}"));
    }
}
