//! Random runs of the whole plan, 64 at a time. They find most violations long before a proof fails.

mod census;
mod guide;
mod lasso;
mod program;
mod search;
mod simulator;

pub use census::{is_vast, unseen};
pub use search::Simulation;
