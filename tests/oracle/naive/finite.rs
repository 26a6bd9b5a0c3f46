//! What a finite run can break.

use std::collections::{BTreeSet, VecDeque};

use super::runs::{Edge, Runs, accepting_nodes};
use super::tableau::Unfolding;
use super::{Formula, Moment, Plan, Property, Table};

/// What a property remembers of a run. For a deadline it is the number of steps that the oldest
/// unanswered trigger has waited, and for `ltl` the set of tableau guesses that can still be right.
/// It is `None` before there is anything to remember.
pub type Memory = Option<u64>;

/// The run so far violates the property.
pub struct Broken;

pub struct Monitor<'a> {
    plan: &'a Plan,
    property: &'a Property,
    forbidden: Option<Formula>,
    /// For `ltl`, with the guesses that are right for some infinite sequence of situations.
    ltl: Option<(&'a Formula, Vec<u32>)>,
    /// For the classes that ask for a way on, the reachable joint states that have none.
    stuck: Vec<usize>,
}

impl<'a> Monitor<'a> {
    /// For runs that reach only what `starts` do.
    pub fn new(plan: &'a Plan, property: &'a Property, starts: &[usize]) -> Self {
        let ltl = match property {
            Property::Formula(it) if property.class() == "ltl" => {
                Some((it, satisfiable_guesses(plan, it)))
            }
            _ => None,
        };
        let mut stuck: Vec<_> =
            plan.reachable(starts).into_iter().map(|(state, _)| state).collect();
        let goals: Vec<_> = match property {
            Property::Recovery(goal) => {
                let has = |moment| plan.satisfies(moment, goal);
                let is_goal = |&state: &usize| {
                    plan.enabled(state).any(has)
                        || plan.is_dead_end(state) && plan.moments(state).all(has)
                };
                stuck.iter().copied().filter(is_goal).collect()
            }
            Property::StaysFair => {
                let fair = Runs::continuing(plan, &[], &stuck).fair_starts();
                stuck.iter().zip(fair).filter_map(|(&state, fair)| fair.then_some(state)).collect()
            }
            _ => std::mem::take(&mut stuck),
        };
        stuck.retain(|&from| plan.reachable(&[from]).iter().all(|(it, _)| !goals.contains(it)));
        Self { plan, property, forbidden: property.forbidden(), ltl, stuck }
    }

    /// The fewest steps from one of `states`, after `past`, to where the property fails.
    pub fn distance_to_violation(&self, past: &[Moment], states: &[usize]) -> Option<usize> {
        let Ok(memory) = self.after(past) else { return Some(0) };
        let mut seen: BTreeSet<_> = states.iter().map(|&state| (state, memory)).collect();
        let mut queue: VecDeque<_> = seen.iter().map(|&position| (position, 0)).collect();
        while let Some(((state, memory), distance)) = queue.pop_front() {
            if self.fails_in(memory, state) || self.plan.moments(state).any(|it| self.is_vetoed(it))
            {
                return Some(distance);
            }
            for moment in self.plan.enabled(state) {
                let Ok(memory) = self.advance(memory, moment) else { return Some(distance) };
                let position = (self.plan.next(moment)?, memory);
                if seen.insert(position) {
                    queue.push_back((position, distance + 1));
                }
            }
        }
        None
    }

    /// An invariance has no past: a step is judged only by what is still to come.
    pub fn after(&self, past: &[Moment]) -> Result<Memory, Broken> {
        let remembered = if self.forbidden.is_some() { &[] } else { past };
        remembered.iter().try_fold(None, |memory, &moment| self.advance(memory, moment))
    }

    pub fn advance(&self, memory: Memory, moment: Moment) -> Result<Memory, Broken> {
        let has = |condition| self.plan.satisfies(moment, condition);
        if let Some((formula, guesses)) = &self.ltl {
            let mut scope = self.plan.scope(moment, Table::Joint);
            let fits = |&&later: &&u32| {
                let mut step = Unfolding::guessing(later);
                let value = formula.value(&mut scope, &mut step);
                memory.map_or(value, |possible| possible >> step.now & 1 == 1)
            };
            let possible = guesses.iter().filter(fits).map(|later| 1 << later).sum();
            return if possible == 0 { Err(Broken) } else { Ok(Some(possible)) };
        }
        match self.property {
            Property::Deadline { trigger, response, within } if !has(response) => {
                match memory.or(has(trigger).then_some(0)) {
                    Some(waited) if waited == *within => Err(Broken),
                    waited => Ok(waited.map(|waited| waited + 1)),
                }
            }
            _ if self.forbidden.as_ref().is_some_and(has) => Err(Broken),
            _ => Ok(None),
        }
    }

    /// Whether a run that has come to `state` is a violation, with no further step.
    pub fn fails_in(&self, memory: Memory, state: usize) -> bool {
        let (plan, all) = (self.plan, || self.plan.moments(state));
        if !plan.is_dead_end(state) {
            return self.stuck.contains(&state);
        }
        match self.property {
            Property::NeverDeadlock => true,
            Property::Deadline { response, .. } if memory.is_some() => {
                !all().all(|moment| plan.satisfies(moment, response))
            }
            Property::Deadline { trigger, response, .. } => {
                all().all(|it| plan.satisfies(it, trigger) && !plan.satisfies(it, response))
            }
            _ => self.stuck.contains(&state) || all().all(|it| self.advance(memory, it).is_err()),
        }
    }

    /// Whether an unanswered trigger can never be answered, whatever the plan.
    pub fn is_hopeless(&self, memory: Memory) -> bool {
        let Property::Deadline { response, .. } = self.property else { return false };
        memory.is_some() && !self.plan.situations().any(|it| self.plan.satisfies(it, response))
    }

    /// For `no veto`, whether the fixed agents could make `moment` of an enabled step, and may not.
    pub fn is_vetoed(&self, moment: Moment) -> bool {
        let plan = self.plan;
        let agents = |is_fixed| {
            (0..plan.agents.len()).filter(move |&it| plan.agents[it].is_fixed == is_fixed)
        };
        let part = |moment: Moment, agent: usize| plan.joint_actions[moment.action][agent];
        let is_alike = |other| agents(false).all(|agent| part(other, agent) == part(moment, agent));
        matches!(self.property, Property::NoVeto)
            && plan.next(moment).is_none()
            && agents(true).all(|it| plan.is_environment(it) || plan.entry(it, moment).is_some())
            && plan.enabled(moment.state).any(is_alike)
    }
}

fn satisfiable_guesses(plan: &Plan, formula: &Formula) -> Vec<u32> {
    let operators = formula.temporal_operators();
    let mut moves = BTreeSet::new();
    for moment in plan.situations() {
        let mut scope = plan.scope(moment, Table::Joint);
        for later in 0..1 << operators {
            let mut step = Unfolding::guessing(later);
            formula.value(&mut scope, &mut step);
            moves.insert((step.now as usize, later as usize, step.settled));
        }
    }
    let edges = moves.into_iter().map(|(from, to, marks)| Edge { from, to, marks, asks: 0 });
    let satisfiable = accepting_nodes(1 << operators, edges.collect(), operators);
    (0..1 << operators).filter(|&guess| satisfiable[guess as usize]).collect()
}
