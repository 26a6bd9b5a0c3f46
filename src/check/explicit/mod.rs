//! The checker that lists joint states one by one.

mod checker;
mod product;
mod reverify;
mod verify;

pub use checker::ExplicitChecker;
pub use product::{Field, HashIndex, Key, Layout, Moves};
