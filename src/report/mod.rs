//! Results as people and programs read them. Nothing here does input or output.

pub mod codes;
mod excerpt;
mod render;
mod text;

pub use render::{render, render_all};
pub use text::{Paint, Tone, counted, printable, printable_lines};
