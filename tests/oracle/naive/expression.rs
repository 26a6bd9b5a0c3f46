//! The value of an expression in one situation, from the left and no further than it needs.

use super::{Agent, Arithmetic, Comparison, Formula, Infix, LIST, Prefix, Set, Term, Who};

/// An error in the text, which some situation evaluates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Index,
    Range,
    Division,
    Overflow,
    TwoValues,
    Overlap,
}

/// An agent's state, its flag and its two integer variables. What it lacks is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Local {
    pub state: usize,
    pub flag: bool,
    pub numbers: [i64; 2],
}

pub struct Scope<'a> {
    pub agents: &'a [Agent],
    pub state: &'a [Local],
    pub action: &'a [usize],
    pub own: Option<usize>,
    pub indexes: Vec<i64>,
}

impl Scope<'_> {
    pub fn with<T>(&mut self, index: i64, work: impl FnOnce(&mut Self) -> T) -> T {
        self.indexes.push(index);
        let result = work(self);
        self.indexes.pop();
        result
    }

    pub fn truth(&mut self, formula: &Formula) -> Result<bool, Fault> {
        Ok(match formula {
            Formula::Constant(value) => *value,
            Formula::Does(who, action) => {
                let agent = self.agent(who)?;
                self.action[agent] == self.index(action, self.agents[agent].actions)?
            }
            Formula::Is(who, state) => {
                let agent = self.agent(who)?;
                self.state[agent].state == self.index(state, self.agents[agent].states.len())?
            }
            Formula::Flag(who) => self.agent(who).map(|agent| self.state[agent].flag)?,
            Formula::Compare(left, comparison, right) => {
                let (a, b) = (self.number(left)?, self.number(right)?);
                match comparison {
                    Comparison::Equal => a == b,
                    Comparison::Unequal => a != b,
                    Comparison::Less => a < b,
                    Comparison::AtMost => a <= b,
                    Comparison::Greater => a > b,
                    Comparison::AtLeast => a >= b,
                }
            }
            Formula::In(term, set) => {
                let value = self.number(term)?;
                match set {
                    Set::Range(low, high) => {
                        (self.number(low)?..=self.number(high)?).contains(&value)
                    }
                    Set::List(list) => list.contains(&value),
                }
            }
            Formula::Quantified { is_universal, over, body } => {
                for index in self.members(over)? {
                    if self.with(index, |scope| scope.truth(body))? != *is_universal {
                        return Ok(!is_universal);
                    }
                }
                *is_universal
            }
            Formula::If(parts) => {
                let chosen = if self.truth(&parts[0])? { &parts[1] } else { &parts[2] };
                self.truth(chosen)?
            }
            Formula::Prefix(Prefix::Not, operand) => !self.truth(operand)?,
            Formula::Infix(p, Infix::And, q) => self.truth(p)? && self.truth(q)?,
            Formula::Infix(p, Infix::Or, q) => self.truth(p)? || self.truth(q)?,
            Formula::Infix(p, Infix::Implies, q) => !self.truth(p)? || self.truth(q)?,
            Formula::Infix(p, Infix::Iff, q) => self.truth(p)? == self.truth(q)?,
            Formula::Prefix(..) | Formula::Infix(..) => panic!("{formula:?} is temporal"),
        })
    }

    pub fn number(&mut self, term: &Term) -> Result<i64, Fault> {
        match term {
            Term::Number(value) => Ok(*value),
            Term::Index(level) => Ok(self.indexes[*level]),
            Term::Var(who, member) => {
                let agent = self.agent(who)?;
                let member = self.index(member, self.agents[agent].numbers.count)?;
                Ok(self.state[agent].numbers[member])
            }
            Term::Element(index) => Ok(LIST[self.index(index, LIST.len())?]),
            Term::Negate(operand) => self.number(operand)?.checked_neg().ok_or(Fault::Overflow),
            Term::Abs(operand) => self.number(operand)?.checked_abs().ok_or(Fault::Overflow),
            Term::Binary(left, operator, right) => {
                calculate(self.number(left)?, *operator, self.number(right)?)
            }
            Term::If(condition, yes, no) => {
                let chosen = if self.truth(condition)? { yes } else { no };
                self.number(chosen)
            }
            Term::Count(over, body) => self.sum(over, |scope| scope.truth(body).map(i64::from)),
            Term::Sum(over, body) => self.sum(over, |scope| scope.number(body)),
            Term::Call { argument, body } => {
                let value = self.number(argument)?;
                self.with(value, |scope| scope.number(body))
            }
        }
    }

    pub fn members(&mut self, set: &Set) -> Result<Vec<i64>, Fault> {
        Ok(match set {
            Set::Range(low, high) => (self.number(low)?..=self.number(high)?).collect(),
            Set::List(list) => list.clone(),
        })
    }

    /// The value of `term`, as an index among `count` things.
    pub fn index(&mut self, term: &Term, count: usize) -> Result<usize, Fault> {
        let index = usize::try_from(self.number(term)?).ok();
        index.filter(|&index| index < count).ok_or(Fault::Index)
    }

    fn agent(&mut self, who: &Who) -> Result<usize, Fault> {
        match who {
            Who::Own => Ok(self.own.expect("only a rule or an edit has an agent")),
            Who::Agent(agent) => Ok(*agent),
            Who::Member(first, index) => {
                let members = self.agents[*first].family.as_ref().map_or(0, |family| family.len());
                Ok(first + self.index(index, members)?)
            }
        }
    }

    fn sum(
        &mut self,
        over: &Set,
        term: impl Fn(&mut Self) -> Result<i64, Fault>,
    ) -> Result<i64, Fault> {
        let members = self.members(over)?.into_iter();
        members
            .map(|index| self.with(index, &term))
            .try_fold(0, |sum, term| calculate(sum, Arithmetic::Add, term?))
    }
}

fn calculate(a: i64, operator: Arithmetic, b: i64) -> Result<i64, Fault> {
    let (a, b) = (i128::from(a), i128::from(b));
    let quotient = || if b < 0 { (-a).div_euclid(-b) } else { a.div_euclid(b) };
    let exact = match operator {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        Arithmetic::Divide | Arithmetic::Remainder if b == 0 => return Err(Fault::Division),
        Arithmetic::Divide => quotient(),
        Arithmetic::Remainder => a - b * quotient(),
        Arithmetic::Min => a.min(b),
        Arithmetic::Max => a.max(b),
    };
    exact.try_into().map_err(|_| Fault::Overflow)
}
