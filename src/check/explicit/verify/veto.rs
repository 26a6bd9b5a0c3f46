//! Whether the learners block something that the fixed agents may do.

use rustc_hash::FxHashMap;

use crate::budget::{Meter, Reservation, Stop};
use crate::check::explicit::product::{Id, Product};
use crate::model::{
    AgentId, Condition, JointAction, JointState, Plan, StateId, TooLarge, Variable,
};

/// Tests the states of one plan, and remembers its answers.
pub struct Vetoes<'a> {
    plan: &'a Plan,
    rows: FxHashMap<(AgentId, StateId), Enabled>,
    /// Each distinct condition of `rows`, numbered.
    conditions: FxHashMap<Condition, u32>,
    /// By the conditions of a state's rows, each followed by what it reads of the state.
    answers: FxHashMap<Vec<u32>, Option<JointAction>>,
    reservation: Reservation,
}

/// Where one row has entries.
struct Enabled {
    condition: u32,
    reads: Vec<Variable>,
    may_veto: bool,
}

impl<'a> Vetoes<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let (rows, conditions, answers, reservation) = Default::default();
        Self { plan, rows, conditions, answers, reservation }
    }

    /// Whether there may be a veto in some state. Only a learner's row can tell apart two joint
    /// actions that the fixed agents all allow, and only if having an entry depends on their actions.
    pub fn are_possible(plan: &Plan) -> bool {
        let learners = plan.agents.iter().filter(|agent| !agent.is_fixed);
        learners.flat_map(|agent| &agent.rows).any(|row| heeds_the_world(plan, &row.enabled()))
    }

    /// A joint action that is vetoed in `state`.
    pub fn at(
        &mut self,
        product: &impl Product,
        state: Id,
        meter: &mut Meter,
    ) -> Result<Option<JointAction>, Stop> {
        meter.work(self.plan.agents.len())?;
        let (plan, state) = (self.plan, product.state(state));
        let (mut key, mut may_veto) = (Vec::new(), false);
        for (id, agent) in plan.stateful() {
            let row = self.rows.entry((id, state[id])).or_insert_with(|| {
                let (enabled, count) =
                    (agent.rows[state[id].index()].enabled(), self.conditions.len());
                let mut reads: Vec<_> =
                    enabled.variables().filter(|it| it.as_action().is_none()).collect();
                reads.sort_unstable();
                reads.dedup();
                let may_veto = !agent.is_fixed && heeds_the_world(plan, &enabled);
                Enabled {
                    condition: *self.conditions.entry(enabled).or_insert(count as u32),
                    reads,
                    may_veto,
                }
            });
            key.push(row.condition);
            key.extend(row.reads.iter().filter_map(|variable| variable.in_state(&state)));
            may_veto |= row.may_veto;
        }
        if !may_veto {
            return Ok(None);
        } else if let Some(answer) = self.answers.get(&key) {
            return Ok(answer.clone());
        }
        meter.work(256)?;
        let bytes = (self.answers.len() + 1) * (128 + 2 * size_of_val(&key[..]));
        self.reservation.cover(bytes, meter.budget())?;
        let answer = vetoed(plan, &state).map_err(|_| Stop::Memory)?;
        Ok(self.answers.entry(key).or_insert(answer).clone())
    }
}

fn is_the_worlds(plan: &Plan, variable: Variable) -> bool {
    variable.as_action().is_some_and(|agent| plan[agent].is_fixed)
}

fn heeds_the_world(plan: &Plan, enabled: &Condition) -> bool {
    enabled.variables().any(|variable| is_the_worlds(plan, variable))
}

/// A joint action that the fixed agents allow and that is not enabled, though one that differs
/// from it only in what they do is.
fn vetoed(plan: &Plan, state: &JointState) -> Result<Option<JointAction>, TooLarge> {
    let enabled = plan.enabled(state)?;
    let mut choices = enabled.clone();
    loop {
        let found = choices.variables().find(|&variable| is_the_worlds(plan, variable));
        let Some(action) = found else { break };
        let given = |number| choices.restrict(|it| (it == action).then_some(number as u32));
        choices = Condition::any((0..plan.count(action)).map(given).collect())?;
    }
    let world = plan.stateful().filter(|(_, agent)| agent.is_fixed);
    let allowed = world.map(|(id, agent)| agent.rows[state[id].index()].enabled().at(state));
    let allowed = Condition::all(allowed.collect())?;
    choices.and(&allowed)?.without(&enabled)?.some_action(plan.agents.len())
}
