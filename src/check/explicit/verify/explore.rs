//! Extends a ranking to new nodes, or finds a defect among them, in linear time.
//!
//! Phases on no accepting cycle of the automaton are searched breadth first, so that a cycle near
//! the roots is found first. The rest get a path-based search for strongly connected components,
//! after Gabow and Couvreur, which ranks each component as it completes.

use super::{Graph, Neighbour, Node, Ranks};
use crate::budget::{List, Stop};
use crate::check::explicit::product::{HashIndex, Product};

/// An accepting edge that lies on a cycle.
#[derive(Clone, Copy, Debug)]
pub struct AcceptingEdge {
    pub from: Node,
    pub to: Node,
}

/// What shows that a property fails, if a run can come to it.
#[derive(Clone, Copy, Debug)]
pub enum Defect {
    Cycle(AcceptingEdge),
    /// This node [ends badly](Graph::ends_badly).
    Ending(Node),
    /// A path from this node has more accepting edges than its ceiling allows.
    Overdue(Node),
}

impl Defect {
    pub fn node(self) -> Node {
        match self {
            Self::Cycle(AcceptingEdge { from: node, .. })
            | Self::Ending(node)
            | Self::Overdue(node) => node,
        }
    }
}

/// Open nodes that are known to reach one another: those from `start` up to the next group's.
#[derive(Clone, Copy, Debug)]
struct Group {
    start: usize,
    rank: u32,
    /// The source of the edge that the search came in by, if that edge accepts.
    accepted_from: Option<Node>,
}

/// A node on the search's path.
#[derive(Clone, Copy, Debug)]
struct Visit {
    /// Its place among the open nodes.
    place: usize,
    /// Where its edges start in `neighbours`.
    first_neighbour: usize,
}

/// After a defect or a stop, neither this nor the changes that it made to the ranks may be kept.
#[derive(Debug, Default)]
pub struct Explorer {
    arrivals: List<Node>,
    open: List<Node>,
    /// The places of the first `indexed` open nodes. Most searches never need one.
    places: HashIndex,
    indexed: usize,
    groups: List<Group>,
    path: List<Visit>,
    neighbours: List<Neighbour>,
}

