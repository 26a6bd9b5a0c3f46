//! Random runs of the whole plan, 64 at a time. They find most violations long before a proof fails.

mod attention;
mod census;
mod guide;
mod lasso;
mod program;
mod search;
mod simulator;

pub use census::{Sampler, is_vast};
pub use search::Simulation;
