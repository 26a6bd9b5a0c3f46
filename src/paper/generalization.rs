//! The two local tests of `o_gen` on a single FSA (figures 18 and 19). Each is true for
//! "Verification succeeds", and false for "Avoid this instance".
//!
//! The edge that is generalized has the condition `y`, and `z` is the one atom that it gains.

use super::fsa::{Atoms, Fsa, Mutation};

/// `Inc_gen-I`.
pub fn keeps_invariance(mutation: Mutation, visited: &[bool], forbidden: &Atoms) -> bool {
    !visited[mutation.state] || !forbidden[mutation.atom]
}

/// `Inc_gen-R`, on the plan after `mutation`.
pub fn keeps_response(plan: &Fsa, mutation: Mutation, trigger: &Atoms, response: &Atoms) -> bool {
    let z = mutation.atom;
    let mut y =
        (0..plan.atoms()).filter(|&a| a != z && plan.next(mutation.state, a) == mutation.entry);
    if y.all(|atom| response[atom]) { response[z] && !trigger[z] } else { !trigger[z] }
}
