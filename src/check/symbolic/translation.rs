//! Each property as questions about the system.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bdd::Projections;
use super::effort::{Effort, Halt};
use super::monitors;
use super::question::{Acceptance, Assumption, Goal, Pair, Question};
use super::split::{grouped, split};
use super::system::{Signal, System, Values};
use crate::check::checker::Position;
use crate::model::circuit::Bit;
use crate::model::{Claim, Condition, Fairness, Plan, Prefixes, Progress, Property, buchi};

/// A longer deadline that is missed on a cycle is shown by a lasso.
const MAX_UNROLLED: u64 = 1 << 18;

/// A proof from the rows alone is given up after this much work.
const MOST_WORK_ON_ROWS: u64 = 1 << 22;

/// The monitors of a plan's properties. They outlast every step.
#[derive(Debug)]
pub struct Translation {
    pub properties: Arc<[Property]>,
    fairness: Arc<[Assumption]>,
    watchers: Vec<Watcher>,
    /// Each fixed agent's action, with an input that stands for another that it might take.
    pub alternatives: Vec<(Signal, Signal)>,
}

#[derive(Debug, Default)]
struct Watcher {
    acceptances: Vec<Arc<Acceptance>>,
    prefix: Option<Signal>,
    deadline: Option<(Signal, [Bit; 2])>,
}

impl Translation {
    /// Adds the monitors to `system`.
    pub fn new(system: &mut System, plan: &Plan, properties: Arc<[Property]>) -> Self {
        let fairness =
            plan.fairness.iter().map(|it| monitors::assumption(system, &it.form)).collect();
        let watchers =
            properties.iter().map(|property| Watcher::new(system, property, &fairness)).collect();
        let has_veto = properties.iter().any(|property| matches!(property.claim, Claim::NoVeto));
        let fixed = plan.iter().filter(|(_, agent)| has_veto && agent.is_fixed);
        let alternatives =
            fixed.map(|(id, _)| (Signal(id.index()), system.add_twin(Signal(id.index()))));
        let alternatives = alternatives.collect();
        system.order();
        Self { properties, fairness, watchers, alternatives }
    }

    /// Has the runs of `system` start at `position`, or else at the plan's initial states.
    pub fn set_roots(&self, system: &mut System, position: Option<&Position>) {
        position.inspect(|position| system.start_in(&position.state));
        for (place, assumption) in self.fairness.iter().enumerate() {
            let is_pending = position.is_some_and(|position| position.pending[place]);
            if let Some(id) = assumption.monitor {
                system.roots[system.modules[id].registers[0].0] = Values::one(is_pending.into());
            }
        }
        for (place, watcher) in self.watchers.iter().enumerate() {
            let start = || Progress::start(&self.properties[place]);
            let progress = position.map_or_else(start, |position| position.progress[place].clone());
            for acceptance in &watcher.acceptances {
                let phases: Values = match watcher.deadline {
                    Some(_) => (0..=progress.waited.min(1)).collect(),
                    None => progress.phases.iter().map(|phase| u64::from(phase.0)).collect(),
                };
                // The guess follows only the runs that can come to its component.
                let goes_on = |&it: &u64| !acceptance.automaton.transitions[it as usize].is_empty();
                system.roots[system.modules[acceptance.guess].registers[0].0] =
                    phases.iter().filter(goes_on).collect();
            }
            if let Some(register) = watcher.prefix {
                let safe = system.net[register].count - 1;
                system.roots[register.0] =
                    Values::one(progress.prefix.map_or(safe, |it| it.0.into()));
            }
            if let Some((counter, _)) = watcher.deadline {
                system.roots[counter.0] = Values::one(progress.waited);
            }
        }
    }

    /// The questions that no step changes.
    pub fn lasting(&self, system: &mut System, property: usize) -> Vec<Question> {
        let (watcher, Property { claim, prefixes, .. }) =
            (&self.watchers[property], &self.properties[property]);
        let mut steps = match claim {
            Claim::Invariance { forbidden } => split(&mut system.net, forbidden),
            _ => Vec::from_iter(watcher.deadline.map(|(_, [_, is_missed])| is_missed)),
        };
        if let (Some(monitor), Some(register)) = (prefixes.monitor(), watcher.prefix) {
            let fatal: Vec<_> = monitor.fatal.iter().map(|it| system.net.condition(it)).collect();
            steps.push(by_value(system, register, &fatal));
        }
        let cycles = watcher.acceptances.iter().cloned().map(Question::Cycle);
        grouped(system, steps.into_iter().map(|bit| Goal { bit, is_step: true }))
            .into_iter()
            .chain(cycles)
            .collect()
    }

