//! A set that is built node by node, from the leaves up.

use biodivine_lib_bdd::{BddNode, BddPointer, BddVariable, op_function};
use rustc_hash::FxHashMap;

use super::set::{Set, terminals};
use crate::check::symbolic::effort::{Effort, Halt};

/// Nodes are numbered as [`Set::nodes`] numbers them.
pub struct Builder {
    nodes: Vec<BddNode>,
    known: FxHashMap<[usize; 3], usize>,
}

impl Builder {
    pub fn new(variables: usize) -> Self {
        Self { nodes: terminals(variables).to_vec(), known: FxHashMap::default() }
    }

    /// `low` and `high` test only variables after `variable`.
    pub fn node(&mut self, variable: usize, low: usize, high: usize) -> usize {
        if low == high {
            return low;
        }
        *self.known.entry([variable, low, high]).or_insert_with(|| {
            let [low, high] = [low, high].map(BddPointer::from_index);
            self.nodes.push(BddNode::mk_node(BddVariable::from_index(variable), low, high));
            self.nodes.len() - 1
        })
    }

    pub fn finish(self, root: usize, effort: &mut Effort) -> Result<Set, Halt> {
        // An operation drops the nodes that `root` does not lead to.
        let all = Set::of_nodes(&self.nodes[..=root]);
        all.combine(&all, op_function::and, effort)
    }

    /// The valuations in which `variables`, which are in order, spell one of `keys`. The last
    /// variable is the lowest bit.
    pub fn of_keys(
        mut self,
        variables: &[usize],
        keys: impl IntoIterator<Item = u128>,
        effort: &mut Effort,
    ) -> Result<Set, Halt> {
        let mut level: Vec<_> = keys.into_iter().map(|key| (key, 1)).collect();
        level.sort_unstable();
        level.dedup();
        for &variable in variables.iter().rev() {
            effort.spend(level.len())?;
            let parent = |siblings: &[(u128, usize)]| {
                let child = |bit| siblings.iter().find(|it| it.0 & 1 == bit).map_or(0, |it| it.1);
                (siblings[0].0 >> 1, self.node(variable, child(0), child(1)))
            };
            level = level.chunk_by(|a, b| a.0 >> 1 == b.0 >> 1).map(parent).collect();
        }
        self.finish(level.first().map_or(0, |&(_, root)| root), effort)
    }
}
