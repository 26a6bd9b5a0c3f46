//! What each two linked agents can reach, whatever all others do. These invariants suit trees and
//! arbiters, which have simple ones although their runs are not.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::certificate::Certificate;
use super::cone::Cone;
use super::graph::Graph;
use super::relation::{Grain, Relations};
use crate::check::symbolic::effort::{Effort, Halt};
use crate::check::symbolic::system::{System, sorted};

const MOST_PAIRS_PER_MODULE: usize = 8;

/// The invariant of two agents, with the versions of its modules.
#[derive(Debug)]
pub struct PairInvariant {
    versions: Vec<(usize, u64)>,
    pub certificate: Certificate,
}

pub struct Pairs {
    pub grain: Grain,
    waiting: Vec<[usize; 2]>,
    /// Those of a broken proof, by their modules.
    earlier: FxHashMap<Vec<usize>, Arc<PairInvariant>>,
    /// From the last in the order of the diagrams to the first.
    pub found: Vec<Arc<PairInvariant>>,
    /// How many of those say at least as much as an earlier one.
    kept: usize,
}

impl Pairs {
    /// `modules` read no others.
    pub fn new(
        system: &System,
        modules: &[usize],
        grain: Grain,
        earlier: &[Arc<PairInvariant>],
    ) -> Self {
        let with_sources = |&id: &usize| {
            let sources = system.sources(id).filter(|&it| !system.is_environment(it));
            sources.map(move |source| [id.min(source), id.max(source)])
        };
        let agents = modules.iter().filter(|&&id| id < system.agents);
        let mut waiting = sorted(agents.flat_map(with_sources));
        waiting.truncate(MOST_PAIRS_PER_MODULE * modules.len());
        waiting.sort_by_cached_key(|pair| pair.map(|id| system.first_rank(id)).into_iter().max());
        let earlier = earlier.iter().map(|it| (it.certificate.modules.clone(), Arc::clone(it)));
        Self { grain, waiting, earlier: earlier.collect(), found: Vec::new(), kept: 0 }
    }

    /// Whether what is found implies all the earlier invariants.
    pub fn keeps_earlier(&self) -> bool {
        self.kept == self.earlier.len()
    }

    /// After a halt it can go on.
    pub fn run(
        &mut self,
        system: &mut System,
        relations: &mut Relations,
        effort: &mut Effort,
    ) -> Result<(), Halt> {
        while let Some(&pair) = self.waiting.last() {
            let modules = system.with_environments(pair);
            let (versions, earlier) = (system.versions(&modules), self.earlier.get(&modules));
            if let Some(same) = earlier.filter(|it| it.versions == versions) {
                self.found.push(Arc::clone(same));
                self.kept += 1;
            } else if let Some(certificate) = self.reach(system, relations, modules, effort)? {
                if let Some(Certificate { invariant, space, .. }) =
                    earlier.map(|it| &it.certificate)
                {
                    let before = certificate.space.import(invariant, space);
                    self.kept += usize::from(certificate.invariant.is_subset(&before, effort)?);
                }
                self.found.push(Arc::new(PairInvariant { versions, certificate }));
            }
            self.waiting.pop();
        }
        Ok(())
    }

    fn reach(
        &self,
        system: &mut System,
        relations: &mut Relations,
        modules: Vec<usize>,
        effort: &mut Effort,
    ) -> Result<Option<Certificate>, Halt> {
        let cone = Cone::new(system, relations, (modules, &self.grain), &[], effort)?;
        let Some(graph) = Graph::new(cone, effort)? else { return Ok(None) };
        Ok(Some(graph.certificate(self.grain.clone(), Vec::new(), effort)?))
    }
}
