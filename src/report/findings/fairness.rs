//! What fairness has to do with a violation: an assumption that is missing, or one that cannot be met.
//!
//! Invariant: an assumption is offered only after three checks. The Response holds on every run
//! that is fair to the actions, in that each is taken if it is enabled again and again; such runs
//! continue every other, so no real trap is assumed away. Under the declarations as they are
//! written, it holds and the plan stays fair. And some fair run fires the trigger.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::list::listed;
use super::scene::Scene;
use crate::budget::Budget;
use crate::check::engine::{Engine, Mode, Verdict};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::print::{atom, qualified_action};
use crate::model::buchi::translate;
use crate::model::{
    ActionId, AgentId, Assumption, Claim, Condition, Fairness, Formula, FormulaNode, JointState,
    Plan, Property, StateId, Trace, TraceStep, Var, Variable,
};
use crate::report::text::short_name;

/// The hint takes several checks from scratch, so it is for small plans alone.
const MOST_STATES: usize = 2_000;
const MOST_MEMORY: usize = 16 << 20;
const MOST_ACTIONS: usize = 4;
/// An action that is enabled in more of its agent's states is assumed without naming them.
const MOST_STATES_NAMED: usize = 3;

/// Adds the hint to the diagnostic of a violation of `property` by `trace`, if it applies.
pub fn hint(diagnostic: Diagnostic, scene: &Scene, property: usize, trace: &Trace) -> Diagnostic {
    let Some(chances) = find(scene, property, trace) else { return diagnostic };
    let plan = &*scene.plan;
    let neglects = chances.iter().map(|&Chance { agent, action, .. }| {
        let (name, action) = (&plan[agent].name, &plan[agent].actions[action]);
        format!("`{}` may put off `{}`", short_name(name), short_name(action))
    });
    let properties = scene.session.engine().properties().iter().map(|it| &*it.name);
    let taken: BTreeSet<_> = properties.chain(plan.fairness.iter().map(|it| &*it.name)).collect();
    let family = |name: &&str| name.split('[').next().unwrap_or_default().to_owned();
    let taken: BTreeSet<_> = taken.iter().map(family).collect();
    let names = ["Fair".to_owned()].into_iter().chain((2..).map(|nth| format!("Fair{nth}")));
    let declare =
        |(chance, name): (&Chance, String)| format!("fairness {name}: {};", chance.text(plan));
    let declared: Vec<_> =
        chances.iter().zip(names.filter(|name| !taken.contains(name))).map(declare).collect();
    let note = format!(
        "this fails only because {} for ever; it holds if you assume fairness:\n  {}",
        listed(neglects),
        declared.join("\n  "),
    );
    let place = scene.map().properties[property].span.before();
    diagnostic.note(note).fix("Assume fairness", place, declared.join("\n") + "\n")
}

/// The places of some assumptions that no cycle in reach of `state` satisfies, none to spare.
/// `None` if that is too much work to find.
pub fn impossible(scene: &Scene, state: &JointState) -> Option<Vec<usize>> {
    let mut plan = Plan::clone(&scene.plan);
    plan.agents
        .iter_mut()
        .zip(state.iter())
        .filter(|(agent, _)| !agent.is_environment())
        .for_each(|(agent, (_, own))| agent.initial = vec![own]);
    plan.vars =
        plan.var_ids().map(|id| Var { initial: Some(state[id]), ..plan[id].clone() }).collect();
    // A cycle does not mind what was triggered on the way to it.
    let on_a_cycle = |at: usize| match scene.plan.fairness[at].form.clone() {
        Fairness::Response { trigger, response } => Fairness::Strong { trigger, response },
        form => form,
    };
    let budget = scene.session.engine().budget().with_room_for(MOST_MEMORY);
    plan.fairness = Arc::default();
    let are_possible = |places: &[usize], first: usize| {
        let forms = places.iter().copied().chain(0..first).map(on_a_cycle);
        let runs = Claim::Possibly(Formula::now(Condition::TRUE));
        let engine = verify(&plan, forms, vec![runs], &budget)?;
        engine.stopped().is_none().then(|| engine.verdict(0) == Verdict::Holds)
    };
    // Those that are needed, with the first `enough`, are impossible. Bisection finds the next.
    let (mut needed, mut enough) = (Vec::new(), scene.plan.fairness.len());
    while enough > 0 && are_possible(&needed, 0)? {
        let mut too_few = 0;
        while too_few + 1 < enough {
            let middle = too_few.midpoint(enough);
            *(if are_possible(&needed, middle)? { &mut too_few } else { &mut enough }) = middle;
        }
        enough -= 1;
        needed.insert(0, enough);
    }
    Some(needed)
}

