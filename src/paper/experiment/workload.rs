//! What section 6.5 measures on: three random FSAs, appendix C's properties, and one random step.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

use crate::paper::checker::Property;
use crate::paper::fsa::{Atoms, Fsa, Mutation};

/// How many actions F, I and L have.
pub const ACTIONS: [usize; 3] = [2, 2, 3];

/// The joint actions, as table 1 writes them: F collects or delivers, I receives or delivers, and L
/// transmits, receives or pauses.
const ATOMS: [&str; 12] =
    ["crt", "crr", "crp", "cdt", "cdr", "cdp", "drt", "drr", "drp", "ddt", "ddr", "ddp"];

/// Appendix C, with a dot for an agent that may do anything.
const FORBIDDEN: [&str; 5] = [".dt", ".dp", "cd.", "cdr", "drp"];
const TRIGGERS_AND_RESPONSES: [(&str, &str); 5] =
    [("d..", "..r"), ("d..", ".r."), ("c..", "..t"), ("cd.", "..r"), ("d..", ".rr")];

/// The share of a sparse FSA's entries that have a next state, which the paper does not give.
const SPARSE_FILL: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Class {
    Invariance,
    Response,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Density {
    /// Satisfies the property by having no forbidden atom, or no trigger.
    Dense,
    /// Is drawn again until it satisfies the property.
    Sparse,
}

fn atoms(pattern: &str) -> Atoms {
    let fits = |(wanted, letter)| wanted == '.' || wanted == letter;
    ATOMS.iter().map(|atom| pattern.chars().zip(atom.chars()).all(fits)).collect()
}

/// The properties of a class take turns, run by run.
pub fn property(class: Class, run: usize) -> Property {
    match class {
        Class::Invariance => Property::Invariance { forbidden: atoms(FORBIDDEN[run % 5]) },
        Class::Response => {
            let (trigger, response) = TRIGGERS_AND_RESPONSES[run % 5];
            Property::Response { trigger: atoms(trigger), response: atoms(response) }
        }
    }
}

pub fn agent(states: usize, density: Density, property: &Property, random: &mut ChaCha8Rng) -> Fsa {
    let (Property::Invariance { forbidden: blocked } | Property::Response { trigger: blocked, .. }) =
        property;
    Fsa::from_fn(states, ATOMS.len(), |_, atom| match density {
        Density::Dense => below(states + 1, random).checked_sub(1).filter(|_| !blocked[atom]),
        Density::Sparse => random.random_bool(SPARSE_FILL).then(|| below(states, random)),
    })
}

/// `o_change`: any entry of any agent gets any next state.
pub fn change(agents: &[Fsa], random: &mut ChaCha8Rng) -> Mutation {
    let agent = below(agents.len(), random);
    let (states, atoms) = (agents[agent].states(), agents[agent].atoms());
    let (state, atom) = (below(states, random), below(atoms, random));
    Mutation { agent, state, atom, entry: Some(below(states, random)) }
}

/// `o_gen`: an empty entry gets a next state from its own row, if some row has both.
pub fn generalization(plan: &Fsa, random: &mut ChaCha8Rng) -> Option<Mutation> {
    let filled = |state| (0..plan.atoms()).filter(move |&atom| plan.next(state, atom).is_some());
    let is_mixed = |&state: &usize| (1..plan.atoms()).contains(&filled(state).count());
    let state = *(0..plan.states()).filter(is_mixed).collect::<Vec<_>>().choose(random)?;
    let (full, empty): (Vec<_>, Vec<_>) =
        (0..plan.atoms()).partition(|&atom| plan.next(state, atom).is_some());
    let entry = plan.next(state, *full.choose(random)?);
    Some(Mutation { agent: 0, state, atom: *empty.choose(random)?, entry })
}

fn below(bound: usize, random: &mut ChaCha8Rng) -> usize {
    random.random_range(0..bound)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_stands_for_the_columns_of_table_1_that_fit_it() {
        let columns = |pattern| -> Vec<_> {
            ATOMS.into_iter().zip(atoms(pattern)).filter(|fit| fit.1).map(|fit| fit.0).collect()
        };
        assert_eq!(columns(".dt"), ["cdt", "ddt"]);
        assert_eq!(columns("cd."), ["cdt", "cdr", "cdp"]);
    }
}
