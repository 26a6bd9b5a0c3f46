//! `check` and the small commands, run as a user runs them.

#![cfg(feature = "cli")]
#![allow(clippy::unwrap_used)]

#[path = "../common/mod.rs"]
pub mod common;

mod cases;
mod commands;
mod fairness;
mod files;
mod fleets;
mod json;
mod limits;
mod messages;
mod premises;
mod sarif;
#[cfg(unix)]
mod terminal;

use serde_json::Value;

/// A plan with one state, one property, and room for steps.
const OVEN: &str = "\
agent Oven {
    actions bake, burn;
    initial state HOT { allow bake; else goto HOT; }
}
property Edible: never burn;
";

/// `check --format json` of `plan`, with more `options`.
fn check_json(plan: &str, options: &[&str]) -> common::Run {
    common::run_with_input(&[&["check", "-", "--format", "json"], options].concat(), plan)
}

/// The field `name` of each object in a list.
fn each<'a>(list: &'a Value, name: &str) -> Vec<&'a Value> {
    list.as_array().unwrap().iter().map(|item| &item[name]).collect()
}
