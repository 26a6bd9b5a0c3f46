//! What the engine finds, as diagnostics that point at the source.

mod blame;
mod detail;
mod fairness;
mod inapplicable;
mod list;
mod preview;
mod properties;
mod scene;
mod steps;
mod story;
#[cfg(test)]
mod tests;
mod violation;
mod warnings;

pub use detail::Detail;
pub use list::listed;
pub use preview::Preview;
pub use properties::{mended_violation, violation};
pub use steps::{step_diagnostic, undo_diagnostic, went_as_written};
pub use warnings::warnings;
