//! Runs that satisfy the plan's assumptions.
//!
//! On a cycle every assumption is a Streett pair, so `streett` finds fair components by splitting
//! unfair ones, at most once for each assumption. `blocks` keeps that decomposition as a proof,
//! and `cover` builds and mends it, with `detour` where a block can stay whole. A `p ~> q` also
//! binds the way to the cycle, which is the job of `approach`.

mod approach;
mod blocks;
mod cover;
mod cycle;
mod detour;
mod streett;

pub use blocks::Blocks;
pub use cover::Coverage;
pub use cycle::fair_cycle;
pub use streett::Part;
