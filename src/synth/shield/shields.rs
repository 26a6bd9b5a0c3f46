//! The shields of one session, which catch up with its steps when they are asked.

use std::ptr;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::arena::{MAX_DIAGRAM_WORK, Shield};
use super::error::ShieldError;
use super::game::NodeId;
use super::objective::Enforcement;
use super::outcomes::by_choice;
use crate::budget::Meter;
use crate::check::engine::{Engine, History, RunError, Verdict};
use crate::lang::lower::Lowered;
use crate::model::{AgentId, Condition, JointState, Plan, Progress, TooLarge};
use crate::session::{KeptStep, Session};

/// How many sets of players keep their shield.
const MOST_KEPT: usize = 8;

/// A clone shares the shields until one must change. It may be given any session at any time.
#[derive(Clone, Debug, Default)]
pub struct Shields {
    /// The one that was changed last is last.
    kept: Vec<Kept>,
}

/// A shield, and the plan that it is for: a document's, after some steps.
#[derive(Clone, Debug)]
struct Kept {
    shield: Arc<Shield>,
    document: Arc<Lowered>,
    steps: History<KeptStep>,
}

impl Shields {
    /// The safe choices of `players` for a run that begins at `start`, or else for the live run.
    pub fn safe(
        &mut self,
        session: &Session,
        players: &[AgentId],
        start: Option<&JointState>,
    ) -> Result<Condition, ShieldError> {
        let (engine, plan) = (session.engine(), session.plan());
        let fresh = || engine.properties().iter().map(Progress::start).collect();
        let (state, progress): (_, Vec<_>) = match (start, engine.live_position()) {
            (Some(state), _) => (state, fresh()),
            (None, Some(live)) => (&live.state, live.progress.clone()),
            (None, None) => return Err(RunError::NoRun.into()),
        };
        if progress.iter().zip(engine.properties()).any(|(own, it)| own.is_hopeless(it)) {
            return Ok(Condition::FALSE);
        }
        let is_proved = match start {
            Some(state) => plan.is_initial(state) && all_hold(engine, Engine::verdict),
            None => all_hold(engine, Engine::live_verdict),
        };
        if is_proved {
            return Ok(enabled_choices(plan, players, state)?);
        }
        let position = |it: &Shield| it.objective.position(state, engine.properties(), &progress);
        let proves_it = || {
            let mut fork = engine.clone();
            fork.start(state.clone()).map(|()| all_hold(&fork, Engine::live_verdict))
        };
        match self.at(session, players, |shield| shield.find(&position(shield)), position) {
            Err(ShieldError::TooLarge) if start.is_some() && proves_it()? => {
                Ok(enabled_choices(plan, players, state)?)
            }
            solved => Ok(solved.and_then(|(shield, node)| Ok(shield.safe(node)?))?),
        }
    }

    /// The shield of `players`, if it has caught up.
    pub(super) fn current(&self, session: &Session, players: &[AgentId]) -> Option<&Shield> {
        let is_current = |kept: &&Kept| kept.shield.players == players && kept.is_for(session);
        self.kept.iter().find(is_current).map(|kept| &*kept.shield)
    }

