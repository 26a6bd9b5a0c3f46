//! Which classes of several partitions go together, as a graph whose paths are the moves.
//!
//! The partitions are taken one by one. A node stands for the joint actions that the classes so
//! far leave, as far as later partitions can tell those apart. So agents that do not observe each
//! other meet in one node, and each combination of classes is one path.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::partition::{Partition, Partitions, Subset};
use crate::budget::{List, Meter, Stop};
use crate::check::explicit::product::layout::Span;
use crate::model::AgentId;

/// A partition that reads more agents than this goes first. Were it last, no two choices of those
/// agents could meet in a node.
const WIDE: usize = 5;

/// A factor in one joint state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level {
    pub partition: Partition,
    /// The agent whose row it is from.
    pub owner: Option<AgentId>,
    /// Where the flips of its first class are, among those of all levels.
    pub flips: u32,
    pub span: Span,
}

impl Hash for Level {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.partition.hash(state);
    }
}

/// One class of one level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    pub flips: u32,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub choice: Choice,
    pub to: u32,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub edges: Range<u32>,
    /// How many paths lead from here to the end, or `u32::MAX` if more do.
    pub paths: u32,
}

#[derive(Debug, Default)]
pub struct Join {
    /// The choices that every move makes.
    pub forced: Vec<Choice>,
    /// The end, and each other node after those that it leads to. Empty if there is no move.
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

/// Room to build joins in.
#[derive(Debug, Default)]
pub struct Joiner {
    /// For each agent, the actions that its own row allows.
    domains: Vec<Partition>,
    is_read_later: Vec<bool>,
    /// The set of joint actions of each node, level by level, and where its edges start.
    sets: List<Partition>,
    first_edge: List<u32>,
    /// A class and a node.
    edges: List<(u32, u32)>,
    numbers: FxHashMap<Partition, u32>,
}

impl Level {
    #[inline]
    pub fn choice(&self, class: u32) -> Choice {
        Choice { flips: self.flips + class * self.span.width() as u32, span: self.span }
    }
}

impl Choice {
    #[inline]
    pub fn apply(self, flips: &[u64], key: &mut [u64]) {
        let words = key[self.span.first()..][..self.span.width()].iter_mut();
        words.zip(&flips[self.flips as usize..]).for_each(|(word, flip)| *word ^= flip);
    }
}

impl Join {
    #[inline]
    pub fn leaving(&self, node: &Node) -> &[Edge] {
        &self.edges[node.edges.start as usize..node.edges.end as usize]
    }

    /// The forced choices, and those on the path from the start that takes the edges that `pick`
    /// picks, as far as it does.
    pub fn path<'a>(
        &'a self,
        mut pick: impl FnMut(&'a [Edge]) -> Option<&'a Edge>,
    ) -> impl Iterator<Item = Choice> {
        let mut node = self.nodes.last();
        let chosen = std::iter::from_fn(move || {
            let edge = pick(self.leaving(node.filter(|node| !node.edges.is_empty())?))?;
            node = self.nodes.get(edge.to as usize);
            Some(edge.choice)
        });
        self.forced.iter().copied().chain(chosen)
    }

    pub fn bytes(&self) -> usize {
        let lists = size_of_val(&self.nodes[..]) + size_of_val(&self.edges[..]);
        size_of::<Self>() + 2 * (lists + size_of_val(&self.forced[..]))
    }
}

impl Joiner {
    pub fn join(
        &mut self,
        levels: &[Level],
        agents: usize,
        partitions: &mut Partitions,
        meter: &mut Meter,
    ) -> Result<Join, Stop> {
        let mut levels = levels.to_vec();
        meter.work(levels.iter().map(|level| 2 + partitions.reads(level.partition).len()).sum())?;
        self.find_domains(&levels, agents, partitions, meter)?;
        // Most edges of a large automaton ask for an action that some agent does not have here.
        let mut guards = levels.iter().filter(|level| level.owner.is_none());
        if !guards.all(|guard| partitions.may_meet(guard.partition, &self.domains)) {
            return Ok(Join::default());
        }
        self.narrow(&mut levels, partitions, meter)?;
        levels.sort_by_key(|level| partitions.reads(level.partition).len() <= WIDE);
        let unread = self.last_reads(&levels, agents, partitions);
        let layers = self.go_forward(&levels, &unread, partitions, meter)?;
        if layers.last().is_some_and(Range::is_empty) {
            return Ok(Join::default());
        }
        self.go_back(&levels, &layers, meter)
    }

    fn find_domains(
        &mut self,
        levels: &[Level],
        agents: usize,
        partitions: &mut Partitions,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.domains.clear();
        self.domains.resize(agents, Partition::EVERYTHING);
        for level in levels.iter() {
            if let Some(agent) = level.owner {
                self.domains[agent.index()] = partitions.domain(level.partition, agent, meter)?;
            }
        }
        Ok(())
    }

