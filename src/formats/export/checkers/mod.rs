//! A plan and its properties as a model for another checker.

mod check;
mod identifiers;
mod promela;
mod smv;
mod symbolic;
mod temporal;

pub use promela::promela;
pub use smv::smv;
