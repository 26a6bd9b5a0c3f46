//! The reachable part of the agents' product, if it is small enough to list in full.

use super::ExportError;
use crate::budget::Budget;
use crate::model::{Plan, TooLarge};
use crate::synth::behaviour::{Behaviour, Successors, Unexplored};

const MAX_STATES: usize = 50_000;
const MAX_TRANSITIONS: usize = 1_000_000;

pub fn product(plan: &Plan, budget: &Budget) -> Result<Behaviour, ExportError> {
    let mut transitions = 0;
    let is_small = |successors: &Successors| {
        transitions += successors.edges.len();
        transitions <= MAX_TRANSITIONS
    };
    match Behaviour::explore_while(plan, MAX_STATES, budget, is_small) {
        Err(Unexplored::Stopped(stop)) => Err(stop.into()),
        Err(Unexplored::TooLarge) => Err(TooLarge.into()),
        Ok(_) if transitions > MAX_TRANSITIONS => {
            Err(ExportError::Product(MAX_TRANSITIONS, "transitions"))
        }
        Ok(product) if !product.is_whole() => Err(ExportError::Product(MAX_STATES, "states")),
        Ok(product) => Ok(product),
    }
}
