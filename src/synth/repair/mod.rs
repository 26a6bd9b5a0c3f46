//! Steps that mend a broken plan, and ways out of a refused step.
//!
//! Invariant: the searches only guess. Whatever is returned, the engine has admitted.

mod candidates;
pub mod codes;
mod error;
mod explain;
mod judge;
mod measure;
mod proposal;
mod restrict;
mod search;
#[cfg(test)]
mod tests;
mod variant;
mod ways_out;

use crate::check::engine::{Engine, Verdict};
use crate::lang::lower::SourceMap;
pub use crate::synth::behaviour::Editable;
pub use error::RepairError;
use judge::Judge;
pub use judge::dead_end_watch;
pub use proposal::Proposal;
use search::Search;
pub use ways_out::{WaysOut, ways_out};

/// Steps to learn in order, after which every property holds. There are none if that is so already.
pub fn repair(
    engine: &Engine,
    map: &SourceMap,
    editable: &Editable,
) -> Result<Vec<Proposal>, RepairError> {
    if (0..engine.properties().len()).all(|index| engine.verdict(index) == Verdict::Holds) {
        return Ok(Vec::new());
    }
    let judge = Judge::of_repairs(engine)?;
    proposal::in_order(&judge, &Search::new(&judge, map, editable).run()?)
}

/// As [`repair`], but only by giving up the actions from which a finite run can break a property.
pub fn restrict(
    engine: &Engine,
    map: &SourceMap,
    editable: &Editable,
) -> Result<Vec<Proposal>, RepairError> {
    let judge = Judge::of_repairs(engine)?;
    proposal::in_order(&judge, &Search::new(&judge, map, editable).only_restrict()?)
}