/// Verifies `plan` with `assumed` added to its assumptions.
fn verify(
    plan: &Plan,
    assumed: impl Iterator<Item = Fairness>,
    claims: Vec<Claim>,
    budget: &Budget,
) -> Option<Engine> {
    let added = assumed.map(|form| Assumption { name: "".into(), form });
    let plan =
        Plan { fairness: plan.fairness.iter().cloned().chain(added).collect(), ..plan.clone() };
    let property = |claim| {
        let mut property = Property::new("", claim);
        translate(&mut property, &plan, budget).ok().map(|()| property)
    };
    let properties: Vec<_> = claims.into_iter().map(property).collect::<Option<_>>()?;
    Some(Engine::verify(plan, properties, Mode::Total, budget.clone()))
}

fn find(scene: &Scene, property: usize, trace: &Trace) -> Option<Vec<Chance>> {
    let engine = scene.session.engine();
    let Claim::Response { trigger, response } = &engine.properties()[property].claim else {
        return None;
    };
    engine.reachable_states(MOST_STATES).ok()??;
    let (plan, budget) = (&*scene.plan, engine.budget().with_room_for(MOST_MEMORY));
    let bare = Engine::verify(plan.clone(), [], Mode::Total, budget.clone());
    let enabled = |state: JointState| Some((plan.enabled(&state).ok()?, state));
    let states = bare.reachable_states(MOST_STATES).ok()??.into_iter().map(enabled);
    let trial = Trial { plan, trigger, response, budget, states: states.collect::<Option<_>>()? };

    let mut chances = trial.enough_chances(trace.clone())?;
    for spare in (0..chances.len() - 1).rev() {
        let chance = chances.remove(spare);
        if trial.on_fair_runs(&chances)?.verdict(0) != Verdict::Holds {
            chances.insert(spare, chance);
        }
    }
    trial.holds_as_written(&chances)?.then_some(chances)
}

/// An action that an agent must not put off for ever.
struct Chance {
    agent: AgentId,
    action: ActionId,
    /// Of the reachable joint states, exactly those that enable the action.
    enabled: Condition,
    /// The agent's own states among those, or none if they are not worth naming.
    named_states: Vec<StateId>,
}

impl Chance {
    fn text(&self, plan: &Plan) -> String {
        let taken =
            format!("always eventually {}", qualified_action(plan, self.agent, self.action));
        let is_in = |state: &StateId| atom(plan, None, Variable::state(self.agent), state.0);
        match self.named_states.iter().map(is_in).collect::<Vec<_>>().join(" | ") {
            states if states.is_empty() => taken,
            states => format!("(always eventually ({states})) -> {taken}"),
        }
    }

    /// What [`text`](Self::text) says.
    fn as_written(&self, plan: &Plan) -> Fairness {
        self.taken_on(
            plan,
            match &self.named_states[..] {
                [] => Condition::TRUE,
                states => {
                    Condition::is_in(self.agent, plan[self.agent].states.len(), states.to_vec())
                }
            },
        )
    }

    /// The action is taken again and again if `occasion` comes again and again.
    fn taken_on(&self, plan: &Plan, occasion: Condition) -> Fairness {
        Fairness::Strong { trigger: occasion, response: plan.does(self.agent, self.action) }
    }
}

struct Trial<'a> {
    plan: &'a Plan,
    trigger: &'a Condition,
    response: &'a Condition,
    budget: Budget,
    /// What each reachable joint state enables.
    states: Vec<(Condition, JointState)>,
}

