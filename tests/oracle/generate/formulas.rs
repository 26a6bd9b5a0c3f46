//! Random guards, formulas and properties.

use super::Generator;
use crate::naive::Infix::{And, Iff, Implies, LeadsTo, Or, Release, Unless, Until};
use crate::naive::Prefix::{Always, Eventually, Never, Next, Not};
use crate::naive::{Assumption, AutomatonState, Formula, Property, Rule, Set, Table};

/// How many kinds of property `Generator::property` draws. Some classes have two shares.
pub const CLASSES: usize = 15;

/// The naive tableau doubles with each.
const MOST_TEMPORAL_OPERATORS: u32 = 4;

impl Generator {
    pub(super) fn guard(&mut self) -> Formula {
        self.combination(|this| this.atom(this.has_variables))
    }

    /// It has no error where the one index that may be in scope is 0 or 1.
    fn condition(&mut self) -> Formula {
        self.combination(|this| {
            loop {
                let (atom, plan) = (this.atom(true), &this.blank);
                let fails = |moment, index| {
                    let mut scope = plan.scope(moment, Table::Joint);
                    scope.indexes = vec![index; this.indexes.len()];
                    scope.truth(&atom).is_err()
                };
                if !this.has_variables || !plan.situations().any(|it| fails(it, 0) || fails(it, 1))
                {
                    return atom;
                }
            }
        })
    }

    pub(super) fn assumption(&mut self) -> Assumption {
        let (p, q) = (self.condition(), self.condition());
        match self.below(4) {
            0 => Assumption::Strong(p, q),
            1 => Assumption::LeadsTo(p, q),
            _ => Assumption::Weak(p),
        }
    }

    fn combination(&mut self, atom: fn(&mut Self) -> Formula) -> Formula {
        // An atom with variables may hold formulas itself.
        match self.below(if self.has_variables { 50 + 40 * self.depth } else { 40 }) {
            0 => Formula::Constant(self.chance(0.5)),
            1..=3 => Not.of(self.combination(atom)),
            4..=17 => {
                let operator = self.pick(&[And, And, And, And, Or, Or, Implies, Iff]);
                operator.of(self.combination(atom), self.combination(atom))
            }
            _ => atom(self),
        }
    }

    fn nested(&mut self, depth: usize) -> Formula {
        match self.below(8) {
            _ if depth == 0 => self.condition(),
            0 => self.condition(),
            1..=4 => {
                let operator =
                    self.pick(&[Not, Always, Always, Eventually, Eventually, Next, Never]);
                operator.of(self.nested(depth - 1))
            }
            _ => {
                let operator = self.pick(&[Until, Unless, Release, And, Or, Implies, Iff, LeadsTo]);
                operator.of(self.nested(depth - 1), self.nested(depth - 1))
            }
        }
    }

    /// A formula of a shape that users write, or of any shape.
    fn temporal(&mut self) -> Formula {
        let often = |formula| Always.of(Eventually.of(formula));
        loop {
            let (p, q, r) = (self.condition(), self.condition(), self.condition());
            let formula = match self.below(15) {
                0 => often(p),
                1 => Eventually.of(Always.of(p)),
                2 => Implies.of(often(p), often(q)),
                3 => Implies.of(often(p), LeadsTo.of(q, r)),
                4 => And.of(often(p), often(q)),
                5 => Always.of(Implies.of(p, Next.of(q))),
                6 => Always.of(Implies.of(p, self.pick(&[Until, Unless, Release]).of(q, r))),
                7 => And.of(Never.of(p), self.pick(&[Never, Eventually]).of(q)),
                8 => Always.of(Implies.of(p, Next.of(Or.of(q, Next.of(r))))),
                9 if self.has_variables => Formula::Quantified {
                    is_universal: self.chance(0.7),
                    over: Set::List(vec![0, 1]),
                    body: self.with_index(true, |this| this.nested(1)).into(),
                },
                _ => self.nested(3),
            };
            if formula.temporal_operators() <= MOST_TEMPORAL_OPERATORS {
                return formula;
            }
        }
    }

    fn automaton(&mut self) -> Vec<AutomatonState> {
        let size = 1 + self.below(4);
        let bad = self.below(size);
        let state = |own| {
            let guards: Vec<_> = (0..self.below(4)).map(|_| Some(self.condition())).collect();
            let otherwise = self.chance(0.6).then_some(None);
            let rule = |guard| Rule::plain(guard, self.chance(0.9).then(|| self.below(size)));
            let rules = guards.into_iter().chain(otherwise).map(rule).collect();
            let initial = own == 0 || self.chance(0.15);
            AutomatonState { initial, bad: own == bad || self.chance(0.15), rules }
        };
        (0..size).map(state).collect()
    }

    pub(super) fn property(&mut self, class: usize) -> Property {
        let (p, q) = (self.condition(), self.condition());
        match class {
            0 => Property::Formula(Never.of(p)),
            1 => Property::Formula(match self.below(3) {
                0 => Always.of(Not.of(And.of(p, q))),
                1 => Not.of(Eventually.of(p)),
                _ => Always.of(Implies.of(p, q)),
            }),
            2 => Property::Formula(LeadsTo.of(p, q)),
            3 => Property::Formula(Always.of(Implies.of(p, Eventually.of(q)))),
            4 | 9 => Property::First { trigger: p, response: q },
            5 | 6 => Property::Formula(self.temporal()),
            7 => Property::Forbids(self.automaton()),
            8 => Property::Possibly(self.temporal()),
            10 | 11 => Property::Deadline {
                trigger: p,
                response: q,
                within: self.pick(&[0, 1, 2, 3, 5, 9]),
            },
            12 | 13 => Property::Recovery(p),
            _ => Property::NeverDeadlock,
        }
    }
}
