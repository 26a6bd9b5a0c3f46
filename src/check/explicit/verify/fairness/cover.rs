//! Divides nodes into blocks, for the first time or after a step.
//!
//! Where an edge disagrees with the proof and its block cannot stay whole, only those descendants of
//! its source that are not yet lower are divided afresh, and they are fitted in beneath where they
//! were.

use super::approach::approach;
use super::blocks::{ABSENT, Block, Blocks, Debtor, UNRANKED};
use super::cycle::cycle_from;
use super::streett::{Excuse, Finding, Part, answering};
use crate::budget::{List, Stop};
use crate::check::explicit::product::Product;
use crate::check::explicit::verify::{BidirectionalSearch, Components, Graph, Labels, Node, Scope};
use crate::model::{Assumption, Condition, Fairness, Trace, TraceStep};

/// Orders start here, this far apart. Those that are fitted in later may be closer together.
const GROUND: u64 = 1 << 62;
const GAP: u64 = if cfg!(test) { 4 } else { 1 << 28 };

pub enum Coverage {
    Whole,
    /// A fair run that the monitor accepts.
    Run(Trace),
    /// The orders have no room left, or the work has cost more than a search from scratch.
    GivenUp,
}

/// What one call of [`Blocks::cover`] has yet to do.
#[derive(Default)]
pub(super) struct Agenda {
    pub arrivals: List<Node>,
    /// The fair components that it has found, each with its block.
    fair: Vec<(u32, Part)>,
}

impl Blocks {
    /// The proof, or else a fair run that the monitor accepts.
    pub fn search<P: Product>(
        graph: &mut Graph<P>,
        scope: &Scope,
    ) -> Result<Result<Self, Trace>, Stop> {
        let (blocks, excuses, debtors, mut roots) = <(_, _, _, List<_>)>::default();
        let labels = Labels::new(graph.monitor.phases());
        let mut proof = Self { labels, blocks, excuses, debtors, fresh: 0, committed: 0 };
        proof.blocks.pad_to(UNRANKED as usize + 1, Block::default(), graph.budget())?;
        scope.root_nodes().try_for_each(|root| roots.push(root, graph.budget()))?;
        match proof.cover(graph, scope, roots, u64::MAX)? {
            Coverage::Whole => proof.commit(),
            Coverage::Run(trace) => return Ok(Err(trace)),
            Coverage::GivenUp => return Err(Stop::Memory),
        }
        Ok(Ok(Self { fresh: proof.blocks.len(), ..proof }))
    }

