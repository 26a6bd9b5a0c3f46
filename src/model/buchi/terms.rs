//! Formulas in negation normal form, built only through constructors that simplify them.
//!
//! Many rules rest on two classes (Etessami and Holzmann, 2000). An *eventual* formula stays true
//! when steps are put before a run, and a *universal* one when steps are taken from its front. One
//! that is both, such as a fairness assumption, speaks only of the *limit* of a run.
//!
//! No constructor calls itself, so the depth of a formula costs no stack.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::TooComplex;
use super::labels::{Label, Labels};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

impl TermId {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Now(Label),
    /// At least two operands, in order, none of its own kind, and at most one of them `Now`.
    Junction(Junction, Rc<[TermId]>),
    Next(TermId),
    Until(TermId, TermId),
    Release(TermId, TermId),
    /// Every goal holds infinitely often. They are awaited one at a time, from the first, so `k`
    /// goals take `k` states and not `2^k`.
    InTurn(Rc<[TermId]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Junction {
    And,
    Or,
}

#[derive(Clone, Copy)]
struct Class {
    eventual: bool,
    universal: bool,
}

type Built = Result<TermId, TooComplex>;

pub struct Terms {
    pub labels: Labels,
    terms: IndexMap<Term, Class, FxBuildHasher>,
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        self.terms.get_index(id.0 as usize).expect("ids come from this table").0
    }
}

impl Terms {
    pub fn new(labels: Labels) -> Self {
        let mut terms = Self { labels, terms: IndexMap::default() };
        terms.now(Label::FALSE);
        terms.now(Label::TRUE);
        terms
    }

    pub fn now(&mut self, label: Label) -> TermId {
        self.add(Term::Now(label))
    }

    pub fn next(&mut self, body: TermId) -> TermId {
        if self.is_limit(body) { body } else { self.add(Term::Next(body)) }
    }

    pub fn until(&mut self, meanwhile: TermId, goal: TermId) -> Built {
        if let (Some(a), Some(b)) = (self.label(meanwhile), self.label(goal)) {
            if self.labels.implies(a, b)? {
                return Ok(goal);
            } else if self.labels.or(a, b)? == Label::TRUE {
                return self.eventually(goal);
            }
        }
        let repeats = matches!(self[goal], Term::Until(inner, _) if inner == meanwhile);
        if meanwhile == TermId::TRUE {
            self.eventually(goal)
        } else if self.class(goal).eventual || repeats || [TermId::FALSE, goal].contains(&meanwhile)
        {
            Ok(goal)
        } else {
            Ok(self.add(Term::Until(meanwhile, goal)))
        }
    }

    pub fn release(&mut self, end: TermId, kept: TermId) -> Built {
        if let (Some(a), Some(b)) = (self.label(end), self.label(kept)) {
            if self.labels.implies(b, a)? {
                return Ok(kept);
            } else if self.labels.and(a, b)? == Label::FALSE {
                return self.always(kept);
            }
        }
        let repeats = matches!(self[kept], Term::Release(inner, _) if inner == end);
        if end == TermId::FALSE {
            self.always(kept)
        } else if self.class(kept).universal || repeats || [TermId::TRUE, kept].contains(&end) {
            Ok(kept)
        } else {
            Ok(self.add(Term::Release(end, kept)))
        }
    }

    /// `F (a U b)` is `F b`.
    pub fn eventually(&mut self, mut body: TermId) -> Built {
        while let Term::Until(_, goal) = self[body] {
            self.labels.spend(1)?;
            body = goal;
        }
        Ok(if self.class(body).eventual { body } else { self.add(Term::Until(TermId::TRUE, body)) })
    }

