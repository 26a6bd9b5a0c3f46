//! A plan and its properties as a model for another checker.

mod aiger;
mod check;
mod expression;
mod identifiers;
mod promela;
mod quantify;
mod rows;
mod smv;
mod temporal;
mod watchers;

pub use aiger::aiger;
pub use promela::promela;
pub use smv::smv;
