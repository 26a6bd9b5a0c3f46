//! Unfolds a term into an automaton whose states are sets of terms (after Couvreur, 1999).
//!
//! A run is accepted if it postpones no `until` for ever, and meets each recurring condition of
//! its last states infinitely often. `G F p` is only carried along here, so that it never splits
//! a move; `degeneralize` waits for its `p`.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::labels::Label;
use super::terms::{Junction, Term, TermId, Terms};
use super::{TooComplex, check_size};

/// Distinct terms, in order.
pub type TermSet = SmallVec<[TermId; 8]>;

/// State 0 is initial.
pub struct Tableau {
    pub states: Vec<State>,
}

pub struct State {
    /// The conditions that must hold infinitely often from here on.
    pub recurring: Vec<Label>,
    pub moves: Vec<Move<usize>>,
}

/// One way to satisfy a term: `on` holds now, and `target` from the next step.
#[derive(Clone)]
pub struct Move<Target = TermSet> {
    pub on: Label,
    pub target: Target,
    /// The terms whose goal this leaves to a later step.
    pub postponed: TermSet,
}

/// Comparing moves in pairs is quadratic, and pays only in short lists.
const MAX_COMPARED_MOVES: usize = 24;

impl Tableau {
    pub fn unfold(root: TermId, terms: &mut Terms) -> Result<Self, TooComplex> {
        let mut unfolder = Unfolder { terms, known: FxHashMap::default() };
        let mut found: IndexSet<TermSet, FxBuildHasher> = IndexSet::default();
        found.insert(unfolder.conjuncts(root));
        let (mut states, mut move_count) = (Vec::new(), 0);
        while let Some(members) = found.get_index(states.len()).cloned() {
            unfolder.learn_moves(&members)?;
            let moves = unfolder.all_of(&members)?.into_iter();
            let moves: Vec<_> = moves
                .map(|Move { on, target, postponed }| Move {
                    on,
                    target: found.insert_full(target).0,
                    postponed,
                })
                .collect();
            move_count += moves.len();
            check_size(found.len(), move_count)?;
            let recurring = members.iter().filter_map(|&id| unfolder.terms.recurring_label(id));
            states.push(State { recurring: recurring.collect(), moves });
        }
        Ok(Self { states })
    }
}

impl Move {
    fn to(target: TermSet) -> Self {
        Self { on: Label::TRUE, target, postponed: TermSet::new() }
    }

    fn keeping(term: TermId) -> Self {
        Self::to(TermSet::from_slice(&[term]))
    }

    fn postponing(term: TermId) -> Self {
        Self { postponed: TermSet::from_slice(&[term]), ..Self::keeping(term) }
    }
}

type Moves = Result<Vec<Move>, TooComplex>;

struct Unfolder<'a> {
    terms: &'a mut Terms,
    known: FxHashMap<TermId, Rc<[Move]>>,
}

