//! The search for the answer to one question. The methods take turns that double in length, so the
//! one that suits the question decides how long it takes.

use std::sync::Arc;

use super::bdd::{Certificate, Domains, Grain, Propagation, Refined, Refinement, Relations};
use super::effort::{Effort, Halt};
use super::induction::{Induced, Induction};
use super::mutexes::Mutexes;
use super::proof::{CycleProof, Proof};
use super::question::{Goal, Question};
use super::simulation::Simulation;
use super::system::{Sketch, System};
use crate::budget::Stop;

/// The length of a first turn: some milliseconds.
const TURN: u64 = 300_000;

/// Once a cone has this many modules, the one that answers the question exactly is tried as well.
const WIDE: usize = 8;

/// The rounds that the other methods get after one has run out of memory.
const LAST_ROUNDS: u32 = 2;

pub enum Answer {
    Proof(Proof),
    Run(Sketch),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Localisation,
    Simulation,
    Induction,
    Mutexes,
    Closure,
}

/// What is left of a proof that a step has broken.
#[derive(Clone, Debug)]
pub struct Broken {
    pub proof: Proof,
    /// The version of the system for which a proof about cycles is valid but for its narrowing.
    pub keeps_rest: Option<u64>,
}

/// What the searches of one system share.
#[derive(Clone, Debug)]
pub struct Context {
    pub system: System,
    pub relations: Relations,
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
    propagation: Option<Propagation>,
    is_narrowed: bool,
    local: Refinement,
    closure: Option<Refinement>,
    induction: Option<Induction>,
    mutexes: Option<Mutexes>,
    simulation: Option<Simulation>,
    /// States to which any run is an answer to a question about a trap.
    trap: Option<Goal>,
}

impl Search {
    /// `first` has the first turn, unless there is a `broken` proof to mend.
    pub fn new(
        system: &System,
        question: Question,
        broken: Option<Broken>,
        mut first: Method,
    ) -> Self {
        let (mut earlier, mut propagation) = (None, None);
        match broken.as_ref().map(|broken| &broken.proof) {
            Some(Proof::Sets(certificate)) => {
                (earlier, first) = (Some(Arc::clone(certificate)), Method::Localisation)
            }
            Some(Proof::NoCycle(proof)) => {
                earlier = proof.rest.as_ref().map(|(_, certificate)| Arc::clone(certificate));
                (propagation, first) = (Some(&proof.propagation), Method::Localisation);
            }
            Some(Proof::Induction(_)) => first = Method::Induction,
            None => {}
        }
        let propagation = match &question {
            Question::Cycle(acceptance) => Some(Propagation::new(system, acceptance, propagation)),
            _ => None,
        };
        let known = earlier.iter().flat_map(|certificate| certificate.modules.iter().copied());
        let modules = system.with_environments(known.chain(question.modules(system)));
        let mut methods = vec![
            Method::Localisation,
            Method::Simulation,
            Method::Induction,
            Method::Mutexes,
            Method::Closure,
        ];
        #[cfg(test)]
        let first = super::testing::handicap().map_or(first, |(place, _)| methods[place]);
        methods.sort_by_key(|&method| method != first);
        // Where classes have sufficed, diagrams are cheap.
        methods.retain(|&method| {
            method != Method::Mutexes || earlier.as_ref().is_none_or(|it| it.grain == Grain::States)
        });
        Self {
            question,
            rounds: 0,
            watched: None,
            methods,
            last_round: u32::MAX,
            broken,
            is_narrowed: propagation.is_none(),
            propagation,
            local: match earlier {
                Some(earlier) => Refinement::mending(system, modules, earlier),
                None => Refinement::new(modules),
            },
            closure: None,
            induction: None,
            mutexes: None,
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
                _ if place == 0 => turn,
                // A step that breaks a proof has most often broken the property.
                Method::Simulation
                    if self.broken.is_some()
                        && (self.rounds == 0 || self.propagation.is_some()) =>
                {
                    2 * turn
                }
                Method::Simulation if self.broken.is_some() => turn / 2,
                Method::Simulation | Method::Induction => turn / 6,
                Method::Localisation | Method::Mutexes | Method::Closure => turn,
            };
            match effort.within(share, |effort| self.turn(method, context, effort)) {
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
            Method::Mutexes => self.mutexes = None,
            Method::Closure => self.closure = None,
        }
    }

