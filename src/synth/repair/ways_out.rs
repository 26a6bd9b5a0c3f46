//! What could be learned instead of a refused step.

use super::judge::Judge;
use super::search::Search;
use super::{Editable, Proposal, RepairError, proposal, variant};
use crate::check::engine::{Engine, Verdict};
use crate::lang::lower::SourceMap;
use crate::model::Step;

/// The paper's two answers to a refusal (section 6), each to stand in place of the step.
#[derive(Clone, Debug)]
pub struct WaysOut {
    /// The safe step that differs from it in the fewest entries.
    pub variant: Option<Proposal>,
    /// The whole step, in one block with edits that make it safe.
    pub repaired: Option<Proposal>,
}

/// Both need only be admitted: a property that `engine` violates may stay violated.
pub fn ways_out(
    engine: &Engine,
    map: &SourceMap,
    step: &Step,
    editable: &Editable,
) -> Result<WaysOut, RepairError> {
    let holds = |&index: &usize| engine.verdict(index) == Verdict::Holds;
    let guarded: Vec<_> = (0..engine.properties().len()).filter(holds).collect();
    let with_step = Judge::new(engine, step.clone(), guarded.clone())?;
    let repaired = match Search::new(&with_step, map, &editable.clone().after([step])).run() {
        Ok(patches) => Some(proposal::with_step(&with_step, step, &patches, &patches)?),
        Err(RepairError::NotFound(_)) => None,
        Err(error) => return Err(error),
    };
    let without_step = Judge::new(engine, Step::default(), guarded)?;
    let variant = variant::nearest(&without_step, step, &with_step.baseline)?;
    let variant = variant.map(|variant| proposal::with_step(&without_step, &variant, &[], &[]));
    Ok(WaysOut { variant: variant.transpose()?, repaired })
}
