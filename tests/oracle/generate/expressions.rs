//! Random atoms and integer expressions. Some have errors, for the caller to sift out.

use super::Generator;
use crate::naive::Arithmetic::{Add, Divide, Max, Min, Multiply, Remainder, Subtract};
use crate::naive::Comparison::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
use crate::naive::{Agent, Assignment, Formula, LIST, Numbers, Set, Term, Who};

/// Expressions nest no deeper than this.
const DEPTH: usize = 3;

impl Generator {
    /// A test of an action, or of a state if `may_read_states`, or of anything if the plan has variables.
    pub(super) fn atom(&mut self, may_read_states: bool) -> Formula {
        let kind = if self.has_variables { self.below(20) } else { self.below(10) };
        match kind {
            0..=3 if may_read_states => self.state_test(),
            10..=11 => self.flag(),
            12..=16 => {
                let comparison =
                    self.pick(&[Equal, Equal, Unequal, Less, AtMost, Greater, AtLeast]);
                Formula::Compare(self.term(), comparison, self.term())
            }
            17 if self.chance(0.7) => Formula::In(self.term(), self.set()),
            17 => Formula::In(self.term(), Set::Range(self.term().into(), self.term().into())),
            18 => self
                .deeper(|this| {
                    let (over, is_universal) = (this.set(), this.chance(0.5));
                    Formula::Quantified {
                        is_universal,
                        over,
                        body: this.with_index(true, Self::guard).into(),
                    }
                })
                .unwrap_or_else(|| self.action_test()),
            19 => {
                let parts = self.deeper(|this| [(); 3].map(|()| this.guard()));
                parts.map_or_else(|| self.action_test(), |parts| Formula::If(parts.into()))
            }
            _ => self.action_test(),
        }
    }

    /// Runs `draw` with one more index in scope.
    pub(super) fn with_index<T>(
        &mut self,
        is_constant: bool,
        draw: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.indexes.push(is_constant);
        let drawn = draw(self);
        self.indexes.pop();
        drawn
    }

    /// A constant set of a few small numbers, which may be empty.
    pub(super) fn set(&mut self) -> Set {
        match self.below(4) {
            0 => Set::List((0..1 + self.below(2)).map(|_| self.below(4) as i64).collect()),
            1 => Set::Range(self.constant().into(), Term::from(1 + self.below(2)).into()),
            _ => Set::Range(Term::Number(0).into(), Term::from(self.below(3)).into()),
        }
    }

    /// What picks one of `count` things, which is a number unless they are a family.
    pub(super) fn index(&mut self, count: usize, is_of_family: bool) -> Term {
        match self.below(if is_of_family { 10 } else { 1 }) {
            4..=6 => Remainder.of(Add.of(self.constant(), self.below(2).into()), count.into()),
            7..=8 => Remainder.of(self.term(), count.into()),
            9 => self.term(),
            _ => self.below(count).into(),
        }
    }

    /// For the variables of the agent whose rule this is.
    pub(super) fn assignments(&mut self) -> Vec<Assignment> {
        let Some(Agent { numbers, flag, .. }) = self.own.map(|own| self.agents[own].clone()) else {
            return Vec::new();
        };
        let mut assignments = Vec::new();
        if !flag.is_empty() && self.chance(0.5) {
            assignments.push(Assignment::Flag(self.guard()));
        }
        for _ in 0..self.pick(&[0, 1, 1, 1, 2]).min(numbers.count * 2) {
            assignments.push(if numbers.count > 1 && self.chance(0.3) {
                let value = self.with_index(true, |this| this.value(numbers));
                Assignment::EachNumber { over: self.set(), value }
            } else {
                let member = self.index(numbers.count, numbers.count > 1);
                Assignment::Number { member, value: self.value(numbers) }
            });
        }
        assignments
    }

    /// A value that is mostly in the range of `numbers`.
    fn value(&mut self, Numbers { count, low, high, .. }: Numbers) -> Term {
        let own = Term::Var(Who::Own, Term::from(self.below(count)).into());
        let stepped = self.pick(&[Add, Subtract]).of(own, Term::Number(1));
        let raw = if self.chance(0.6) { stepped } else { self.term() };
        match self.below(8) {
            0 => raw,
            1 => Term::Number(self.pick(&[low, high])),
            2..=4 => Max.of(Term::Number(low), Min.of(raw, Term::Number(high))),
            _ => Add.of(Remainder.of(raw, Term::Number(high - low + 1)), Term::Number(low)),
        }
    }

