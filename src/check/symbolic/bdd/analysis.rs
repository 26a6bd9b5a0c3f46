//! One question on one cone. It finds the *bad* states, at which the answer is yes, and searches
//! back from them and forward from the roots until the sides meet or one is complete.

use std::sync::Arc;

use super::certificate::{Certificate, Invariant};
use super::cone::{Cone, Point};
use super::domains::Domains;
use super::hull::Hull;
use super::layers::{Direction, Layers};
use super::relation::{Grain, Relations};
use super::set::Set;
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::question::{Question, either, signals_of};
use crate::check::symbolic::system::{End, Signal, Sketch, System, sorted};
use crate::model::circuit::Bit;

/// A backward search leaves a weaker invariant, which more steps keep. So it has a head start, and
/// this many times the work of the forward one.
const BACKWARD_SHARE: u64 = 4;
const HEAD_START: usize = 6;

#[derive(Debug)]
pub struct Analysis {
    pub cone: Cone,
    grain: Grain,
    target: Target,
    /// For a trap, the states that are at a goal if the others help.
    may_meet_goal: Option<Set>,
    /// An invariant of the modules, outside which nothing is searched.
    known: Set,
    forward: Layers,
    /// From the bad states, once they are known.
    backward: Option<Layers>,
    /// States to stay out of as well: those outside an earlier invariant.
    avoided: Option<Set>,
    /// The work of the forward search, and all other work.
    work: [u64; 2],
    turns: usize,
}

#[derive(Debug)]
enum Target {
    Goals {
        steps: Set,
        bad: Set,
    },
    Cycle(Hull),
    /// With the states that are known to lead to a goal. The fair cycles come first, if they are it.
    Trap(Option<Hull>, Option<Layers>),
}

pub enum Finding {
    Proof(Certificate),
    /// A reachable state that leads to a bad one.
    Meeting(Point),
}

impl Analysis {
    pub fn new(
        system: &mut System,
        relations: &mut Relations,
        (question, domains): (&Question, &Domains),
        (modules, grain): (&[usize], &Grain),
        known: Option<&Invariant>,
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        let (pairs, modules) = match question {
            Question::Cycle(acceptance) => acceptance.pairs_for(system, modules),
            Question::UnfairTrap(pairs) => (pairs.to_vec(), modules.to_vec()),
            Question::Reach(_) | Question::Trap(_) => (Vec::new(), modules.to_vec()),
        };
        let signals = [question.signals(system), signals_of(system, &pairs)].concat();
        let cone = Cone::new(system, relations, (modules, grain), &signals, effort)?;
        let (space, everything) = (&cone.space, &cone.everything);
        let known =
            known.map_or_else(|| everything.clone(), |it| space.import(&it.states, &it.space));
        let mut may_meet_goal = None;
        let target = match question {
            Question::Reach(goals) | Question::Trap(goals) => {
                let bits = either(system, goals);
                let [steps, states] =
                    bits.map(|bit| relations.condition(system, bit, space, effort));
                let (steps, states) = (steps?, states?);
                let steps = steps.and(&known, effort)?;
                let met = match known.is_full() {
                    true => cone.before(everything, &steps, effort)?,
                    false => cone.enabling(system, &steps, effort)?,
                };
                let met = met.or(&states, effort)?;
                match question {
                    Question::Reach(_) => Target::Goals { steps, bad: met },
                    _ => {
                        // The last step, too, must be there whatever the others do.
                        let choices =
                            cone.choices(everything, &steps, effort)?.or(&states, effort)?;
                        let sure = cone.for_all(&choices, effort)?;
                        may_meet_goal = Some(met);
                        Target::Trap(
                            None,
                            Some(Layers::new(sure, Direction::Forced, everything, everything)),
                        )
                    }
                }
            }
            Question::Cycle(_) => {
                let steps = space.within(system, domains.among(&space.signals), effort)?;
                Target::Cycle(Hull::new(system, &cone, steps, &pairs, effort)?)
            }
            Question::UnfairTrap(_) => Target::Trap(
                Some(Hull::new(system, &cone, everything.clone(), &pairs, effort)?),
                None,
            ),
        };
        let forward = Layers::new(cone.roots.clone(), Direction::Forward, everything, everything);
        Ok(Self {
            known,
            cone,
            grain: grain.clone(),
            target,
            may_meet_goal,
            forward,
            backward: None,
            avoided: None,
            work: [0; 2],
            turns: 0,
        })
    }

    /// Looks first for an invariant within that of `earlier`, which is on the same modules.
    pub fn start_from(&mut self, earlier: &Certificate) {
        self.avoided = Some(self.cone.space.import(&earlier.invariant, &earlier.space).not());
    }

