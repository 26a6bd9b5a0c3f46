//! Where the runs that fit a log may stand: a set of joint states, each with its memories.
//!
//! The slots on which all agree are a plain list. The others are the layers of a minimal
//! automaton that reads one number for each, so independent doubts add up and do not multiply.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::slots::{Slots, UNKNOWN};
use super::work::{Unfollowed, Work};
use crate::model::{Plan, Variable};

/// A slot that holds this or more has several numbers. The rest is the place of its layer.
pub(super) const OPEN: u32 = 1 << 31;

/// The label that stands for every number, in a variable that may start at any.
const ANY: u32 = UNKNOWN;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Belief {
    /// For each slot. Those of actions hold 0.
    pub known: Vec<u32>,
    /// In the order of their slots' ranks. The first has one node.
    pub layers: Vec<Layer>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Layer {
    pub slot: usize,
    pub nodes: Vec<Edges>,
    /// The distinct labels, in order, once the layer is part of a belief.
    labels: Vec<u32>,
}

/// Each is a label, and a node of the next layer.
pub(super) type Edges = SmallVec<[(u32, u32); 2]>;

/// The numbers that `label` stands for, of `count`.
pub(super) fn numbers(label: u32, count: u32) -> Range<u32> {
    if label == ANY { 0..count } else { label..label + 1 }
}

impl Layer {
    pub fn new(slot: usize, nodes: Vec<Edges>) -> Self {
        Self { slot, nodes, labels: Vec::new() }
    }
}

impl Belief {
    /// The plan's initial states, with each memory at 0.
    pub fn initial(plan: &Plan, slots: &Slots) -> Self {
        let states = plan.stateful().map(|(id, agent)| {
            (Variable::state(id), agent.initial.iter().map(|state| (state.0, 0)).collect())
        });
        let vars = plan.var_ids().map(|var| {
            let only = plan[var].initial.or((plan[var].count == 1).then_some(0));
            (Variable::var(var), Edges::from_elem((only.unwrap_or(ANY), 0), 1))
        });
        let layer = |(variable, edges)| Layer::new(slots.of(variable), vec![edges]);
        let mut layers: Vec<_> = states.chain(vars).map(layer).collect();
        layers.sort_by_key(|layer| slots.ranks[layer.slot]);
        Self::of_minimal(vec![0; slots.order.len()], layers)
    }

    /// The set that has the numbers along each path through `layers`, and `known` elsewhere. There
    /// must be a path. Where `prefers_least`, a path that differs from another only by a greater
    /// number may be left out.
    pub fn of_paths(
        known: Vec<u32>,
        mut layers: Vec<Layer>,
        prefers_least: impl Fn(usize) -> bool,
        work: &mut Work,
    ) -> Result<Self, Unfollowed> {
        merge_equal_nodes(&mut layers, &prefers_least);
        determinize(&mut layers, work)?;
        merge_equal_nodes(&mut layers, &prefers_least);
        Ok(Self::of_minimal(known, layers))
    }

    /// Takes out each layer that has one number. Its nodes match the next layer's, in order.
    fn of_minimal(mut known: Vec<u32>, mut layers: Vec<Layer>) -> Self {
        let mut kept = 0;
        layers.retain_mut(|layer| {
            layer.labels = layer.nodes.iter().flatten().map(|&(label, _)| label).collect();
            layer.labels.sort_unstable();
            layer.labels.dedup();
            let is_open = !matches!(layer.labels[..], [only] if only != ANY);
            known[layer.slot] = if is_open { OPEN + kept } else { layer.labels[0] };
            kept += u32::from(is_open);
            is_open
        });
        Self { known, layers }
    }

    pub fn layer(&self, slot: usize) -> Option<&Layer> {
        self.known[slot].checked_sub(OPEN).map(|place| &self.layers[place as usize])
    }

    /// The labels that `slot` has anywhere in the set, in order.
    #[inline]
    pub fn labels(&self, slot: usize) -> &[u32] {
        self.layer(slot).map_or(&self.known[slot..=slot], |layer| &layer.labels)
    }

    /// Roughly, in bytes.
    pub fn size(&self) -> usize {
        let nodes = self.layers.iter().flat_map(|layer| &layer.nodes);
        let edges: usize = nodes.map(|edges| size_of::<Edges>() + 12 * edges.len()).sum();
        size_of::<Self>() + 4 * self.known.len() + size_of::<Layer>() * self.layers.len() + edges
    }
}

/// From the last layer up, drops the nodes that lead nowhere and merges those with equal edges.
/// Nodes are numbered in the order of their edges, so equal sets get equal layers.
fn merge_equal_nodes(layers: &mut [Layer], prefers_least: impl Fn(usize) -> bool) {
    let mut renamed = vec![Some(0)];
    for layer in layers.iter_mut().rev() {
        for edges in &mut layer.nodes {
            edges.retain(|(_, to)| renamed[*to as usize].map(|new| *to = new).is_some());
            if prefers_least(layer.slot) {
                edges.sort_unstable_by_key(|&(label, to)| (to, label));
                edges.dedup_by_key(|(_, to)| *to);
            }
            edges.sort_unstable();
            edges.dedup();
        }
        let mut distinct: Vec<_> =
            layer.nodes.iter().filter(|it| !it.is_empty()).cloned().collect();
        distinct.sort_unstable();
        distinct.dedup();
        let place = |edges| distinct.binary_search(edges).ok().map(|place| place as u32);
        renamed = layer.nodes.iter().map(place).collect();
        layer.nodes = distinct;
    }
}

/// The subset construction.
fn determinize(layers: &mut [Layer], work: &mut Work) -> Result<(), Unfollowed> {
    type Subsets = IndexSet<SmallVec<[u32; 4]>, FxBuildHasher>;
    let mut subsets: Subsets = [SmallVec::from_elem(0, 1)].into_iter().collect();
    let mut leaving: Vec<(u32, u32)> = Vec::new();
    for layer in layers {
        let (mut next, mut nodes) = (Subsets::default(), Vec::with_capacity(subsets.len()));
        for subset in &subsets {
            leaving.clear();
            leaving.extend(subset.iter().flat_map(|&node| &layer.nodes[node as usize]));
            work.spend(leaving.len())?;
            leaving.sort_unstable();
            leaving.dedup();
            let edge = |alike: &[(u32, u32)]| {
                (alike[0].0, next.insert_full(alike.iter().map(|it| it.1).collect()).0 as u32)
            };
            nodes.push(leaving.chunk_by(|a, b| a.0 == b.0).map(edge).collect());
        }
        (layer.nodes, subsets) = (nodes, next);
    }
    Ok(())
}
