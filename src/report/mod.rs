//! Results as people and programs read them. Nothing here does input or output.
//!
//! `check` drives a session through a file, `findings` turns what the engine finds into
//! diagnostics, and `views` writes the report.

mod check;
pub mod codes;
mod excerpt;
mod findings;
mod flood;
mod render;
mod table;
mod text;
mod tone;
mod views;

pub use check::{Checked, Options, Report, Status, Verdicts, check};
pub use findings::{
    Detail, Preview, listed, step_diagnostic, undo_diagnostic, violation, warnings,
};
pub use flood::render_all;
pub use render::render;
pub use table::{Table, claim_table};
pub use text::{Paint, abridged, counted, file_name, grouped, printable, printable_lines};
pub use tone::Tone;
pub use views::{diff, human, json, log, sarif};
