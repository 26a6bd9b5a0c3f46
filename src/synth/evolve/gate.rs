//! Plans that have every property, and the one way to change them.

use crate::budget::Stop;
use crate::check::engine::{Engine, Judgement, Method, Outcome, StepError, Verdict};
use crate::model::{Plan, Step, TooLarge};
use crate::session::Session;
use crate::synth::behaviour::{AgentRow, Unexplored};
use crate::synth::repair::dead_end_watch;

/// What became of the steps that were put to the gate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// For each method, from the cheapest, the admitted steps that needed no dearer one.
    pub admitted: [usize; 4],
    pub refused: usize,
}

impl Tally {
    pub const METHODS: [Method; 4] =
        [Method::APriori, Method::Local, Method::Incremental, Method::Total];
}

/// A clone shares nearly everything with its original.
#[derive(Clone, Debug)]
pub struct SafePlan {
    pub session: Session,
    /// Guards against dead ends, where there are none and the mutations alone do not keep it so.
    watch: Option<Engine>,
}

impl SafePlan {
    /// Every property of `session` must hold.
    pub fn new(session: Session) -> Result<Self, Unexplored> {
        let watch = match is_complete(session.plan())? {
            true => None,
            false => Some(dead_end_watch(session.engine(), session.plan().clone())?),
        };
        Ok(Self { watch: watch.filter(|watch| watch.verdict(0) == Verdict::Holds), session })
    }

    pub fn plan(&self) -> &Plan {
        self.session.plan()
    }

    /// Takes `step` if it is admitted, and says whether it was.
    pub fn learn(&mut self, step: &Step, tally: &mut Tally) -> Result<bool, Stop> {
        if step.edits.is_empty() {
            return Ok(false);
        }
        let mut watch = self.watch.clone();
        if let Some(watch) = &mut watch
            && admitted(watch.learn(step), tally)?.is_none()
        {
            return Ok(false);
        }
        let Some(dearest) = admitted(self.session.learn(step), tally)? else { return Ok(false) };
        tally.admitted[dearest as usize] += 1;
        self.watch = watch;
        Ok(true)
    }
}

/// The dearest method that an admitted step needed. Counts a refusal.
fn admitted(
    judged: Result<Judgement, StepError>,
    tally: &mut Tally,
) -> Result<Option<Method>, Stop> {
    match judged {
        Ok(Judgement { outcome: Outcome::Admitted, methods, .. }) => {
            Ok(Some(methods.into_iter().flatten().max().unwrap_or(Method::APriori)))
        }
        Ok(Judgement { outcome, .. }) => {
            tally.refused += usize::from(matches!(outcome, Outcome::Refused { .. }));
            Ok(None)
        }
        Err(StepError::Stopped(stop)) => Err(stop),
        Err(StepError::TooLarge | StepError::Forbidden(_)) => Ok(None),
    }
}

/// Whether each agent always has an action that goes with anything that the others do.
fn is_complete(plan: &Plan) -> Result<bool, TooLarge> {
    for (id, agent) in plan.stateful() {
        for agent_row in agent.states.ids().map(|state| AgentRow::own(id, state)) {
            if !agent_row.answered(plan)?.is_true() || agent_row.reacts(plan)? {
                return Ok(false);
            }
        }
    }
    Ok(plan.overlay.is_empty())
}