    /// Has no level read an agent whose own row already tells what the level wants to know.
    fn narrow(
        &self,
        levels: &mut [Level],
        partitions: &mut Partitions,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        for level in levels {
            let whole = level.partition;
            for at in 0..partitions.reads(whole).len() {
                let agent = partitions.reads(whole)[at];
                let domain = self.domains[agent.index()];
                if Some(agent) != level.owner && domain != Partition::EVERYTHING {
                    level.partition = partitions.narrow(level.partition, domain, meter)?;
                }
            }
        }
        Ok(())
    }

    /// For each level, the agents that it reads and no later one does.
    fn last_reads(
        &mut self,
        levels: &[Level],
        agents: usize,
        partitions: &Partitions,
    ) -> Vec<Subset> {
        self.is_read_later.clear();
        self.is_read_later.resize(agents, false);
        let mut unread = vec![Subset::MAX; levels.len()];
        for (level, unread) in levels.iter().zip(&mut unread).rev() {
            for (place, agent) in partitions.reads(level.partition).iter().enumerate() {
                let is_read = std::mem::replace(&mut self.is_read_later[agent.index()], true);
                *unread &= !(Subset::from(is_read) << place.min(63));
            }
        }
        unread
    }

    /// Finds the nodes before each level, and after the last. It ends early at a layer with none.
    fn go_forward(
        &mut self,
        levels: &[Level],
        unread: &[Subset],
        partitions: &mut Partitions,
        meter: &mut Meter,
    ) -> Result<Vec<Range<usize>>, Stop> {
        let (budget, mut layers) = (meter.budget(), Vec::with_capacity(levels.len() + 1));
        self.sets.clear();
        self.first_edge.clear();
        self.edges.clear();
        self.sets.push(Partition::EVERYTHING, budget)?;
        layers.push(0..1);
        for (at, (level, &unread)) in levels.iter().zip(unread).enumerate() {
            self.numbers.clear();
            for node in layers[at].clone() {
                self.first_edge.push(self.edges.len() as u32, budget)?;
                let found = partitions.refine(self.sets[node], level.partition, unread, meter)?;
                meter.work(1 + found.len())?;
                for &(class, set) in found {
                    let fresh = self.sets.len() as u32;
                    let to = *self.numbers.entry(set).or_insert(fresh);
                    if to == fresh {
                        self.sets.push(set, budget)?;
                    }
                    self.edges.push((class, to), budget)?;
                }
            }
            layers.push(layers[at].end..self.sets.len());
            if self.numbers.is_empty() {
                break;
            }
        }
        self.first_edge.push(self.edges.len() as u32, budget)?;
        Ok(layers)
    }

    /// Keeps the nodes that lead to the end, and the levels that leave a choice.
    fn go_back(
        &self,
        levels: &[Level],
        layers: &[Range<usize>],
        meter: &mut Meter,
    ) -> Result<Join, Stop> {
        let mut join = Join { nodes: vec![Node { edges: 0..0, paths: 1 }], ..Join::default() };
        let mut kept = vec![None; self.sets.len()];
        kept[layers[levels.len()].clone()].fill(Some(0));
        for (level, layer) in levels.iter().zip(layers).rev() {
            let (own, later) = kept.split_at_mut(layer.end);
            let later = &*later;
            let leaving = |nodes: Range<usize>| {
                let edges =
                    self.first_edge[nodes.start] as usize..self.first_edge[nodes.end] as usize;
                let edges = self.edges[edges].iter();
                edges.filter_map(move |&(class, to)| Some((class, later[to as usize - layer.end]?)))
            };
            let mut classes = leaving(layer.clone()).map(|(class, _)| class);
            let forced = classes.next().filter(|&first| classes.all(|class| class == first));
            join.forced
                .extend(forced.filter(|_| level.span.width() > 0).map(|it| level.choice(it)));
            for node in layer.clone() {
                meter.work(1)?;
                if forced.is_some() {
                    own[node] = leaving(node..node + 1).next().map(|(_, to)| to);
                    continue;
                }
                let (start, mut paths) = (join.edges.len() as u32, 0_u32);
                for (class, to) in leaving(node..node + 1) {
                    join.edges.push(Edge { choice: level.choice(class), to });
                    paths = paths.saturating_add(join.nodes[to as usize].paths);
                }
                if paths > 0 {
                    own[node] = Some(join.nodes.len() as u32);
                    join.nodes.push(Node { edges: start..join.edges.len() as u32, paths });
                }
            }
        }
        Ok(join)
    }
}
