//! Breadth-first search of a cone, a layer at a time, and the paths that it finds.

use super::cone::{Cone, Point};
use super::set::Set;
use crate::check::symbolic::effort::{Effort, Halt};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
    /// Backward, to the states that have a step for all values of the free signals.
    Forced,
}

#[derive(Debug)]
pub struct Layers {
    /// Each holds the one before it, and the states that are one step from that.
    pub sets: Vec<Set>,
    /// At least what the last layer has added.
    frontier: Set,
    direction: Direction,
    steps: Set,
    /// No layer after the first adds a state that is outside this.
    pub bounds: Set,
}

impl Layers {
    pub fn new(start: Set, direction: Direction, steps: &Set, bounds: &Set) -> Self {
        Self {
            sets: vec![start.clone()],
            frontier: start,
            direction,
            steps: steps.clone(),
            bounds: bounds.clone(),
        }
    }

    pub fn all(&self) -> &Set {
        &self.sets[self.sets.len() - 1]
    }

    pub fn is_complete(&self) -> bool {
        self.frontier.is_empty()
    }

    /// Adds a layer, unless there is none. After a halt it is as it was.
    pub fn grow(&mut self, cone: &Cone, effort: &mut Effort) -> Result<(), Halt> {
        let smaller = std::cmp::min_by_key(self.all(), &self.frontier, |set| set.size());
        let next = match self.direction {
            Direction::Forward => cone.after(smaller, &self.steps, effort)?,
            Direction::Backward => cone.before(smaller, &self.steps, effort)?,
            Direction::Forced => {
                cone.for_all(&cone.choices(self.all(), &self.steps, effort)?, effort)?
            }
        };
        let new = next.and(&self.bounds, effort)?.without(self.all(), effort)?;
        if !new.is_empty() {
            self.sets.push(self.all().or(&new, effort)?);
        }
        self.frontier = new;
        Ok(())
    }

    pub fn complete(mut self, cone: &Cone, effort: &mut Effort) -> Result<Self, Halt> {
        while !self.is_complete() {
            self.grow(cone, effort)?;
        }
        Ok(self)
    }

    /// The steps between the first layer and `state`, which is in the last, in the order of a run.
    pub fn path(
        &self,
        cone: &Cone,
        state: &Point,
        effort: &mut Effort,
    ) -> Result<Vec<Point>, Halt> {
        let (mut state, mut path) = (state.clone(), Vec::new());
        while let Some(nearer) =
            self.sets.partition_point(|set| !set.contains(&state)).checked_sub(1)
        {
            let (here, nearer) = (cone.only(&state), &self.sets[nearer]);
            let (sources, targets) = match self.direction {
                Direction::Forward => {
                    let sources = cone.before(&here, &self.steps, effort)?.and(nearer, effort)?;
                    (cone.only(&sources.first().expect("a layer follows from the last")), &here)
                }
                _ => (here.clone(), nearer),
            };
            let step = cone.step(targets, &sources.and(&self.steps, effort)?, effort)?;
            let step = step.expect("a layer follows from the last");
            state = if self.direction == Direction::Forward {
                step.clone()
            } else {
                Cone::target(&step)
            };
            path.push(step);
        }
        if self.direction == Direction::Forward {
            path.reverse();
        }
        Ok(path)
    }
}
