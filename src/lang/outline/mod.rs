//! The names of a file as they are written, for an editor or a prompt.
//!
//! Nothing is evaluated here. So a family is one symbol, and a name is found even in text that has
//! errors, or that lowering never expands.

mod resolve;
mod symbols;
#[cfg(test)]
mod tests;

pub use symbols::{Kind, Occurrence, Outline, Space, Symbol, SymbolId};
