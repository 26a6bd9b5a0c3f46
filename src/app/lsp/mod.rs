//! The language server.
//!
//! One thread reads messages and one answers them, from the syntax tree and the lowering alone.
//! Each open file has a further thread that verifies it, so no check holds up an answer that does
//! not need its verdicts.

mod analysis;
mod check;
mod diagnostics;
mod framing;
mod hover;
mod markdown;
mod navigation;
mod open_file;
mod open_files;
mod positions;
mod rename;
mod repairs;
mod requests;
mod server;
mod settings;
mod tokens;
mod workspace;
mod writing;

pub use server::serve;
pub use settings::Settings;
