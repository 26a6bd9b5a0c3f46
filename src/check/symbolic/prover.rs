//! A system with the evidence for its properties, and the search for what is missing of that.

use std::collections::VecDeque;
use std::sync::Arc;

use super::bdd::Projections;
use super::context::Context;
use super::effort::{Effort, Halt};
use super::evidence::{Evidence, Run, RunKind};
use super::question::Question;
use super::settlement::{Settled, Settlement};
use super::system::{Sketch, System};
use super::translation::{self, Translation};
use crate::budget::Stop;
use crate::check::checker::Position;
use crate::check::verdict::{Attempt, Verdict};
use crate::model::circuit::Bit;
use crate::model::{ActionId, AgentId, Claim, Plan, Prefixes, Property};

#[derive(Clone, Debug)]
pub struct Prover {
    pub context: Context,
    pub translation: Arc<Translation>,
    pub projections: Projections,
    pub evidence: Evidence,
    /// Sets of states, which together are the dead ends. `None` until the questions are asked.
    pub dead_ends: Option<Arc<[Bit]>>,
    /// What was being tried when work last stopped.
    pub attempt: Option<Attempt>,
}

impl Prover {
    /// A prover that knows nothing yet.
    pub fn new(plan: &Plan, properties: Arc<[Property]>, position: Option<&Position>) -> Self {
        let (mut system, evidence) =
            (System::new(plan), Evidence::new(properties.len(), plan.agents.len()));
        let translation = Arc::new(Translation::new(&mut system, plan, properties));
        translation.set_roots(&mut system, position);
        let context = Context::new(system);
        Self {
            context,
            translation,
            projections: Projections::default(),
            evidence,
            dead_ends: None,
            attempt: None,
        }
    }

    pub fn properties(&self) -> &Arc<[Property]> {
        &self.translation.properties
    }

    pub fn verdict(&self, property: usize) -> Verdict {
        let Property { claim, prefixes, .. } = &self.properties()[property];
        let has_run = match self.evidence.run(property) {
            Some(run)
                if run.kind == RunKind::DeadEnd && matches!(prefixes, Prefixes::TooComplex) =>
            {
                return Verdict::Unknown;
            }
            None if self.dead_ends.is_none() || !self.evidence.open(property).is_empty() => {
                return Verdict::Unknown;
            }
            run => run.is_some(),
        };
        if has_run == matches!(claim, Claim::Possibly(_)) {
            Verdict::Holds
        } else {
            Verdict::Violated
        }
    }

    /// Finds evidence for every property. After a halt, that which was found stays.
    pub fn prove(&mut self, plan: &Plan, effort: &mut Effort) -> Result<(), Halt> {
        effort.budget().check()?;
        if self.dead_ends.is_none() {
            self.evidence.roll_back();
            let system = &mut self.context.system;
            let dead_ends = translation::dead_ends(system, &mut self.projections, effort)?;
            for property in 0..self.translation.properties.len() {
                let lasting =
                    self.translation.lasting(system, property).into_iter().map(|it| (it, false));
                let changing = self.translation.changing(
                    system,
                    (plan, property),
                    (&dead_ends, &mut self.projections),
                    effort,
                )?;
                for (question, is_changing) in
                    lasting.chain(changing.into_iter().map(|it| (it, true)))
                {
                    self.evidence.add(property, question, is_changing);
                }
            }
            self.dead_ends = Some(dead_ends.into());
        }
        let result = self.settle(plan, 0..self.properties().len(), |_, _| false, effort);
        self.evidence.commit();
        result.map(drop)
    }

    /// Answers the open questions of `properties`, until one is settled that `is_enough`.
    pub fn settle(
        &mut self,
        plan: &Plan,
        properties: impl Iterator<Item = usize>,
        is_enough: impl Fn(usize, Verdict) -> bool,
        effort: &mut Effort,
    ) -> Result<Option<usize>, Halt> {
        let mut waiting: VecDeque<_> = properties.map(|property| (property, None)).collect();
        let mut lacks_memory = false;
        while let Some((property, settlement)) = waiting.pop_front() {
            let Some(mut settlement) = settlement.or_else(|| self.settlement(property)) else {
                match self.verdict(property) {
                    Verdict::Unknown => lacks_memory = true,
                    verdict if is_enough(property, verdict) => return Ok(Some(property)),
                    _ => {}
                }
                continue;
            };
            match self.round(plan, &mut settlement, effort) {
                Ok(true) => waiting.push_front((property, None)),
                Ok(false) => waiting.push_back((property, Some(settlement))),
                Err(halt) => {
                    self.attempt =
                        Some(Attempt { property, tried: settlement.tried(&self.context) });
                    if halt != Halt::Stop(Stop::Memory) {
                        return Err(halt);
                    }
                    lacks_memory = true;
                }
            }
        }
        if lacks_memory { Err(Stop::Memory.into()) } else { Ok(None) }
    }

    /// The questions about finite runs come first, since those make the better counterexample.
    /// They come last for a long deadline, and where a dead end only leaves the verdict unknown.
    fn settlement(&self, property: usize) -> Option<Settlement> {
        let Property { claim, prefixes, .. } = &self.properties()[property];
        let prefers_lasso =
            matches!(prefixes, Prefixes::TooComplex) || matches!(claim, Claim::Deadline { .. });
        let is_preferred = |id: &usize| {
            matches!(self.evidence.obligations()[*id].question, Question::Cycle(_)) == prefers_lasso
        };
        let (preferred, others): (Vec<_>, Vec<_>) =
            self.evidence.open(property).iter().copied().partition(is_preferred);
        let obligations = match self.evidence.run(property) {
            Some(run) if (run.kind == RunKind::Lasso) == prefers_lasso => return None,
            None if preferred.is_empty() => others,
            _ => preferred,
        };
        (!obligations.is_empty()).then(|| Settlement::new(property, &obligations, &self.evidence))
    }

    /// Says whether the settlement is over.
    fn round(
        &mut self,
        plan: &Plan,
        settlement: &mut Settlement,
        effort: &mut Effort,
    ) -> Result<bool, Halt> {
        match settlement.round(&mut self.context, &mut self.evidence, effort)? {
            Some(Settled::Run(sketch, kind)) => {
                let run = self.run(plan, settlement.property, &sketch, kind, effort)?;
                self.evidence.set_run(settlement.property, Some(run));
                Ok(true)
            }
            settled => Ok(settled.is_some()),
        }
    }

    fn run(
        &self,
        plan: &Plan,
        property: usize,
        sketch: &Sketch,
        kind: RunKind,
        effort: &mut Effort,
    ) -> Result<Run, Halt> {
        let mut trace = sketch.play(&self.context.system, plan, effort)?;
        if let (Claim::Invariance { forbidden }, RunKind::Step) =
            (&self.properties()[property].claim, kind)
        {
            assert!(
                trace.prefix.last().is_some_and(|it| it.satisfies(forbidden)),
                "a counterexample must fail"
            );
        }
        let (Claim::NoVeto, Some(last)) =
            (&self.properties()[property].claim, trace.prefix.last_mut())
        else {
            return Ok(Run { trace, kind });
        };
        let (action, chosen) =
            last.action.as_mut().zip(sketch.steps.last()).expect("a veto is at a step");
        for &(own, other) in &self.translation.alternatives {
            if let Some(&(_, value)) = chosen.iter().find(|&&(signal, _)| signal == other) {
                action[AgentId::from(own.0)] = ActionId(value as u32);
            }
        }
        assert!(plan.next(&last.state, action).is_none(), "a vetoed action is not enabled");
        Ok(Run { trace, kind: RunKind::Veto })
    }
}
