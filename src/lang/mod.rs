//! Text to model, and back.

#[cfg(feature = "cli")]
pub mod complete;
pub mod diagnostic;
pub mod include;
pub mod lower;
#[cfg(feature = "cli")]
pub mod outline;
pub mod print;
pub mod source;
pub mod syntax;
