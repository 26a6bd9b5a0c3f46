//! The reachable part of the agents' product, listed in full.

use indexmap::IndexSet;

use super::ExportError;
use crate::model::{JointState, Plan, StateId, Table};

const MAX_STATES: usize = 50_000;
const MAX_TRANSITIONS: usize = 1_000_000;

pub struct Product {
    /// Breadth first, so the initial ones lead.
    pub states: IndexSet<JointState>,
    /// One for each state. The entries are places in `states`.
    pub rows: Vec<Table>,
}

impl Product {
    pub fn explore(plan: &Plan) -> Result<Self, ExportError> {
        let mut states: IndexSet<_> = plan.initial_states().take(MAX_STATES + 1).collect();
        let (mut rows, mut transitions) = (Vec::new(), 0);
        while let Some(state) = states.get_index(rows.len()) {
            if states.len() > MAX_STATES {
                return Err(ExportError::Product(MAX_STATES, "states"));
            }
            let joint = plan.joint_row(state)?;
            let mut place =
                |target: StateId| states.insert_full(joint.targets[target.index()].clone());
            let row = Table::from_diagram(joint.row.diagram().map(|leaf| {
                Table::leaf(Table::entry_of(leaf).map(|target| place(target).0.into()))
            }));
            transitions += row.targets().len();
            if transitions > MAX_TRANSITIONS {
                return Err(ExportError::Product(MAX_TRANSITIONS, "transitions"));
            }
            rows.push(row);
        }
        Ok(Self { states, rows })
    }
}
