//! Files as people save them, files built to be hard, and `fmt`.

#![cfg(feature = "cli")]
#![allow(clippy::unwrap_used)]

#[path = "../common/mod.rs"]
pub mod common;

mod fmt;
mod hard;
mod reference;
mod saved;
