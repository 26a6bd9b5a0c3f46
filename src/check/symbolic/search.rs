//! The search for the answer to one question. The methods take turns that double in length, so the
//! one that suits the question decides how long it takes.

use std::sync::Arc;

use super::bdd::{Certificate, Domains, Refined, Refinement};
use super::context::Context;
use super::cycles::Cycles;
use super::effort::{Effort, Halt};
use super::induction::{Induced, Induction};
use super::proof::Proof;
use super::question::{Goal, Question};
use super::simulation::Simulation;
use super::strengthening::{Strengthened, Strengthening};
use super::system::{Sketch, System};
use crate::budget::Stop;

/// The length of a first turn: some milliseconds.
pub const TURN: u64 = 300_000;

/// Once a cone has this many modules, the one that answers the question exactly is tried as well.
const WIDE: usize = 8;

/// The rounds before the methods that look for lemmas join in. Most questions need no more.
const PLAIN_ROUNDS: u32 = 2;

/// The rounds that the other methods get after one has run out of memory.
const LAST_ROUNDS: u32 = 2;

pub enum Answer {
    Proof(Proof),
    Run(Sketch),
}

impl From<Induced> for Answer {
    fn from(induced: Induced) -> Self {
        match induced {
            Induced::Proof(proof) => Self::Proof(Proof::Induction(Arc::new(proof))),
            Induced::Run(sketch) => Self::Run(sketch),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Localisation,
    Simulation,
    Induction,
    Strengthening,
    Progress,
    Closure,
}

impl Method {
    /// The one that finds such proofs, as far as they show it.
    pub fn of(proof: &Proof) -> Self {
        match proof {
            Proof::Induction(_) if proof.has_lemmas() => Self::Strengthening,
            Proof::Induction(_) => Self::Induction,
            Proof::NoCycle(_) if proof.has_lemmas() => Self::Progress,
            Proof::Sets(_) | Proof::NoCycle(_) => Self::Localisation,
        }
    }
}

/// What is left of a proof that a step has broken.
#[derive(Clone, Debug)]
pub struct Broken {
    pub proof: Proof,
    /// The version of the system for which the proof is valid but for its narrowing, or its invariants.
    pub keeps_rest: Option<u64>,
}

pub struct Search {
    pub question: Question,
    pub rounds: u32,
    /// Goals that random runs look for in place of the question's own, which are among them.
    pub watched: Option<Arc<[Goal]>>,
    /// Those that have not run out of memory, in the order of their turns.
    methods: Vec<Method>,
    last_round: u32,
    broken: Option<Broken>,
    cycles: Option<Cycles>,
    local: Refinement,
    closure: Option<Refinement>,
    induction: Option<Induction>,
    strengthening: Option<Strengthening>,
    simulation: Option<Simulation>,
    /// States to which any run is an answer to a question about a trap.
    trap: Option<Goal>,
}

impl Search {
    /// `first` has the first turn, unless there is a `broken` proof to mend.
    pub fn new(system: &System, question: Question, broken: Option<Broken>, first: Method) -> Self {
        let proof = broken.as_ref().map(|broken| &broken.proof);
        let (earlier, cycle_proof) = match proof {
            Some(Proof::Sets(certificate)) => (Some(Arc::clone(certificate)), None),
            Some(Proof::NoCycle(it)) => (it.rest.clone().map(|(_, rest)| rest), Some(&**it)),
            Some(Proof::Induction(_)) | None => (None, None),
        };
        let first = proof.map_or(first, Method::of);
        let keeps_rest = broken.as_ref().is_some_and(|it| it.keeps_rest == Some(system.version));
        let cycles = match &question {
            Question::Cycle(it) => {
                Some(Cycles::new(system, Arc::clone(it), cycle_proof, keeps_rest))
            }
            _ => None,
        };
        let known = earlier.iter().flat_map(|certificate| certificate.modules.iter().copied());
        let modules = system.with_environments(known.chain(question.modules(system)));
        let mut methods = vec![
            Method::Localisation,
            Method::Simulation,
            Method::Induction,
            Method::Strengthening,
            Method::Progress,
            Method::Closure,
        ];
        #[cfg(test)]
        let first = super::testing::handicap().map_or(first, |(place, _)| methods[place]);
        methods.sort_by_key(|&method| method != first);
        Self {
            question,
            rounds: 0,
            watched: None,
            methods,
            last_round: u32::MAX,
            broken,
            cycles,
            local: match earlier {
                Some(earlier) => Refinement::mending(system, modules, earlier),
                None => Refinement::new(modules),
            },
            closure: None,
            induction: None,
            strengthening: None,
            simulation: None,
            trap: None,
        }
    }

    /// Gives each method a turn.
    pub fn round(
        &mut self,
        context: &mut Context,
        effort: &mut Effort,
    ) -> Result<Option<Answer>, Halt> {
        if self.rounds > self.last_round {
            return Err(Stop::Memory.into());
        }
        let turn = TURN << self.rounds.min(32);
        #[cfg(test)]
        let turn =
            super::testing::handicap().map_or(turn, |(_, first)| first << self.rounds.min(32));
        for (place, method) in self.methods.clone().into_iter().enumerate() {
            let share = match method {
                // These are sure to end, or mostly made of parts that are.
                Method::Strengthening | Method::Progress => 3 * turn,
                _ if place == 0 => turn,
                // A step that breaks a proof has most often broken the property.
                Method::Simulation
                    if self.broken.is_some() && (self.rounds == 0 || self.cycles.is_some()) =>
                {
                    2 * turn
                }
                Method::Simulation if self.broken.is_some() => turn / 2,
                Method::Simulation | Method::Induction => turn / 6,
                _ => turn,
            };
            match effort.within(share, |effort| self.turn(method, share, context, effort)) {
                Ok(Some(Some(answer))) => return Ok(Some(answer)),
                Ok(_) => {}
                Err(Halt::Stop(Stop::Memory)) => self.give_up(method),
                Err(halt) => return Err(halt),
            }
        }
        self.rounds += 1;
        Ok(None)
    }

    fn give_up(&mut self, method: Method) {
        self.methods.retain(|&other| other != method);
        self.last_round = self.last_round.min(self.rounds + LAST_ROUNDS);
        match method {
            Method::Localisation => self.local = Refinement::new(self.local.modules.clone()),
            Method::Simulation => self.simulation = None,
            Method::Induction => self.induction = None,
            Method::Strengthening => self.strengthening = None,
            Method::Progress => {}
            Method::Closure => self.closure = None,
        }
    }

    fn turn(
        &mut self,
        method: Method,
        work: u64,
        context: &mut Context,
        effort: &mut Effort,
    ) -> Result<Option<Answer>, Halt> {
        let is_narrowed = self.cycles.as_ref().is_none_or(|cycles| cycles.is_narrowed);
        let is_wide = is_narrowed && self.local.modules.len() >= WIDE;
        let is_due = self.methods[0] == method
            || self.rounds >= PLAIN_ROUNDS && (is_wide || method == Method::Progress);
        match (method, &self.question) {
            (Method::Progress, Question::Cycle(_)) if is_due => self.deepen(context, effort),
            (Method::Strengthening, _) if is_due && is_narrowed => {
                self.strengthen(work, context, effort)
            }
            (Method::Localisation, _) => self.localise(context, effort),
            (Method::Closure, _) if is_wide => {
                let closure = self
                    .closure
                    .get_or_insert_with(|| Refinement::new(self.question.closure(&context.system)));
                if closure.modules.len() <= self.local.modules.len() {
                    return Ok(None);
                }
                self.refine(Method::Closure, context, effort)
            }
            (Method::Simulation, _) => self.simulate(&mut context.system, effort),
            (Method::Induction, Question::Reach(goals)) => {
                let induction =
                    self.induction.get_or_insert_with(|| Induction::new(Arc::clone(goals)));
                Ok(Some(induction.run(&mut context.system, effort)?.into()))
            }
            _ => Ok(None),
        }
    }

    fn localise(
        &mut self,
        context: &mut Context,
        effort: &mut Effort,
    ) -> Result<Option<Answer>, Halt> {
        if let Some(cycles) = &mut self.cycles
            && let Some(proof) =
                cycles.narrow(&mut context.system, &mut context.relations, effort)?
        {
            return Ok(Some(Answer::Proof(proof)));
        }
        loop {
            let answer = self.refine(Method::Localisation, context, effort)?;
            if answer.is_some() || self.broken.is_some() && self.rounds == 0 {
                return Ok(answer);
            }
        }
    }

    fn deepen(
        &mut self,
        context: &mut Context,
        effort: &mut Effort,
    ) -> Result<Option<Answer>, Halt> {
        let Some(cycles) = &mut self.cycles else { return Ok(None) };
        let before = cycles.domains().clone();
        let proof = cycles.deepen(&mut context.system, &mut context.relations, effort);
        if *cycles.domains() != before {
            self.closure.iter_mut().chain([&mut self.local]).for_each(Refinement::restart);
            self.strengthening.iter_mut().for_each(Strengthening::restart);
        }
        Ok(proof?.map(Answer::Proof))
    }

    fn strengthen(
        &mut self,
        work: u64,
        context: &mut Context,
        effort: &mut Effort,
    ) -> Result<Option<Answer>, Halt> {
        let strengthening = match &mut self.strengthening {
            Some(known) => known,
            none => {
                let (broken, keeps_rest) = match &self.broken {
                    Some(Broken { proof: Proof::Induction(proof), keeps_rest }) => {
                        (Some(proof), *keeps_rest == Some(context.system.version))
                    }
                    _ => (None, false),
                };
                none.insert(Strengthening::new(context, &self.question, broken, keeps_rest)?)
            }
        };
        let none = Domains::default();
        let question = (&self.question, self.cycles.as_ref().map_or(&none, Cycles::domains));
        Ok(match strengthening.turn(context, question, work, effort)? {
            Some(Strengthened::Induced(induced)) => Some(induced.into()),
            Some(Strengthened::Refined(refined)) => self.answer(refined),
            None => None,
        })
    }

    /// Decides one cone. `None` if that needs more modules.
    fn refine(
        &mut self,
        method: Method,
        context: &mut Context,
        effort: &mut Effort,
    ) -> Result<Option<Answer>, Halt> {
        let none = Domains::default();
        let domains = self.cycles.as_ref().map_or(&none, Cycles::domains);
        let refinement =
            self.closure.as_mut().filter(|_| method == Method::Closure).unwrap_or(&mut self.local);
        let Context { system, relations, .. } = context;
        let refined = refinement.run(system, relations, (&self.question, domains), effort)?;
        Ok(self.answer(refined))
    }

    fn answer(&mut self, refined: Refined) -> Option<Answer> {
        match refined {
            Refined::Proof(certificate) => Some(Answer::Proof(self.proof(certificate))),
            Refined::Run(sketch) => Some(Answer::Run(sketch)),
            Refined::Wider(trap) => {
                if let Some(bit) = trap {
                    (self.trap, self.simulation) = (Some(Goal { bit, is_step: false }), None);
                }
                None
            }
        }
    }

    fn proof(&self, certificate: Certificate) -> Proof {
        match &self.cycles {
            Some(cycles) => cycles.proof(certificate),
            None => Proof::Sets(Arc::new(certificate)),
        }
    }

    fn simulate(
        &mut self,
        system: &mut System,
        effort: &mut Effort,
    ) -> Result<Option<Answer>, Halt> {
        let mut focus = match self.local.modules.len() < WIDE {
            true => self.local.modules.clone(),
            false => self.question.modules(system),
        };
        if let Some((agent, _)) = system.latest {
            focus.truncate(WIDE);
            let near = system.sources(agent).take(WIDE / 2);
            focus.extend(
                near.flat_map(|id| system.sources(id).take(WIDE / 2).chain([id])).chain([agent]),
            );
        }
        let simulation = match (&mut self.simulation, &self.question, self.trap) {
            (Some(simulation), ..) => simulation,
            (none, Question::Reach(goals), _) => none.insert(Simulation::of_goals(
                system,
                self.watched.as_ref().unwrap_or(goals),
                &focus,
                effort,
            )?),
            (none, Question::Cycle(acceptance), _) => {
                none.insert(Simulation::of_cycles(system, acceptance, &focus, effort)?)
            }
            (none, _, Some(trap)) => {
                none.insert(Simulation::of_goals(system, &[trap], &focus, effort)?)
            }
            (_, _, None) => return Ok(None),
        };
        simulation.run(system, effort).map(|sketch| Some(Answer::Run(sketch)))
    }

    /// For people.
    pub fn tried(&self, system: &System) -> String {
        let agents = self.local.modules.partition_point(|&id| id < system.agents);
        let mut tried = format!("a proof from {agents} of {} agents", system.agents);
        if let Some(induction) = self.induction.as_ref().filter(|it| it.depth > 1) {
            tried += &format!(", every run of up to {} steps", induction.depth);
        }
        if let Some(simulation) = self.simulation.as_ref().filter(|it| it.longest > 1) {
            tried += &format!(", and random runs of up to {} steps", simulation.longest);
        }
        tried
    }
}
