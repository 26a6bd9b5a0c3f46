//! Mends the proof at a node whose edges lead up or out, without a look at the rest of its block.
//!
//! What those edges lead to goes beneath the block, or into it if it leads back there. A node that
//! is on no cycle moves up instead, with its ancestors, into a block that would be dear to lower.

use super::blocks::Blocks;
use super::cover::Agenda;
use super::streett::Excuse;
use crate::budget::{List, Stop};
use crate::check::explicit::product::Product;
use crate::check::explicit::verify::{Components, Graph, Neighbour, Node, Scope};
use crate::model::Condition;

impl Blocks {
    /// Makes the proof cover `start`, which is in a block, unless that must be divided afresh.
    pub(super) fn take_in_detours<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        scope: &Scope,
        start: Node,
        agenda: &mut Agenda,
    ) -> Result<bool, Stop> {
        let (block, mut above) = (self.labels.get(start), List::default());
        if !self.is_excused(graph, start, &mut above)? {
            return Ok(false);
        } else if above.is_empty() {
            return Ok(true);
        }
        if self.is_single(block) {
            let Some(host) = self.host(graph, start)? else { return Ok(false) };
            return self.absorb(graph, scope, host, start, agenda);
        } else if self.is_debtor(block) {
            return Ok(false);
        }
        let exits = self.exits(graph, start, &above)?;
        // Those that find no room beneath the block may yet fit into it.
        if !exits.is_empty() {
            self.divide(graph, scope, &exits, self.order(start), agenda)?;
        }
        // Making room may have divided the block after all.
        Ok(self.labels.get(start) != block || self.absorb(graph, scope, block, start, agenda)?)
    }

    /// Whether `block` is one node with no edge to itself.
    fn is_single(&self, block: u32) -> bool {
        self.excuses[self.blocks[block as usize].excuse as usize] == Excuse::never(Condition::TRUE)
    }

    /// A debtor takes in no node, since its excuse is about the ways to those that it has listed.
    fn is_debtor(&self, block: u32) -> bool {
        self.debtors.iter().any(|debtor| debtor.block == block)
    }

    /// The highest block above `start` that can take nodes in, among the first that it leads to
    /// which are not single.
    fn host<P: Product>(&self, graph: &mut Graph<P>, start: Node) -> Result<Option<u32>, Stop> {
        let (own, mut host) = (self.labels.get(start), None);
        Components::new(graph, &[start], |node| match self.outermost(node) {
            Some(block) if !self.is_above(block, own) => false,
            Some(block) if !self.is_single(block) => {
                host = host.filter(|&it| self.is_above(it, block)).or(Some(block));
                false
            }
            _ => true,
        })?;
        let is_undivided =
            |it: u32| self.excuses[self.blocks[it as usize].excuse as usize].rest.is_none();
        Ok(host.filter(|&block| is_undivided(block) && !self.is_debtor(block)))
    }

    /// The nodes that the edges `above` lead to, outside the outermost block of `start` and no
    /// lower than it, from which no path leads back into it.
    fn exits<P: Product>(
        &self,
        graph: &mut Graph<P>,
        start: Node,
        above: &[Neighbour],
    ) -> Result<List<Node>, Stop> {
        let (own, ceiling, budget) = (self.outermost(start), self.order(start), graph.budget());
        let is_detour = |node| {
            self.outermost(node) != own && self.order(node).is_none_or(|it| Some(it) >= ceiling)
        };
        let (mut roots, mut exits, mut returns, mut next) =
            <(List<_>, List<_>, List<_>, List<_>)>::default();
        roots.extend_where(
            above,
            |it| it.fall.is_some() && is_detour(it.node),
            |it| it.node,
            budget,
        )?;
        let components = Components::new(graph, &roots, is_detour)?;
        for at in 0..components.len() {
            let mut leads_back = false;
            for &node in components.members(at) {
                next.clear();
                graph.successors(node, |edge| edge.fall.is_some(), &mut next)?;
                leads_back = next.iter().any(|it| match components.of(it.node) {
                    Some(other) => other != at && returns[other],
                    None => self.outermost(it.node) == own,
                });
                if leads_back {
                    break;
                }
            }
            returns.push(leads_back, budget)?;
            if !leads_back {
                exits.extend(components.members(at).iter().copied(), budget)?;
            }
        }
        Ok(exits)
    }

    /// Moves `start` into `block`, with its descendants that are above that. A node that moves up
    /// brings its ancestors that are below. False, with nothing moved, if an excuse would not hold.
    fn absorb<P: Product>(
        &mut self,
        graph: &mut Graph<P>,
        scope: &Scope,
        block: u32,
        start: Node,
        agenda: &mut Agenda,
    ) -> Result<bool, Stop> {
        let (kept, arrived, budget) =
            (self.labels.changes(), agenda.arrivals.len(), graph.budget());
        let (mut unchecked, mut raised, mut ends) = <(List<_>, List<_>, List<_>)>::default();
        if self.labels.get(start) != block {
            self.labels.set(start, block, budget)?;
            raised.push(start, budget)?;
        }
        unchecked.push(start, budget)?;
        while let Some(node) = raised.pop() {
            ends.clear();
            graph.predecessors(node, |edge| edge.fall.is_some(), scope.reach, &mut ends)?;
            for source in ends.iter().map(|it| it.node) {
                match self.outermost(source) {
                    Some(other) if self.is_above(block, other) => {
                        self.labels.set(source, block, budget)?;
                        raised.push(source, budget)?;
                    }
                    Some(other) if other == block => {}
                    _ => continue,
                }
                unchecked.push(source, budget)?;
            }
        }
        unchecked.sort_distinct_from(0);
        while let Some(node) = unchecked.pop() {
            ends.clear();
            if !self.is_excused(graph, node, &mut ends)? {
                self.labels.roll_back(kept);
                agenda.arrivals.truncate(arrived);
                return Ok(false);
            }
            let before = unchecked.len();
            for &Neighbour { node: to, fall } in ends.iter() {
                if fall.is_some() && self.labels.get(to) != block {
                    self.labels.set(to, block, budget)?;
                    unchecked.push(to, budget)?;
                }
            }
            // Its edges to those are now within the block, and the excuses must hold of them too.
            if unchecked.len() > before {
                unchecked.push(node, budget)?;
            } else if !ends.is_empty() {
                self.note_arrivals(graph, node, agenda)?;
            }
        }
        Ok(true)
    }
}