    /// After a halt it can go on.
    pub fn run(&mut self, effort: &mut Effort) -> Result<Finding, Halt> {
        loop {
            if let Some(backward) = &self.backward {
                if let Some(state) = backward.all().and(self.forward.all(), effort)?.first() {
                    if self.avoided.take().is_none() {
                        return Ok(Finding::Meeting(state));
                    }
                    self.backward = None;
                } else if self.forward.is_complete() {
                    return Ok(Finding::Proof(self.certificate(self.forward.all(), effort)?));
                } else if backward.is_complete() {
                    return Ok(Finding::Proof(self.certificate(&backward.all().not(), effort)?));
                }
            }
            let is_due = self.turns >= HEAD_START && self.work[0] * BACKWARD_SHARE < self.work[1];
            let (is_forward, before) = (is_due && !self.forward.is_complete(), effort.spent());
            let result = match is_forward {
                true => self.forward.grow(&self.cone, effort),
                false => self.go_back(effort),
            };
            self.work[usize::from(!is_forward)] += effort.spent() - before;
            self.turns += 1;
            result?;
        }
    }

    fn go_back(&mut self, effort: &mut Effort) -> Result<(), Halt> {
        let (cone, everything) = (&self.cone, &self.cone.everything);
        if let Some(backward) = &mut self.backward {
            return backward.grow(cone, effort);
        }
        let reachable = if self.forward.is_complete() { self.forward.all() } else { &self.known };
        let mut bad = match &mut self.target {
            Target::Cycle(hull) | Target::Trap(Some(hull), _) if !hull.is_complete() => {
                hull.restrict(reachable, effort)?;
                return hull.shrink(cone, effort);
            }
            Target::Goals { bad, .. } => bad.clone(),
            Target::Cycle(hull) => hull.states.clone(),
            Target::Trap(_, Some(good)) if good.is_complete() => good.all().not(),
            Target::Trap(_, Some(good)) => {
                good.bounds = reachable.clone();
                return good.grow(cone, effort);
            }
            Target::Trap(hull, good) => {
                let layers = |hull: &Hull| {
                    Layers::new(hull.states.clone(), Direction::Backward, everything, everything)
                };
                *good = hull.as_ref().map(layers);
                return Ok(());
            }
        };
        if let Some(avoided) = &self.avoided {
            bad = bad.or(avoided, effort)?;
        }
        let bad = bad.and(&self.known, effort)?;
        self.backward = Some(Layers::new(bad, Direction::Backward, &self.known, everything));
        Ok(())
    }

    fn certificate(&self, invariant: &Set, effort: &mut Effort) -> Result<Certificate, Halt> {
        let invariant = invariant.and(&self.known, effort)?;
        let (walls, layers) = match &self.target {
            Target::Cycle(hull) => (hull.walls.clone(), Vec::new()),
            Target::Trap(None, Some(good)) => (Vec::new(), good.sets.clone()),
            _ => (Vec::new(), Vec::new()),
        };
        let (modules, space) = (self.cone.modules.clone(), Arc::clone(&self.cone.space));
        Ok(Certificate { modules, grain: self.grain.clone(), space, invariant, walls, layers })
    }

    /// The run through the state where the searches have met.
    pub fn sketch(
        &self,
        system: &System,
        meeting: &Point,
        effort: &mut Effort,
    ) -> Result<Sketch, Halt> {
        let (cone, backward) = (&self.cone, self.backward.as_ref().expect("the searches have met"));
        let mut steps = self.forward.path(cone, meeting, effort)?;
        steps.extend(backward.path(cone, meeting, effort)?);
        let last = steps.last().map_or_else(|| meeting.clone(), Cone::target);
        let end = match &self.target {
            Target::Goals { steps: wanted, .. } => {
                let step =
                    cone.step(&cone.everything, &cone.only(&last).and(wanted, effort)?, effort)?;
                let end = if step.is_some() { End::Step } else { End::State };
                steps.extend(step);
                end
            }
            Target::Cycle(hull) => {
                let [prefix, cycle] = hull.lasso(cone, &last, effort)?;
                let end = End::Loop(steps.len() + prefix.len());
                steps.extend(prefix.into_iter().chain(cycle));
                end
            }
            Target::Trap(..) => End::State,
        };
        let decode =
            |point, wanted| cone.space.decode(point, |it| system.net[it].is_register == wanted);
        let start = decode(steps.first().unwrap_or(meeting), true);
        Ok(Sketch { start, steps: steps.iter().map(|step| decode(step, false)).collect(), end })
    }

    /// The free signals that decide whether a step leads to a bad state.
    pub fn suspects(&self, effort: &mut Effort) -> Result<Vec<Signal>, Halt> {
        let Some(backward) = &self.backward else { return Ok(Vec::new()) };
        let choices = self.cone.choices(&backward.sets[0], &self.cone.everything, effort)?;
        Ok(sorted(self.cone.free_signals(&choices)))
    }

    /// For a question about a trap, the states that lead to no goal even with the others' help.
    pub fn hopeless(&self, system: &mut System, effort: &mut Effort) -> Result<Option<Bit>, Halt> {
        let (Target::Trap(None, Some(good)), Some(met), cone) =
            (&self.target, &self.may_meet_goal, &self.cone)
        else {
            return Ok(None);
        };
        let hopeful = Layers::new(
            good.all().or(met, effort)?,
            Direction::Backward,
            &cone.everything,
            &cone.everything,
        );
        let hopeless = hopeful.complete(cone, effort)?.all().not();
        Ok((!hopeless.is_empty()).then(|| cone.space.bit(&mut system.net, &hopeless)))
    }
}
