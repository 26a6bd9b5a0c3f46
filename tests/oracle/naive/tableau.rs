//! The value of a temporal formula at one step, given guesses about the next.

use super::{Formula, Infix, Prefix, Scope};

/// One step of a closure tableau. Each temporal operator has a bit, for what it needs to know of
/// the following step: its own value there or, for `next`, its operand's.
#[derive(Default)]
pub struct Unfolding {
    later: u32,
    /// The bits that follow for this step, from those guessed for the following one.
    pub now: u32,
    /// The operators that put nothing off here. The guesses along a run are the truth exactly when
    /// each operator is settled infinitely often.
    pub settled: u32,
    pub operators: u32,
}

impl Unfolding {
    pub fn guessing(later: u32) -> Self {
        Self { later, ..Self::default() }
    }

    fn guess(&self) -> bool {
        self.later >> self.operators & 1 == 1
    }

    fn record(&mut self, now: bool, settled: bool) {
        self.now |= u32::from(now) << self.operators;
        self.settled |= u32::from(settled) << self.operators;
        self.operators += 1;
    }

    fn next(&mut self, operand: bool) -> bool {
        let value = self.guess();
        self.record(operand, true);
        value
    }

    /// `meanwhile until goal`, which has the value `for_ever` if it is put off for ever.
    fn wait(&mut self, meanwhile: bool, goal: bool, for_ever: bool) -> bool {
        let value = goal || meanwhile && self.guess();
        self.record(value, goal || !meanwhile || value == for_ever);
        value
    }
}

impl Formula {
    pub fn value(&self, scope: &mut Scope, step: &mut Unfolding) -> bool {
        match self {
            Self::Quantified { is_universal, over, body } if body.temporal_operators() > 0 => {
                let mut values = Vec::new();
                for index in scope.members(over).expect("a property has no error") {
                    values.push(scope.with(index, |scope| body.value(scope, step)));
                }
                values.contains(&!is_universal) != *is_universal
            }
            Self::Prefix(operator, operand) => {
                let p = operand.value(scope, step);
                match operator {
                    Prefix::Not => !p,
                    Prefix::Always => step.wait(p, false, true),
                    Prefix::Never => step.wait(!p, false, true),
                    Prefix::Eventually => step.wait(true, p, false),
                    Prefix::Next => step.next(p),
                }
            }
            Self::Infix(left, operator, right) => {
                let p = left.value(scope, step);
                let q = right.value(scope, step);
                match operator {
                    Infix::And => p && q,
                    Infix::Or => p || q,
                    Infix::Implies => !p || q,
                    Infix::Iff => p == q,
                    Infix::Until => step.wait(p, q, false),
                    Infix::Unless => step.wait(p, q, true),
                    Infix::Release => step.wait(q, p && q, true),
                    Infix::LeadsTo => {
                        let answered = step.wait(true, q, false);
                        step.wait(!p || answered, false, true)
                    }
                }
            }
            _ => scope.truth(self).expect("a property has no error"),
        }
    }
}