    /// The questions that depend on which situations have entries. `dead_ends` are sets of states.
    pub fn changing(
        &self,
        system: &mut System,
        (plan, property): (&Plan, usize),
        (dead_ends, projections): (&[Bit], &mut Projections),
        effort: &mut Effort,
    ) -> Result<Vec<Question>, Halt> {
        let (watcher, Property { claim, prefixes, .. }) =
            (&self.watchers[property], &self.properties[property]);
        // The states in which every joint action has `bit`.
        let mut always = |system: &mut System, bit: Bit| match dead_ends {
            [] => Ok(Bit::FALSE),
            _ => projections.for_all_inputs(system, bit, effort),
        };
        let at_dead_ends = |system: &mut System, bit| {
            let goal =
                |&dead_end| Goal { bit: system.net.circuit.and(dead_end, bit), is_step: false };
            dead_ends.iter().map(goal).filter(|goal| goal.bit != Bit::FALSE).collect::<Vec<_>>()
        };
        let fatal = match (claim, prefixes, watcher) {
            (Claim::NeverDeadlock, ..) | (_, Prefixes::TooComplex, _) => Bit::TRUE,
            (Claim::Invariance { forbidden }, ..) if !dead_ends.is_empty() => {
                let forbidden = system.net.as_written(forbidden);
                always(system, forbidden)?
            }
            (
                Claim::Deadline { trigger, response, .. },
                _,
                &Watcher { deadline: Some((counter, [was_missed, _])), .. },
            ) => {
                let (trigger, response) =
                    (system.net.condition(trigger), system.net.condition(response));
                let unanswered = system.net.circuit.and(trigger, !response);
                let (is_idle, starts, ends) = (
                    system.net.equals(counter, 0),
                    always(system, unanswered)?,
                    always(system, response)?,
                );
                let fails = system.net.circuit.choose(is_idle, starts, !ends);
                system.net.circuit.or(was_missed, fails)
            }
            (_, Prefixes::Monitored(monitor), &Watcher { prefix: Some(register), .. }) => {
                let fatal = monitor.fatal.iter().map(|fatal| {
                    let fatal = system.net.condition(fatal);
                    always(system, fatal)
                });
                let fatal = fatal.collect::<Result<Vec<_>, _>>()?;
                by_value(system, register, &fatal)
            }
            (Claim::Recovery { goal }, ..) => {
                let bit = system.net.condition(goal);
                let is_met = always(system, bit)?;
                let goals =
                    [Goal { bit, is_step: true }].into_iter().chain(at_dead_ends(system, is_met));
                return Ok(vec![Question::Trap(goals.collect())]);
            }
            (Claim::StaysFair, ..) => return stays_fair(system, plan, projections, effort),
            (Claim::NoVeto, ..) => return Ok(self.vetoes(system, plan)),
            _ => Bit::FALSE,
        };
        let goals = at_dead_ends(system, fatal);
        Ok(goals.into_iter().map(|goal| Question::Reach([goal].into())).collect())
    }

    /// For each learner whose entries depend on the world, the steps at which it has none for an
    /// alternative that the world has.
    fn vetoes(&self, system: &mut System, plan: &Plan) -> Vec<Question> {
        let other = |&(action, other): &(Signal, Signal)| (action, system.net.bits(other).to_vec());
        let others: FxHashMap<_, _> = self.alternatives.iter().map(other).collect();
        let (mut possible, mut vetoes) = (Vec::new(), Vec::new());
        for (id, agent) in plan.stateful() {
            let module = &system.modules[id.index()];
            let heeds_the_world = module.reads.iter().any(|signal| others.contains_key(signal));
            if agent.is_fixed || heeds_the_world && module.classes.iter().any(|it| !it.is_simple) {
                let enabled = system.net.substitute(module.enabled, &others);
                match agent.is_fixed {
                    true => possible.push(enabled),
                    false => vetoes.extend((enabled != module.enabled).then_some(!enabled)),
                }
            }
        }
        let possible = system.net.circuit.all(possible);
        let goal = |veto| Goal { bit: system.net.circuit.and(possible, veto), is_step: true };
        vetoes.into_iter().map(goal).map(|goal| Question::Reach([goal].into())).collect()
    }
}

