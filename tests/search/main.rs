//! The commands that make plans: `import`, `repair` and `evolve`.

#![cfg(feature = "cli")]
#![allow(clippy::unwrap_used)]

#[path = "../common/mod.rs"]
pub mod common;
mod evolve;
mod import;
mod repair;

/// Asserts that `check` passes on `plan`, and returns what it says on standard error.
#[track_caller]
fn checks(plan: &str) -> String {
    common::run_with_input(&["check", "-"], plan).exits(0).stderr
}