impl Trial<'_> {
    /// Rules out one counterexample after another, until none is left.
    fn enough_chances(&self, mut trace: Trace) -> Option<Vec<Chance>> {
        let mut chances = Vec::new();
        while chances.len() < MOST_ACTIONS {
            let (agent, action) = self.neglected(&trace.cycle)?;
            chances.push(self.chance(agent, action)?);
            let engine = self.on_fair_runs(&chances)?;
            if engine.verdict(0) == Verdict::Holds {
                return Some(chances);
            }
            trace = engine.counterexample(0)?.clone();
        }
        None
    }

    /// An action that `cycle` enables and never takes. One that would make a difference even if
    /// no other agent acted otherwise is preferred.
    fn neglected(&self, cycle: &[TraceStep]) -> Option<(AgentId, ActionId)> {
        let actions = cycle.iter().filter_map(|moment| moment.action.as_ref());
        let taken: BTreeSet<_> = actions.flat_map(|action| action.iter()).collect();
        let all = self.plan.iter().flat_map(|(id, it)| it.actions.ids().map(move |own| (id, own)));
        let mut untaken = all.filter(|choice| !taken.contains(choice));
        let enabled = cycle.iter().map(|moment| self.plan.enabled(&moment.state).ok());
        let enabled = Condition::any(enabled.collect::<Option<_>>()?).ok()?;

        let matters = |&(agent, own): &(AgentId, ActionId)| {
            cycle.iter().any(|TraceStep { state, action }| {
                let Some(action) = action else { return false };
                let mut other = action.clone();
                other[agent] = own;
                self.plan.next(state, &other).is_some_and(|next| {
                    self.response.holds(state, &other)
                        || Some(next) != self.plan.next(state, action)
                })
            })
        };
        let first_choice = untaken.clone().find(matters);
        first_choice.or_else(|| untaken.find(|&(agent, own)| self.allows(&enabled, agent, own)))
    }

    fn allows(&self, enabled: &Condition, agent: AgentId, action: ActionId) -> bool {
        enabled.and(&self.plan.does(agent, action)).is_ok_and(|both| !both.is_false())
    }

    fn chance(&self, agent: AgentId, action: ActionId) -> Option<Chance> {
        let plan = self.plan;
        let enabling =
            self.states.iter().filter(|(enabled, _)| self.allows(enabled, agent, action));
        let enabling: Vec<_> = enabling.map(|(_, state)| state).collect();
        if enabling.len() == self.states.len() {
            return Some(Chance { agent, action, enabled: Condition::TRUE, named_states: vec![] });
        }
        let is_at = |state: &&JointState| {
            let has = |var| {
                Condition::among(
                    Variable::var(var),
                    plan[var].count as usize,
                    [state[var]].into_iter(),
                )
            };
            let states = plan.stateful().map(|(id, _)| plan.is_in(id, state[id]));
            Condition::all(states.chain(plan.var_ids().map(has)).collect()).ok()
        };
        let enabled = Condition::any(enabling.iter().map(is_at).collect::<Option<_>>()?).ok()?;
        let own: BTreeSet<_> = enabling.iter().map(|state| state[agent]).collect();
        let is_telling = own.len() <= MOST_STATES_NAMED && own.len() < plan[agent].states.len();
        let named_states = own.into_iter().filter(|_| is_telling).collect();
        Some(Chance { agent, action, enabled, named_states })
    }

    fn on_fair_runs(&self, chances: &[Chance]) -> Option<Engine> {
        let assumed =
            chances.iter().map(|chance| chance.taken_on(self.plan, chance.enabled.clone()));
        verify(self.plan, assumed, vec![self.answered()], &self.budget)
    }

    fn holds_as_written(&self, chances: &[Chance]) -> Option<bool> {
        let mut fires = Formula::now(self.trigger.clone());
        fires.add(FormulaNode::Eventually(fires.root()));
        let claims = vec![self.answered(), Claim::StaysFair, Claim::Possibly(fires)];
        let assumed = chances.iter().map(|chance| chance.as_written(self.plan));
        let engine = verify(self.plan, assumed, claims, &self.budget)?;
        Some((0..engine.properties().len()).all(|at| engine.verdict(at) == Verdict::Holds))
    }

    fn answered(&self) -> Claim {
        Claim::Response { trigger: self.trigger.clone(), response: self.response.clone() }
    }
}
