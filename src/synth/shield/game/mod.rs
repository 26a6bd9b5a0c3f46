//! A safety game in which every goal must stay in reach, and its winning region, which is mended
//! when some nodes get other choices.
//!
//! The evidence, for as long as nothing waits for [`Game::solve`]:
//!
//! - A choice is safe if none of its targets has lost, and a winning node has a safe choice.
//! - For each goal, a winning node has a safe choice with a target of lower rank.
//! - A node that has lost knows when. Each of its choices has a target that lost earlier, or else
//!   leads only to nodes that lost with it, for want of the same goal.
//!
//! Mending first takes back each loss whose reason is gone, which leaves a superset of the winning
//! region. It then shrinks that to the greatest fixpoint, from the nodes that are in doubt.

mod graph;

pub use graph::{Label, NodeId};

use crate::budget::{Budget, List, Meter, Stop};
use graph::Graph;

/// The node that a choice leads to if it can break a property.
pub const VIOLATION: NodeId = 0;

const NEVER: u32 = u32::MAX;
const UNRANKED: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Status {
    safe_choices: u32,
    lost_at: u32,
    /// The node of the goal that is out of reach, or else [`VIOLATION`].
    lost_to: NodeId,
}

impl Status {
    const WINNING: Self = Self { safe_choices: 0, lost_at: NEVER, lost_to: VIOLATION };

    fn wins(self) -> bool {
        self.lost_at == NEVER
    }
}

/// After an error it must be dropped.
#[derive(Clone, Debug)]
pub struct Game {
    graph: Graph,
    status: List<Status>,
    /// For each choice, how many of its targets have lost.
    threats: List<u32>,
    /// For each goal, the rank of each node.
    ranks: Vec<List<u32>>,
    /// The nodes whose evidence must be looked at again.
    doubted: List<NodeId>,
    clock: u32,
}

impl Game {
    pub fn new(goals: usize, budget: &Budget) -> Result<Self, Stop> {
        let mut game = Self {
            graph: Graph::default(),
            status: List::default(),
            threats: List::default(),
            ranks: vec![List::default(); goals],
            doubted: List::default(),
            clock: 0,
        };
        for _ in 0..game.first_position() {
            game.add_node(budget)?;
        }
        game.status[VIOLATION as usize].lost_at = 0;
        (0..goals).for_each(|goal| game.ranks[goal][Self::goal(goal) as usize] = 0);
        Ok(game)
    }

    /// The node that a choice also leads to if it can take a step that meets `goal`.
    pub fn goal(goal: usize) -> NodeId {
        1 + goal as NodeId
    }

    /// The nodes from this one on are positions.
    pub fn first_position(&self) -> NodeId {
        Self::goal(self.ranks.len())
    }

    pub fn positions(&self) -> std::ops::Range<NodeId> {
        self.first_position()..self.graph.node_count() as NodeId
    }

    /// The number of nodes and edges, those that were replaced included.
    pub fn size(&self) -> usize {
        self.graph.size()
    }

    /// It must be [cleared](Self::clear) before the game is solved.
    #[inline]
    pub fn add_node(&mut self, budget: &Budget) -> Result<NodeId, Stop> {
        self.status.push(Status::WINNING, budget)?;
        self.ranks.iter_mut().try_for_each(|ranks| ranks.push(UNRANKED, budget))?;
        self.graph.add_node(budget)
    }

    /// Takes away the choices of `node`, so that it can be given others.
    #[inline]
    pub fn clear(&mut self, node: NodeId, budget: &Budget) -> Result<(), Stop> {
        self.graph.clear(node);
        self.status[node as usize].safe_choices = 0;
        self.doubted.push(node, budget)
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
        let threats = targets.iter().filter(|&&target| !self.wins(target)).count() as u32;
        self.status[owner as usize].safe_choices += u32::from(threats == 0);
        self.threats.push(threats, budget)?;
        self.graph.add_choice(owner, label, targets, budget)
    }

    #[inline]
    pub fn wins(&self, node: NodeId) -> bool {
        self.status[node as usize].wins()
    }

