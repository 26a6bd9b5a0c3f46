//! Verification from scratch. Each property ends with evidence: a proof that no run of the kind
//! it is about exists, or one such run.

mod evidence;
mod explore;
mod graph;
mod lasso;
mod monitor;
mod path;
mod proofs;
mod ranks;
mod reach;
mod roots;
mod safety;
mod sanity;
mod search;
mod threads;

pub use evidence::{Evidence, Witness};
pub use explore::{AcceptingEdge, Explorer};
pub use graph::Graph;
pub use lasso::{Effort, lasso};
pub use monitor::{Edge, Monitor, Neighbour, Node};
pub use path::{BidirectionalSearch, Tree};
pub use proofs::Proofs;
pub use ranks::Ranks;
pub use reach::Reach;
pub use roots::Roots;
pub use safety::{Guarded, SafetyCheck, SafetyChecks};
pub use search::search;
