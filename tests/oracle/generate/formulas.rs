//! Random guards, formulas and properties.

use super::Generator;
use crate::naive::Infix::{And, Iff, Implies, LeadsTo, Or, Release, Unless, Until};
use crate::naive::Prefix::{Always, Eventually, Never, Next, Not};
use crate::naive::{Formula, Property, Rule, Watcher};

/// How many kinds of property `Generator::property` draws. Some classes have two shares.
pub const CLASSES: usize = 11;

/// The naive tableau doubles with each.
const MOST_TEMPORAL_OPERATORS: u32 = 4;

impl Generator {
    pub(super) fn action(&mut self) -> Formula {
        let agent = self.below(self.agents.len());
        Formula::Does { agent, action: self.below(self.agents[agent].actions) }
    }

    pub(super) fn guard(&mut self) -> Formula {
        self.combination(Self::action)
    }

    fn condition(&mut self) -> Formula {
        self.combination(|this| {
            let agent = this.below(this.agents.len());
            match this.agents[agent].states.len() {
                states if states > 0 && this.chance(0.45) => {
                    Formula::Is { agent, state: this.below(states) }
                }
                _ => this.action(),
            }
        })
    }

    fn combination(&mut self, atom: fn(&mut Self) -> Formula) -> Formula {
        match self.below(40) {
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
            let formula = match self.below(12) {
                0 => often(p),
                1 => Eventually.of(Always.of(p)),
                2 => Implies.of(often(p), often(q)),
                3 => Implies.of(often(p), LeadsTo.of(q, r)),
                4 => And.of(often(p), often(q)),
                5 => Always.of(Implies.of(p, Next.of(q))),
                6 => Always.of(Implies.of(p, self.pick(&[Until, Unless, Release]).of(q, r))),
                _ => self.nested(3),
            };
            if formula.temporal_operators() <= MOST_TEMPORAL_OPERATORS {
                return formula;
            }
        }
    }

    fn automaton(&mut self) -> Vec<Watcher> {
        let size = 1 + self.below(4);
        let bad = self.below(size);
        let watcher = |own| {
            let guards: Vec<_> = (0..self.below(4)).map(|_| Some(self.condition())).collect();
            let otherwise = self.chance(0.6).then_some(None);
            let rule = |guard| Rule { guard, target: self.chance(0.9).then(|| self.below(size)) };
            let rules = guards.into_iter().chain(otherwise).map(rule).collect();
            let initial = own == 0 || self.chance(0.15);
            Watcher { initial, bad: own == bad || self.chance(0.15), rules }
        };
        (0..size).map(watcher).collect()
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
            _ => Property::NeverDeadlock,
        }
    }
}
