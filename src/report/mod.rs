//! Results as people and programs read them. Nothing here does input or output.

#[cfg(feature = "cli")]
mod check;
#[cfg(feature = "cli")]
pub mod codes;
mod excerpt;
#[cfg(feature = "cli")]
mod findings;
mod render;
mod text;
#[cfg(feature = "cli")]
mod views;

#[cfg(feature = "cli")]
pub use check::{Checked, Options, Report, Status, check};
#[cfg(feature = "cli")]
pub use findings::{Detail, step_diagnostic, trace_table, undo_diagnostic, violation, warnings};
pub use render::{render, render_all};
pub use text::{Paint, Tone, counted, printable, printable_lines};
#[cfg(feature = "cli")]
pub use views::{human, json, sarif};