    /// Makes the proof cover `suspects` and all that they lead to. It covers every other node of
    /// the set already. It gives up once the meter has counted `patience` visits.
    pub fn cover<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        scope: &Scope,
        mut suspects: List<Node>,
        patience: u64,
    ) -> Result<Coverage, Stop> {
        if self.blocks.len() > 3 * self.fresh + 4096 {
            return Ok(Coverage::GivenUp);
        }
        // What the lowest suspect moves down is then out of the way of the others.
        suspects.sort_by_key(|&node| self.order(node));
        let (mut next, old) = (0, suspects.len());
        let mut agenda = Agenda { arrivals: suspects, fair: Vec::new() };
        loop {
            while let Some(&node) = agenda.arrivals.get(next) {
                let known = agenda.fair.len();
                next += 1;
                if !graph.monitor.is_ranked(node.phase()) {
                    self.labels.set(node, UNRANKED, graph.budget())?;
                    self.note_arrivals(graph, node, &mut agenda)?;
                } else if (!self.contains(node)
                    || next <= old && !self.take_in_detours(graph, scope, node, &mut agenda)?)
                    && (!self.divide(graph, scope, &[node], self.order(node), &mut agenda)?
                        || graph.meter.visited() > patience)
                {
                    return Ok(Coverage::GivenUp);
                }
                // A component that owes nothing ends the search at once, if it can be reached.
                let found = &self.debtors[self.debtors.len() - (agenda.fair.len() - known)..];
                if let Some(at) = found.iter().position(|debtor| debtor.unanswered.is_empty())
                    && let Some((way, entry)) = approach(graph, scope, &found[at].members, &[])?
                {
                    return fair_run(graph, scope, &agenda.fair[known + at].1, way, entry);
                }
            }
            let Some((way, entry)) = self.approach_a_debtor(graph, scope)? else { break };
            if let Some((_, part)) = agenda.fair.iter().find(|it| it.0 == self.labels.get(entry)) {
                return fair_run(graph, scope, part, way, entry);
            }
            // The block is from an earlier step, and may have lost its cycles since.
            if !self.divide(graph, scope, &[entry], self.order(entry), &mut agenda)?
                || graph.meter.visited() > patience
            {
                return Ok(Coverage::GivenUp);
            }
        }
        agenda.fair.iter().try_for_each(|(_, part)| self.drop_if_stale(graph, scope, part))?;
        Ok(Coverage::Whole)
    }

    pub(super) fn note_arrivals<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        node: Node,
        agenda: &mut Agenda,
    ) -> Result<(), Stop> {
        let (mut neighbours, budget) = (List::default(), graph.budget());
        graph.successors(node, |edge| edge.fall.is_none(), &mut neighbours)?;
        for next in neighbours.iter().map(|it| it.node) {
            if !self.contains(next) {
                agenda.arrivals.push(next, budget)?;
                if !graph.monitor.is_ranked(next.phase()) {
                    self.labels.set(next, UNRANKED, budget)?;
                }
            }
        }
        Ok(())
    }

    /// Makes blocks of `starts`, and of their descendants that are new or no lower than `ceiling`.
    /// They go beneath that, so no edge into them comes to climb. False if they do not fit there.
    pub(super) fn divide<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        scope: &Scope,
        starts: &[Node],
        ceiling: Option<u64>,
        agenda: &mut Agenda,
    ) -> Result<bool, Stop> {
        let Some((components, lowest, gap)) = self.find_room(graph, starts, ceiling)? else {
            return Ok(false);
        };
        for &node in components.all_members() {
            self.note_arrivals(graph, node, agenda)?;
        }
        for part in Part::all(components, Condition::TRUE) {
            let order = lowest + gap * u64::from(part.level());
            self.excuse(graph, &scope.plan.fairness, part, order, agenda)?;
        }
        Ok(true)
    }

    /// The components for [`divide`](Self::divide), the lowest order for them, and the gap between
    /// their levels. Where the ceiling leaves no room it is lowered, which takes more nodes in.
    fn find_room<P: Product>(
        &self,
        graph: &mut Graph<P>,
        starts: &[Node],
        ceiling: Option<u64>,
    ) -> Result<Option<(Components, u64, u64)>, Stop> {
        let drops = std::iter::successors(Some(GAP.isqrt()), |drop| drop.checked_mul(16));
        for drop in [0].into_iter().chain(drops.take_while(|&drop| drop < GROUND / 2)) {
            let (ceiling, mut floor) = (ceiling.map(|it| it.saturating_sub(drop)), None);
            let components = Components::new(graph, starts, |node| {
                let lower = self.order(node).filter(|&order| ceiling.is_none_or(|it| order < it));
                floor = floor.max(lower);
                lower.is_none()
            })?;
            let Some(ceiling) = ceiling else {
                let lowest = floor.map_or(GROUND, |floor| floor + GAP);
                return Ok((lowest <= 2 * GROUND).then_some((components, lowest, GAP)));
            };
            let highest = (0..components.len()).map(|at| components.get(at).level).max();
            let levels = u64::from(highest.unwrap_or(0)) + 1;
            let gap = GAP.min((ceiling - floor.unwrap_or(0)) / (levels + 1));
            if gap > 0 {
                return Ok(Some((components, ceiling - levels * gap, gap)));
            }
        }
        Ok(None)
    }

    /// Makes an outermost block of `whole`, and blocks within it as far as it splits.
    fn excuse<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        fairness: &[Assumption],
        whole: Part,
        order: u64,
        agenda: &mut Agenda,
    ) -> Result<(), Stop> {
        let (mut waiting, budget) = (vec![(ABSENT, order, whole)], graph.budget());
        while let Some((parent, order, part)) = waiting.pop() {
            let block = u32::try_from(self.blocks.len()).map_err(|_| Stop::Memory)?;
            let excuse = match part.examine(graph, fairness)? {
                Finding::Unfair(excuse) => excuse,
                Finding::Fair { mut unanswered } => {
                    unanswered.retain(|&at| matches!(fairness[at].form, Fairness::Response { .. }));
                    let excuse = Excuse::never(answering(&part.allowed, fairness, &unanswered)?);
                    let mut members = List::default();
                    members.extend(part.members().iter().copied(), budget)?;
                    self.debtors.push(Debtor { block, members, unanswered });
                    agenda.fair.push((block, part.clone()));
                    excuse
                }
            };
            if let Some(rest) = excuse.rest.clone() {
                let parts = part.split(graph, rest)?;
                waiting.extend(parts.map(|part| (block, part.level().into(), part)));
            } else {
                part.members().iter().try_for_each(|&node| self.labels.set(node, block, budget))?;
            }
            let excuse = self.excuses.insert_full(excuse).0 as u32;
            self.blocks.push(Block { order, parent, excuse }, budget)?;
        }
        Ok(())
    }

    /// A way to some debtor that leaves nothing pending that it cannot answer.
    fn approach_a_debtor<P: Product>(
        &self,
        graph: &mut Graph<P>,
        scope: &Scope,
    ) -> Result<Option<(Vec<TraceStep>, Node)>, Stop> {
        let mut debtors: Vec<_> = self.debtors.iter().collect();
        debtors.sort_by_key(|debtor| &debtor.unanswered);
        for alike in debtors.chunk_by(|a, b| a.unanswered == b.unanswered) {
            let mut goals = List::default();
            for Debtor { block, members, .. } in alike {
                let mut left = members.iter().filter(|&&node| self.labels.get(node) == *block);
                left.try_for_each(|&node| goals.push(node, graph.budget()))?;
            }
            if let Some(found) = approach(graph, scope, &goals, &alike[0].unanswered)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// Drops a fair component that no run comes to, with all that leads to it.
    fn drop_if_stale<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        scope: &Scope,
        part: &Part,
    ) -> Result<(), Stop> {
        let (member, budget) = (part.members()[0], graph.budget());
        if !self.contains(member) {
            return Ok(());
        }
        let admits = |node| self.contains(node);
        let mut search =
            BidirectionalSearch::new(scope.root_nodes(), [member], scope.reach, admits, budget)?;
        if search.path(graph, usize::MAX)?.is_none() {
            search.into_ancestors(graph)?.iter().try_for_each(|&node| self.remove(node, budget))?;
        }
        Ok(())
    }
}

/// The run that follows `way` to `entry`, and then goes round in `part`.
fn fair_run<P: Product>(
    graph: &mut Graph<P>,
    scope: &Scope,
    part: &Part,
    way: Vec<TraceStep>,
    entry: Node,
) -> Result<Coverage, Stop> {
    let (fairness, mut pending) = (&scope.plan.fairness, scope.roots.pending.clone());
    for (state, action) in way.iter().filter_map(|it| Some((&it.state, it.action.as_ref()?))) {
        for (Assumption { form, .. }, is_pending) in fairness.iter().zip(&mut pending) {
            *is_pending = form.is_pending_after(*is_pending, state, action);
        }
    }
    let mut trace =
        Trace { prefix: way, cycle: cycle_from(graph, fairness, part, entry, &pending)? };
    trace.shorten();
    Ok(Coverage::Run(trace))
}
