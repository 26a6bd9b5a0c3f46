//! What the cycles of a few listed modules show, under all that is known of accepting cycles.

use super::domains::Domains;
use super::graph::Graph;
use super::lemma::{Lemma, Standstill};
use super::narrowing::Found;
use super::recurrence::{Marking, Recurrence};
use super::set::Set;
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::question::Pair;
use crate::check::symbolic::system::{System, sorted};

pub struct Window<'a> {
    graph: &'a Graph,
    given: &'a Domains,
    lemmas: &'a [Lemma],
    /// The steps within the domains, and the edges that they take.
    steps: Set,
    allowed: Vec<bool>,
    markings: Vec<Marking>,
}

impl<'a> Window<'a> {
    pub fn new(
        system: &mut System,
        graph: &'a Graph,
        given: &'a Domains,
        pairs: &[Pair],
        lemmas: &'a [Lemma],
        effort: &mut Effort,
    ) -> Result<Self, Halt> {
        let space = &graph.cone.space;
        let steps = space.within(system, given.among(&space.signals), effort)?;
        let mut markings = Vec::new();
        for &pair in pairs {
            let sets = space.sets(system, &[pair.trigger, pair.response], effort)?;
            let avoids = graph.taken_by(&steps.without(&sets[0], effort)?, effort)?;
            let responds = graph.taken_by(&steps.and(&sets[1], effort)?, effort)?;
            markings.push(Marking {
                pair,
                triggers: avoids.iter().map(|it| !it).collect(),
                responds,
            });
        }
        for Lemma { standstill, exceptions, pair } in lemmas {
            effort.spend(graph.states.len() + graph.edges.len() / 2)?;
            let own = standstill.own_values(system, graph);
            let triggers =
                |edge: &[u32; 2]| exceptions.binary_search(&own[edge[0] as usize]).is_err();
            markings.push(Marking {
                pair: *pair,
                triggers: graph.edges.iter().map(triggers).collect(),
                responds: standstill.is_ended_by(system, graph),
            });
        }
        Ok(Self { graph, given, lemmas, allowed: graph.taken_by(&steps, effort)?, steps, markings })
    }

    /// What is new about the signals of any `modules`, and the waiting of `subjects`, each with its reason.
    pub fn findings(
        &self,
        system: &mut System,
        modules: Option<&[usize]>,
        subjects: &[usize],
        effort: &mut Effort,
    ) -> Result<Vec<(Found, Recurrence)>, Halt> {
        let (graph, cone) = (self.graph, &self.graph.cone);
        let recurrence = Recurrence::new(graph, self.allowed.clone(), &self.markings, effort)?;
        if recurrence.is_empty() {
            return Ok(vec![(Found::NoCycle, recurrence)]);
        }
        let mut findings = Vec::new();
        let standstills: Vec<_> =
            subjects.iter().flat_map(|&id| Standstill::of(system, id)).collect();
        for standstill in standstills {
            findings.extend(self.lemma(system, standstill, effort)?);
        }
        let Some(modules) = modules else { return Ok(findings) };
        let steps = graph.edge_set(&recurrence.is_left, effort)?.and(&self.steps, effort)?;
        let found =
            self.given.narrowed(system, modules, cone, &cone.own_part(&steps, effort)?, effort)?;
        findings.extend((!found.0.is_empty()).then_some((Found::Domains(found), recurrence)));
        Ok(findings)
    }

    fn lemma(
        &self,
        system: &mut System,
        standstill: Standstill,
        effort: &mut Effort,
    ) -> Result<Option<(Found, Recurrence)>, Halt> {
        let graph = self.graph;
        let ends = standstill.is_ended_by(system, graph);
        let allowed = self.allowed.iter().zip(ends).map(|(&is_allowed, ends)| is_allowed && !ends);
        let recurrence = Recurrence::new(graph, allowed.collect(), &self.markings, effort)?;
        let left = graph.edges.iter().zip(&recurrence.is_left).filter(|&(_, &is_left)| is_left);
        let states = sorted(left.map(|(edge, _)| edge[0] as usize));
        let own = standstill.own_values(system, graph);
        let known = match self.lemmas.iter().find(|it| it.standstill == standstill) {
            Some(lemma) => lemma.exceptions.len(),
            None => sorted(own.iter()).len(),
        };
        if sorted(states.iter().map(|&it| own[it])).len() >= known {
            return Ok(None);
        }
        Ok(Some((Found::Lemma(standstill.lemma(system, graph, &states, effort)?), recurrence)))
    }
}
