//! Mends the reach, and with it the proofs that test single states: those of every invariance,
//! of `never deadlock` and of `no veto`.

use std::sync::Arc;

use super::reverifier::{Halt, Reverifier, STATES_AT_ONCE, reach_of};
use crate::budget::{List, Stop};
use crate::check::explicit::product::{Id, Move, Product};
use crate::check::explicit::verify::{
    BidirectionalSearch, Graph, Guarded, Monitor, Node, Proofs, SafetyCheck, SafetyChecks, Vetoes,
    Witness,
};
use crate::check::verdict::Violation;
use crate::model::learn::Effect;
use crate::model::{StateId, Trace};

/// Enough to keep the memory busy, if they are looked up together.
const SUCCESSORS_AT_ONCE: usize = 256;

/// A state, and a check that it fails.
type BadState<'h, Guard> = (Id, Guarded<'h, Guard>);

/// What became of a bad state that was found in the reach.
enum Alarm {
    /// A path to it from a root.
    Real(Vec<Node>),
    /// These states lead to it, and no other state of the reach, nor any root, leads to them.
    False(List<Node>),
}

impl<P: Product> Reverifier<'_, '_, P> {
    /// Closes the reach again, a few suspects at a time, so that a false alarm takes back only what
    /// those added. They are fewest at first, since one is often enough for a refusal.
    pub(super) fn mend_safety(&mut self) -> Result<Option<Violation>, Halt> {
        let patience = self.patience(1);
        let checks = Arc::clone(&self.proofs.checks);
        let in_place = self.log.suspects.bad_states.len();
        let (end, mut next, mut at_once) = (in_place + self.log.suspects.escapes.len(), 0, 1);
        while next < end {
            let (suspects, reach) = (&self.log.suspects, reach_of(&mut self.proofs.reach));
            let (kept, first) = (reach.toggled().len(), next);
            let found = if first < in_place {
                let state = suspects.bad_states[first];
                next += 1;
                if !reach.states.contains(state) {
                    continue;
                }
                checks.first_at(&mut self.proofs.product, state, self.meter)?.map(|it| (state, it))
            } else {
                (next, at_once) = (end.min(first + at_once), STATES_AT_ONCE.min(2 * at_once));
                for &Move { from, to } in &suspects.escapes[first - in_place..next - in_place] {
                    if reach.states.contains(from) {
                        reach.add(to, self.meter.budget())?;
                    }
                }
                self.close_reach(kept, &checks)?
            };
            let Some((state, (obligation, check))) = found else { continue };
            match self.confirm(state)? {
                Alarm::Real(path) => {
                    let property = self.proofs.problem.obligations[obligation].property;
                    let trace = self.blindly(|graph| check.trace(graph, &path))?;
                    let counterexample = Some(Witness::new(trace, self.plan).trace);
                    return Ok(Some(Violation { property, counterexample }));
                }
                Alarm::False(_) if self.meter.visited() > patience => {
                    return Err(Halt::StartAfresh);
                }
                // Some suspect is among these. If a later one leads to it, it comes back as new.
                Alarm::False(stale) => {
                    reach_of(&mut self.proofs.reach).roll_back(kept);
                    stale.iter().try_for_each(|node| self.forget(node.state()))?;
                    if next > first + 1 {
                        (next, at_once) = (first, 1);
                    }
                }
            }
        }
        Ok(None)
    }

