//! Whether some edits make a repair: the engine's verdict, and the rules against cheating.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::error::{Fault, MAX_STATES, RepairError};
use super::measure::{Loss, SAMPLED_STATES, repertoire};
use crate::budget::Stop;
use crate::check::engine::{Engine, Outcome, StepError, Verdict};
use crate::model::learn::apply;
use crate::model::{
    Claim, Class, Condition, Edit, Plan, Property, Step, TooLarge, Trace, TraceStep, Variable,
};
use crate::synth::behaviour::{Behaviour, FEW_AGENTS, changed_entries, difference, in_one_row};

/// A sample that has entered fewer states than this says nothing of a repair.
const FEWEST_SAMPLED: usize = 4;

/// An edit of a fleet that takes more work than this to judge is passed over: about a second's worth.
const MOST_WORK_OF_A_TRIAL: usize = 1 << 24;

/// The states near a fleet's start are dear to list, and say little, since most agents are idle there.
pub fn is_fleet(plan: &Plan) -> bool {
    plan.stateful().count() > FEW_AGENTS
}

/// An edit, and what it was made to prevent.
#[derive(Clone, Debug)]
pub struct Patch {
    pub edit: Edit,
    pub prevents: Arc<Fault>,
}

pub enum Trial {
    Passed(Plan),
    /// `broken` counts the properties that are known to fail.
    Failed {
        fault: Arc<Fault>,
        broken: usize,
    },
    /// The edits do not apply, undo the given step, or are too hard to judge.
    Void,
}

pub struct Judge<'a> {
    pub engine: &'a Engine,
    /// The plan to be repaired: the engine's, after the given step.
    pub baseline: Plan,
    /// As much of the baseline as repairs are compared on. Empty if a few states have all the room.
    pub sample: Behaviour,
    /// How many joint states the baseline has, or some large number.
    pub states: usize,
    /// The properties that a repair must have.
    pub wanted: Vec<usize>,
    given: Step,
    /// What the given step does, which a repair may not undo.
    intent: Step,
    dead_ends: DeadEnds,
}

/// How new dead ends are told.
enum DeadEnds {
    /// The baseline has none, and this guards `never deadlock` on it.
    None(Box<Engine>),
    /// The whole baseline, and for each state whether all its runs end.
    Some(Behaviour, Vec<bool>),
}

impl<'a> Judge<'a> {
    /// Wants every property of the engine's plan.
    pub fn of_repairs(engine: &'a Engine) -> Result<Self, RepairError> {
        Self::new(engine, Step::default(), (0..engine.properties().len()).collect())
    }

    pub fn new(engine: &'a Engine, given: Step, wanted: Vec<usize>) -> Result<Self, RepairError> {
        if let Some(stop) = engine.stopped() {
            return Err(stop.into());
        }
        let mut baseline = engine.plan().clone();
        apply(&mut baseline, &given).map_err(|_| RepairError::Inapplicable)?;
        let budget = engine.budget();
        let watch = dead_end_watch(engine, baseline.clone())?;
        let states = watch.count_states()?.unwrap_or(MAX_STATES + 1);
        let dead_ends = if watch.verdict(0) == Verdict::Holds {
            DeadEnds::None(Box::new(watch))
        } else {
            let whole = whole(&baseline, engine)?;
            let doomed = whole.doomed();
            DeadEnds::Some(whole, doomed)
        };
        let sample = match is_fleet(&baseline) {
            true => Behaviour::default(),
            false => Behaviour::explore(&baseline, SAMPLED_STATES, budget)?,
        };
        let is_telling = sample.is_whole() || sample.successors.len() >= FEWEST_SAMPLED;
        Ok(Self {
            sample: if is_telling { sample } else { Behaviour::default() },
            intent: difference(engine.plan(), &baseline)?,
            wanted,
            engine,
            baseline,
            states,
            given,
            dead_ends,
        })
    }

