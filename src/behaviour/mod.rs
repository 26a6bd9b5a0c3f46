//! What a plan does and what its agents may choose, for the searches that change it.

mod difference;
mod graph;
mod seat;
mod shares;

pub use difference::{blocks_no_more, changed_entries, difference, in_one_row};
pub use graph::{Behaviour, Fan, Unexplored};
pub use seat::{Freedom, Seat, exists};
pub use shares::{share, shares};
