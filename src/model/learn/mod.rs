//! The learning operators: what a step does to the tables, and how to take it back.

mod apply;
mod change;
mod compare;
mod joint;
mod operator;
mod overlay;
mod rewrite;

pub use apply::{Forbidden, Inapplicable, Reason, Rejection, apply};
pub use change::{Change, RowChange, RowId};
pub use operator::{Effect, Operator};
pub use overlay::without_overlay;
