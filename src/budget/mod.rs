//! Limits on time and memory, and containers that ask before they grow.

mod limits;
mod memory;
mod meter;

pub use limits::{Budget, Stop};
pub use memory::{List, Reservation};
pub use meter::Meter;
