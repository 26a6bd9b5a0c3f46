//! Whether a Büchi automaton accepts every run from a set of its states.
//!
//! By Ramsey's theorem, if it rejects any it rejects some `u v v v …` where `v` has the same effect
//! on it as `v v` (Büchi, 1962; Fogarty and Vardi, 2009). So the effects of all words are listed.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::model::{Automaton, Condition, StateId, TooLarge};

/// The work that listing effects, or one question, may take: a fraction of a second.
const MOST_WORK: usize = 1 << 24;

/// For each state, in order, where a word may lead, and whether by an accepting transition.
type Effect = Vec<Vec<(StateId, bool)>>;

#[derive(Clone, Debug)]
pub(super) struct Universality {
    letters: Vec<Effect>,
    /// For some word `v` each: from which states `v v v …` is accepted.
    cycles: IndexSet<Vec<bool>, FxBuildHasher>,
    /// Whether `cycles` speaks for all words.
    is_complete: bool,
}

impl Universality {
    /// `steps` has a test of the automaton's labels for each kind of step that there is.
    pub fn new(
        automaton: &Automaton,
        steps: impl Iterator<Item = impl Fn(&Condition) -> bool>,
    ) -> Self {
        let letters = steps.map(|holds| {
            let from = automaton.transitions.iter().map(|leaving| {
                let taken = leaving.iter().filter(|transition| holds(&transition.on));
                best(taken.map(|it| (it.target, it.accepting)).collect())
            });
            from.collect::<Effect>()
        });
        let mut effects: IndexSet<Effect, FxBuildHasher> = letters.collect();
        let letters: Vec<_> = effects.iter().cloned().collect();
        let (mut cycles, mut work, mut done) = (IndexSet::default(), 0, 0);
        while let Some(effect) = effects.get_index(done).filter(|_| work < MOST_WORK).cloned() {
            if compose(&effect, &effect, &mut work) == effect {
                let loops = |&(to, _): &(StateId, _)| effect[to.index()].contains(&(to, true));
                cycles.insert(effect.iter().map(|targets| targets.iter().any(loops)).collect());
            }
            effects.extend(letters.iter().map(|letter| compose(&effect, letter, &mut work)));
            done += 1;
        }
        Self { letters, cycles, is_complete: done == effects.len() }
    }

    pub fn accepts_all_from(&self, states: &[StateId]) -> Result<bool, TooLarge> {
        let is_sink =
            |&it: &StateId| self.letters.iter().all(|on| on[it.index()].contains(&(it, true)));
        if states.iter().any(is_sink) {
            return Ok(true);
        }
        let mut sets: IndexSet<_, FxBuildHasher> = [states.to_vec()].into_iter().collect();
        let (mut work, mut done) = (0, 0);
        while let Some(set) = sets.get_index(done).cloned() {
            if self.cycles.iter().any(|accepts| !set.iter().any(|state| accepts[state.index()])) {
                return Ok(false);
            }
            sets.extend(self.letters.iter().map(|letter| {
                let targets = set.iter().flat_map(|state| &letter[state.index()]);
                best(targets.copied().collect()).into_iter().map(|(to, _)| to).collect()
            }));
            work += (8 + set.len()) * (self.letters.len() + self.cycles.len());
            done += 1;
            if work > MOST_WORK {
                return Err(TooLarge);
            }
        }
        if self.is_complete { Ok(true) } else { Err(TooLarge) }
    }
}

fn compose(first: &Effect, second: &Effect, work: &mut usize) -> Effect {
    let onward = |&(via, early): &(StateId, bool)| {
        second[via.index()].iter().map(move |&(to, late)| (to, early || late))
    };
    let from = first.iter().map(|targets| {
        let all: Vec<_> = targets.iter().flat_map(onward).collect();
        *work += 8 + all.len();
        best(all)
    });
    from.collect()
}

/// Each target once, as accepting if any way to it is.
fn best(mut targets: Vec<(StateId, bool)>) -> Vec<(StateId, bool)> {
    targets.sort_unstable_by_key(|&(to, is_accepting)| (to, !is_accepting));
    targets.dedup_by_key(|(to, _)| *to);
    targets
}
