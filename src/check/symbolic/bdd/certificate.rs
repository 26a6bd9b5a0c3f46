//! The sets that prove something of a few modules, whatever the others do.

use std::sync::Arc;

use super::hull::Wall;
use super::relation::Grain;
use super::set::Set;
use super::space::Space;
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::system::{Edit, System};
use crate::model::StateId;

/// It has the roots of some modules, and no step leaves it.
#[derive(Clone, Debug)]
pub struct Invariant {
    pub space: Arc<Space>,
    pub states: Set,
}

#[derive(Clone, Debug)]
pub struct Certificate {
    /// In order.
    pub modules: Vec<usize>,
    /// How finely it was enough to follow them.
    pub grain: Grain,
    pub space: Arc<Space>,
    /// It has the roots, and no step leaves it.
    pub invariant: Set,
    /// They rule steps out of all fair cycles.
    pub walls: Vec<Wall>,
    /// Each holds the states that are at most so many steps from a goal.
    pub layers: Vec<Set>,
}

impl Certificate {
    pub fn includes(&self, module: usize) -> bool {
        self.modules.binary_search(&module).is_ok()
    }

    /// Whether it is still valid because no set has an old target where it lacks the new one.
    pub fn survives(
        &self,
        system: &System,
        edit: &Edit,
        effort: &mut Effort,
    ) -> Result<bool, Halt> {
        if !self.includes(edit.agent) {
            return Ok(true);
        }
        let may_clear = edit.has_other_entries && !self.layers.is_empty();
        let Some(redirections) = edit.redirections().filter(|_| !may_clear) else {
            return Ok(false);
        };
        let register = system.modules[edit.agent].registers[0];
        let spell = |state: StateId| self.space.spell(system, register, state.0.into());
        let walls = self.walls.iter().map(|wall| &wall.states);
        for set in [&self.invariant].into_iter().chain(walls).chain(&self.layers) {
            for &[old, new] in redirections {
                let (old, new) = (set.given(spell(old), effort)?, set.given(spell(new), effort)?);
                if !old.is_subset(&new, effort)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
