//! The library, and the commands that adapt or run a plan.

#![allow(clippy::unwrap_used)]

mod drawing;
mod library;
mod variables;

#[cfg(feature = "cli")]
#[path = "../common/mod.rs"]
pub mod common;

#[cfg(feature = "cli")]
mod apply;
#[cfg(feature = "cli")]
mod loading;
#[cfg(feature = "cli")]
mod monitor;
#[cfg(feature = "cli")]
mod repl;
#[cfg(feature = "cli")]
mod rewrites;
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

/// A family with a variable, and a fixed watcher with two. Only the first cart is held back.
const CARTS: &str = "const N = 2;
agent Cart[i in 0..<N] {
    actions rest, go[d in 1..2];
    var at: 0..3 = 0;
    initial state ON {
        on rest goto ON;
        for d in 1..2 { on go[d] & at + d <= 2 + i & at + d <= 3 do at := at + d; }
        else block;
    }
}
fixed agent Lamp {
    var lit: bool = false;
    var tint: -1..1;
    initial state ON { else do lit := Cart[0].at == 2; }
}
property Short: never Cart[0].at == 3;
property Lights: possibly eventually Lamp.lit;
";
