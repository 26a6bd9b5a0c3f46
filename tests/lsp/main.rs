//! The language server, as a process that an editor talks to.

#![cfg(feature = "cli")]
#![allow(clippy::unwrap_used)]

#[path = "../common/mod.rs"]
pub mod common;

mod editor;
mod families;
mod includes;
mod names;
mod protocol;
mod verdicts;
mod writing;

const ROVERS: &str = include_str!("../../tests/cases/rovers.plan");

/// A plan with no warnings, whose property holds.
const DOOR: &str = "\
agent User { actions push, wait; }
agent Door {
    actions rest, swing;
    initial state SHUT {
        allow rest;
        on pushed goto OPEN;
        else goto SHUT;
    }
    state OPEN { allow swing; else goto SHUT; }
}
let pushed = push;
property Opens: pushed & Door is SHUT ~> Door.swing;
";
