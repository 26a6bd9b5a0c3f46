//! Logs of a running system, in JSON Lines or as a table, as people save them.

mod error;
mod json;
mod keys;
mod lines;
mod reader;
mod table;
#[cfg(test)]
mod tests;
mod values;
mod write;

pub use error::LogError;
pub use keys::{Keys, Section};
pub use reader::Reader;
pub use write::TableWriter;
