//! The proof that every state of the reach leads to a goal.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Components, Goal, Graph, Labels, Node, Part, Scope, Tree, Witness, fair_cycle};
use crate::budget::{Budget, List, Stop};
use crate::check::explicit::product::{Id, Product, StateSet};
use crate::model::learn::Change;
use crate::model::{Condition, Plan, StateId, Trace};

/// Where goals start, and how far apart the levels above them do at most. Unit tests have so
/// little room that it runs out.
const GROUND: u32 = if cfg!(test) { 200 } else { 1 << 30 };
const GAP: u32 = if cfg!(test) { 8 } else { 1 << 16 };

/// A level is found from the states that are left, once they are no more than this many times the
/// last level. Successors cost less than predecessors do.
const BOTTOM_UP: usize = 8;

/// Past this many states, a search breadth first may well find a shorter way.
const LONGEST_DESCENT: usize = 8;

type Path = SmallVec<[Id; LONGEST_DESCENT]>;
type Cycles = FxHashMap<Id, Arc<Witness>>;

/// A distance for each state, such that one that is no goal has a successor with less.
///
/// Lowering a distance harms no other state. So a state that loses its way is mended by a search
/// forward to the nearest state with less, and the states between are fitted into the gap.
#[derive(Clone, Debug)]
pub struct Distances {
    /// Each distance with its bits inverted, so that having none is the farthest.
    labels: Labels,
    gap: u32,
    /// The goals of `stays fair`, each with a fair cycle that starts there.
    cycles: Arc<Cycles>,
    committed_cycles: Arc<Cycles>,
}

/// What became of a state that had lost its way.
pub enum Way {
    Found,
    /// It leads to no goal.
    None,
    /// The distances have no room left.
    NoRoom,
}

fn node(state: Id) -> Node {
    Node::new(state, StateId(0))
}

impl Distances {
    const ABSENT: u32 = u32::MAX;

    /// The distances by a search backward from the goals, and the states that lead to none.
    pub fn new<P: Product>(
        graph: &mut Graph<P>,
        scope: &Scope,
        goal: &Goal<P::Guard>,
    ) -> Result<(Self, StateSet), Stop> {
        let gap =
            ((Self::ABSENT - GROUND) as usize / (scope.reach.len() + 1)).clamp(1, GAP as usize);
        let (cycles, committed_cycles) = Default::default();
        let mut all = Self { labels: Labels::new(1), gap: gap as u32, cycles, committed_cycles };
        let (mut left, mut goals, mut batch) = (scope.reach.clone(), List::default(), Vec::new());
        while scope.reach.next_batch(&mut batch) {
            graph.meter.visit(batch.len())?;
            match goal {
                Goal::State(check) => {
                    check.select(graph.product, &batch, &mut goals, graph.meter)?
                }
                Goal::FairCycle => goals.extend(batch.iter().copied(), graph.budget())?,
            }
        }
        if let Goal::State(_) = goal {
            all.spread(graph, goals, &mut left)?;
        } else {
            let mut starts = List::default();
            starts.extend(goals.iter().copied().map(node), graph.budget())?;
            for part in Part::all(Components::new(graph, &starts, |_| true)?, Condition::TRUE) {
                if left.contains(part.members()[0].state())
                    && let Some(anchor) = all.anchor(graph, scope.plan, part)?
                {
                    let mut goals = List::default();
                    goals.push(anchor, graph.budget())?;
                    all.spread(graph, goals, &mut left)?;
                }
            }
        }
        all.commit();
        Ok((all, left))
    }

    #[inline]
    pub fn get(&self, state: Id) -> u32 {
        !self.labels.get(node(state))
    }

    fn set(&mut self, state: Id, distance: u32, budget: &Budget) -> Result<(), Stop> {
        self.labels.set(node(state), !distance, budget)
    }

    pub fn shrink(&mut self) {
        self.labels.shrink();
    }

    pub fn commit(&mut self) {
        self.labels.commit();
        self.committed_cycles = Arc::clone(&self.cycles);
    }

