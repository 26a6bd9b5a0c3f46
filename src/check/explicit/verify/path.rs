//! Shortest paths, searched from one end or from both.

use super::{Graph, Neighbour, Node};
use crate::budget::{Budget, List, Stop};
use crate::check::explicit::product::{HashIndex, Product, StateSet};

/// The nodes that a breadth-first search has found, each with the one that it was found from.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    nodes: List<Node>,
    /// A root is its own parent.
    parents: List<u32>,
    index: HashIndex,
    expanded: usize,
}

impl Tree {
    pub fn new(roots: impl IntoIterator<Item = Node>, budget: &Budget) -> Result<Self, Stop> {
        let mut tree = Self::default();
        for root in roots {
            tree.insert(root, tree.nodes.len(), budget)?;
        }
        Ok(tree)
    }

    /// A shortest path from a root to a node that `is_goal` accepts.
    /// It keeps to the nodes that `admits` accepts. `is_goal` is told each node's distance too.
    pub fn path_to<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        admits: impl Fn(Node) -> bool,
        mut is_goal: impl FnMut(&mut Graph<P>, Node, u32) -> Result<bool, Stop>,
    ) -> Result<Option<Vec<Node>>, Stop> {
        let (mut neighbours, mut tested) = (List::default(), 0);
        let (mut distance, mut level_end) = (0, 0);
        loop {
            for at in tested..self.nodes.len() {
                if is_goal(graph, self.nodes[at], distance)? {
                    return Ok(Some(self.branch(at)));
                }
            }
            tested = self.nodes.len();
            let Some(&node) = self.nodes.get(self.expanded) else { return Ok(None) };
            if self.expanded == level_end {
                (distance, level_end) = (distance + 1, self.nodes.len());
            }
            neighbours.clear();
            graph.successors(node, |_| true, &mut neighbours)?;
            for neighbour in neighbours.iter().filter(|neighbour| admits(neighbour.node)) {
                self.insert(neighbour.node, self.expanded, graph.budget())?;
            }
            self.expanded += 1;
        }
    }

    pub fn contains(&self, node: Node) -> bool {
        self.find(node).is_some()
    }

    /// Whether `node` is new.
    #[inline]
    fn insert(&mut self, node: Node, parent: usize, budget: &Budget) -> Result<bool, Stop> {
        let known =
            self.index.find_or_insert(node, self.nodes.len(), |at| self.nodes[at], budget)?;
        if known.is_none() {
            self.nodes.push(node, budget)?;
            self.parents.push(parent as u32, budget)?;
            budget.check_every(self.nodes.len())?;
        }
        Ok(known.is_none())
    }

    #[inline]
    fn find(&self, node: Node) -> Option<usize> {
        self.index.find(node, |at| self.nodes[at])
    }

    fn waiting(&self) -> usize {
        self.nodes.len() - self.expanded
    }

    /// The path from a root to the node at `end`.
    fn branch(&self, end: usize) -> Vec<Node> {
        let up = |&at: &usize| Some(self.parents[at] as usize).filter(|&parent| parent != at);
        let mut path: Vec<_> =
            std::iter::successors(Some(end), up).map(|at| self.nodes[at]).collect();
        path.reverse();
        path
    }

    /// Expands one level, up to the first node that `other` has too.
    fn grow_toward(
        &mut self,
        other: &Self,
        budget: &Budget,
        mut expand: impl FnMut(Node, &mut List<Neighbour>) -> Result<(), Stop>,
    ) -> Result<Option<Node>, Stop> {
        let mut neighbours = List::default();
        for at in self.expanded..self.nodes.len() {
            neighbours.clear();
            expand(self.nodes[at], &mut neighbours)?;
            for &Neighbour { node, .. } in neighbours.iter() {
                if self.insert(node, at, budget)? && other.find(node).is_some() {
                    return Ok(Some(node));
                }
            }
            self.expanded += 1;
        }
        Ok(None)
    }
}

/// A search from both ends of a path. Each step widens the narrower side, so that where paths
/// fan out it visits about the square root of what one side alone would.
pub struct BidirectionalSearch<'a, Admits> {
    forward: Tree,
    backward: Tree,
    /// The backward side keeps to these joint states, and to the nodes that `admits` accepts.
    within: &'a StateSet,
    admits: Admits,
    /// How many times wider than the forward side the backward one grows.
    bias: usize,
}

impl<'a, Admits: Fn(Node) -> bool> BidirectionalSearch<'a, Admits> {
    pub fn new(
        from: impl IntoIterator<Item = Node>,
        to: impl IntoIterator<Item = Node>,
        within: &'a StateSet,
        admits: Admits,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        Ok(Self {
            forward: Tree::new(from, budget)?,
            backward: Tree::new(to, budget)?,
            within,
            admits,
            bias: 1,
        })
    }

    /// Goes on with the backward side of an earlier search, which is favoured since it will be used
    /// again. A path need then not be shortest, and may take edges that are gone.
    pub fn resuming(self, backward: Tree) -> Self {
        Self { backward, bias: 32, ..self }
    }

    pub fn into_backward(self) -> Tree {
        self.backward
    }

    /// A path of at most `max_edges` edges. None that keeps to the admitted nodes is shorter.
    pub fn path<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        max_edges: usize,
    ) -> Result<Option<Vec<Node>>, Stop> {
        let sides = if self.bias == 1 {
            [&self.backward, &self.forward]
        } else {
            [&self.forward, &self.backward]
        };
        let mut meeting = sides[0].nodes.iter().copied().find(|&node| sides[1].contains(node));
        for _ in 0..max_edges {
            if meeting.is_some() || self.forward.waiting() == 0 || self.backward.waiting() == 0 {
                break;
            }
            let width = self.forward.waiting();
            meeting = if width * self.bias < self.backward.waiting()
                || graph.product.prefers_forward(width)
            {
                let budget = graph.budget();
                self.forward.grow_toward(&self.backward, budget, |node, out| {
                    graph.successors(node, |_| true, out)
                })?
            } else {
                self.grow_backward(graph)?
            };
        }
        Ok(meeting.and_then(|node| {
            let mut path = self.forward.branch(self.forward.find(node)?);
            path.extend(self.backward.branch(self.backward.find(node)?).into_iter().rev().skip(1));
            Some(path)
        }))
    }

    /// After a search of any length that found no path: the goals, and every admitted node
    /// that leads to one through admitted nodes.
    pub fn into_ancestors<P: Product>(mut self, graph: &mut Graph<P>) -> Result<List<Node>, Stop> {
        while self.backward.waiting() > 0 {
            let meeting = self.grow_backward(graph)?;
            assert!(meeting.is_none(), "the forward side has found all that it can reach");
        }
        Ok(self.backward.nodes)
    }

    fn grow_backward<P: Product>(&mut self, graph: &mut Graph<P>) -> Result<Option<Node>, Stop> {
        self.backward.grow_toward(&self.forward, graph.budget(), |node, out| {
            graph.predecessors(node, |_| true, self.within, out)?;
            out.retain_from(0, |neighbour| (self.admits)(neighbour.node));
            Ok(())
        })
    }
}
