//! Other tools' file formats.

pub mod export;
pub mod import;
