//! The proofs that a question has no run.

use std::sync::Arc;

use super::bdd::{Certificate, Domains, Findings, Propagation};
use super::induction::InductionProof;
use super::system::sorted;

/// It speaks of a few modules, and holds whatever the others do.
#[derive(Clone, Debug)]
pub enum Proof {
    /// An invariant, and for a trap the distances to the goals.
    Sets(Arc<Certificate>),
    Induction(Arc<InductionProof>),
    NoCycle(Arc<CycleProof>),
}

#[derive(Debug)]
pub struct CycleProof {
    pub propagation: Propagation,
    /// What the search for lemmas about progress found, if that has taken part.
    pub findings: Option<Findings>,
    /// Unless that leaves no cycle: that none is reachable within these domains, which it implies.
    pub rest: Option<(Domains, Arc<Certificate>)>,
}

impl Proof {
    /// The modules that it speaks of, in order.
    pub fn modules(&self) -> Vec<usize> {
        match self {
            Self::Sets(certificate) => certificate.modules.clone(),
            Self::Induction(proof) => {
                let assumed = proof.invariants.iter().flat_map(|it| &it.certificate.modules);
                sorted(assumed.chain(&proof.modules).copied())
            }
            Self::NoCycle(proof) => {
                sorted(proof.certificates().flat_map(|it| it.modules.iter().copied()))
            }
        }
    }

    /// Whether it rests on the invariants of pairs, or on lemmas about progress.
    pub fn has_lemmas(&self) -> bool {
        match self {
            Self::Sets(_) => false,
            Self::Induction(proof) => !proof.invariants.is_empty(),
            Self::NoCycle(proof) => proof.findings.is_some(),
        }
    }

    pub fn includes(&self, module: usize) -> bool {
        match self {
            Self::Sets(certificate) => certificate.includes(module),
            Self::Induction(proof) => {
                proof.modules.binary_search(&module).is_ok()
                    || proof.invariants.iter().any(|it| it.certificate.includes(module))
            }
            Self::NoCycle(proof) => proof.certificates().any(|it| it.includes(module)),
        }
    }
}

impl CycleProof {
    pub fn certificates(&self) -> impl Iterator<Item = &Certificate> {
        let steps = self.propagation.steps.iter().map(|step| &step.certificate);
        steps.chain(self.rest.iter().map(|(_, certificate)| &**certificate))
    }
}
