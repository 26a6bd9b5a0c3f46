//! What the engine finds, as diagnostics that point at the source.

mod blame;
mod fairness;
mod inapplicable;
mod list;
mod properties;
mod scene;
mod steps;
mod story;
#[cfg(test)]
mod tests;
mod warnings;

pub use list::listed;
pub use properties::{mended_violation, violation};
pub use steps::{Detail, step_diagnostic, undo_diagnostic, went_as_written};
pub use warnings::warnings;