    /// A node that lost earlier is nearer to the violation. Later than all others if it wins.
    pub fn lost_at(&self, node: NodeId) -> u32 {
        self.status[node as usize].lost_at
    }

    /// The goal that `node` cannot reach, if that is why it lost.
    pub fn lost_goal(&self, node: NodeId) -> Option<usize> {
        (self.status[node as usize].lost_to as usize).checked_sub(1)
    }

    /// The label and the targets of each choice of `node`.
    pub fn choices(
        &self,
        node: NodeId,
    ) -> impl Iterator<Item = (Label, impl Iterator<Item = NodeId> + Clone)> {
        let choices = self.graph.choices_of(node);
        choices.map(|choice| (self.graph.choice(choice).label, self.graph.targets(choice)))
    }

    /// As [`choices`](Self::choices), for those that are safe. A node that has lost has none.
    #[inline]
    pub fn safe_choices(
        &self,
        node: NodeId,
    ) -> impl Iterator<Item = (Label, impl Iterator<Item = NodeId> + Clone)> {
        let choices = if self.wins(node) { self.graph.choices_of(node) } else { 0..0 };
        let safe = choices.filter(|&choice| self.threats[choice] == 0);
        safe.map(|choice| (self.graph.choice(choice).label, self.graph.targets(choice)))
    }

    /// Brings the winning region up to date with the nodes that were cleared since the last call.
    pub fn solve(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        self.take_back_losses(meter)?;
        // How much of `doubted` has been looked at: for safety, and for each goal.
        let (mut safe_up_to, mut ranked_up_to) = (0, vec![0; self.ranks.len()]);
        loop {
            while let Some(&node) = self.doubted.get(safe_up_to) {
                safe_up_to += 1;
                if self.wins(node) && self.status[node as usize].safe_choices == 0 {
                    self.lose(&[node], VIOLATION, meter)?;
                }
            }
            let Some(goal) = ranked_up_to.iter().position(|&end| end < safe_up_to) else { break };
            let start = std::mem::replace(&mut ranked_up_to[goal], safe_up_to);
            let mut cut_off = self.unrank(goal, start, meter)?;
            self.rank(goal, &cut_off, meter)?;
            cut_off.retain_from(0, |node| self.ranks[goal][node as usize] == UNRANKED);
            self.lose(&cut_off, Self::goal(goal), meter)?;
        }
        self.doubted.reset();
        Ok(())
    }

    fn take_back_losses(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let (budget, mut waiting) = (meter.budget(), List::default());
        for &node in self.doubted.iter().filter(|&&node| !self.wins(node)) {
            waiting.push(node, budget)?;
        }
        while let Some(node) = waiting.pop() {
            meter.visit(1)?;
            if self.wins(node) || self.has_reason_to_lose(node) {
                continue;
            }
            let Self { graph, status, threats, ranks, doubted, .. } = self;
            let Status { safe_choices, lost_at, .. } = status[node as usize];
            status[node as usize] = Status { safe_choices, ..Status::WINNING };
            ranks.iter_mut().for_each(|ranks| ranks[node as usize] = UNRANKED);
            doubted.push(node, budget)?;
            graph.for_choices_into(node, |choice, owner| {
                let status = &mut status[owner as usize];
                threats[choice] -= 1;
                status.safe_choices += u32::from(threats[choice] == 0);
                let may_depend_on_it = (lost_at..NEVER).contains(&status.lost_at);
                if may_depend_on_it { waiting.push(owner, budget) } else { Ok(()) }
            })?;
        }
        Ok(())
    }

    fn has_reason_to_lose(&self, node: NodeId) -> bool {
        let Status { lost_at, lost_to, .. } = self.status[node as usize];
        let is_no_nearer = |target: NodeId| match target < self.first_position() {
            true => target != lost_to,
            false => self.lost_at(target) == lost_at,
        };
        self.choices(node).all(|(_, mut targets)| {
            targets.clone().any(|target| self.lost_at(target) < lost_at)
                || lost_to != VIOLATION && targets.all(is_no_nearer)
        })
    }

