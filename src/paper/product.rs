//! Forming the product FSA, and forming it again after a mutation (figures 11, 14 and 15).
//!
//! A product state is a number with a digit for each factor, the last factor's being the lowest.

use smallvec::SmallVec;

use super::fsa::{Fsa, Mutation};

/// The state of each factor.
pub fn components(factors: &[Fsa], mut state: usize) -> SmallVec<[usize; 4]> {
    let mut components = SmallVec::from_elem(0, factors.len());
    for (component, factor) in components.iter_mut().zip(factors).rev() {
        (state, *component) = (state / factor.states(), state % factor.states());
    }
    components
}

fn next(factors: &[Fsa], components: &[usize], atom: usize) -> Option<usize> {
    let mut parts = factors.iter().zip(components);
    parts.try_fold(0, |high, (factor, &own)| Some(high * factor.states() + factor.next(own, atom)?))
}

/// `Total_prod`.
pub fn total(factors: &[Fsa]) -> Fsa {
    let states = factors.iter().map(Fsa::states).product();
    let mut product = Fsa::blank(states, factors.first().map_or(0, Fsa::atoms));
    for state in 0..states {
        let components = components(factors, state);
        let parts = || factors.iter().zip(&components);
        if parts().all(|(factor, own)| factor.initial.contains(own)) {
            product.initial.push(state);
        }
        product.bad[state] = parts().any(|(factor, &own)| factor.bad[own]);
        for atom in 0..product.atoms() {
            product.set(state, atom, next(factors, &components, atom));
        }
    }
    product
}

/// `Inc_prod`, for `factors` that have been mutated. It shows `revised` each product state that is
/// formed from the mutated one; `Inc_prod-NI` is this, with the new initial states picked there.
pub fn incremental(
    product: &mut Fsa,
    factors: &[Fsa],
    mutation: Mutation,
    mut revised: impl FnMut(usize),
) {
    let place_value: usize = factors[mutation.agent + 1..].iter().map(Fsa::states).product();
    let period = place_value * factors[mutation.agent].states();
    for first in (mutation.state * place_value..product.states()).step_by(period) {
        for state in first..first + place_value {
            revised(state);
            let entry = next(factors, &components(factors, state), mutation.atom);
            product.set(state, mutation.atom, entry);
        }
    }
}
