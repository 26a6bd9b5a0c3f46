//! How a list of guards that read only actions divides the joint actions among its rules.
//!
//! That does not depend on the rules' targets, so states with the same guards share one partition,
//! and each gets its row by renaming the partition's leaves.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::logic::Logic;
use super::work::{Limit, join_balanced};
use crate::model::expression::TermId;
use crate::model::{Condition, Diagram, JointAction, Row, StateId, Table, TooLarge};

/// The leaves of a partition: joint actions that are not allowed, those that no rule covers, and
/// then those of each rule in turn.
const OUTSIDE: u32 = 0;
const UNCOVERED: u32 = 1;
const FIRST_RULE: u32 = 2;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Test {
    On(TermId),
    Else,
    /// A guard with an error, which is taken to cover nothing.
    Broken,
}

#[derive(Clone, Debug)]
pub struct Partition(Arc<Division>);

#[derive(Debug)]
struct Division {
    /// Gives the first rule that covers each joint action.
    diagram: Diagram,
    overlaps: Vec<(usize, usize)>,
    idle: Vec<usize>,
    is_complete: bool,
}

impl Partition {
    fn new(within: TermId, tests: &[Test], logic: &mut Logic) -> Result<Self, Limit> {
        let within = diagram(within, logic)?;
        let (mut covers, mut idle) = (Vec::with_capacity(tests.len()), Vec::new());
        for (rule, test) in tests.iter().enumerate() {
            let &Test::On(guard) = test else { continue };
            let leaf = |holds, allowed| (holds & allowed) * (FIRST_RULE + rule as u32);
            let guard = diagram(guard, logic)?;
            let cover = match within.root().as_leaf() {
                Some(1) => {
                    logic.work.pay(guard.size()).map(|()| guard.relabel(|it| leaf(it, 1)))?
                }
                _ => logic.work.zip(&guard, &within, leaf)?,
            };
            if cover.root().as_leaf() == Some(OUTSIDE) {
                idle.push(rule)
            } else {
                covers.push(cover)
            }
        }

        let (mut overlaps, work) = (FxHashSet::default(), &logic.work);
        let mut first_of = |earlier: u32, later: u32| match (earlier, later) {
            (OUTSIDE, only) | (only, OUTSIDE) => only,
            _ => {
                overlaps.insert(((earlier - FIRST_RULE) as usize, (later - FIRST_RULE) as usize));
                earlier
            }
        };
        let mut join = |a: &Diagram, b: &Diagram| work.zip(a, b, &mut first_of);
        let covered = join_balanced(&covers, &Diagram::constant(OUTSIDE), &mut join)?;
        let mut overlaps: Vec<_> = overlaps.into_iter().collect();
        overlaps.sort_unstable_by_key(|&(earlier, later)| (later, earlier));

        let otherwise = tests.iter().position(|&test| test == Test::Else);
        let (rest, mut has_rest) =
            (otherwise.map_or(UNCOVERED, |at| FIRST_RULE + at as u32), false);
        let diagram = work.zip(&covered, &within, |leaf, allowed| match (leaf, allowed) {
            (OUTSIDE, 1) => {
                has_rest = true;
                rest
            }
            _ => leaf,
        })?;
        idle.extend(otherwise.filter(|_| !has_rest));
        let is_complete = otherwise.is_some() || !has_rest;
        Ok(Self(Arc::new(Division { diagram, overlaps, idle, is_complete })))
    }

    /// Pairs of rules that share a joint action, ordered by the later rule. Not every such pair is
    /// here, but these connect all the rules that cover any one joint action.
    pub fn overlaps(&self) -> &[(usize, usize)] {
        &self.0.overlaps
    }

    /// The rules that cover nothing.
    pub fn idle(&self) -> &[usize] {
        &self.0.idle
    }

    /// The allowed joint actions that no rule covers, if there are any.
    pub fn uncovered(&self) -> Option<Condition> {
        let is_uncovered = |leaf| leaf == UNCOVERED;
        (!self.0.is_complete).then(|| Condition::where_value(&self.0.diagram, is_uncovered))
    }

    pub fn covered_by(&self, rule: usize) -> Condition {
        Condition::where_value(&self.0.diagram, |leaf| rule_of(leaf) == Some(rule))
    }

    pub fn rule_for(&self, action: &JointAction) -> Option<usize> {
        rule_of(self.0.diagram.evaluate(|variable| action[variable.actor()].0))
    }

    /// The row that has `entry_of` each rule.
    pub fn row(&self, entry_of: impl Fn(usize) -> Option<StateId>) -> Row {
        Table::from_diagram(
            self.0.diagram.map(|leaf| Table::leaf(rule_of(leaf).and_then(&entry_of))),
        )
        .into()
    }
}

fn diagram(term: TermId, logic: &mut Logic) -> Result<Diagram, Limit> {
    let reads = logic.reads(term);
    if reads.states || reads.vars {
        return Err(TooLarge.into());
    }
    Ok(logic.condition(term)?.as_diagram().ok_or(TooLarge)?.clone())
}

fn rule_of(leaf: u32) -> Option<usize> {
    leaf.checked_sub(FIRST_RULE).map(|rule| rule as usize)
}

#[derive(Default)]
pub struct Partitions(FxHashMap<(TermId, Vec<Test>), Option<Partition>>);

impl Partitions {
    /// How `tests` divide `within`, if a diagram of the joint actions can say so. This also pays
    /// for the caller's making a row of it.
    pub fn get(
        &mut self,
        within: TermId,
        tests: Vec<Test>,
        logic: &mut Logic,
    ) -> Result<Option<Partition>, Limit> {
        let partition = match self.0.entry((within, tests)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => match Partition::new(within, &new.key().1, logic) {
                Err(Limit::Diagram(_)) => new.insert(None),
                made => new.insert(Some(made?)),
            },
        };
        logic.work.pay(partition.as_ref().map_or(0, |it| 2 * it.0.diagram.size()))?;
        Ok(partition.clone())
    }
}
