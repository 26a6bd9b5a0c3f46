//! The part of a search for a cycle that narrows down what can recur on one.

use std::sync::Arc;

use super::bdd::{Certificate, Domains, Findings, Progress, Propagation, Relations};
use super::effort::{Effort, Halt};
use super::proof::{CycleProof, Proof};
use super::question::Acceptance;
use super::system::System;

pub struct Cycles {
    acceptance: Arc<Acceptance>,
    propagation: Propagation,
    /// Whether that has gone as far as it does by itself.
    pub is_narrowed: bool,
    /// The end of a broken proof, if it is still valid for domains that imply its own.
    kept: Option<(Domains, Arc<Certificate>)>,
    progress: Option<Progress>,
    /// Those of a broken proof, and then those that `propagation` rests on.
    earlier: Option<Findings>,
    findings: Option<Findings>,
}

impl Cycles {
    pub fn new(
        system: &System,
        acceptance: Arc<Acceptance>,
        broken: Option<&CycleProof>,
        keeps_rest: bool,
    ) -> Self {
        Self {
            propagation: Propagation::new(system, &acceptance, broken.map(|it| &it.propagation)),
            acceptance,
            is_narrowed: false,
            kept: broken.filter(|_| keeps_rest).and_then(|it| it.rest.clone()),
            progress: None,
            earlier: broken.and_then(|it| it.findings.clone()),
            findings: None,
        }
    }

    pub fn domains(&self) -> &Domains {
        &self.propagation.domains
    }

    /// Narrows the domains, unless it has. After a halt it can go on.
    pub fn narrow(
        &mut self,
        system: &mut System,
        relations: &mut Relations,
        effort: &mut Effort,
    ) -> Result<Option<Proof>, Halt> {
        if !self.is_narrowed {
            let enough = self.kept.as_ref().map(|(domains, _)| domains);
            self.propagation.run(system, relations, &self.acceptance, enough, effort)?;
            self.is_narrowed = true;
        }
        Ok(self.finished())
    }

    /// Narrows further, with lemmas about progress. After a halt it can go on, and the domains are
    /// those that it has come to.
    pub fn deepen(
        &mut self,
        system: &mut System,
        relations: &mut Relations,
        effort: &mut Effort,
    ) -> Result<Option<Proof>, Halt> {
        if let Some(proof) = self.narrow(system, relations, effort)? {
            return Ok(Some(proof));
        }
        let progress = self.progress.get_or_insert_with(|| {
            let earlier = self.earlier.take().unwrap_or_default();
            Progress::new(system, &self.acceptance, self.propagation.clone(), earlier)
        });
        let enough = self.kept.as_ref().map(|(domains, _)| domains);
        let result = progress.run(system, relations, &self.acceptance, enough, effort);
        let deeper = &progress.propagation;
        if deeper.leaves_no_cycle() || deeper.domains != self.propagation.domains {
            (self.propagation, self.findings) = (deeper.clone(), Some(progress.findings.clone()));
        }
        result.map(|()| self.finished())
    }

    /// The proof that ends with `certificate`, which shows that no cycle within the domains is reached.
    pub fn proof(&self, certificate: Certificate) -> Proof {
        let domains = self.domains().only(&certificate.space.signals);
        self.ending_with(Some((domains, Arc::new(certificate))))
    }

    fn finished(&self) -> Option<Proof> {
        if self.propagation.leaves_no_cycle() {
            return Some(self.ending_with(None));
        }
        let kept = self.kept.as_ref().filter(|(domains, _)| self.domains().imply(domains))?;
        Some(self.ending_with(Some(kept.clone())))
    }

    fn ending_with(&self, rest: Option<(Domains, Arc<Certificate>)>) -> Proof {
        let (propagation, findings) = (self.propagation.clone(), self.findings.clone());
        Proof::NoCycle(Arc::new(CycleProof { propagation, findings, rest }))
    }
}
