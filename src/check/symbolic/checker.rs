//! The symbolic evidence for one set of roots, as the engine sees it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::audit::audit;
use super::effort::{Effort, Halt};
use super::evidence::{RunKind, Status};
use super::proof::Proof;
use super::prover::Prover;
use super::simulation::is_vast;
use super::system::Module;
use crate::budget::{Budget, Meter, Reservation, Stop};
use crate::check::checker::{self, Checker, Position, Request};
use crate::check::verdict::{Attempt, Flaw, Method, Ruling, SanityChecks, Verdict, Violation};
use crate::model::circuit::{Bit, Gate};
use crate::model::learn::{Change, RowId};
use crate::model::{Agent, JointState, Plan, Premise, Property, Trace};

#[derive(Clone, Debug)]
pub struct SymbolicChecker {
    prover: Box<Prover>,
    /// Where the roots are, if not at the initial states.
    position: Option<Position>,
    /// What the step in hand has replaced.
    undo: Undo,
    /// The size of the circuit and the evidence after the last search from scratch.
    fresh_size: usize,
}

#[derive(Clone, Debug, Default)]
enum Undo {
    #[default]
    Nothing,
    Modules(Vec<(usize, Module)>, Option<Arc<[Bit]>>),
    Prover(Box<Prover>),
}

impl SymbolicChecker {
    /// A checker whose verdicts are all unknown.
    pub fn new(plan: &Plan, properties: Arc<[Property]>, position: Option<Position>) -> Self {
        let prover = Box::new(Prover::new(plan, properties, position.as_ref()));
        Self { prover, position, undo: Undo::Nothing, fresh_size: 0 }
    }

    /// About what the circuit of `plan`'s tables costs: a pass over each row for each action of
    /// its agent, and for each target. A row of rules is written out already.
    pub fn work_to_encode(plan: &Plan) -> u64 {
        let of_agent = |agent: &Agent| {
            let sizes = agent.rows.iter().filter_map(|row| Some(row.as_table()?.diagram().size()));
            let passes = |size: usize| agent.actions.len().min(size) + agent.rows.len().min(size);
            sizes.map(|size| size as u64 * passes(size) as u64).sum::<u64>()
        };
        plan.agents.iter().map(of_agent).sum()
    }

    /// Finds the verdicts that are unknown. After a stop, those that were reached stay.
    pub fn verify(&mut self, plan: &Plan, budget: &Budget) -> Result<(), Stop> {
        self.verify_within(plan, budget, u64::MAX).map(drop)
    }

    /// As [`verify`](Self::verify), but says whether `work` was enough.
    pub fn verify_within(&mut self, plan: &Plan, budget: &Budget, work: u64) -> Result<bool, Stop> {
        // The circuit must fit before any search begins.
        Reservation::default().cover(self.weight(plan) * size_of::<Gate>(), budget)?;
        let result = Effort::new(budget).within(work, |effort| self.prover.prove(plan, effort));
        self.fresh_size = self.weight(plan);
        Ok(result.map_err(Halt::into_stop)?.is_some())
    }

    /// Whether random runs show that there are many millions of reachable joint states.
    pub fn is_vast(&mut self, budget: &Budget) -> Result<bool, Stop> {
        is_vast(&mut self.prover.context.system, &mut Effort::new(budget)).map_err(Halt::into_stop)
    }

    /// What steps add to. Gates that nothing has asked for yet are reckoned in.
    fn weight(&self, plan: &Plan) -> usize {
        let gates = self.prover.context.system.net.circuit.gates().len();
        gates + 16 * self.prover.evidence.obligations().len() + 1024 * plan.agents.len()
    }

    fn afresh(&self, plan: &Plan) -> Box<Prover> {
        Box::new(Prover::new(plan, Arc::clone(self.prover.properties()), self.position.as_ref()))
    }

    fn mend(
        &mut self,
        plan: &Plan,
        change: &Change,
        guarded: &[bool],
        effort: &mut Effort,
    ) -> Result<Ruling, Halt> {
        let prover = &mut *self.prover;
        let mut edited: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for place in change.places() {
            if let RowId::Agent(agent, state) = place {
                edited.entry(agent).or_default().push(state);
            }
        }
        let system = &mut prover.context.system;
        let modules = edited.keys().map(|it| (it.index(), system.modules[it.index()].clone()));
        self.undo = Undo::Modules(modules.collect(), prover.dead_ends.clone());
        let edits: Vec<_> =
            edited.iter().filter_map(|(&agent, states)| system.edit(plan, agent, states)).collect();
        let touched = prover.invalidate(plan, change, &edits, effort)?;
        let is_broken = |property: usize, verdict| guarded[property] && verdict != Verdict::Holds;
        let broken = prover.settle(plan, touched.keys().copied(), is_broken, effort)?;
        let method = |property| {
            let is_reached = Some(property) == broken
                || broken.is_none()
                || prover.verdict(property) != Verdict::Unknown;
            is_reached.then(|| touched.get(&property).copied().unwrap_or(Method::APriori))
        };
        let methods = (0..guarded.len()).map(method).collect();
        let violation = |property| Violation {
            property,
            counterexample: self.counterexample(property).cloned(),
        };
        Ok(Ruling { methods, violation: broken.map(violation) })
    }

    fn start_afresh(
        &mut self,
        plan: &Plan,
        guarded: &[bool],
        effort: &mut Effort,
    ) -> Result<Ruling, Halt> {
        let mut fresh = self.afresh(plan);
        fresh.prove(plan, effort).inspect_err(|_| self.prover.attempt = fresh.attempt.take())?;
        self.undo = Undo::Prover(std::mem::replace(&mut self.prover, fresh));
        Ok(checker::afresh(guarded, self))
    }

