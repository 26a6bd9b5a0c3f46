//! Integer expressions over a situation, for what has no small decision diagram.
//!
//! A truth value is 0 or 1. Evaluation is total: arithmetic wraps, a division by zero gives 0, and
//! an index is clamped. Lowering proves that no plan relies on any of that.

mod builder;
mod node;
mod tabulate;

pub use builder::{Expression, Expressions};
pub use node::{Arithmetic, Bounds, Node, Op, TermId};
