//! Notices when a Response fails only because an agent puts off an action that it could take.
//!
//! Invariant: an assumption is offered only after three checks. The Response holds on every run
//! that is fair to the actions, in that each is taken if it is enabled again and again; such runs
//! continue every other, so no real trap is assumed away. It holds under the assumption as it is
//! written. And some run meets that assumption and fires the trigger.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::list::listed;
use super::scene::Scene;
use crate::budget::Budget;
use crate::check::engine::{Engine, Mode, Verdict};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::print::qualified_action;
use crate::lang::syntax::quote;
use crate::model::buchi::automaton_for;
use crate::model::{
    ActionId, AgentId, Claim, Condition, Formula, FormulaId, FormulaNode, JointState, Plan,
    Property, StateId, Trace, TraceStep,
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
    let assumed: Vec<_> = chances.iter().map(|chance| chance.text(plan)).collect();
    let assumption = match &assumed[..] {
        [only] if only.starts_with('(') => only.clone(),
        _ => format!("({})", assumed.join(" & ")),
    };
    let (spans, sources) = (&scene.map().properties[property], scene.session.sources());
    let claim = format!("{assumption} -> ({})", sources.text(spans.claim));
    let note = format!(
        "this fails only because {} for ever; it holds if you assume fairness:\n  \
        property {}: {claim};",
        listed(neglects),
        sources.text(spans.name),
    );
    diagnostic.note(note).fix("Assume fairness", spans.claim, claim)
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
        let agent = &plan[self.agent];
        let is_in = |&state| format!("{} is {}", quote(&agent.name), quote(&agent.states[state]));
        match self.named_states.iter().map(is_in).collect::<Vec<_>>().join(" | ") {
            states if states.is_empty() => taken,
            states => format!("((always eventually ({states})) -> {taken})"),
        }
    }

    /// What [`text`](Self::text) says in place of `enabled`.
    fn named(&self, plan: &Plan) -> Condition {
        match &self.named_states[..] {
            [] => Condition::TRUE,
            states => Condition::is_in(self.agent, plan[self.agent].states.len(), states.to_vec()),
        }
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
            Condition::all(plan.stateful().map(|(id, _)| plan.is_in(id, state[id])).collect()).ok()
        };
        let enabled = Condition::any(enabling.iter().map(is_at).collect::<Option<_>>()?).ok()?;
        let own: BTreeSet<_> = enabling.iter().map(|state| state[agent]).collect();
        let is_telling = own.len() <= MOST_STATES_NAMED && own.len() < plan[agent].states.len();
        let named_states = own.into_iter().filter(|_| is_telling).collect();
        Some(Chance { agent, action, enabled, named_states })
    }

    fn on_fair_runs(&self, chances: &[Chance]) -> Option<Engine> {
        let assumption = self.assumption(chances, |chance| chance.enabled.clone());
        self.verify(vec![self.answered(assumption)])
    }

    fn holds_as_written(&self, chances: &[Chance]) -> Option<bool> {
        let assumption = self.assumption(chances, |chance| chance.named(self.plan));
        let engine =
            self.verify(vec![self.answered(assumption.clone()), self.fires(assumption)])?;
        Some(engine.verdict(0) == Verdict::Holds && engine.verdict(1) == Verdict::Holds)
    }

    /// Each action is taken again and again if its `occasion` comes again and again.
    fn assumption(&self, chances: &[Chance], occasion: impl Fn(&Chance) -> Condition) -> Formula {
        let mut formula = Formula::default();
        let mut all = formula.add(FormulaNode::Now(Condition::TRUE));
        for chance in chances {
            let comes = again_and_again(&mut formula, occasion(chance));
            let taken = again_and_again(&mut formula, self.plan.does(chance.agent, chance.action));
            let fair = formula.add(FormulaNode::Implies(comes, taken));
            all = formula.add(FormulaNode::And(all, fair));
        }
        formula
    }

    /// `assumption -> (trigger ~> response)`.
    fn answered(&self, mut formula: Formula) -> Claim {
        let assumption = formula.root();
        let trigger = formula.add(FormulaNode::Now(self.trigger.clone()));
        let follows = eventually(&mut formula, self.response.clone());
        let answered = formula.add(FormulaNode::Implies(trigger, follows));
        let always = formula.add(FormulaNode::Always(answered));
        formula.add(FormulaNode::Implies(assumption, always));
        Claim::Ltl(formula)
    }

    /// `possibly assumption & eventually trigger`.
    fn fires(&self, mut formula: Formula) -> Claim {
        let assumption = formula.root();
        let fires = eventually(&mut formula, self.trigger.clone());
        formula.add(FormulaNode::And(assumption, fires));
        Claim::Possibly(formula)
    }

    fn verify(&self, claims: Vec<Claim>) -> Option<Engine> {
        let property = |claim| {
            let automaton = automaton_for(&claim).ok()?.map(Arc::new);
            Some(Property { automaton, ..Property::new("", claim) })
        };
        let properties: Vec<_> = claims.into_iter().map(property).collect::<Option<_>>()?;
        Some(Engine::verify(self.plan.clone(), properties, Mode::Total, self.budget.clone()))
    }
}

fn eventually(formula: &mut Formula, condition: Condition) -> FormulaId {
    let now = formula.add(FormulaNode::Now(condition));
    formula.add(FormulaNode::Eventually(now))
}

fn again_and_again(formula: &mut Formula, condition: Condition) -> FormulaId {
    let again = eventually(formula, condition);
    formula.add(FormulaNode::Always(again))
}
