//! Verification from scratch. Each property ends with evidence: a proof for each of its
//! obligations, or one run.

mod components;
mod counterexample;
mod evidence;
mod explore;
mod fairness;
mod graph;
mod labels;
mod lasso;
mod monitor;
mod obligation;
mod path;
mod proofs;
mod ranks;
mod reach;
mod recovery;
mod roots;
mod safety;
mod sanity;
mod search;
mod threads;
mod veto;
mod witness;

pub use components::Components;
pub use counterexample::counterexample;
pub use evidence::Evidence;
pub use explore::{AcceptingEdge, Defect, Explorer};
pub use fairness::{Blocks, Coverage, Part, fair_cycle};
pub use graph::Graph;
pub use labels::Labels;
pub use lasso::{Effort, lasso};
pub use monitor::{Edge, Ending, Monitor, Neighbour, Node};
pub use obligation::{Goal, Kind, Obligation, Task};
pub use path::{BidirectionalSearch, Tree};
pub use proofs::Proofs;
pub use ranks::{Ceiling, Ranks};
pub use reach::Reach;
pub use recovery::{Distances, Way};
pub use roots::{Roots, Scope};
pub use safety::{Guarded, SafetyCheck, SafetyChecks};
pub use veto::Vetoes;
pub use witness::Witness;
