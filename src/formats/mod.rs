//! Other tools' file formats.

pub mod export;
#[cfg(feature = "cli")]
pub mod import;