impl Unfolder<'_> {
    /// Fills `known` for `wanted`, and first for the parts that they speak of at this step.
    fn learn_moves(&mut self, wanted: &[TermId]) -> Result<(), TooComplex> {
        let mut pending = wanted.to_vec();
        while let Some(id) = pending.pop() {
            if self.known.contains_key(&id) {
                continue;
            }
            let mut missing = match &self.terms[id] {
                Term::Now(_) | Term::Next(_) => vec![],
                Term::Junction(_, operands) => operands.to_vec(),
                &Term::Until(a, b) | &Term::Release(a, b) => vec![a, b],
                Term::InTurn(goals) => vec![goals[0]],
            };
            missing.retain(|part| !self.known.contains_key(part));
            if missing.is_empty() {
                let moves = self.moves_of(id)?;
                self.known.insert(id, moves.into());
            } else {
                pending.push(id);
                pending.extend(missing);
            }
        }
        Ok(())
    }

    fn moves_of(&mut self, id: TermId) -> Moves {
        let known = |part: TermId| Rc::clone(&self.known[&part]);
        match self.terms[id].clone() {
            _ if self.terms.recurring_label(id).is_some() => Ok(vec![Move::keeping(id)]),
            Term::Now(on) => self.tidy([Move { on, ..Move::to(TermSet::new()) }]),
            Term::Next(body) => self.tidy([Move::to(self.conjuncts(body))]),
            Term::Junction(Junction::And, operands) => self.all_of(&operands),
            Term::Junction(Junction::Or, operands) => {
                let lists: Vec<_> = operands.iter().copied().map(known).collect();
                self.tidy(lists.iter().flat_map(|moves| moves.iter().cloned()))
            }
            Term::Until(meanwhile, goal) => {
                let (meanwhile, goal) = (known(meanwhile), known(goal));
                let later = self.both(&meanwhile, &[Move::postponing(id)])?;
                self.tidy(goal.iter().cloned().chain(later))
            }
            Term::Release(end, kept) => {
                let (end, kept) = (known(end), known(kept));
                let ending_or_not = self.tidy(end.iter().cloned().chain([Move::keeping(id)]))?;
                self.both(&kept, &ending_or_not)
            }
            Term::InTurn(goals) => {
                let awaited = known(goals[0]);
                self.terms.labels.spend(goals.len())?;
                let rest = self.terms.in_turn([&goals[1..], &goals[..1]].concat().into());
                let met = self.both(&awaited, &[Move::keeping(rest)])?;
                self.tidy(met.into_iter().chain([Move::postponing(id)]))
            }
        }
    }

    fn conjuncts(&self, id: TermId) -> TermSet {
        let operands = self.terms.operands(Junction::And, &id).iter().copied();
        operands.filter(|&operand| operand != TermId::TRUE).collect()
    }

    fn all_of(&mut self, members: &[TermId]) -> Moves {
        let mut lists: Vec<_> = members.iter().map(|id| Rc::clone(&self.known[id])).collect();
        // Members that leave no choice go first, where they narrow the others' and cost least.
        lists.sort_by_key(|moves| moves.len());
        lists.iter().try_fold(vec![Move::to(TermSet::new())], |all, moves| self.both(&all, moves))
    }

    fn both(&mut self, left: &[Move], right: &[Move]) -> Moves {
        let mut moves = Vec::new();
        for a in left {
            for b in right {
                let on = self.terms.labels.and(a.on, b.on)?;
                self.terms.labels.spend(1)?;
                if on != Label::FALSE {
                    self.terms.labels.spend(a.target.len() + b.target.len())?;
                    let target = union(&a.target, &b.target);
                    moves.push(Move { on, target, postponed: union(&a.postponed, &b.postponed) });
                }
            }
            check_size(0, moves.len())?;
        }
        self.tidy(moves)
    }

    /// Joins the moves that differ only in their labels, and narrows those that another outdoes.
    fn tidy(&mut self, moves: impl IntoIterator<Item = Move>) -> Moves {
        let mut joined: IndexMap<(TermSet, TermSet), Label, FxBuildHasher> = IndexMap::default();
        for Move { on, mut target, postponed } in moves {
            self.terms.labels.spend(12 + target.len())?;
            self.drop_renewed(&mut target);
            let label = joined.entry((target, postponed)).or_insert(Label::FALSE);
            *label = self.terms.labels.or(*label, on)?;
        }
        // Nearly every move leads to a state of its own, so a hopeless formula can stop here.
        check_size(joined.len(), 0)?;
        let joined = joined.into_iter();
        let mut moves: Vec<_> =
            joined.map(|((target, postponed), on)| Move { on, target, postponed }).collect();
        if moves.len() <= MAX_COMPARED_MOVES {
            self.terms.labels.spend(moves.len() * moves.len() / 2)?;
            for worse in 0..moves.len() {
                for better in (0..moves.len()).filter(|&better| better != worse) {
                    let (a, b) = (&moves[better], &moves[worse]);
                    if is_subset(&a.target, &b.target) && is_subset(&a.postponed, &b.postponed) {
                        moves[worse].on = self.terms.labels.without(b.on, a.on)?;
                    }
                }
            }
        }
        moves.retain(|kept| kept.on != Label::FALSE);
        Ok(moves)
    }

    /// Drops the members that a `release` beside them will unfold anyway, as `G F a` does `F a`.
    /// A recurring condition stays, since only members are waited for.
    fn drop_renewed(&self, members: &mut TermSet) {
        let mut renewed = TermSet::new();
        for &member in members.iter() {
            if let Term::Release(_, kept) = &self.terms[member] {
                let parts = self.terms.operands(Junction::And, kept).iter().copied();
                renewed.extend(parts.filter(|part| members.binary_search(part).is_ok()));
            }
        }
        members.retain(|id| !renewed.contains(id) || self.terms.recurring_label(*id).is_some());
    }
}

fn union(a: &TermSet, b: &TermSet) -> TermSet {
    let mut all = TermSet::with_capacity(a.len() + b.len());
    all.extend_from_slice(a);
    for &member in b {
        if let Err(place) = all.binary_search(&member) {
            all.insert(place, member);
        }
    }
    all
}

fn is_subset(a: &TermSet, b: &TermSet) -> bool {
    a.len() <= b.len() && a.iter().all(|member| b.binary_search(member).is_ok())
}
