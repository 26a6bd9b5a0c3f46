//! The library, and the commands that adapt or run a plan.

#![allow(clippy::unwrap_used)]

mod library;

#[cfg(feature = "cli")]
#[path = "../common/mod.rs"]
pub mod common;

#[cfg(feature = "cli")]
mod apply;
#[cfg(feature = "cli")]
mod monitor;
#[cfg(feature = "cli")]
mod repl;
#[cfg(feature = "cli")]
mod serve;
#[cfg(feature = "cli")]
mod shield;
#[cfg(feature = "cli")]
mod simulate;
#[cfg(all(feature = "cli", unix))]
mod terminal;
#[cfg(feature = "cli")]
mod transcripts;

const ROVERS: &str = include_str!("../cases/rovers.plan");

/// An agent that goes out must come home. After [`CLOSE_THE_DOOR`] none goes out, so [`DAWDLE`] is
/// safe from the initial state, though not for an agent that is out already.
const ERRAND: &str = "agent A {
    actions rest, leave, walk;
    initial state HOME { allow rest, leave; on leave goto AWAY; else goto HOME; }
    state AWAY { allow walk; else goto HOME; }
}
property Returns: walk ~> A is HOME;
";
const CLOSE_THE_DOOR: &str = "A: delete HOME -> AWAY;";
const DAWDLE: &str = "A: stay AWAY -> HOME;";
