//! Text to a syntax tree, and back to text in the canonical layout.
//!
//! Invariant: parsing gives a tree and errors, never one or the other.

mod builder;
pub mod codes;
mod foreign;
mod format;
mod formula;
mod grammar;
mod lexer;
mod name;
mod parse;
mod recovery;
#[cfg(test)]
mod tests;
mod tokens;
mod tree;

pub use builder::{MAX_SYNTAX_ERRORS, Parsed};
pub use foreign::{branching_operator, dash_in_name, misspelt_operator};
pub use format::format;
pub use formula::{Formula, Indexed, Infix, MAX_NESTING, Node, NodeId, NodeKind, Prefix};
pub use lexer::KEYWORDS;
pub use name::{Name, in_quotes, quote, quote_bare};
pub use parse::{ends_early, parse, parse_step};
pub use tokens::{Role, Token, tokens};
pub use tree::*;
