//! Steps that mend a broken plan, and ways out of a refused step.
//!
//! Invariant: the searches only guess. Whatever is returned, the engine has admitted.

mod candidates;
pub mod codes;
mod error;
mod judge;
mod measure;
mod proposal;
mod restrict;
mod search;
#[cfg(test)]
mod tests;
mod variant;

pub use crate::behaviour::Freedom;
use crate::engine::Engine;
use crate::lower::SourceMap;
use crate::model::Step;
pub use error::RepairError;
pub use judge::dead_end_watch;
use judge::{Goal, Judge};
pub use proposal::Proposal;
use search::Search;

/// The paper's two answers to a refusal (section 6), each to stand in place of the step.
#[derive(Clone, Debug)]
pub struct WaysOut {
    /// The safe step that differs from it in the fewest entries.
    pub variant: Option<Proposal>,
    /// The whole step, in one block with edits that make it safe.
    pub repaired: Option<Proposal>,
}

/// Steps to learn in order, after which every property holds. There are none if that is so already.
pub fn repair(
    engine: &Engine,
    map: &SourceMap,
    freedom: &Freedom,
) -> Result<Vec<Proposal>, RepairError> {
    let judge = Judge::new(engine, Step::default(), Goal::EveryProperty)?;
    proposal::in_order(engine, &Search::new(&judge, map, freedom).run()?)
}

/// As [`repair`], but only by giving up the actions from which an Invariance can be broken.
pub fn restrict(
    engine: &Engine,
    map: &SourceMap,
    freedom: &Freedom,
) -> Result<Vec<Proposal>, RepairError> {
    let judge = Judge::new(engine, Step::default(), Goal::EveryProperty)?;
    proposal::in_order(engine, &Search::new(&judge, map, freedom).only_restrict()?)
}

/// What could be learned instead of `step`, which `engine` refuses.
pub fn ways_out(
    engine: &Engine,
    map: &SourceMap,
    step: &Step,
    freedom: &Freedom,
) -> Result<WaysOut, RepairError> {
    let freedom = &freedom.clone().after([step]);
    let judge = Judge::new(engine, step.clone(), Goal::Admission)?;
    let repaired = match Search::new(&judge, map, freedom).run() {
        Ok(patches) => Some(proposal::with_step(engine, step, &patches)?),
        Err(RepairError::NotFound(_)) => None,
        Err(error) => return Err(error),
    };
    let variant = variant::nearest(engine, step, &judge.baseline)?;
    let variant = variant.map(|variant| proposal::with_step(engine, &variant, &[])).transpose()?;
    Ok(WaysOut { variant, repaired })
}
