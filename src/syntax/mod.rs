//! Text to a syntax tree.

mod formula;
mod name;
mod tree;

pub use formula::{Formula, Infix, MAX_NESTING, Node, NodeId, NodeKind, Prefix};
pub use name::{Name, quote, quote_bare};
pub use tree::*;
