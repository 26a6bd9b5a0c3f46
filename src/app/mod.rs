//! All input and output: the commands, and the three conversations.

pub mod cli;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod io;
mod lsp;
mod repl;
mod serve;