    fn turn(
        &mut self,
        method: Method,
        context: &mut Context,
        effort: &mut Effort,
    ) -> Result<Option<Answer>, Halt> {
        match (method, &self.question) {
            (Method::Localisation, _) => self.localise(context, effort),
            (Method::Closure, _) if self.is_narrowed && self.local.modules.len() >= WIDE => {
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
                Ok(Some(match induction.run(&mut context.system, effort)? {
                    Induced::Proof(proof) => Answer::Proof(Proof::Induction(Arc::new(proof))),
                    Induced::Run(sketch) => Answer::Run(sketch),
                }))
            }
            (Method::Mutexes, Question::Reach(goals))
                if self.local.modules.len() >= WIDE || self.methods[0] == method =>
            {
                let system = &mut context.system;
                let mutexes = match &mut self.mutexes {
                    Some(mutexes) => mutexes,
                    none => none.insert(Mutexes::new(
                        system,
                        goals,
                        self.question.closure(system),
                        effort,
                    )?),
                };
                let certificate = mutexes.run(system, effort)?;
                self.methods.retain(|&other| other != method);
                Ok(certificate.map(|certificate| Answer::Proof(self.proof(certificate))))
            }
            (Method::Closure | Method::Induction | Method::Mutexes, _) => Ok(None),
        }
    }

    fn localise(
        &mut self,
        context: &mut Context,
        effort: &mut Effort,
    ) -> Result<Option<Answer>, Halt> {
        if let (Question::Cycle(acceptance), Some(propagation), false) =
            (&self.question, &mut self.propagation, self.is_narrowed)
        {
            let kept = match &self.broken {
                Some(Broken { proof: Proof::NoCycle(proof), keeps_rest })
                    if *keeps_rest == Some(context.system.version) =>
                {
                    proof.rest.clone()
                }
                _ => None,
            };
            let Context { system, relations } = context;
            propagation.run(
                system,
                relations,
                acceptance,
                kept.as_ref().map(|(domains, _)| domains),
                effort,
            )?;
            self.is_narrowed = true;
            let rest = kept.filter(|(domains, _)| {
                !propagation.leaves_no_cycle() && propagation.domains.imply(domains)
            });
            if propagation.leaves_no_cycle() || rest.is_some() {
                let proof = CycleProof { propagation: propagation.clone(), rest };
                return Ok(Some(Answer::Proof(Proof::NoCycle(Arc::new(proof)))));
            }
        }
        loop {
            let answer = self.refine(Method::Localisation, context, effort)?;
            if answer.is_some() || self.broken.is_some() && self.rounds == 0 {
                return Ok(answer);
            }
        }
    }

    /// Decides one cone. `None` if that needs more modules.
    fn refine(
        &mut self,
        method: Method,
        context: &mut Context,
        effort: &mut Effort,
    ) -> Result<Option<Answer>, Halt> {
        let none = Domains::default();
        let domains = self.propagation.as_ref().map_or(&none, |it| &it.domains);
        let refinement =
            self.closure.as_mut().filter(|_| method == Method::Closure).unwrap_or(&mut self.local);
        Ok(
            match refinement.run(
                &mut context.system,
                &mut context.relations,
                (&self.question, domains),
                effort,
            )? {
                Refined::Proof(certificate) => Some(Answer::Proof(self.proof(certificate))),
                Refined::Run(sketch) => Some(Answer::Run(sketch)),
                Refined::Wider(trap) => {
                    if let Some(bit) = trap {
                        (self.trap, self.simulation) = (Some(Goal { bit, is_step: false }), None);
                    }
                    None
                }
            },
        )
    }

    fn proof(&self, certificate: Certificate) -> Proof {
        let Some(propagation) = self.propagation.clone() else {
            return Proof::Sets(Arc::new(certificate));
        };
        let used = propagation.domains.among(&certificate.space.signals);
        let domains = Domains(used.map(|(signal, values)| (signal, values.clone())).collect());
        Proof::NoCycle(Arc::new(CycleProof {
            propagation,
            rest: Some((domains, Arc::new(certificate))),
        }))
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
