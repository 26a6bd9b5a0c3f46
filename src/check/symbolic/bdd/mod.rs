//! Proofs by decision diagrams, on as few agents as will do.

mod analysis;
mod certificate;
mod cone;
mod hull;
mod layers;
mod narrowing;
mod product;
mod projection;
mod refinement;
mod relation;
mod set;
mod space;

pub use certificate::Certificate;
pub use narrowing::{Domains, Propagation};
pub use projection::Projections;
pub use refinement::{Refined, Refinement};
pub use relation::{Grain, Relations};
pub use set::Set;
pub use space::Space;