impl Explorer {
    /// Adds `roots`, and all that they lead to, to `ranks`.
    pub fn explore<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        ranks: &mut Ranks,
        roots: impl IntoIterator<Item = Node>,
    ) -> Result<Option<Defect>, Stop> {
        self.arrivals.clear();
        roots.into_iter().try_for_each(|root| self.arrive(graph, ranks, root))?;
        let mut next = 0;
        while let Some(&node) = self.arrivals.get(next) {
            next += 1;
            if !graph.monitor.is_ranked(node.phase()) {
                graph.successors(node, |_| true, &mut self.neighbours)?;
                if self.neighbours.is_empty() && graph.ends_badly(node)? {
                    return Ok(Some(Defect::Ending(node)));
                }
                for at in 0..self.neighbours.len() {
                    self.arrive(graph, ranks, self.neighbours[at].node)?;
                }
                self.neighbours.clear();
            } else if !ranks.contains(node)
                && let Some(defect) = self.rank_from(graph, ranks, node)?
            {
                return Ok(Some(defect));
            }
        }
        Ok(None)
    }

    /// The new nodes that the last search started at, or came to by an edge that is not ranked.
    pub fn arrivals(&self) -> &[Node] {
        &self.arrivals
    }

    #[inline]
    fn arrive<P: Product>(
        &mut self,
        graph: &Graph<P>,
        ranks: &mut Ranks,
        node: Node,
    ) -> Result<(), Stop> {
        if !ranks.contains(node) {
            self.arrivals.push(node, graph.budget())?;
            graph.budget().check_every(self.arrivals.len())?;
            if !graph.monitor.is_ranked(node.phase()) {
                ranks.set(node, Ranks::LOWEST, graph.budget())?;
            }
        }
        Ok(())
    }

    fn rank_from<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        ranks: &mut Ranks,
        root: Node,
    ) -> Result<Option<Defect>, Stop> {
        let mut defect = self.enter(graph, ranks, root, None)?;
        while let (None, Some(&Visit { place, first_neighbour })) = (defect, self.path.last()) {
            let from = self.open[place];
            let neighbour =
                if self.neighbours.len() > first_neighbour { self.neighbours.pop() } else { None };
            match neighbour {
                None => defect = self.leave(graph, ranks, place)?,
                Some(Neighbour { node, fall: None }) => self.arrive(graph, ranks, node)?,
                Some(Neighbour { node: to, fall: Some(fall) }) => match ranks.get(to) {
                    Ranks::ABSENT => {
                        defect = self.enter(graph, ranks, to, (fall == 1).then_some(from))?
                    }
                    Ranks::OPEN if fall == 1 => {
                        defect = Some(Defect::Cycle(AcceptingEdge { from, to }))
                    }
                    Ranks::OPEN => defect = self.close_cycle(graph, to)?.map(Defect::Cycle),
                    rank => self.lift_group(rank + u32::from(fall)),
                },
            }
        }
        Ok(defect)
    }

    #[inline]
    fn enter<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        ranks: &mut Ranks,
        node: Node,
        accepted_from: Option<Node>,
    ) -> Result<Option<Defect>, Stop> {
        let (place, first_neighbour, budget) =
            (self.open.len(), self.neighbours.len(), graph.budget());
        graph.successors(node, |_| true, &mut self.neighbours)?;
        if self.neighbours.len() == first_neighbour && graph.ends_badly(node)? {
            return ranks.set(node, Ranks::OPEN, budget).map(|()| Some(Defect::Ending(node)));
        }
        let rank = ranks.drop_settled(&mut self.neighbours, first_neighbour);
        // Most nodes lead only to those that have their ranks.
        if self.neighbours.len() == first_neighbour && rank <= ranks.ceiling.at(node) {
            self.lift_group(rank + u32::from(accepted_from.is_some()));
            return ranks.set(node, rank, budget).map(|()| None);
        }
        ranks.set(node, Ranks::OPEN, budget)?;
        self.open.push(node, budget)?;
        self.groups.push(Group { start: place, rank, accepted_from }, budget)?;
        self.path.push(Visit { place, first_neighbour }, budget).map(|()| None)
    }

    /// Leaves the node at `place`. If it began a group, the group is a whole component.
    #[inline]
    fn leave<P: Product>(
        &mut self,
        graph: &Graph<P>,
        ranks: &mut Ranks,
        place: usize,
    ) -> Result<Option<Defect>, Stop> {
        self.path.pop();
        let Some(group) = self.groups.pop_if(|group| group.start == place) else { return Ok(None) };
        if group.rank > ranks.ceiling.at(self.open[place]) && ranks.are_levels() {
            return Ok(Some(Defect::Overdue(self.open[place])));
        }
        for at in place..self.open.len() {
            ranks.set(self.open[at], group.rank, graph.budget())?;
            if at < self.indexed {
                self.places.remove(self.open[at], at);
            }
        }
        self.indexed = self.indexed.min(place);
        self.open.truncate(place);
        self.lift_group(group.rank + u32::from(group.accepted_from.is_some()));
        Ok(None)
    }

    /// Merges the groups that an edge back to the open node `to` puts on one cycle.
    fn close_cycle<P: Product>(
        &mut self,
        graph: &Graph<P>,
        to: Node,
    ) -> Result<Option<AcceptingEdge>, Stop> {
        let open = &self.open;
        for at in self.indexed..open.len() {
            self.places.find_or_insert(open[at], at, |at| open[at], graph.budget())?;
        }
        self.indexed = open.len();
        let place = self.places.find(to, |at| open[at]).expect("an open node has a place");
        while let Some(group) = self.groups.pop_if(|group| group.start > place) {
            if let Some(from) = group.accepted_from {
                return Ok(Some(AcceptingEdge { from, to: self.open[group.start] }));
            }
            self.lift_group(group.rank);
        }
        Ok(None)
    }

    #[inline]
    fn lift_group(&mut self, rank: u32) {
        if let Some(group) = self.groups.last_mut() {
            group.rank = group.rank.max(rank);
        }
    }
}
