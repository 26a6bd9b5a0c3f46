//! Watchers that are added to a plan, to remember of a run what no formula of a checker can.

use super::identifiers::without_brackets;
use super::quantify::for_all_actions;
use super::rows::{all, any};
use crate::formats::export::Refusal;
use crate::model::expression::{Expression, Op};
use crate::model::{
    Agent, AgentId, Condition, Fairness, MAX_VALUES, Plan, PrefixMonitor, Row, Rule, StateId,
    Updates, Var, VarId, Variable,
};

/// Happens at an enabled step with `step`, and on coming to a joint state with `state`.
pub struct Event {
    pub step: Condition,
    pub state: Condition,
}

impl Event {
    /// A step with `condition`, or a dead end where every joint action has it. Where every joint
    /// action has it and one is enabled, that step follows, so dead ends need not be told apart.
    pub fn unavoidable(plan: &Plan, condition: &Condition) -> Result<Self, Refusal> {
        let state = for_all_actions(plan, condition)?;
        Ok(Self {
            step: if state == *condition { Condition::FALSE } else { condition.clone() },
            state,
        })
    }

    pub fn in_state(state: Condition) -> Self {
        Self { step: Condition::FALSE, state }
    }
}

/// The assumptions as generalised Büchi acceptance: a run is fair exactly if, for some start of
/// `watcher`, it has `persistent` from some step on and each of `recurrent` infinitely often.
pub struct FairRuns {
    pub watcher: Option<AgentId>,
    pub persistent: Condition,
    pub recurrent: Vec<Condition>,
}

/// Adds a counter of the steps that a trigger has waited. The event is that the deadline is missed.
pub fn deadline(
    plan: &mut Plan,
    name: &str,
    [trigger, response]: [&Condition; 2],
    within: u64,
    dead_ends: &Condition,
) -> Result<Event, Refusal> {
    let count =
        u32::try_from(within).ok().filter(|&it| it < MAX_VALUES - 1).ok_or(Refusal::Wide)? + 1;
    let (mut is_answered, mut is_asked) = (Condition::TRUE, Condition::FALSE);
    if !dead_ends.is_false() {
        is_answered = for_all_actions(plan, response)?;
        is_asked = for_all_actions(plan, &all([trigger.clone(), response.not()]))?;
    }
    let var = add_var(plan, "waited", count, false, Some(0));
    let has_waited =
        |steps| Condition::among(Variable::var(var), count as usize, [steps].into_iter());
    let is_running = has_waited(0).not();
    let goes_on = all([any([is_running.clone(), trigger.clone()]), response.not()]);
    let is_last = has_waited(count - 1);
    let next = Expression::build(|builder| {
        let (waited, zero, one) =
            (plan[var].term(var, builder), builder.constant(0), builder.constant(1));
        let counts = all([goes_on.clone(), is_last.not()]).term(builder);
        let more = builder.apply(Op::Sum, &[waited, one]);
        builder.apply(Op::If, &[counts, more, zero])
    });
    add_recorder(plan, name, [(var, next)].into_iter().collect())?;
    let is_owed = any([all([is_running, is_answered.not()]), is_asked]);
    Ok(Event { step: all([goes_on, is_last]), state: all([dead_ends.clone(), is_owed]) })
}

/// Adds `monitor`, with one more state for the runs that are out of danger. The event is that the
/// run becomes hopeless.
pub fn hopeless(plan: &mut Plan, name: &str, monitor: &PrefixMonitor) -> Result<Event, Refusal> {
    let (id, safe) = (AgentId::from(plan.agents.len()), monitor.automaton.transitions.len());
    let (mut rows, mut steps, mut states) = (Vec::new(), Vec::new(), Vec::new());
    for (state, (leaving, fatal)) in
        monitor.automaton.transitions.iter().zip(&monitor.fatal).enumerate()
    {
        let mut rules: Vec<_> =
            leaving.iter().map(|it| Rule::goto(it.on.clone(), it.target)).collect();
        rules.push(Rule::goto(any(leaving.iter().map(|it| it.on.clone())).not(), safe.into()));
        rows.push(Row::from_rules(rules, Condition::TRUE)?);
        let (is_there, event) =
            (Condition::is_in(id, safe + 1, [state.into()]), Event::unavoidable(plan, fatal)?);
        steps.push(all([is_there.clone(), event.step]));
        states.push(all([is_there, event.state]));
    }
    rows.push(Row::from_rules(vec![Rule::goto(Condition::TRUE, safe.into())], Condition::TRUE)?);
    add_watcher(plan, name, monitor.automaton.initial[0], rows);
    Ok(Event { step: any(steps), state: any(states) })
}

/// Adds a bit for each assumption that needs one. That of a Response says that a trigger is
/// pending. That of a strong fairness is a guess that its trigger is met only finitely often.
pub fn fair_runs(plan: &mut Plan) -> Result<FairRuns, Refusal> {
    let (known, id) = (plan.vars.len(), AgentId::from(plan.agents.len()));
    let (mut persistent, mut recurrent, mut updates) = (Vec::new(), Vec::new(), Vec::new());
    for assumption in plan.fairness.clone().iter() {
        let mut add_bit = |role: &str, initial| {
            let var = add_var(
                plan,
                &format!("{}_{role}", without_brackets(&assumption.name)),
                2,
                true,
                initial,
            );
            (var, Condition::among(Variable::var(var), 2, [1].into_iter()))
        };
        recurrent.push(match &assumption.form {
            Fairness::Weak(condition) => condition.clone(),
            Fairness::Strong { trigger, response } => {
                let (_, is_rare) = add_bit("rare", None);
                persistent.push(all([is_rare.clone(), trigger.clone()]).not());
                any([is_rare, response.clone()])
            }
            Fairness::Response { trigger, response } => {
                let (var, is_pending) = add_bit("pending", Some(0));
                let stays_pending = all([any([is_pending, trigger.clone()]), response.not()]);
                updates.push((var, stays_pending.to_expression()));
                stays_pending.not()
            }
        });
    }
    let watcher = (plan.vars.len() > known).then_some(id);
    if watcher.is_some() {
        add_recorder(plan, "fairness", updates.into_iter().collect())?;
    }
    Ok(FairRuns { watcher, persistent: all(persistent), recurrent })
}

/// A variable of the next agent to be added.
fn add_var(plan: &mut Plan, name: &str, count: u32, is_bool: bool, initial: Option<u32>) -> VarId {
    let var =
        Var { owner: plan.agents.len().into(), name: name.into(), low: 0, count, is_bool, initial };
    plan.vars = plan.vars.iter().cloned().chain([var]).collect();
    (plan.vars.len() - 1).into()
}

/// A watcher with one state, which makes `updates` at every step.
fn add_recorder(plan: &mut Plan, name: &str, updates: Updates) -> Result<(), Refusal> {
    let rule = Rule { on: Condition::TRUE, target: StateId(0), updates };
    add_watcher(plan, name, StateId(0), vec![Row::from_rules(vec![rule], Condition::TRUE)?]);
    Ok(())
}

fn add_watcher(plan: &mut Plan, name: &str, initial: StateId, rows: Vec<Row>) {
    plan.agents.push(Agent {
        name: format!("{name}_watcher").into(),
        actions: [""].into_iter().collect(),
        is_watcher: true,
        states: (0..rows.len()).map(|state| state.to_string()).collect(),
        initial: vec![initial],
        rows,
        is_fixed: false,
    });
}