impl Watcher {
    fn new(system: &mut System, property: &Property, fairness: &Arc<[Assumption]>) -> Self {
        let mut watcher = Self::default();
        if let Some(automaton) = &property.automaton {
            let acceptances = monitors::acceptances(system, automaton, fairness);
            watcher.acceptances = acceptances.into_iter().map(Arc::new).collect();
        }
        watcher.prefix =
            property.prefixes.monitor().map(|monitor| monitors::prefixes(system, monitor));
        if let Claim::Deadline { trigger, response, within } = &property.claim {
            if *within > MAX_UNROLLED
                && let Ok(automaton) = buchi::unanswered(Condition::TRUE, trigger, response)
            {
                let acceptances = monitors::acceptances(system, &automaton, &Arc::default());
                watcher.acceptances = acceptances.into_iter().map(Arc::new).collect();
            }
            let (trigger, response) =
                (system.net.condition(trigger), system.net.condition(response));
            watcher.deadline = Some(monitors::deadline(system, trigger, response, *within));
        }
        watcher
    }
}

/// Sets of states, which together are the dead ends. None is plainly empty.
pub fn dead_ends(
    system: &mut System,
    projections: &mut Projections,
    effort: &mut Effort,
) -> Result<Vec<Bit>, Halt> {
    let mut dead_ends = Vec::new();
    for group in system.blocking_groups() {
        let enabled = group.iter().map(|&id| system.modules[id].enabled).collect();
        let can_move = projections.exists_inputs(system, enabled, effort)?;
        dead_ends.extend((can_move != Bit::TRUE).then_some(!can_move));
    }
    Ok(dead_ends)
}

/// A run that can always get to each weak assumption's step can get to them all in turn, for ever.
fn stays_fair(
    system: &mut System,
    plan: &Plan,
    projections: &mut Projections,
    effort: &mut Effort,
) -> Result<Vec<Question>, Halt> {
    let pairs: Vec<_> = plan.fairness.iter().map(|it| monitors::pair(system, &it.form)).collect();
    if has_only_weak_fairness(plan) {
        let step = |it: &Pair| Question::Trap([Goal { bit: it.response, is_step: true }].into());
        return Ok(pairs.iter().map(step).collect());
    }
    let is_plain = can_always_comply(system, &pairs, projections, effort)?;
    Ok(Vec::from_iter((!is_plain).then(|| Question::UnfairTrap(pairs.into()))))
}

pub fn has_only_weak_fairness(plan: &Plan) -> bool {
    !plan.fairness.is_empty() && plan.fairness.iter().all(|it| matches!(it.form, Fairness::Weak(_)))
}

/// Whether every joint state has a step with no trigger that lacks its response. Any cycle of such
/// steps is fair. It is seen only where those who act in the pairs choose by themselves.
fn can_always_comply(
    system: &mut System,
    pairs: &[Pair],
    projections: &mut Projections,
    effort: &mut Effort,
) -> Result<bool, Halt> {
    let mut wanted: Vec<_> =
        pairs.iter().map(|it| system.net.circuit.or(!it.trigger, it.response)).collect();
    let actions =
        system.net.support(wanted.clone()).into_iter().filter(|&it| !system.net[it].is_register);
    let actors: Vec<_> = actions.map(|it| &system.modules[system.net[it].module]).collect();
    if !system.blockers.is_empty()
        || !actors.iter().all(|it| it.classes.iter().all(|it| it.is_simple))
    {
        return Ok(false);
    }
    wanted.extend(actors.iter().map(|it| it.enabled));
    for bit in &mut wanted {
        let registers =
            system.net.support([*bit]).into_iter().filter(|&it| system.net[it].is_register);
        let valid: Vec<_> = registers.map(|it| system.net[it].is_valid).collect();
        let is_valid = system.net.circuit.all(valid);
        *bit = system.net.circuit.or(!is_valid, *bit);
    }
    let can = effort
        .within(MOST_WORK_ON_ROWS, |effort| projections.exists_inputs(system, wanted, effort))?;
    Ok(can == Some(Bit::TRUE))
}

/// The one of `bits` whose place is the value of `register`. False if there is none.
fn by_value(system: &mut System, register: Signal, bits: &[Bit]) -> Bit {
    let net = &mut system.net;
    let case = |(value, &bit)| {
        let is_in = net.equals(register, value);
        net.circuit.and(is_in, bit)
    };
    let cases: Vec<_> = (0..).zip(bits).map(case).collect();
    net.circuit.any(cases)
}
