//! The states that lead to a fair cycle: the fixpoint of Emerson and Lei, for pairs on steps.

use super::cone::{Cone, Point};
use super::layers::{Direction, Layers};
use super::set::Set;
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::question::Pair;
use crate::check::symbolic::system::System;

/// A set of states that no step of a fair cycle leaves, given the walls before it. So none enters it
/// either. With a pair, no such step within it has the response, and so none has the trigger.
#[derive(Clone, Debug)]
pub struct Wall {
    pub states: Set,
    pub pair: Option<Pair>,
}

/// Every fair cycle stays within `states` and `steps`, as `walls` prove.
#[derive(Debug)]
pub struct Hull {
    pub states: Set,
    pub steps: Set,
    pub walls: Vec<Wall>,
    /// Each with its trigger and its response.
    pairs: Vec<(Pair, Set, Set)>,
    /// The pair whose turn it is, where one more stands for trimming.
    turn: usize,
    /// The turns since the last change.
    quiet: usize,
    search: Option<Layers>,
}

impl Hull {
    pub fn new(
        system: &System,
        cone: &Cone,
        steps: Set,
        pairs: &[Pair],
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        let bits: Vec<_> = pairs.iter().flat_map(|pair| [pair.trigger, pair.response]).collect();
        let sets = cone.space.sets(system, &bits, effort)?;
        let pairs = pairs
            .iter()
            .zip(sets.chunks(2))
            .map(|(&pair, it)| (pair, it[0].clone(), it[1].clone()));
        let pairs: Vec<_> = pairs.collect();
        let states = cone.everything.clone();
        Ok(Self {
            states,
            steps,
            walls: Vec::new(),
            turn: pairs.len(),
            pairs,
            quiet: 0,
            search: None,
        })
    }

    /// Whether each of `states` leads to a fair cycle.
    pub fn is_complete(&self) -> bool {
        self.quiet > self.pairs.len() || self.states.is_empty()
    }

    /// Keeps to `reachable`, which no step leaves, unless it is in the middle of a turn.
    pub fn restrict(&mut self, reachable: &Set, effort: &mut Effort) -> Result<(), Halt> {
        if self.search.is_none() {
            self.states = self.states.and(reachable, effort)?;
        }
        Ok(())
    }

    /// Does the work of about one image. After a halt it can go on.
    pub fn shrink(&mut self, cone: &Cone, effort: &mut Effort) -> Result<(), Halt> {
        let Some((pair, trigger, response)) = self.pairs.get(self.turn) else {
            let live = cone.before(&self.states, &self.steps, effort)?;
            let is_smaller = self.keep(&live, None, effort)?;
            self.end_turn(is_smaller);
            return Ok(());
        };
        let Some(search) = &mut self.search else {
            let answers = cone.before(&self.states, &self.steps.and(response, effort)?, effort)?;
            let answers = answers.and(&self.states, effort)?;
            self.search =
                Some(Layers::new(answers, Direction::Backward, &self.steps, &self.states));
            return Ok(());
        };
        if !search.is_complete() && !self.states.is_subset(search.all(), effort)? {
            return search.grow(cone, effort);
        }
        let (pair, answered) = (*pair, search.all().clone());
        let is_smaller = if trigger.is_full() {
            self.keep(&answered, Some(pair), effort)?
        } else {
            let unanswered = self.states.without(&answered, effort)?.and(trigger, effort)?;
            let is_smaller = !unanswered.and(&self.steps, effort)?.is_empty();
            if is_smaller {
                self.steps = self.steps.without(&unanswered, effort)?;
                self.walls.push(Wall { states: answered.not(), pair: Some(pair) });
            }
            is_smaller
        };
        self.end_turn(is_smaller);
        Ok(())
    }

    fn end_turn(&mut self, is_smaller: bool) {
        // Trimming is cheap, so it goes on for as long as it helps.
        if !is_smaller || self.turn < self.pairs.len() {
            self.turn = (self.turn + 1) % (self.pairs.len() + 1);
        }
        (self.quiet, self.search) = (if is_smaller { 0 } else { self.quiet + 1 }, None);
    }

