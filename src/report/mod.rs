//! Results as people and programs read them. Nothing here does input or output.
//!
//! `check` drives a session through a file, `findings` turns what the engine finds into
//! diagnostics, and `views` writes the report. The library needs only what renders its errors.

mod excerpt;
mod render;
mod table;
mod text;

pub use render::render;
pub use table::trace_table;
pub use text::{Paint, counted, printable};

#[cfg(feature = "cli")]
mod check;
#[cfg(feature = "cli")]
pub mod codes;
#[cfg(feature = "cli")]
mod findings;
#[cfg(feature = "cli")]
mod flood;
#[cfg(feature = "cli")]
mod tone;
#[cfg(feature = "cli")]
mod views;

#[cfg(feature = "cli")]
pub use {
    check::{Checked, Options, Report, Status, check},
    findings::{Detail, step_diagnostic, undo_diagnostic, violation, warnings},
    flood::render_all,
    text::{file_name, printable_lines},
    tone::Tone,
    views::{human, json, sarif},
};
