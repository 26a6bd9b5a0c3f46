//! Proofs and counterexamples.