    pub fn claim(&self, property: usize) -> &'a Claim {
        &self.engine.properties()[property].claim
    }

    /// Whether the property may fail for want of behaviour, and not through a repair's own edits.
    pub fn lacks_behaviour(&self, property: usize) -> bool {
        use Class::{Deadlock, Fairness, Possibly, Recovery, Veto};
        matches!(self.claim(property).class(), Deadlock | Possibly | Recovery | Fairness | Veto)
            && (self.engine.verdict(property) != Verdict::Holds || !self.given.edits.is_empty())
    }

    /// The baseline after `patches`, if they apply.
    pub fn patched(&self, patches: &[Patch]) -> Option<Plan> {
        let mut plan = self.baseline.clone();
        apply(&mut plan, &step_of(patches)).ok().map(|_| plan)
    }

    pub fn try_patches(&self, patches: &[Patch]) -> Result<Trial, RepairError> {
        self.try_step(&step_of(patches))
    }

    /// Judges the given step and `repair` as one block.
    pub fn try_step(&self, repair: &Step) -> Result<Trial, RepairError> {
        self.engine.budget().check()?;
        let mut fork = self.engine.clone();
        let block = Step { edits: [&self.given.edits[..], &repair.edits].concat() };
        if is_fleet(&self.baseline) {
            let mut budget = fork.budget().clone();
            budget.max_work = Some(MOST_WORK_OF_A_TRIAL);
            fork.set_budget(budget);
        }
        let outcome = match fork.learn(&block) {
            Err(StepError::Stopped(Stop::Interrupted)) if !fork.budget().is_cancelled() => {
                return Ok(Trial::Void);
            }
            judged => judged?.outcome,
        };
        let is_broken = |&&index: &&usize| fork.verdict(index) != Verdict::Holds;
        let broken: Vec<usize> = self.wanted.iter().filter(is_broken).copied().collect();
        if matches!(outcome, Outcome::Inapplicable(_)) || self.undoes_given(repair)? {
            return Ok(Trial::Void);
        }
        let failed = |property, trace, broken| {
            Ok(Trial::Failed { fault: Arc::new(Fault { property, trace }), broken })
        };
        if let Outcome::Refused { property, counterexample, .. } = outcome {
            return failed(Some(property), counterexample, broken.len() + 1);
        }
        // A counterexample says where to look, so `possibly`, which has none, is left for last.
        let has_no_trace = |&&index: &&usize| matches!(self.claim(index), Claim::Possibly(_));
        if let Some(&property) = broken.iter().min_by_key(has_no_trace) {
            return failed(Some(property), fork.counterexample(property).cloned(), broken.len());
        }
        match &self.dead_ends {
            DeadEnds::None(watch) => {
                if let Outcome::Refused { counterexample, .. } =
                    watch.clone().learn(repair)?.outcome
                {
                    return failed(None, counterexample, 1);
                }
            }
            DeadEnds::Some(before, was_doomed) => {
                let after = whole(fork.plan(), self.engine)?;
                if let Some(trace) = new_dead_end(fork.plan(), before, was_doomed, &after)? {
                    return failed(None, Some(trace), 1);
                }
            }
        }
        Ok(Trial::Passed(fork.plan().clone()))
    }

    /// What `plan` has lost of the baseline.
    pub fn loss(&self, plan: &Plan) -> Result<Loss, RepairError> {
        self.loss_in(plan, &self.explore(plan)?)
    }

    /// As [`loss`](Self::loss), for a plan that has been explored.
    pub fn loss_in(&self, plan: &Plan, behaviour: &Behaviour) -> Result<Loss, RepairError> {
        Ok(match self.sample.successors.is_empty() {
            true => Loss::of_entries(plan, &difference(&self.baseline, plan)?),
            false => Loss::between(plan, &self.sample, behaviour)?,
        })
    }

    /// The agents' states and actions that occur before `patches` and not after. On a large plan
    /// that is not known, and there are none.
    pub fn cut_off(&self, patches: &[Patch]) -> Result<BTreeSet<(Variable, usize)>, RepairError> {
        let Some(plan) = self.patched(patches) else { return Ok(BTreeSet::new()) };
        let after = self.explore(&plan)?;
        if !after.is_whole() {
            return Ok(BTreeSet::new());
        }
        Ok(&repertoire(&plan, &self.sample) - &repertoire(&plan, &after))
    }

    /// Looks further than the sample does, since an edit may push its states further away.
    pub fn explore(&self, plan: &Plan) -> Result<Behaviour, RepairError> {
        if self.sample.successors.is_empty() {
            return Ok(Behaviour::default());
        }
        Ok(Behaviour::explore(plan, 2 * SAMPLED_STATES, self.engine.budget())?)
    }

    fn undoes_given(&self, repair: &Step) -> Result<bool, RepairError> {
        let mut plan = self.baseline.clone();
        if self.intent.edits.is_empty() || apply(&mut plan, repair).is_err() {
            return Ok(false);
        }
        for later in difference(&self.baseline, &plan)?.edits {
            for earlier in self.intent.edits.iter().filter(|earlier| in_one_row(earlier, &later)) {
                if let Some((first, second)) = changed_entries(earlier).zip(changed_entries(&later))
                    && !first.and(second)?.is_false()
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// An engine like `engine` for `plan`, whose one property is `never deadlock`.
pub fn dead_end_watch(engine: &Engine, plan: Plan) -> Result<Engine, Stop> {
    let property = Property::new("", Claim::NeverDeadlock);
    let watch = Engine::verify(plan, vec![property], engine.strategy(), engine.budget().clone());
    watch.stopped().map_or(Ok(watch), Err)
}

/// A run of `after` to a dead end that is new, or by way of a state or step that only now leads
/// to nothing but dead ends.
fn new_dead_end(
    plan: &Plan,
    before: &Behaviour,
    was_doomed: &[bool],
    after: &Behaviour,
) -> Result<Option<Trace>, TooLarge> {
    let is_doomed = after.doomed();
    for (index, (state, successors)) in after.iter().enumerate() {
        let earlier = before.states.get_index_of(state);
        let excused = earlier.map_or(Condition::FALSE, |earlier| {
            before.successors[earlier].leading_to(|target| was_doomed[target])
        });
        let fatal = successors.leading_to(|target| is_doomed[target]).without(&excused)?;
        let is_new = match earlier {
            Some(earlier) if was_doomed[earlier] => {
                successors.edges.is_empty() && !before.successors[earlier].edges.is_empty()
            }
            _ => is_doomed[index] || !fatal.is_false(),
        };
        if is_new {
            let first =
                successors.targets_on(&fatal)?.into_iter().chain(successors.targets()).next();
            let mut path = after.path_to(index);
            path.extend(std::iter::successors(first, |&state| {
                after.successors[state].targets().next()
            }));
            let moment = |(place, &state): (usize, &usize)| {
                let onward =
                    after.successors[state].leading_to(|next| Some(&next) == path.get(place + 1));
                let action = onward.some_action(plan.agents.len())?;
                Ok(TraceStep { state: after.states[state].clone(), action })
            };
            return Ok(Some(Trace {
                prefix: path.iter().enumerate().map(moment).collect::<Result<_, _>>()?,
                cycle: Vec::new(),
            }));
        }
    }
    Ok(None)
}

pub fn step_of(patches: &[Patch]) -> Step {
    Step { edits: patches.iter().map(|patch| patch.edit.clone()).collect() }
}

fn whole(plan: &Plan, engine: &Engine) -> Result<Behaviour, RepairError> {
    let behaviour = Behaviour::explore(plan, MAX_STATES, engine.budget())?;
    if behaviour.is_whole() { Ok(behaviour) } else { Err(RepairError::TooManyStates) }
}