    /// Splits `G (a & b)`, which brings fairness assumptions to the top.
    pub fn always(&mut self, body: TermId) -> Built {
        let (mut pending, mut seen, mut parts) = (vec![body], FxHashSet::default(), Vec::new());
        while let Some(part) = pending.pop() {
            self.labels.spend(4)?;
            match self[part].clone() {
                _ if !seen.insert(part) => {}
                _ if self.class(part).universal => parts.push(part),
                Term::Junction(Junction::And, operands) => pending.extend(operands.iter()),
                Term::Release(_, kept) => pending.push(kept),
                Term::Until(TermId::TRUE, goal) => parts.push(self.infinitely_often(goal)?),
                Term::Until(meanwhile, goal) if self.label(meanwhile).is_some() => {
                    parts.push(self.infinitely_often(goal)?);
                    pending.push(self.join(Junction::Or, [meanwhile, goal])?);
                }
                _ => parts.push(self.plain_always(part)),
            }
        }
        self.and(parts)
    }

    pub fn and(&mut self, operands: Vec<TermId>) -> Built {
        let (mut invariants, mut goals, mut limits, mut rest) = (vec![], vec![], vec![], vec![]);
        for operand in self.flatten(Junction::And, operands)? {
            match (self.always_body(operand), self.recurring_goal(operand)) {
                (Some(body), _) if self.label(body).is_some() => invariants.push(body),
                (_, Some(goal)) if self.label(goal).is_none() => goals.push((operand, goal)),
                _ if self.is_limit(operand) => limits.push(operand),
                _ => rest.push(operand),
            }
        }
        let invariant = self.join(Junction::And, invariants)?;
        rest.push(self.plain_always(invariant));
        match goals[..] {
            [] => {}
            [(only, _)] => limits.push(only),
            _ => limits.push(self.in_turn(goals.iter().map(|&(_, goal)| goal).collect())),
        }
        // `F a & F b` is `F (a & b)` for universal `a` and `b`: one guess and not two.
        let guesses = limits.iter().any(|&limit| self.eventually_body(limit).is_some());
        let mut limit = self.join_bodies(Junction::And, &limits)?;
        if guesses {
            limit = self.eventually(limit)?;
        }
        // `F a & limit` is `F (a & limit)`: the limit need not be tracked while `a` is awaited.
        let mut waits = rest.iter().enumerate();
        match waits.find_map(|(at, &operand)| Some((at, self.eventually_body(operand)?))) {
            Some((at, awaited)) => {
                let both = self.join(Junction::And, [awaited, limit])?;
                rest[at] = self.eventually(both)?;
            }
            None => rest.push(limit),
        }
        self.join(Junction::And, rest)
    }

    pub fn or(&mut self, operands: Vec<TermId>) -> Built {
        let (mut goals, mut eventual, mut rest) = (vec![], vec![], vec![]);
        for operand in self.flatten(Junction::Or, operands)? {
            match self.recurring_goal(operand) {
                Some(goal) => goals.push(goal),
                None if self.class(operand).eventual => eventual.push(operand),
                None => rest.push(operand),
            }
        }
        // `G F a | G F b` is `G F (a | b)`, and `F a | F b` is `F (a | b)`.
        let goal = self.join(Junction::Or, goals)?;
        eventual.push(self.infinitely_often(goal)?);
        let body = self.join_bodies(Junction::Or, &eventual)?;
        rest.push(self.eventually(body)?);
        self.join(Junction::Or, rest)
    }

    pub fn in_turn(&mut self, goals: Rc<[TermId]>) -> TermId {
        self.add(Term::InTurn(goals))
    }

    /// `a`, for `F a`.
    pub fn eventually_body(&self, id: TermId) -> Option<TermId> {
        if let Term::Until(TermId::TRUE, body) = self[id] { Some(body) } else { None }
    }

    /// `p`, for `G F p` with no temporal operator in `p`.
    pub fn recurring_label(&self, id: TermId) -> Option<Label> {
        self.label(self.recurring_goal(id)?)
    }

    /// The operands of `id` if it is such a junction, or else `id` alone.
    pub fn operands<'a>(&'a self, junction: Junction, id: &'a TermId) -> &'a [TermId] {
        match &self[*id] {
            Term::Junction(kind, operands) if *kind == junction => operands,
            _ => std::slice::from_ref(id),
        }
    }

