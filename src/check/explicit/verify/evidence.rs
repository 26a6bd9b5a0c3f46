//! What backs a verdict.

use std::sync::Arc;

use super::{Blocks, Distances, Ranks, Witness};
use crate::budget::{Budget, Stop};
use crate::check::explicit::product::Id;

/// What is known of one obligation.
#[derive(Clone, Debug)]
pub enum Evidence {
    Unknown,
    /// Another obligation of the same property has a witness.
    Moot,
    /// No state of the reach fails the obligation's test of single states.
    Safe,
    /// The monitor accepts no run, and no run ends badly or waits too long.
    Ranked(Ranks),
    /// The monitor accepts no fair run.
    Unfair(Box<Blocks>),
    /// Every state of the reach leads to a goal.
    Recoverable(Box<Distances>),
    Witnessed(Arc<Witness>),
}

impl Evidence {
    pub fn witnessed(witness: Witness) -> Self {
        Self::Witnessed(Arc::new(witness))
    }

    pub fn as_witness(&self) -> Option<&Arc<Witness>> {
        if let Self::Witnessed(witness) = self { Some(witness) } else { None }
    }

    /// Drops `state`, which is leaving the reach with all that leads to it.
    pub fn forget(&mut self, state: Id, budget: &Budget) -> Result<(), Stop> {
        match self {
            Self::Ranked(ranks) => {
                ranks.nodes_over(state).try_for_each(|node| ranks.remove(node, budget))
            }
            Self::Unfair(blocks) => {
                blocks.nodes_over(state).try_for_each(|node| blocks.remove(node, budget))
            }
            _ => Ok(()),
        }
    }

    /// Frees the memory of what has been taken back. No step is in hand.
    pub fn shrink(&mut self) {
        match self {
            Self::Ranked(ranks) => ranks.shrink(),
            Self::Unfair(blocks) => blocks.shrink(),
            Self::Recoverable(distances) => distances.shrink(),
            Self::Unknown | Self::Moot | Self::Safe | Self::Witnessed(_) => {}
        }
    }

    pub fn commit(&mut self) {
        match self {
            Self::Ranked(ranks) => ranks.commit(),
            Self::Unfair(blocks) => blocks.commit(),
            Self::Recoverable(distances) => distances.commit(),
            Self::Unknown | Self::Moot | Self::Safe | Self::Witnessed(_) => {}
        }
    }

    pub fn roll_back(&mut self) {
        match self {
            Self::Ranked(ranks) => ranks.roll_back(0),
            Self::Unfair(blocks) => blocks.roll_back(),
            Self::Recoverable(distances) => distances.roll_back(),
            Self::Unknown | Self::Moot | Self::Safe | Self::Witnessed(_) => {}
        }
    }
}