    pub fn roll_back(&mut self) {
        self.labels.roll_back(0);
        self.cycles = Arc::clone(&self.committed_cycles);
    }

    /// Drops the fair cycles that `change` has broken, and gives the states that they started in.
    pub fn drop_broken_cycles(&mut self, plan: &Plan, change: &Change) -> Vec<Id> {
        let broken = self.cycles.iter().filter(|(_, it)| it.may_use(change) && !it.replays(plan));
        let broken: Vec<_> = broken.map(|(&state, _)| state).collect();
        broken.iter().for_each(|state| drop(Arc::make_mut(&mut self.cycles).remove(state)));
        broken
    }

    /// Whether `state` has a distance, and is a goal or has a successor with less.
    pub fn has_way<P: Product>(
        &self,
        graph: &mut Graph<P>,
        goal: &Goal<P::Guard>,
        state: Id,
    ) -> Result<bool, Stop> {
        let own = self.get(state);
        Ok(own != Self::ABSENT
            && (self.is_goal(graph, goal, state)? || self.leads_below(graph, state, own)?))
    }

    /// Gives `state` a way to a goal.
    pub fn find_way<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        plan: &Plan,
        goal: &Goal<P::Guard>,
        state: Id,
    ) -> Result<Way, Stop> {
        let (own, budget) = (self.get(state), graph.budget());
        let has_room = |this: &Self, end: Id, steps: u32| {
            steps > 0 && this.get(end).saturating_add(steps) <= own.min(Self::ABSENT - 1)
        };
        let mut path = self.descent(graph, goal, state, has_room)?;
        while path.is_empty() {
            let mut tree = Tree::new([node(state)], budget)?;
            let found = tree.path_to(
                graph,
                |_| true,
                |graph, node, steps| {
                    Ok(has_room(self, node.state(), steps)
                        || self.is_goal(graph, goal, node.state())?)
                },
            )?;
            match (found, goal) {
                (Some(found), _) => path = found.into_iter().map(Node::state).collect(),
                (None, Goal::FairCycle) if self.anchor_below(graph, plan, state)? => {}
                (None, _) => return Ok(Way::None),
            }
        }
        let (steps, end) = (path.len() as u32 - 1, path[path.len() - 1]);
        let top = match (own, self.get(end)) {
            (Self::ABSENT, Self::ABSENT) => GROUND.saturating_add(steps.saturating_mul(self.gap)),
            (Self::ABSENT, last) => last.saturating_add(steps.saturating_mul(self.gap)),
            _ => own,
        };
        let top = top.min(Self::ABSENT - 1);
        // A goal may sink as far as it must. Any other end stays where it is.
        let floor = if self.is_goal(graph, goal, end)? { 0 } else { self.get(end) };
        let gap = self.gap.min((top - floor) / steps.max(1));
        if gap == 0 {
            return Ok(Way::NoRoom);
        }
        for (at, state) in (0..).zip(path) {
            self.set(state, self.get(state).min(top - at * gap), budget)?;
        }
        Ok(Way::Found)
    }

    /// The path from `start` that always takes the nearest successor, up to a goal or an end that
    /// `has_room` accepts after so many steps. Empty if it is long, or climbs after its first step.
    fn descent<P: Product>(
        &self,
        graph: &mut Graph<P>,
        goal: &Goal<P::Guard>,
        start: Id,
        has_room: impl Fn(&Self, Id, u32) -> bool,
    ) -> Result<Path, Stop> {
        let (mut path, mut last) = (Path::new(), (Self::ABSENT, start));
        while path.len() < LONGEST_DESCENT {
            path.push(last.1);
            if has_room(self, last.1, path.len() as u32 - 1) || self.is_goal(graph, goal, last.1)? {
                return Ok(path);
            }
            let next = self.nearest_successor(graph, last.1, Some(start))?;
            if next.0 >= last.0 {
                break;
            }
            last = next;
        }
        Ok(Path::new())
    }

    /// Whether no goal is in reach of `state`.
    pub fn is_trap<P: Product>(
        graph: &mut Graph<P>,
        plan: &Plan,
        goal: &Goal<P::Guard>,
        state: Id,
    ) -> Result<bool, Stop> {
        let (cycles, committed_cycles) = Default::default();
        let mut blank = Self { labels: Labels::new(1), gap: 1, cycles, committed_cycles };
        Ok(matches!(blank.find_way(graph, plan, goal, state)?, Way::None))
    }

    #[cfg(test)]
    pub fn cycle_at(&self, state: Id) -> Option<&Trace> {
        self.cycles.get(&state).map(|cycle| &cycle.trace)
    }

    fn is_goal<P: Product>(
        &self,
        graph: &mut Graph<P>,
        goal: &Goal<P::Guard>,
        state: Id,
    ) -> Result<bool, Stop> {
        match goal {
            Goal::State(check) => check.is_at(graph.product, state, graph.meter),
            Goal::FairCycle => Ok(self.cycles.contains_key(&state)),
        }
    }

    #[inline]
    fn leads_below<P: Product>(
        &self,
        graph: &mut Graph<P>,
        state: Id,
        distance: u32,
    ) -> Result<bool, Stop> {
        Ok(self.nearest_successor(graph, state, None)?.0 < distance)
    }

    /// The least distance of a successor other than `except`, and a state that has it.
    #[inline]
    fn nearest_successor<P: Product>(
        &self,
        graph: &mut Graph<P>,
        state: Id,
        except: Option<Id>,
    ) -> Result<(u32, Id), Stop> {
        let mut nearest = (Self::ABSENT, state);
        graph.meter.visit(1)?;
        graph.product.successors(state, &graph.monitor.anything, graph.meter, |next| {
            let own = (self.get(next), next);
            let is_nearer = (own.0 < nearest.0) & (Some(next) != except);
            nearest = std::hint::select_unpredictable(is_nearer, own, nearest);
            Ok(())
        })?;
        Ok(nearest)
    }

    /// Gives distances to `goals`, and level by level to the states of `left` that lead to them.
    fn spread<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        goals: List<Id>,
        left: &mut StateSet,
    ) -> Result<(), Stop> {
        let (mut level, mut distance, budget) = (goals, GROUND, graph.budget());
        level.iter().for_each(|&state| left.toggle(state));
        while !level.is_empty() {
            level.iter().try_for_each(|&state| self.set(state, distance, budget))?;
            distance = distance
                .checked_add(self.gap)
                .filter(|&it| it < Self::ABSENT)
                .ok_or(Stop::Memory)?;
            let (mut next, mut batch, mut sources) = (List::default(), Vec::new(), List::default());
            if left.len() <= BOTTOM_UP * level.len() {
                while left.next_batch(&mut batch) {
                    for &state in &batch {
                        if self.leads_below(graph, state, distance)? {
                            left.toggle(state);
                            next.push(state, budget)?;
                        }
                    }
                }
            } else {
                for &state in level.iter() {
                    sources.clear();
                    graph.predecessors(node(state), |_| true, left, &mut sources)?;
                    for source in sources.iter().map(|source| source.node.state()) {
                        if left.contains(source) {
                            left.toggle(source);
                            next.push(source, budget)?;
                        }
                    }
                }
            }
            level = next;
        }
        Ok(())
    }

    /// Makes a goal of some state of `part`, if that has a fair cycle.
    fn anchor<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        plan: &Plan,
        part: Part,
    ) -> Result<Option<Id>, Stop> {
        Ok(fair_cycle(graph, &plan.fairness, part)?.map(|(first, cycle)| {
            let cycle = Arc::new(Witness::new(Trace { prefix: Vec::new(), cycle }, plan));
            Arc::make_mut(&mut self.cycles).insert(first.state(), cycle);
            first.state()
        }))
    }

    /// Makes a goal of some state that `state` leads to, if any is on a fair cycle.
    fn anchor_below<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        plan: &Plan,
        state: Id,
    ) -> Result<bool, Stop> {
        for part in Part::all(Components::new(graph, &[node(state)], |_| true)?, Condition::TRUE) {
            if self.anchor(graph, plan, part)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