    fn always_body(&self, id: TermId) -> Option<TermId> {
        if let Term::Release(TermId::FALSE, body) = self[id] { Some(body) } else { None }
    }

    fn recurring_goal(&self, id: TermId) -> Option<TermId> {
        self.eventually_body(self.always_body(id)?)
    }

    fn label(&self, id: TermId) -> Option<Label> {
        if let Term::Now(label) = self[id] { Some(label) } else { None }
    }

    fn class(&self, id: TermId) -> Class {
        self.terms[id.0 as usize]
    }

    fn is_limit(&self, id: TermId) -> bool {
        self.class(id).eventual && self.class(id).universal
    }

    fn plain_always(&mut self, body: TermId) -> TermId {
        if self.class(body).universal { body } else { self.add(Term::Release(TermId::FALSE, body)) }
    }

    /// `G F X a` is `G F a`.
    fn infinitely_often(&mut self, mut goal: TermId) -> Built {
        while let Term::Next(inner) | Term::Until(_, inner) = self[goal] {
            self.labels.spend(1)?;
            goal = inner;
        }
        let eventually = self.eventually(goal)?;
        Ok(self.plain_always(eventually))
    }

    /// Joins `operands`, each without its leading `F` if it has one.
    fn join_bodies(&mut self, junction: Junction, operands: &[TermId]) -> Built {
        let bodies = operands.iter().map(|&id| self.eventually_body(id).unwrap_or(id));
        self.join(junction, bodies.collect::<Vec<_>>())
    }

    /// The junction of `operands`, with no temporal rule applied.
    fn join(&mut self, junction: Junction, operands: impl IntoIterator<Item = TermId>) -> Built {
        let (mut now, decisive) = match junction {
            Junction::And => (Label::TRUE, Label::FALSE),
            Junction::Or => (Label::FALSE, Label::TRUE),
        };
        let (neutral, mut temporal) = (now, Vec::new());
        for operand in self.flatten(junction, operands)? {
            match (self.label(operand), junction) {
                (Some(label), Junction::And) => now = self.labels.and(now, label)?,
                (Some(label), Junction::Or) => now = self.labels.or(now, label)?,
                (None, _) => temporal.push(operand),
            }
        }
        if now == decisive || temporal.is_empty() {
            return Ok(self.now(now));
        } else if now != neutral {
            temporal.push(self.now(now));
            temporal.sort_unstable();
        }
        Ok(match temporal[..] {
            [only] => only,
            _ => self.add(Term::Junction(junction, temporal.into())),
        })
    }

    fn flatten(
        &mut self,
        junction: Junction,
        operands: impl IntoIterator<Item = TermId>,
    ) -> Result<Vec<TermId>, TooComplex> {
        let mut flat = Vec::new();
        for operand in operands {
            self.labels.spend(2 * self.operands(junction, &operand).len())?;
            flat.extend(self.operands(junction, &operand));
        }
        flat.sort_unstable();
        flat.dedup();
        Ok(flat)
    }

    fn add(&mut self, term: Term) -> TermId {
        let (eventual, universal) = match term {
            Term::Now(Label::FALSE | Label::TRUE) | Term::InTurn(_) => (true, true),
            Term::Now(_) => (false, false),
            Term::Junction(_, ref operands) => (
                operands.iter().all(|&operand| self.class(operand).eventual),
                operands.iter().all(|&operand| self.class(operand).universal),
            ),
            Term::Next(body) => (self.class(body).eventual, self.class(body).universal),
            Term::Until(meanwhile, goal) => (meanwhile == TermId::TRUE, self.class(goal).universal),
            Term::Release(end, kept) => (self.class(kept).eventual, end == TermId::FALSE),
        };
        TermId(self.terms.insert_full(term, Class { eventual, universal }).0 as u32)
    }
}
