//! The edges of a graph that a fair cycle can take, found by its components.

use super::graph::{Graph, Key};
use super::hull::Wall;
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::question::Pair;
use crate::model::components;

/// What a pair says of each edge.
pub struct Marking {
    pub pair: Pair,
    /// Whether each of its steps has the trigger.
    pub triggers: Vec<bool>,
    /// Whether one of its steps has the response.
    pub responds: Vec<bool>,
}

pub struct Recurrence {
    /// For each edge, whether it is left.
    pub is_left: Vec<bool>,
    /// What rules out the others.
    walls: Vec<(Vec<Key>, Option<Pair>)>,
}

impl Recurrence {
    /// The cycles may take only the edges that are `allowed`.
    pub fn new(
        graph: &Graph,
        allowed: Vec<bool>,
        markings: &[Marking],
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        let mut recurrence = Self { is_left: allowed, walls: Vec::new() };
        loop {
            effort.spend((graph.states.len() + graph.edges.len()) * (2 + markings.len()) / 4)?;
            let component = recurrence.separate(graph);
            let known = recurrence.walls.len();
            markings.iter().for_each(|it| recurrence.drop_unanswered(graph, &component, it));
            if recurrence.walls.len() == known {
                return Ok(recurrence);
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        !self.is_left.contains(&true)
    }

    pub fn walls(&self, graph: &Graph, effort: &mut Effort) -> Result<Vec<Wall>, Halt> {
        let wall = |(keys, pair): &(Vec<Key>, _)| {
            Ok(Wall { states: graph.set(keys.iter().copied(), Key::MAX, effort)?, pair: *pair })
        };
        self.walls.iter().map(wall).collect()
    }

    /// Drops the edges between components, and returns each state's. No edge leads to a higher
    /// number, so the bits of the numbers are walls, the highest first.
    fn separate(&mut self, graph: &Graph) -> Vec<u32> {
        let left = graph.edges.iter().zip(&self.is_left).filter(|&(_, &is_left)| is_left);
        let left: Vec<_> = left.map(|(edge, _)| edge.map(|end| end as usize)).collect();
        let starts = (0..=graph.states.len()).map(|state| left.partition_point(|it| it[0] < state));
        let starts: Vec<_> = starts.collect();
        let component = components(graph.states.len(), |state, nth| {
            left[starts[state]..starts[state + 1]].get(nth).map(|edge| edge[1])
        });
        let mut deciding_bits = 0_u32;
        for (edge, is_left) in graph.edges.iter().zip(&mut self.is_left) {
            let [source, target] = edge.map(|end| component[end as usize]);
            if *is_left && source != target {
                (*is_left, deciding_bits) = (false, deciding_bits | 1 << (source ^ target).ilog2());
            }
        }
        for bit in (0..u32::BITS).rev().filter(|bit| deciding_bits >> bit & 1 != 0) {
            self.add_wall(graph, &component, |number| number >> bit & 1 == 0, None);
        }
        component
    }

    fn drop_unanswered(&mut self, graph: &Graph, component: &[u32], marking: &Marking) {
        let home = |edge: usize| component[graph.edges[edge][0] as usize] as usize;
        let mut is_answered = vec![false; graph.states.len()];
        for edge in (0..graph.edges.len()).filter(|&it| self.is_left[it] && marking.responds[it]) {
            is_answered[home(edge)] = true;
        }
        let mut has_dropped = false;
        for (edge, is_left) in self.is_left.iter_mut().enumerate() {
            if *is_left && marking.triggers[edge] && !is_answered[home(edge)] {
                (*is_left, has_dropped) = (false, true);
            }
        }
        if has_dropped {
            self.add_wall(graph, component, |it| !is_answered[it as usize], Some(marking.pair));
        }
    }

    fn add_wall(
        &mut self,
        graph: &Graph,
        component: &[u32],
        is_inside: impl Fn(u32) -> bool,
        pair: Option<Pair>,
    ) {
        let inside = graph.states.iter().zip(component).filter(|&(_, &number)| is_inside(number));
        self.walls.push((inside.map(|(&key, _)| key).collect(), pair));
    }
}
