//! Text to model, and back.

#[cfg(feature = "cli")]
pub mod complete;
pub mod diagnostic;
pub mod include;
pub mod lower;
pub mod print;
pub mod source;
pub mod syntax;
