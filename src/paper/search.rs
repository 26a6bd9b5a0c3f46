//! The four depth-first verification algorithms (figures 12, 13, 16 and 17). They visit states in
//! the printed order, but keep a stack of their own where the paper recurses.

use std::ops::Range;

use super::fsa::{Atoms, Fsa};
use crate::budget::Budget;

/// The errors that an algorithm printed. A bad state on a cycle counts once.
#[derive(Clone, Copy, Debug, Default)]
pub struct Errors {
    pub count: usize,
    /// Whether the budget ran out, so that there may be more.
    pub cut_short: bool,
}

/// The marks that one verification leaves for the next.
#[derive(Clone, Debug)]
pub struct Search {
    pub visited: Vec<bool>,
    /// The paper's `visited2`.
    visited_from_seed: Vec<bool>,
    /// The "new initial states", as a list and as a set.
    restarts: Vec<usize>,
    is_restart: Vec<bool>,
}

/// The calls in progress: each one's state, and the atoms that it has yet to follow.
type Stack = Vec<(usize, Range<usize>)>;

impl Search {
    pub fn new(states: usize) -> Self {
        let marks = || vec![false; states];
        Self {
            visited: marks(),
            visited_from_seed: marks(),
            restarts: Vec::new(),
            is_restart: marks(),
        }
    }

    /// `I(S) = ∅`.
    pub fn forget_restarts(&mut self) {
        self.restarts.drain(..).for_each(|state| self.is_restart[state] = false);
    }

    /// `if visited(v) then I(S) = I(S) ∪ {v}`.
    pub fn restart_if_visited(&mut self, state: usize) {
        if self.visited[state] {
            self.restarts.push(state);
            self.is_restart[state] = true;
        }
    }

    /// `Total_I`.
    pub fn total_invariance(&mut self, fsa: &Fsa, forbidden: &Atoms) -> Errors {
        self.visited.fill(false);
        let mut errors = Errors::default();
        depth_first(fsa, &fsa.initial, &mut self.visited, |state, _| {
            errors.count += count_enabled(fsa, state, forbidden);
            Some(0..fsa.atoms())
        });
        errors
    }

    /// `Inc_I-NI`.
    pub fn incremental_invariance(&mut self, fsa: &Fsa, forbidden: &Atoms, atom: usize) -> Errors {
        self.restarts.iter().for_each(|&state| self.visited[state] = false);
        let mut errors = Errors::default();
        depth_first(fsa, &self.restarts, &mut self.visited, |state, _| {
            if self.is_restart[state] && fsa.next(state, atom).is_some() {
                errors.count += usize::from(forbidden[atom]);
                Some(atom..atom + 1)
            } else {
                errors.count += count_enabled(fsa, state, forbidden);
                Some(0..fsa.atoms())
            }
        });
        errors
    }

    /// `Total_AT`.
    pub fn total_buchi(&mut self, fsa: &Fsa, budget: &Budget) -> Errors {
        self.visited.fill(false);
        let mut errors = Errors::default();
        depth_first(fsa, &fsa.initial, &mut self.visited, |state, _| {
            try_seed(fsa, state, &mut self.visited_from_seed, budget, &mut errors)?;
            Some(0..fsa.atoms())
        });
        errors
    }

    /// `Inc_AT-NI`.
    pub fn incremental_buchi(&mut self, fsa: &Fsa, atom: usize, budget: &Budget) -> Errors {
        self.visited.fill(false);
        let mut errors = Errors::default();
        depth_first(fsa, &self.restarts, &mut self.visited, |state, visited| {
            try_seed(fsa, state, &mut self.visited_from_seed, budget, &mut errors)?;
            let only_changed =
                self.is_restart[state] && fsa.next(state, atom).is_some_and(|next| !visited[next]);
            Some(if only_changed { atom..atom + 1 } else { 0..fsa.atoms() })
        });
        errors
    }
}

/// `dfs` from each root that is not yet visited. `enter` is shown each state once it is marked, and
/// returns the atoms to follow from it, or `None` to give up.
fn depth_first(
    fsa: &Fsa,
    roots: &[usize],
    visited: &mut [bool],
    mut enter: impl FnMut(usize, &[bool]) -> Option<Range<usize>>,
) {
    let (mut roots, mut stack) = (roots.iter().copied(), Stack::new());
    loop {
        let unvisited = match stack.last_mut() {
            Some((state, atoms)) => {
                atoms.filter_map(|a| fsa.next(*state, a)).find(|&w| !visited[w])
            }
            None => roots.find(|&root| !visited[root]),
        };
        if let Some(state) = unvisited {
            visited[state] = true;
            let Some(atoms) = enter(state, visited) else { return };
            stack.push((state, atoms));
        } else if stack.pop().is_none() {
            return;
        }
    }
}

fn count_enabled(fsa: &Fsa, state: usize, atoms: &Atoms) -> usize {
    (0..fsa.atoms()).filter(|&atom| atoms[atom] && fsa.next(state, atom).is_some()).count()
}

/// Runs `ndfs` if `seed` is bad, unless the budget has run out. Its marks are cleared for each seed,
/// and its `break` leaves only one call's loop, so the whole search is quadratic.
fn try_seed(
    fsa: &Fsa,
    seed: usize,
    visited: &mut [bool],
    budget: &Budget,
    errors: &mut Errors,
) -> Option<()> {
    if !fsa.bad[seed] {
        return Some(());
    }
    if budget.check().is_err() {
        errors.cut_short = true;
        return None;
    }
    visited.fill(false);
    visited[seed] = true;
    let (mut stack, mut on_cycle): (Stack, _) = (vec![(seed, 0..fsa.atoms())], false);
    while let Some((state, atoms)) = stack.last_mut() {
        match atoms.filter_map(|a| fsa.next(*state, a)).find(|&w| w == seed || !visited[w]) {
            Some(next) if next != seed => {
                visited[next] = true;
                stack.push((next, 0..fsa.atoms()));
            }
            last => {
                on_cycle |= last.is_some();
                stack.pop();
            }
        }
    }
    errors.count += usize::from(on_cycle);
    Some(())
}
