//! Formulas as they are written, and their value at one step.

#[derive(Clone, Debug)]
pub enum Formula {
    Constant(bool),
    Does { agent: usize, action: usize },
    Is { agent: usize, state: usize },
    Prefix(Prefix, Box<Formula>),
    Infix(Box<Formula>, Infix, Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Prefix {
    Not,
    Always,
    Eventually,
    Next,
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Infix {
    Until,
    Unless,
    Release,
    And,
    Or,
    Implies,
    Iff,
    LeadsTo,
}

impl Prefix {
    pub fn of(self, operand: Formula) -> Formula {
        Formula::Prefix(self, Box::new(operand))
    }
}

impl Infix {
    pub fn of(self, left: Formula, right: Formula) -> Formula {
        Formula::Infix(Box::new(left), self, Box::new(right))
    }
}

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
    pub fn value(&self, states: &[usize], actions: &[usize], step: &mut Unfolding) -> bool {
        match self {
            Self::Constant(value) => *value,
            Self::Does { agent, action } => actions[*agent] == *action,
            Self::Is { agent, state } => states[*agent] == *state,
            Self::Prefix(operator, operand) => {
                let p = operand.value(states, actions, step);
                match operator {
                    Prefix::Not => !p,
                    Prefix::Always => step.wait(p, false, true),
                    Prefix::Never => step.wait(!p, false, true),
                    Prefix::Eventually => step.wait(true, p, false),
                    Prefix::Next => step.next(p),
                }
            }
            Self::Infix(left, operator, right) => {
                let p = left.value(states, actions, step);
                let q = right.value(states, actions, step);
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
        }
    }

    /// The value of a formula that has no temporal operator.
    pub fn holds(&self, states: &[usize], actions: &[usize]) -> bool {
        self.value(states, actions, &mut Unfolding::default())
    }

    pub fn temporal_operators(&self) -> u32 {
        match self {
            Self::Constant(_) | Self::Does { .. } | Self::Is { .. } => 0,
            Self::Prefix(operator, operand) => {
                u32::from(*operator != Prefix::Not) + operand.temporal_operators()
            }
            Self::Infix(left, operator, right) => {
                let own = match operator {
                    Infix::And | Infix::Or | Infix::Implies | Infix::Iff => 0,
                    Infix::Until | Infix::Unless | Infix::Release => 1,
                    Infix::LeadsTo => 2,
                };
                own + left.temporal_operators() + right.temporal_operators()
            }
        }
    }

    /// The operand, if this is `operator` applied to one.
    pub fn under(&self, operator: Prefix) -> Option<&Self> {
        match self {
            Self::Prefix(own, operand) if *own == operator => Some(operand),
            _ => None,
        }
    }

    /// The operands, if this is `operator` applied to two.
    pub fn around(&self, operator: Infix) -> Option<(&Self, &Self)> {
        match self {
            Self::Infix(left, own, right) if *own == operator => Some((left, right)),
            _ => None,
        }
    }
}
