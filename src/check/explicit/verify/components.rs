//! The strongly connected components of a part of the product, by Gabow's path-based search.

use super::{Graph, Neighbour, Node};
use crate::budget::{Budget, List, Stop};
use crate::check::explicit::product::{HashIndex, Product};

const OPEN: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub struct Component {
    /// The most edges between components on any path from it.
    pub level: u32,
    pub is_cyclic: bool,
    /// Where its nodes start: in `members` once it is whole, and in `open` until then.
    start: usize,
}

/// Only the monitor's ranked edges count. No edge leads to a later component.
#[derive(Debug, Default)]
pub struct Components {
    components: List<Component>,
    members: List<Node>,
    /// The nodes in the order that they were found, each with its component.
    found: List<(Node, u32)>,
    index: HashIndex,
}

/// What only the search needs. Nodes stand for their places in `found`.
#[derive(Default)]
struct Search {
    open: List<u32>,
    groups: List<Component>,
    /// Each node, with where its edges start in `neighbours`.
    path: List<(u32, usize)>,
    neighbours: List<Neighbour>,
}

impl Components {
    /// Those that `roots` lead to through the nodes that `admits` accepts.
    pub fn new<P: Product>(
        graph: &mut Graph<P>,
        roots: &[Node],
        mut admits: impl FnMut(Node) -> bool,
    ) -> Result<Self, Stop> {
        let (mut all, mut search) = (Self::default(), Search::default());
        for &root in roots {
            all.meet(graph, &mut search, root)?;
            while let Some(&(place, first_neighbour)) = search.path.last() {
                if search.neighbours.len() == first_neighbour {
                    all.leave(&mut search, place, graph.budget())?;
                } else if let Some(next) = search.neighbours.pop().filter(|it| admits(it.node)) {
                    all.meet(graph, &mut search, next.node)?;
                }
            }
        }
        Ok(all)
    }

    pub fn len(&self) -> usize {
        self.components.len()
    }

    pub fn get(&self, at: usize) -> Component {
        self.components[at]
    }

    pub fn members(&self, at: usize) -> &[Node] {
        let end = self.components.get(at + 1).map_or(self.members.len(), |next| next.start);
        &self.members[self.components[at].start..end]
    }

    pub fn all_members(&self) -> &[Node] {
        &self.members
    }

    /// The component of `node`, if it is in one.
    pub fn of(&self, node: Node) -> Option<usize> {
        self.index.find(node, |place| self.found[place].0).map(|place| self.found[place].1 as usize)
    }

    /// Follows an edge to `node` from the end of the path, if that has one.
    fn meet<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        search: &mut Search,
        node: Node,
    ) -> Result<(), Stop> {
        let (end, budget) = (self.found.len(), graph.budget());
        let Search { open, groups, path, neighbours } = search;
        match self.index.find_or_insert(node, end, |place| self.found[place].0, budget)? {
            None => {
                self.found.push((node, OPEN), budget)?;
                groups.push(Component { level: 0, is_cyclic: false, start: open.len() }, budget)?;
                open.push(end as u32, budget)?;
                path.push((end as u32, neighbours.len()), budget)?;
                graph.successors(node, |edge| edge.fall.is_some(), neighbours)?;
            }
            Some(place) if self.found[place].1 == OPEN => {
                while let Some(merged) = groups.pop_if(|group| open[group.start] as usize > place) {
                    lift(groups, merged.level);
                }
                groups.last_mut().expect("an open node is in a group").is_cyclic = true;
            }
            Some(place) => lift(groups, self.components[self.found[place].1 as usize].level + 1),
        }
        Ok(())
    }

    /// Leaves the node at `place`. If it began a group, the group is a whole component.
    fn leave(&mut self, search: &mut Search, place: u32, budget: &Budget) -> Result<(), Stop> {
        let Search { open, groups, path, .. } = search;
        path.pop();
        let Some(group) = groups.pop_if(|group| open[group.start] == place) else { return Ok(()) };
        let at = self.components.len() as u32;
        self.components.push(Component { start: self.members.len(), ..group }, budget)?;
        for &member in &open[group.start..] {
            self.found[member as usize].1 = at;
            self.members.push(self.found[member as usize].0, budget)?;
        }
        open.truncate(group.start);
        lift(groups, group.level + 1);
        Ok(())
    }
}

fn lift(groups: &mut [Component], level: u32) {
    if let Some(group) = groups.last_mut() {
        group.level = group.level.max(level);
    }
}
