//! Whether a run shows what it is kept for, by the tables and the definitions alone.

use super::{Doubt, require};
use crate::check::checker::Position;
use crate::check::symbolic::evidence::{Run, RunKind};
use crate::model::{
    Automaton, Claim, Condition, Fairness, JointAction, Plan, Progress, Property, StateId, Trace,
    TraceStep, components,
};

/// Of a run into a trap, this can tell only that it is a run.
pub fn validate(
    run: &Run,
    plan: &Plan,
    (place, property): (usize, &Property),
    position: Option<&Position>,
) -> Result<(), Doubt> {
    let mut trace = run.trace.clone();
    let vetoed = trace
        .prefix
        .last_mut()
        .filter(|_| run.kind == RunKind::Veto)
        .and_then(|last| last.action.take());
    let (Some(first), Some(last)) = (trace.moments().next(), trace.moments().last()) else {
        return Err(Doubt::Flaw("a run is empty"));
    };
    let is_rooted =
        position.map_or_else(|| plan.is_initial(&first.state), |it| it.state == first.state);
    require(is_rooted && trace.replays(plan), "a run is not one of the plan")?;
    let mut progress =
        position.map_or_else(|| Progress::start(property), |it| it.progress[place].clone());
    for TraceStep { state, action } in &trace.prefix {
        action.iter().for_each(|action| progress.advance(property, state, action));
    }
    let shows_it = match (run.kind, &property.claim) {
        (RunKind::Step, Claim::Invariance { forbidden }) => last.satisfies(forbidden),
        (RunKind::Step, _) => progress.is_hopeless(property),
        (RunKind::DeadEnd, _)
            if plan.enabled(&last.state).is_ok_and(|it| it.is_satisfiable() == Ok(true)) =>
        {
            false
        }
        (RunKind::DeadEnd, Claim::Invariance { forbidden }) => forbidden.at(&last.state).is_true(),
        (RunKind::DeadEnd, Claim::NeverDeadlock) | (RunKind::Trap, _) => true,
        (RunKind::DeadEnd, _) => progress.fails_at_dead_end(property, plan, &last.state),
        (RunKind::Veto, _) => vetoed.is_some_and(|action| is_vetoed(plan, last, &action)),
        (RunKind::Lasso, Claim::Deadline { trigger, response, .. }) => {
            let occurs =
                |condition: &Condition| trace.cycle.iter().any(|step| step.satisfies(condition));
            (progress.waited > 0 || occurs(trigger)) && !occurs(response)
        }
        (RunKind::Lasso, _) => {
            let accepts =
                |automaton: &Automaton| accepts(automaton, &progress.phases, &trace.cycle);
            property.automaton.as_deref().is_some_and(accepts) && is_fair(&trace, plan, position)
        }
    };
    require(shows_it, "a run does not show what it is kept for")
}

fn is_vetoed(plan: &Plan, TraceStep { state, .. }: &TraceStep, action: &JointAction) -> bool {
    let mut world = plan.stateful().filter(|(_, agent)| agent.is_fixed);
    let learners = plan.iter().filter(|(_, agent)| !agent.is_fixed);
    let same = Condition::all(learners.map(|(id, _)| plan.does(id, action[id])).collect());
    let is_alone =
        same.and_then(|same| same.and(&plan.enabled(state)?)).is_ok_and(|it| it.is_false());
    let is_possible =
        world.all(|(id, agent)| agent.rows[state[id].index()].get(state, action).is_some());
    is_possible && !is_alone && plan.next(state, action).is_none()
}

fn is_fair(trace: &Trace, plan: &Plan, position: Option<&Position>) -> bool {
    let occurs = |condition: &Condition| trace.cycle.iter().any(|step| step.satisfies(condition));
    let is_met = |(place, form): (usize, &Fairness)| {
        let follow = |is_pending, step: &TraceStep| {
            step.action
                .as_ref()
                .is_some_and(|it| form.is_pending_after(is_pending, &step.state, it))
        };
        let is_pending =
            trace.prefix.iter().fold(position.is_some_and(|it| it.pending[place]), follow);
        occurs(form.response()) || !is_pending && !form.trigger().is_none_or(occurs)
    };
    plan.fairness.iter().map(|it| &it.form).enumerate().all(is_met)
}

/// Whether `automaton`, from one of `phases`, accepts `cycle` repeated for ever.
fn accepts(automaton: &Automaton, phases: &[StateId], cycle: &[TraceStep]) -> bool {
    let count = automaton.transitions.len();
    let mut edges = vec![Vec::new(); count * cycle.len()];
    let mut waiting: Vec<_> = phases.iter().map(|phase| phase.index()).collect();
    let mut is_seen = vec![false; edges.len()];
    while let Some(node) = waiting.pop() {
        if !std::mem::replace(&mut is_seen[node], true) {
            let (time, leaving) = (node / count, &automaton.transitions[node % count]);
            for transition in leaving.iter().filter(|it| cycle[time].satisfies(&it.on)) {
                let target = (time + 1) % cycle.len() * count + transition.target.index();
                edges[node].push((target, transition.accepting));
                waiting.push(target);
            }
        }
    }
    let component = components(edges.len(), |node, nth| edges[node].get(nth).map(|it| it.0));
    let closes = |node: usize| {
        edges[node].iter().any(|&(to, accepts)| accepts && component[to] == component[node])
    };
    (0..edges.len()).any(closes)
}
