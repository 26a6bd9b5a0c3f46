//! Proofs by decision diagrams, on as few agents as will do.

mod analysis;
mod builder;
mod certificate;
mod cone;
mod domains;
mod graph;
mod hull;
mod layers;
mod lemma;
mod linear;
mod narrowing;
mod pairs;
mod product;
mod progress;
mod projection;
mod recurrence;
mod refinement;
mod relation;
mod set;
mod space;
mod window;

pub use certificate::{Certificate, Invariant};
pub use cone::Cone;
pub use domains::Domains;
pub use narrowing::{Found, Propagation};
pub use pairs::{PairInvariant, Pairs};
pub use progress::{Findings, Progress};
pub use projection::Projections;
pub use refinement::{Refined, Refinement};
pub use relation::{Grain, Relations};
pub use set::Set;
pub use space::Space;
