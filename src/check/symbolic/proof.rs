//! The proofs that a question has no run.

use std::sync::Arc;

use super::bdd::{Certificate, Domains, Propagation};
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
    /// Unless that leaves no cycle: that none is reachable within these domains, which it implies.
    pub rest: Option<(Domains, Arc<Certificate>)>,
}

impl Proof {
    /// The modules that it speaks of, in order.
    pub fn modules(&self) -> Vec<usize> {
        match self {
            Self::Sets(certificate) => certificate.modules.clone(),
            Self::Induction(induction) => induction.modules.clone(),
            Self::NoCycle(proof) => {
                sorted(proof.certificates().flat_map(|it| it.modules.iter().copied()))
            }
        }
    }

    pub fn includes(&self, module: usize) -> bool {
        match self {
            Self::Sets(certificate) => certificate.includes(module),
            Self::Induction(induction) => induction.modules.binary_search(&module).is_ok(),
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
