//! Invariants that are found with no look at the question, and the searches for its answer within
//! them: by induction, and by diagrams.

use std::sync::Arc;

use super::bdd::{
    Domains, Grain, Invariant, PairInvariant, Pairs, Refined, Refinement, Relations, Space,
};
use super::context::Context;
use super::effort::{Effort, Halt};
use super::induction::{Induced, Induction, InductionProof};
use super::question::Question;
use super::sums::Sums;
use super::system::{Class, System};

/// The other pairs are left out of a diagram once it has this many nodes.
const MOST_NODES: usize = 1 << 15;

/// An agent with a larger class is followed state by state, since a class has an edge for each two.
const LARGEST_CLASS: u64 = 8;

pub enum Strengthened {
    Induced(Induced),
    Refined(Refined),
}

pub struct Strengthening {
    /// All that the question depends on.
    modules: Vec<usize>,
    /// The next is the last.
    pairs: Vec<Pairs>,
    /// A broken proof, if it stands for any invariants that imply its own.
    kept: Option<Arc<InductionProof>>,
    induction: Option<Induction>,
    sums: Option<Sums>,
    has_sums: bool,
    /// The conjunction of what is found, but for the `waiting` pairs.
    known: Invariant,
    waiting: Vec<Arc<PairInvariant>>,
    /// `None` until something is known, and whenever there is more.
    refinement: Option<Refinement>,
}

impl Strengthening {
    pub fn new(
        Context { system, conserved, .. }: &Context,
        question: &Question,
        broken: Option<&Arc<InductionProof>>,
        keeps_rest: bool,
    ) -> Result<Self, Halt> {
        let modules = question.closure(system);
        let earlier = broken.map_or(&[][..], |proof| &proof.invariants);
        let grain = earlier.first().map(|it| &it.certificate.grain);
        let mut pairs = Vec::new();
        let is_large = |class: &Class| class.states.len() > LARGEST_CLASS;
        let (fine, coarse): (Vec<_>, Vec<_>) =
            modules.iter().partition(|&&id| system.modules[id].classes.iter().any(is_large));
        let has_classes = coarse.iter().any(|&id| system.has_classes(id));
        for own in [Grain::States, Grain::Classes(fine)] {
            if own == Grain::States || has_classes && grain != Some(&Grain::States) {
                let earlier = if grain == Some(&own) { earlier } else { &[] };
                pairs.push(Pairs::new(system, &modules, own, earlier));
            }
        }
        let registers = modules.iter().flat_map(|&id| system.modules[id].registers.clone());
        let space = Arc::new(Space::new(system, registers)?);
        let is_alike = pairs.last().is_some_and(|first| Some(&first.grain) == grain);
        Ok(Self {
            sums: Some(Sums::new(system, &modules, conserved)),
            has_sums: false,
            modules,
            pairs,
            kept: broken.filter(|_| keeps_rest && is_alike).cloned(),
            induction: None,
            known: Invariant { states: space.constant(true), space },
            waiting: Vec::new(),
            refinement: None,
        })
    }

    /// Has the search by diagrams begin again, since the question's domains are smaller.
    pub fn restart(&mut self) {
        self.refinement = None;
    }

    /// Shares out a turn of `work`. The parts that are sure to end have the most.
    pub fn turn(
        &mut self,
        Context { system, relations, conserved }: &mut Context,
        question: (&Question, &Domains),
        work: u64,
        effort: &mut Effort,
    ) -> Result<Option<Strengthened>, Halt> {
        let by_pairs = |effort: &mut Effort| self.by_pairs(system, relations, question.0, effort);
        if let Some(induced) = effort.within(work / 2, by_pairs)?.flatten() {
            return Ok(Some(Strengthened::Induced(induced)));
        }
        if let Some(sums) = &mut self.sums
            && let Some(found) =
                effort.within(work / 6, |effort| sums.run(system, relations, conserved, effort))?
        {
            self.sums = None;
            // Sums have small diagrams where pairs often have not, so they take the place of those.
            if let Some(known) = found {
                (self.known, self.has_sums, self.refinement) = (known, true, None);
            }
        }
        let share = if self.has_sums { work / 3 } else { work / 8 };
        let search = |effort: &mut Effort| self.by_diagrams(system, relations, question, effort);
        Ok(effort.within(share, search)?.flatten().map(Strengthened::Refined))
    }

    /// Goes on to finer invariants once induction has failed with the coarser.
    fn by_pairs(
        &mut self,
        system: &mut System,
        relations: &mut Relations,
        question: &Question,
        effort: &mut Effort,
    ) -> Result<Option<Induced>, Halt> {
        loop {
            if let Some(induction) = &mut self.induction {
                if let Some(induced) = induction.attempt(system, effort)? {
                    return Ok(Some(induced));
                }
                self.induction = None;
            }
            let Some(pairs) = self.pairs.last_mut() else { return Ok(None) };
            pairs.run(system, relations, effort)?;
            let (is_kept, invariants) = (pairs.keeps_earlier(), std::mem::take(&mut pairs.found));
            self.pairs.pop();
            if let Some(kept) = self.kept.take().filter(|_| is_kept) {
                let (modules, depth) = (kept.modules.clone(), kept.depth);
                return Ok(Some(Induced::Proof(InductionProof { modules, depth, invariants })));
            }
            self.waiting = invariants.iter().rev().cloned().collect();
            if let (Question::Reach(goals), false) = (question, invariants.is_empty()) {
                self.induction = Some(Induction::within(system, Arc::clone(goals), invariants));
            }
        }
    }

    fn by_diagrams(
        &mut self,
        system: &mut System,
        relations: &mut Relations,
        question: (&Question, &Domains),
        effort: &mut Effort,
    ) -> Result<Option<Refined>, Halt> {
        let Invariant { space, states } = &mut self.known;
        while let Some(pair) = self.waiting.last().filter(|_| !self.has_sums) {
            let own = &pair.certificate;
            if states.size() < MOST_NODES && !own.invariant.is_full() {
                *states = states.and(&space.import(&own.invariant, &own.space), effort)?;
                self.refinement = None;
            }
            self.waiting.pop();
        }
        if states.is_full() {
            return Ok(None);
        }
        let (modules, known) = (&self.modules, &self.known);
        let refinement = self
            .refinement
            .get_or_insert_with(|| Refinement::within(modules.clone(), known.clone()));
        refinement.run(system, relations, question, effort).map(Some)
    }
}
