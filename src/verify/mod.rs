//! Verification from scratch. Each property ends with evidence: a proof that no run of the kind
//! it is about exists, or one such run.

mod evidence;
mod explore;
mod graph;
mod hazards;
mod lasso;
mod monitor;
mod path;
mod prover;
mod ranks;
mod reach;
mod roots;
mod search;
mod survey;
mod threads;

pub use evidence::{Evidence, Verdict, Witness};
pub use explore::{Bend, Explorer};
pub use graph::Graph;
pub use hazards::{Guarded, Hazard, Hazards};
pub use lasso::{Effort, lasso};
pub use monitor::{Edge, Hop, Monitor, Node};
pub use path::{Link, Tree};
pub use prover::Prover;
pub use ranks::Ranks;
pub use reach::Reach;
pub use roots::{Position, Roots};
pub use search::search;
pub use survey::Survey;
