//! Localisation: a question is put to a few modules, and to more for as long as they have a run
//! that the whole plan may not have.

use std::cmp::Reverse;
use std::sync::Arc;

use super::analysis::{Analysis, Finding};
use super::certificate::{Certificate, Invariant};
use super::domains::Domains;
use super::relation::{Grain, Relations};
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::question::Question;
use crate::check::symbolic::system::{Sketch, System, sorted};
use crate::model::circuit::Bit;

/// A cone with fewer modules than this grows by one at a time, and with care.
const SMALL: usize = 6;

#[derive(Debug)]
pub struct Refinement {
    /// In order.
    pub modules: Vec<usize>,
    /// The proof on these modules that a step has broken.
    earlier: Option<Arc<Certificate>>,
    known: Option<Invariant>,
    grain: Grain,
    analysis: Option<Analysis>,
}

pub enum Refined {
    Proof(Certificate),
    Run(Sketch),
    /// It has taken in more modules. Any run to these states is an answer.
    Wider(Option<Bit>),
}

impl Refinement {
    pub fn new(modules: Vec<usize>) -> Self {
        let grain = Grain::Classes(Vec::new());
        Self { modules, earlier: None, known: None, grain, analysis: None }
    }

    /// It searches only within `known`.
    pub fn within(modules: Vec<usize>, known: Invariant) -> Self {
        Self { known: Some(known), ..Self::new(modules) }
    }

    /// Drops the search under way, since the question's domains are smaller.
    pub fn restart(&mut self) {
        self.analysis = None;
    }

    /// It follows the agent of the latest edit state by state, as well as those that `earlier` did.
    pub fn mending(system: &System, modules: Vec<usize>, earlier: Arc<Certificate>) -> Self {
        let mut grain = earlier.grain.clone();
        if let (Grain::Classes(fine), Some((agent, _))) = (&mut grain, &system.latest) {
            fine.extend((!fine.contains(agent)).then_some(*agent));
        }
        Self { earlier: Some(earlier), grain, ..Self::new(modules) }
    }

    /// Decides the question on the present modules. After a halt it can go on.
    pub fn run(
        &mut self,
        system: &mut System,
        relations: &mut Relations,
        (question, domains): (&Question, &Domains),
        effort: &mut Effort,
    ) -> Result<Refined, Halt> {
        // Classes add cycles, and ways out of a trap.
        let suits_classes = match question {
            Question::Reach(_) => true,
            Question::Cycle(_) => self.modules.len() > 2 * SMALL,
            Question::Trap(_) | Question::UnfairTrap(_) => false,
        };
        let is_coarse =
            |id: &usize| matches!(&self.grain, Grain::Classes(fine) if !fine.contains(id));
        if !suits_classes || !self.modules.iter().any(|id| is_coarse(id) && system.has_classes(*id))
        {
            self.grain = Grain::States;
        }
        let (analysis, meeting) = loop {
            let mut analysis = match self.analysis.take() {
                Some(analysis) => analysis,
                None => {
                    let mut analysis = Analysis::new(
                        system,
                        relations,
                        (question, domains),
                        (&self.modules, &self.grain),
                        self.known.as_ref(),
                        effort,
                    )?;
                    self.earlier.iter().for_each(|it| analysis.start_from(it));
                    analysis
                }
            };
            match analysis.run(effort) {
                Ok(Finding::Proof(certificate)) => return Ok(Refined::Proof(certificate)),
                Ok(Finding::Meeting(state)) if self.grain == Grain::States => {
                    break (self.analysis.insert(analysis), state);
                }
                Ok(Finding::Meeting(_)) => self.grain = Grain::States,
                Err(halt) => {
                    self.analysis = Some(analysis);
                    return Err(halt);
                }
            }
        };
        let modules = &analysis.cone.modules;
        let mut others: Vec<_> = system.neighbours(modules).into_iter().collect();
        if others.is_empty() {
            let missing = question
                .closure(system)
                .into_iter()
                .filter(|id| modules.binary_search(id).is_err());
            others.extend(missing.map(|id| (id, 0)));
        }
        if others.is_empty() {
            return analysis.sketch(system, &meeting, effort).map(Refined::Run);
        }
        let is_small = modules.len() < SMALL;
        let most = others.iter().map(|&(_, links)| links).max();
        let is_tie = others.iter().filter(|&&(_, links)| Some(links) == most).count() > 1;
        let suspects = if is_small && is_tie { analysis.suspects(effort)? } else { Vec::new() };
        let is_suspect = |id| suspects.iter().any(|&signal| system.net[signal].module == id);
        others.sort_by_key(|&(id, links)| Reverse((links, is_suspect(id))));
        let hopeless = analysis.hopeless(system, effort)?;
        let count = modules.len() + if is_small { 1 } else { modules.len() / 3 };
        let mut wider = modules.clone();
        while wider.len() < count && !others.is_empty() {
            let added = others.iter().take(count - wider.len()).map(|&(id, _)| id);
            wider = system.with_environments(added.chain(wider.iter().copied()));
            others = system.neighbours(&wider).into_iter().collect();
        }
        // A cone that has most of the plan is no cheaper than the one that decides.
        if wider.len() > 2 * SMALL && 2 * wider.len() > system.agents {
            wider = sorted(question.closure(system).into_iter().chain(wider));
        }
        *self = Self::new(wider);
        Ok(Refined::Wider(hopeless))
    }
}