    fn trace_if(&self, property: usize, verdict: Verdict) -> Option<&Trace> {
        let run = self.prover.evidence.run(property).filter(|_| self.verdict(property) == verdict);
        run.map(|run| &run.trace)
    }

    /// Starts afresh once steps have left behind several times as much as is in use.
    fn shed_stale_gates(&mut self, plan: &Plan, budget: &Budget) {
        if self.weight(plan) > 8 * self.fresh_size + (1 << 18) {
            let mut fresh = self.afresh(plan);
            if fresh.prove(plan, &mut Effort::new(budget)).is_ok() {
                self.prover = fresh;
            }
            self.fresh_size = self.weight(plan);
        }
    }
}

impl Checker for SymbolicChecker {
    fn fork(&self) -> Arc<dyn Checker> {
        Arc::new(self.clone())
    }

    fn verdict(&self, property: usize) -> Verdict {
        self.prover.verdict(property)
    }

    fn counterexample(&self, property: usize) -> Option<&Trace> {
        self.trace_if(property, Verdict::Violated)
    }

    fn witness(&self, property: usize) -> Option<&Trace> {
        self.trace_if(property, Verdict::Holds)
    }

    fn is_shortest(&self, property: usize) -> bool {
        let run = self.prover.evidence.run(property);
        run.is_none_or(|run| run.kind == RunKind::Lasso || run.trace.prefix.len() <= 1)
    }

    fn proof(&self, property: usize) -> String {
        let (evidence, all) = (&self.prover.evidence, self.prover.context.system.agents);
        if evidence.run(property).is_some() {
            return "by a run".to_owned();
        }
        let own = evidence.obligations().iter().filter(|it| it.property == property);
        let proofs = own.filter_map(|it| match &it.status {
            Status::Proved(proof) => Some(proof),
            _ => None,
        });
        let sizes: Vec<_> =
            proofs.clone().map(|it| it.modules().partition_point(|&id| id < all)).collect();
        let manner = if proofs.clone().any(Proof::has_lemmas) { ", a few at a time" } else { "" };
        let agents = if all == 1 { "agent" } else { "agents" };
        match (sizes.len(), sizes.iter().max()) {
            (_, None) => "from the rows alone".to_owned(),
            (1, Some(most)) => format!("from {most} of {all} {agents}{manner}"),
            (parts, Some(most)) => {
                format!("in {parts} parts, each from at most {most} of {all} {agents}")
            }
        }
    }

    fn attempt(&self) -> Option<Attempt> {
        self.prover.attempt.clone()
    }

    fn validate(&self, plan: &Plan, meter: &mut Meter) -> Result<Option<Flaw>, Stop> {
        audit(&self.prover, plan, self.position.as_ref(), &mut Effort::new(meter.budget()))
            .map_err(Halt::into_stop)
    }

    fn judge(
        &mut self,
        plan: &Plan,
        change: &Change,
        request: Request,
        meter: &mut Meter,
    ) -> Result<Ruling, Stop> {
        let (effort, has_overlay) =
            (&mut Effort::new(meter.budget()), self.prover.context.system.has_overlay());
        let guarded = request.guarded(self, self.prover.properties().len());
        self.prover.attempt = None;
        match request.mend && !has_overlay && plan.overlay.is_empty() {
            true => self.mend(plan, change, &guarded, effort),
            false => self.start_afresh(plan, &guarded, effort),
        }
        .map_err(Halt::into_stop)
    }

    fn commit(&mut self, plan: &Plan, meter: &mut Meter) {
        self.undo = Undo::Nothing;
        self.prover.evidence.commit();
        self.shed_stale_gates(plan, meter.budget());
    }

    fn roll_back(&mut self, plan: &Plan, _: &Change, meter: &mut Meter) {
        match std::mem::take(&mut self.undo) {
            Undo::Nothing => {}
            Undo::Prover(prover) => self.prover = prover,
            Undo::Modules(modules, dead_ends) => {
                modules.into_iter().for_each(|(id, it)| self.prover.context.system.restore(id, it));
                self.prover.dead_ends = dead_ends;
                self.prover.evidence.roll_back();
            }
        }
        if self.prover.attempt.is_none() {
            self.shed_stale_gates(plan, meter.budget());
        }
    }

    fn move_to(&mut self, plan: &Plan, position: &Position, meter: &mut Meter) -> Result<(), Stop> {
        let prover = &mut *self.prover;
        let mut runs = vec![None; prover.properties().len()];
        prover.translation.set_roots(&mut prover.context.system, Some(position));
        prover.evidence.swap_runs(&mut runs);
        if let Err(halt) = prover.prove(plan, &mut Effort::new(meter.budget())) {
            // The verdicts are still those of the earlier position, and the next move goes further.
            prover.evidence.swap_runs(&mut runs);
            return Err(halt.into_stop());
        }
        self.position = Some(position.clone());
        Ok(())
    }

    fn count_states(&self, _: &Budget) -> Result<Option<usize>, Stop> {
        Ok(None)
    }

    fn reachable_states(&self, _: usize, _: &Budget) -> Result<Option<Vec<JointState>>, Stop> {
        Ok(None)
    }

    fn sanity_checks(
        &self,
        _: &Plan,
        _: &[&Premise],
        _: &Budget,
    ) -> Result<Option<SanityChecks>, Stop> {
        Ok(None)
    }

    #[cfg(test)]
    fn size(&self) -> usize {
        self.prover.context.system.net.circuit.gates().len()
    }

    #[cfg(test)]
    fn audit(&self, plan: &Plan, _: &[crate::model::JointAction]) {
        let flaw = self.validate(plan, &mut Meter::new(&Budget::unlimited())).unwrap();
        assert!(flaw.is_none(), "{flaw:?}");
    }
}