    /// Drops the states outside `kept`, and says whether there were any.
    fn keep(&mut self, kept: &Set, pair: Option<Pair>, effort: &mut Effort) -> Result<bool, Halt> {
        let is_smaller = !self.states.is_subset(kept, effort)?;
        if is_smaller {
            self.states = self.states.and(kept, effort)?;
            self.walls.push(Wall { states: self.states.not(), pair });
        }
        Ok(is_smaller)
    }

    /// At least the steps of all fair cycles. It splits up to `most` components off, so that the
    /// steps between those are not among them.
    pub fn recurrent_steps(
        &mut self,
        cone: &Cone,
        most: usize,
        effort: &mut Effort,
    ) -> Result<Set, Halt> {
        let mut found = cone.space.constant(false);
        for split in 0..=most {
            loop {
                let before = cone.before(&self.states, &self.steps, effort)?;
                let is_smaller = self.keep(&before, None, effort)?;
                let after = cone.after(&self.states, &self.steps, effort)?;
                if !self.states.is_subset(&after, effort)? {
                    self.states = self.states.and(&after, effort)?;
                    self.walls.push(Wall { states: self.states.clone(), pair: None });
                } else if !is_smaller {
                    break;
                }
            }
            let Some(pivot) = self.states.first() else { break };
            let mut component = self.states.clone();
            if split < most {
                let [below, above] = self.around(cone, &pivot, effort)?;
                component = below.all().and(above.all(), effort)?;
                let walls = [below.all().clone(), component.not()];
                self.walls.extend(walls.map(|states| Wall { states, pair: None }));
            }
            let mut inside =
                cone.steps_into(&component, &component.and(&self.steps, effort)?, effort)?;
            for (pair, trigger, response) in &self.pairs {
                if split < most && inside.and(response, effort)?.is_empty() {
                    inside = inside.without(trigger, effort)?;
                    self.walls.push(Wall { states: component.clone(), pair: Some(*pair) });
                }
            }
            found = found.or(&inside, effort)?;
            self.states = self.states.without(&component, effort)?;
        }
        Ok(found)
    }

    /// The states that `pivot` leads to, and those of them that lead back to it.
    fn around(&self, cone: &Cone, pivot: &Point, effort: &mut Effort) -> Result<[Layers; 2], Halt> {
        let search =
            |direction, bounds| Layers::new(cone.only(pivot), direction, &self.steps, bounds);
        let below = search(Direction::Forward, &self.states).complete(cone, effort)?;
        let above = search(Direction::Backward, below.all()).complete(cone, effort)?;
        Ok([below, above])
    }

    /// The steps from `start` to a fair cycle, and those of the cycle. The hull is complete, so each
    /// component that none of its steps leaves has one.
    pub fn lasso(
        &self,
        cone: &Cone,
        start: &Point,
        effort: &mut Effort,
    ) -> Result<[Vec<Point>; 2], Halt> {
        let (mut prefix, mut head) = (Vec::new(), start.clone());
        let home = loop {
            let [below, above] = self.around(cone, &head, effort)?;
            let Some(lower) = below.all().without(above.all(), effort)?.first() else {
                break above;
            };
            prefix.extend(below.path(cone, &lower, effort)?);
            head = lower;
        };
        let (component, mut cycle) = (home.all(), Vec::<Point>::new());
        for response in self.pairs.iter().map(|(.., response)| response).chain([&cone.everything]) {
            let answers = self.steps.and(response, effort)?;
            let sources = cone.before(component, &answers, effort)?.and(component, effort)?;
            if sources.is_empty() || cycle.iter().any(|step| response.contains(step)) {
                continue;
            }
            let mut search = Layers::new(sources, Direction::Backward, &self.steps, component);
            while !search.all().contains(&head) {
                search.grow(cone, effort)?;
            }
            cycle.extend(search.path(cone, &head, effort)?);
            head = cycle.last().map_or(head, Cone::target);
            let step = cone.step(component, &cone.only(&head).and(&answers, effort)?, effort)?;
            let step = step.expect("the state has an answer");
            head = Cone::target(&step);
            cycle.push(step);
        }
        cycle.extend(home.path(cone, &head, effort)?);
        Ok([prefix, cycle])
    }
}
