//! Adapts a plan step by step at a prompt. `docs/repl.md` describes the commands.
//!
//! [`shell`] is the dialogue, and knows no terminal. The rest connects it to one, or to a pipe.

mod assist;
mod command;
mod console;
mod input;
mod shell;

pub use console::run;
