//! The graph of a game. At a node the players make a choice, and the world follows one of its edges.

use std::ops::Range;

use crate::budget::{Budget, List, Stop};

/// A position, or one of the nodes that stand for a violation and for each goal.
pub type NodeId = u32;
/// What its owner calls a choice. The graph does not read it.
pub type Label = u32;

const NONE: u32 = u32::MAX;

#[derive(Clone, Debug)]
struct Node {
    choices: Range<u32>,
    /// The head of a list of the edges that lead here.
    latest_edge: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Choice {
    /// `NONE` once its node has been given other choices.
    pub owner: NodeId,
    pub label: Label,
    /// Its edges end where those of the next choice begin.
    first_edge: u32,
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    target: NodeId,
    choice: u32,
    /// The next in the list of the edges that lead to `target`.
    earlier: u32,
}

/// Choices and edges are only ever appended, so a node's choices can be replaced in their own time.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    nodes: List<Node>,
    choices: List<Choice>,
    edges: List<Edge>,
}

impl Graph {
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The number of nodes and edges, those that were replaced included.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.edges.len()
    }

    #[inline]
    pub fn add_node(&mut self, budget: &Budget) -> Result<NodeId, Stop> {
        let id = next_id(&self.nodes)?;
        self.nodes.push(Node { choices: 0..0, latest_edge: NONE }, budget)?;
        Ok(id)
    }

    /// Takes away the choices of `node`, so that it can be given others.
    #[inline]
    pub fn clear(&mut self, node: NodeId) {
        self.choices_of(node).for_each(|choice| self.choices[choice].owner = NONE);
        let end = self.choices.len() as u32;
        self.nodes[node as usize].choices = end..end;
    }

    /// Gives one more choice to `owner`, which is the node that was cleared last.
    #[inline]
    pub fn add_choice(
        &mut self,
        owner: NodeId,
        label: Label,
        targets: &[NodeId],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (choice, first_edge) = (next_id(&self.choices)?, next_id(&self.edges)?);
        self.edges.reserve(targets.len(), budget)?;
        self.choices.push(Choice { owner, label, first_edge }, budget)?;
        self.nodes[owner as usize].choices.end = choice + 1;
        for (edge, &target) in (first_edge..).zip(targets) {
            let earlier = std::mem::replace(&mut self.nodes[target as usize].latest_edge, edge);
            self.edges.push_reserved(Edge { target, choice, earlier });
        }
        Ok(())
    }

    #[inline]
    pub fn choice(&self, choice: usize) -> Choice {
        self.choices[choice]
    }

    #[inline]
    pub fn choices_of(&self, node: NodeId) -> Range<usize> {
        let Range { start, end } = self.nodes[node as usize].choices;
        start as usize..end as usize
    }

    #[inline]
    pub fn targets(&self, choice: usize) -> impl Iterator<Item = NodeId> + Clone {
        let end =
            self.choices.get(choice + 1).map_or(self.edges.len(), |it| it.first_edge as usize);
        self.edges[self.choices[choice].first_edge as usize..end].iter().map(|edge| edge.target)
    }

    /// Shows `visit` each choice that can lead to `node`, with its owner. Those that were replaced
    /// are unlinked on the way.
    #[inline]
    pub fn for_choices_into(
        &mut self,
        node: NodeId,
        mut visit: impl FnMut(usize, NodeId) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (mut later, mut at) = (NONE, self.nodes[node as usize].latest_edge);
        while at != NONE {
            let Edge { choice, earlier, .. } = self.edges[at as usize];
            match self.choices[choice as usize].owner {
                NONE if later == NONE => self.nodes[node as usize].latest_edge = earlier,
                NONE => self.edges[later as usize].earlier = earlier,
                owner => {
                    visit(choice as usize, owner)?;
                    later = at;
                }
            }
            at = earlier;
        }
        Ok(())
    }
}

/// Half of the numbers are left free, so that the edges of one choice cannot pass the last.
#[inline]
fn next_id<T>(list: &[T]) -> Result<u32, Stop> {
    i32::try_from(list.len()).map(i32::cast_unsigned).map_err(|_| Stop::Memory)
}
