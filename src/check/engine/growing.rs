//! Any checker, for a plan whose agents gain and lose states at the end of their lists.
//!
//! The checker inside has a plan of its own, which differs from the engine's only in states that
//! nothing leads to. A new state is left out of it until something does. It is then built again
//! with spare states, so that the next few cost only their rows.

use std::sync::Arc;

use super::strategy::EngineKind;
use crate::budget::{Budget, Meter, Stop};
use crate::check::checker::{self, Checker, Position, Request};
use crate::check::verdict::{Attempt, Flaw, Method, Ruling, SanityChecks, Verdict};
use crate::model::learn::{Change, RowChange};
use crate::model::{AgentId, JointState, Plan, Premise, Property, Row, Trace, Variable};

#[derive(Clone, Debug)]
pub(super) struct Growing {
    inner: Arc<dyn Checker>,
    plan: Arc<Plan>,
    properties: Arc<[Property]>,
    engine: EngineKind,
    position: Option<Position>,
    in_hand: InHand,
}

/// What judging the latest change did.
#[derive(Clone, Debug)]
enum InHand {
    Nothing,
    Forwarded(Change),
    Replaced(Arc<dyn Checker>, Arc<Plan>),
}

impl Growing {
    /// `inner` has verified `plan` from `position`.
    pub fn new(
        inner: Arc<dyn Checker>,
        plan: Plan,
        properties: Arc<[Property]>,
        engine: EngineKind,
        position: Option<Position>,
    ) -> Self {
        Self { inner, plan: Arc::new(plan), properties, engine, position, in_hand: InHand::Nothing }
    }

    /// Whether `row` of `agent` neither leads to a state that is left out, nor may test for one.
    fn can_hold(&self, plan: &Plan, agent: AgentId, row: &Row) -> bool {
        let is_whole = |read: Variable| plan.count(read) <= self.plan.count(read);
        row.targets().last().is_none_or(|last| last.index() < self.plan[agent].rows.len())
            && row.variables().into_iter().all(is_whole)
    }

    /// `plan`, with a quarter more states for each agent that has outgrown the inner plan.
    fn with_spares(&self, plan: &Plan) -> Plan {
        let mut roomy = plan.clone();
        for (agent, before) in roomy.agents.iter_mut().zip(&self.plan.agents) {
            let (count, had) = (agent.rows.len(), before.rows.len());
            let wanted = if count > had { count + count / 4 + 1 } else { had };
            let spares = (0..)
                .map(|nth| format!("spare {nth}"))
                .filter(|it| agent.states.find(it).is_none());
            agent.states =
                agent.states.iter().map(|it| it.1.to_owned()).chain(spares).take(wanted).collect();
            agent.rows.resize(wanted, Row::EMPTY);
        }
        roomy
    }
}

impl Checker for Growing {
    fn fork(&self) -> Arc<dyn Checker> {
        Arc::new(self.clone())
    }

    fn takes_new_states(&self) -> bool {
        true
    }

    fn judge(
        &mut self,
        plan: &Plan,
        change: &Change,
        request: Request,
        meter: &mut Meter,
    ) -> Result<Ruling, Stop> {
        let mut forwarded = Change { resized: Vec::new(), ..change.clone() };
        let mut fits = request.mend;
        forwarded.rows.retain(|row| match row {
            RowChange::Agent { agent, state, after, .. } => {
                let is_inside = state.index() < self.plan[*agent].rows.len();
                fits &= !is_inside || self.can_hold(plan, *agent, after);
                is_inside
            }
            RowChange::Joint { state, after, .. } => {
                let targets = after.iter().flat_map(|patch| patch.targets()).chain([&*state]);
                fits &= targets
                    .flat_map(JointState::iter)
                    .all(|(id, own)| own.index() < self.plan[id].rows.len().max(1));
                true
            }
        });
        let count = self.properties.len();
        if fits && forwarded.rows.is_empty() {
            return Ok(Ruling {
                methods: (0..count).map(|_| Some(Method::APriori)).collect(),
                violation: None,
            });
        } else if fits {
            forwarded.make(Arc::make_mut(&mut self.plan));
            let ruling =
                checker::make_mut(&mut self.inner).judge(&self.plan, &forwarded, request, meter);
            self.in_hand = InHand::Forwarded(forwarded);
            return ruling;
        }
        let roomy = Arc::new(self.with_spares(plan));
        let (fresh, result) =
            self.engine.verify(&roomy, Arc::clone(&self.properties), self.position.clone(), meter);
        result?;
        let ruling = checker::compare(&*self.inner, &*fresh, count, request.guard);
        self.in_hand = InHand::Replaced(
            std::mem::replace(&mut self.inner, fresh),
            std::mem::replace(&mut self.plan, roomy),
        );
        Ok(ruling)
    }