    /// The shield of `players` for the session's plan as it is now, and the node of a position in
    /// it. `find` looks that position up, and `position` makes it.
    #[inline]
    pub(super) fn at(
        &mut self,
        session: &Session,
        players: &[AgentId],
        find: impl Fn(&Shield) -> Option<NodeId>,
        position: impl Fn(&Shield) -> JointState,
    ) -> Result<(&Shield, NodeId), ShieldError> {
        let place = self.kept.iter().position(|kept| kept.shield.players == players);
        if let Some(place) = place.filter(|&place| self.kept[place].is_for(session))
            && let Some(node) = find(&self.kept[place].shield)
        {
            return Ok((&self.kept[place].shield, node));
        }
        let (engine, plan) = (session.engine(), session.plan());
        engine.budget().check()?;
        let meter = &mut Meter::new(engine.budget());
        let extended = |mut shield: Arc<Shield>, meter: &mut Meter| {
            if find(&shield).is_none() {
                let root = position(&shield);
                Arc::make_mut(&mut shield).extend(plan, [root], meter)?;
            }
            Ok(shield)
        };
        let old = place.and_then(|place| self.kept.remove(place).mended(session, meter));
        let shield = match old.map(|old| extended(old?, meter)) {
            // What is too large may be positions that no run from here meets.
            None | Some(Err(ShieldError::TooLarge)) => {
                let empty = Shield::new(plan, engine.properties(), players, engine.budget())?;
                extended(Arc::new(empty), meter)
            }
            Some(mended) => mended,
        }?;
        let node = find(&shield).expect("it has been extended to there");
        self.kept.drain(..self.kept.len().saturating_sub(MOST_KEPT - 1));
        let (document, steps) = (Arc::clone(session.lowered()), session.kept_steps().clone());
        Ok((&self.kept.push_mut(Kept { shield, document, steps }).shield, node))
    }
}

impl Kept {
    #[inline]
    fn is_for(&self, session: &Session) -> bool {
        Arc::ptr_eq(&self.document, session.lowered())
            && self.steps.iter().next().map(ptr::from_ref)
                == session.kept().next().map(ptr::from_ref)
    }

    /// `None` if it is better built again.
    fn mended(
        mut self,
        session: &Session,
        meter: &mut Meter,
    ) -> Option<Result<Arc<Shield>, ShieldError>> {
        if self.is_for(session) {
            return Some(Ok(self.shield));
        }
        let is_fit =
            Arc::ptr_eq(&self.document, session.lowered()) && self.shield.fits(session.plan());
        if !is_fit || self.shield.is_worn() {
            return None;
        }
        let steps = unshared(&self.steps, session.kept_steps());
        steps.iter().all(|kept| kept.is_in_terms_of(session)).then_some(())?;
        let edits = steps.iter().flat_map(|kept| &kept.step.edits);
        let mended = Arc::make_mut(&mut self.shield).mend(session.plan(), edits, meter);
        Some(mended.map(|()| self.shield))
    }
}

/// The steps that only one of two histories has, in time that follows their number.
fn unshared<'a>(first: &'a History<KeptStep>, second: &'a History<KeptStep>) -> Vec<&'a KeptStep> {
    let (mut walks, mut seen) = ([first.iter(), second.iter()], FxHashSet::default());
    let mut walked: [Vec<&KeptStep>; 2] = Default::default();
    let mut shared = None;
    while shared.is_none() {
        let steps = walks.each_mut().map(Iterator::next);
        if steps.iter().all(Option::is_none) {
            break;
        }
        for (step, walked) in steps.into_iter().zip(&mut walked) {
            walked.extend(step);
            shared = shared.or(step.map(ptr::from_ref).filter(|&step| !seen.insert(step)));
        }
    }
    let own =
        |walked: Vec<_>| walked.into_iter().take_while(|&it| Some(ptr::from_ref(it)) != shared);
    walked.into_iter().flat_map(own).collect()
}

/// Whether no run can break what a shield enforces, so that it has nothing to block.
fn all_hold(engine: &Engine, verdict: fn(&Engine, usize) -> Verdict) -> bool {
    engine.properties().iter().enumerate().all(|(index, property)| {
        Enforcement::of(property) == Enforcement::None || verdict(engine, index) == Verdict::Holds
    })
}

/// The choices that some enabled joint action has.
fn enabled_choices(
    plan: &Plan,
    players: &[AgentId],
    state: &JointState,
) -> Result<Condition, TooLarge> {
    let enabled = plan.enabled(state)?;
    if enabled.variables().all(|variable| players.binary_search(&variable.actor()).is_ok()) {
        return Ok(enabled);
    }
    let classes = by_choice(&*enabled.to_diagram()?, plan, players, &mut { MAX_DIAGRAM_WORK })?;
    Condition::any(classes.into_iter().map(|(_, choices)| choices).collect())
}