    /// Has `nodes` lose, all at one time.
    fn lose(&mut self, nodes: &[NodeId], lost_to: NodeId, meter: &mut Meter) -> Result<(), Stop> {
        let Self { graph, status, threats, doubted, clock, .. } = self;
        *clock = successor(*clock)?;
        for &node in nodes {
            meter.visit(1)?;
            if !status[node as usize].wins() {
                continue;
            }
            status[node as usize] = Status { lost_at: *clock, lost_to, ..status[node as usize] };
            graph.for_choices_into(node, |choice, owner| {
                threats[choice] += 1;
                if threats[choice] > 1 {
                    return Ok(());
                }
                status[owner as usize].safe_choices -= 1;
                doubted.push(owner, meter.budget())
            })?;
        }
        Ok(())
    }

    /// Takes the rank from each winning node whose way to `goal` is cut, beginning with those that
    /// are doubted from `start` on. Returns all the winning nodes that have none, some twice.
    fn unrank(&mut self, goal: usize, start: usize, meter: &mut Meter) -> Result<List<u32>, Stop> {
        let (budget, mut unranked, mut waiting) =
            (meter.budget(), List::default(), List::default());
        for &node in self.doubted[start..].iter().filter(|&&node| self.wins(node)) {
            let has_rank = self.ranks[goal][node as usize] != UNRANKED;
            if has_rank { &mut waiting } else { &mut unranked }.push(node, budget)?;
        }
        while let Some(node) = waiting.pop() {
            meter.visit(1)?;
            let rank = self.ranks[goal][node as usize];
            if rank == UNRANKED || self.lowest_target(goal, node) < rank {
                continue;
            }
            let Self { graph, status, threats, ranks, .. } = self;
            ranks[goal][node as usize] = UNRANKED;
            unranked.push(node, budget)?;
            graph.for_choices_into(node, |choice, owner| {
                let may_rest_on_it = threats[choice] == 0
                    && ranks[goal][owner as usize] > rank
                    && status[owner as usize].wins();
                if may_rest_on_it { waiting.push(owner, budget) } else { Ok(()) }
            })?;
        }
        Ok(unranked)
    }

    /// Ranks those of `unranked` that can reach `goal`, breadth first from the ranked nodes.
    fn rank(&mut self, goal: usize, unranked: &[NodeId], meter: &mut Meter) -> Result<(), Stop> {
        let (budget, mut queue) = (meter.budget(), List::default());
        for &node in unranked {
            meter.visit(1)?;
            let lowest = self.lowest_target(goal, node);
            if lowest != UNRANKED {
                queue.push((node, successor(lowest)?), budget)?;
            }
        }
        let Self { graph, status, threats, ranks, .. } = self;
        let (ranks, mut next) = (&mut ranks[goal], 0);
        queue.iter().for_each(|&(node, rank)| ranks[node as usize] = rank);
        while let Some(&(node, rank)) = queue.get(next) {
            next += 1;
            meter.work(1)?;
            let above = successor(rank)?;
            graph.for_choices_into(node, |choice, owner| {
                let own = &mut ranks[owner as usize];
                if *own != UNRANKED || threats[choice] > 0 || !status[owner as usize].wins() {
                    return Ok(());
                }
                *own = above;
                queue.push((owner, above), budget)
            })?;
        }
        Ok(())
    }

    /// The lowest rank that a safe choice of `node` can lead to.
    #[inline]
    fn lowest_target(&self, goal: usize, node: NodeId) -> u32 {
        let (ranks, targets) = (&self.ranks[goal], self.safe_choices(node).flat_map(|it| it.1));
        targets.map(|target| ranks[target as usize]).min().unwrap_or(UNRANKED)
    }
}

/// Times and ranks only grow, so after billions of mends they run out, as memory would.
fn successor(number: u32) -> Result<u32, Stop> {
    Some(number + 1).filter(|&next| next != u32::MAX).ok_or(Stop::Memory)
}