    fn commit(&mut self, _: &Plan, meter: &mut Meter) {
        if let InHand::Forwarded(_) = std::mem::replace(&mut self.in_hand, InHand::Nothing) {
            checker::make_mut(&mut self.inner).commit(&self.plan, meter);
        }
    }

    fn roll_back(&mut self, _: &Plan, _: &Change, meter: &mut Meter) {
        match std::mem::replace(&mut self.in_hand, InHand::Nothing) {
            InHand::Nothing => {}
            InHand::Forwarded(change) => {
                change.take_back(Arc::make_mut(&mut self.plan));
                checker::make_mut(&mut self.inner).roll_back(&self.plan, &change, meter);
            }
            InHand::Replaced(inner, plan) => (self.inner, self.plan) = (inner, plan),
        }
    }

    fn covers(&self, position: &Position, budget: &Budget) -> bool {
        self.inner.covers(position, budget)
    }

    fn move_to(&mut self, _: &Plan, position: &Position, meter: &mut Meter) -> Result<(), Stop> {
        self.position = Some(position.clone());
        checker::make_mut(&mut self.inner).move_to(&self.plan, position, meter)
    }

    fn sanity_checks(
        &self,
        plan: &Plan,
        premises: &[&Premise],
        budget: &Budget,
    ) -> Result<Option<SanityChecks>, Stop> {
        Ok(self.inner.sanity_checks(&self.plan, premises, budget)?.map(|mut found| {
            found.unreachable.retain(|&(agent, state)| state.index() < plan[agent].rows.len());
            for (id, agent) in plan.iter() {
                found.unreachable.extend(
                    agent.states.ids().skip(self.plan[id].rows.len()).map(|state| (id, state)),
                );
            }
            found.unreachable.sort_unstable();
            found
        }))
    }

    fn verdict(&self, property: usize) -> Verdict {
        self.inner.verdict(property)
    }

    fn counterexample(&self, property: usize) -> Option<&Trace> {
        self.inner.counterexample(property)
    }

    fn witness(&self, property: usize) -> Option<&Trace> {
        self.inner.witness(property)
    }

    fn is_shortest(&self, property: usize) -> bool {
        self.inner.is_shortest(property)
    }

    fn proof(&self, property: usize) -> String {
        self.inner.proof(property)
    }

    fn attempt(&self) -> Option<Attempt> {
        self.inner.attempt()
    }

    fn validate(&self, _: &Plan, meter: &mut Meter) -> Result<Option<Flaw>, Stop> {
        self.inner.validate(&self.plan, meter)
    }

    fn count_states(&self, budget: &Budget) -> Result<Option<usize>, Stop> {
        self.inner.count_states(budget)
    }

    fn reachable_states(
        &self,
        limit: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<JointState>>, Stop> {
        self.inner.reachable_states(limit, budget)
    }

    #[cfg(test)]
    fn size(&self) -> usize {
        self.inner.size()
    }

    #[cfg(test)]
    fn audit(&self, _: &Plan, actions: &[crate::model::JointAction]) {
        self.inner.audit(&self.plan, actions);
    }
}