    /// Adds all that the states added since the first `kept` lead to, breadth first, up to the
    /// first bad state.
    fn close_reach<'h>(
        &mut self,
        kept: usize,
        checks: &'h SafetyChecks<P::Guard>,
    ) -> Result<Option<BadState<'h, P::Guard>>, Stop> {
        let (product, reach) = (&mut self.proofs.product, reach_of(&mut self.proofs.reach));
        let (budget, mut expanded, found) = (self.meter.budget(), kept, &mut self.log.successors);
        while expanded < reach.toggled().len() {
            found.clear();
            while let Some(&state) = reach.toggled().get(expanded)
                && found.len() < SUCCESSORS_AT_ONCE
            {
                self.meter.visit(1)?;
                if let Some(check) = checks.first_at(product, state, self.meter)? {
                    return Ok(Some((state, check)));
                }
                product
                    .successors(state, &checks.anything, self.meter, |it| found.push(it, budget))?;
                expanded += 1;
            }
            found.retain_from(0, |state| !reach.states.contains(state));
            found.iter().try_for_each(|&state| reach.add(state, budget))?;
        }
        found.reset();
        Ok(None)
    }

    /// A trace to `check`. If there is none, the reach is left with no state that has it.
    pub(super) fn find_bad_state(
        &mut self,
        check: &SafetyCheck<P::Guard>,
    ) -> Result<Option<Trace>, Stop> {
        let mut batch = Vec::new();
        while reach_of(&mut self.proofs.reach).states.next_batch(&mut batch) {
            self.meter.visit(batch.len())?;
            for &state in &batch {
                if check.is_at(&mut self.proofs.product, state, self.meter)?
                    && reach_of(&mut self.proofs.reach).states.contains(state)
                    && let Some(path) = self.path_or_forget(state)?
                {
                    return self.blindly(|graph| check.trace(graph, &path)).map(Some);
                }
            }
        }
        Ok(None)
    }

    /// Looks for a veto in the states that are edited or new.
    pub(super) fn mend_vetoes(&mut self, effect: Effect) -> Result<Option<Witness>, Halt> {
        let touched = self.touched_states(effect.clears || effect.fills)?;
        // A look at every row is the shorter way, if there are more states than rows.
        let rows: usize = self.plan.agents.iter().map(|agent| agent.rows.len()).sum();
        if touched.len() > rows && !Vetoes::are_possible(self.plan) {
            return Ok(None);
        }
        let (mut vetoes, patience) = (Vetoes::new(self.plan), self.patience(1));
        for &state in touched.iter() {
            if reach_of(&mut self.proofs.reach).states.contains(state)
                && let Some(vetoed) = vetoes.at(&self.proofs.product, state, self.meter)?
            {
                if let Some(trace) = self.run_or_forget(state)? {
                    return Ok(Some(Witness::of_veto(trace, vetoed, self.plan)));
                } else if self.meter.visited() > patience {
                    return Err(Halt::StartAfresh);
                }
            }
        }
        Ok(None)
    }

    /// A run that ends in `state` with no action. If there is none, drops whatever leads there.
    pub(super) fn run_or_forget(&mut self, state: Id) -> Result<Option<Trace>, Stop> {
        let Some(path) = self.path_or_forget(state)? else { return Ok(None) };
        Ok(Some(Trace {
            prefix: self.blindly(|graph| graph.steps_to_end(&path))?,
            cycle: Vec::new(),
        }))
    }

    fn path_or_forget(&mut self, state: Id) -> Result<Option<Vec<Node>>, Stop> {
        match self.confirm(state)? {
            Alarm::Real(path) => Ok(Some(path)),
            Alarm::False(stale) => {
                stale.iter().try_for_each(|node| self.forget(node.state())).map(|()| None)
            }
        }
    }

    fn confirm(&mut self, state: Id) -> Result<Alarm, Stop> {
        let Proofs { product, problem, reach, .. } = &mut *self.proofs;
        let blind = Monitor::blind(product);
        let mut graph = Graph::new(product, &blind, self.meter);
        let (roots, goal) = (problem.roots.plain_nodes(), [Node::new(state, StateId(0))]);
        let mut search = BidirectionalSearch::new(
            roots,
            goal,
            &reach_of(reach).states,
            |_| true,
            graph.budget(),
        )?;
        match search.path(&mut graph, usize::MAX)? {
            Some(path) => Ok(Alarm::Real(path)),
            None => search.into_ancestors(&mut graph).map(Alarm::False),
        }
    }

    /// Does `work` on the plan with no monitor.
    fn blindly<T>(&mut self, work: impl FnOnce(&mut Graph<P>) -> T) -> T {
        let blind = Monitor::blind(&self.proofs.product);
        work(&mut Graph::new(&mut self.proofs.product, &blind, self.meter))
    }
}
