//! Verify agents' plans once, then admit or refuse each learning step exactly.

mod buchi;
mod budget;
mod diagnostic;
mod engine;
mod evolve;
mod learn;
mod lower;
mod model;
mod print;
mod product;
mod repair;
mod report;
mod reverify;
mod session;
mod source;
mod syntax;
mod verify;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod complete;
#[cfg(feature = "cli")]
mod formats;
#[cfg(feature = "cli")]
mod lsp;
#[cfg(feature = "cli")]
mod paper;
#[cfg(feature = "cli")]
mod repl;
#[cfg(feature = "cli")]
mod serve;

#[cfg(all(feature = "cli", any(test, fuzzing)))]
#[doc(hidden)]
pub mod fuzzing;
