//! What release 0.1 offers, and so every later one. Additions pass; a loss fails.
//!
//! Nothing here changes with the product, unless it holds a result that was wrong.

#![allow(clippy::unwrap_used)]

mod library;

#[cfg(feature = "cli")]
mod commands;
#[cfg(feature = "cli")]
#[path = "../common/mod.rs"]
pub mod common;