    fn term(&mut self) -> Term {
        let compound = match self.chance(0.35) {
            true => self.deeper(Self::compound_term),
            false => None,
        };
        compound.unwrap_or_else(|| self.simple_term())
    }

    fn simple_term(&mut self) -> Term {
        match self.who(|agent| agent.numbers.count > 0) {
            Some((who, agent)) if self.chance(0.6) => {
                let count = self.agents[agent].numbers.count;
                let member = self.deeper(|this| this.index(count, count > 1));
                Term::Var(who, member.unwrap_or(Term::Number(0)).into())
            }
            _ if !self.indexes.is_empty() && self.chance(0.5) => {
                Term::Index(self.below(self.indexes.len()))
            }
            _ if self.chance(0.02) => Term::Number(self.pick(&[i64::MAX, -i64::MAX, 1 << 32])),
            _ => Term::Number(self.below(5) as i64 - 1),
        }
    }

    fn compound_term(&mut self) -> Term {
        match self.below(16) {
            0 => Term::Negate(self.term().into()),
            1 => Term::Abs(self.term().into()),
            2 => Term::Element(self.index(LIST.len(), true).into()),
            3 => Term::If(self.guard().into(), self.term().into(), self.term().into()),
            4..=5 => Term::Count(self.set(), self.with_index(true, Self::guard).into()),
            6 => Term::Sum(self.set(), self.with_index(true, Self::term).into()),
            // The argument has no error, so it does not matter when it is evaluated.
            7 => {
                let (argument, is_constant) =
                    match self.own.filter(|&own| self.agents[own].numbers.count > 0) {
                        Some(_) => (Term::Var(Who::Own, Term::Number(0).into()), false),
                        None => (self.constant(), true),
                    };
                Term::Call {
                    argument: argument.into(),
                    body: self.with_index(is_constant, Self::term).into(),
                }
            }
            _ => self
                .pick(&[Add, Add, Subtract, Multiply, Divide, Remainder, Min, Max])
                .of(self.term(), self.term()),
        }
    }

    fn constant(&mut self) -> Term {
        let levels: Vec<_> = (0..self.indexes.len()).filter(|&level| self.indexes[level]).collect();
        if levels.is_empty() { self.below(2).into() } else { Term::Index(self.pick(&levels)) }
    }

    fn action_test(&mut self) -> Formula {
        let Some((who, agent)) = self.who(|agent| !agent.is_watcher) else {
            return Formula::Constant(true);
        };
        let Agent { actions, has_action_family, .. } = self.agents[agent];
        let action = self.deeper(|this| this.index(actions, has_action_family));
        Formula::Does(who, action.unwrap_or(Term::Number(0)))
    }

    fn state_test(&mut self) -> Formula {
        let Some((who, agent)) = self.who(|agent| !agent.states.is_empty()) else {
            return self.action_test();
        };
        let (count, is_family) =
            (self.agents[agent].states.len(), self.agents[agent].has_state_family);
        Formula::Is(
            who,
            self.deeper(|this| this.index(count, is_family)).unwrap_or(Term::Number(0)),
        )
    }

    fn flag(&mut self) -> Formula {
        self.who(|agent| !agent.flag.is_empty())
            .map_or_else(|| self.action_test(), |(who, _)| Formula::Flag(who))
    }

    /// A way to name a `suitable` agent, and one with the same declaration as it.
    fn who(&mut self, suitable: impl Fn(&Agent) -> bool) -> Option<(Who, usize)> {
        let all: Vec<_> = (0..self.agents.len()).filter(|&it| suitable(&self.agents[it])).collect();
        let agent = (!all.is_empty()).then(|| self.pick(&all))?;
        let who = match self.agents[agent].family.clone() {
            _ if self.own == Some(agent) => Who::Own,
            Some(family) => {
                let index = self.deeper(|this| this.index(family.len(), true));
                index.map_or(Who::Agent(agent), |index| Who::Member(family.start, index.into()))
            }
            None => Who::Agent(agent),
        };
        Some((who, agent))
    }

    fn deeper<T>(&mut self, draw: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.depth += 1;
        let drawn = (self.depth <= DEPTH).then(|| draw(self));
        self.depth -= 1;
        drawn
    }
}
