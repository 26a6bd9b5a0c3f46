//! What a plan does and what its agents may choose, for the searches that change it.

mod agent_row;
mod difference;
mod graph;
mod observation;
mod shares;

pub use agent_row::{AgentRow, Editable, exists, forget};
pub use difference::{blocks_no_more, changed_entries, difference, in_one_row};
pub use graph::{Behaviour, Successors, Unexplored};
pub use observation::{observed, thresholds};
pub use shares::{estimated_share, share, shares};

/// With more agents than this a plan is a fleet, whose states are dear to list.
pub const FEW_AGENTS: usize = 32;
