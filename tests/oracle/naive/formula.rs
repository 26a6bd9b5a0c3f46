//! Formulas and integer expressions, as they are written.

/// A constant that every file has.
pub const LIST: [i64; 4] = [2, -1, 0, 1];

#[derive(Clone, Debug)]
pub enum Formula {
    Constant(bool),
    Does(Who, Term),
    Is(Who, Term),
    Flag(Who),
    Compare(Term, Comparison, Term),
    In(Term, Set),
    /// `all` or `any`.
    Quantified {
        is_universal: bool,
        over: Set,
        body: Box<Formula>,
    },
    If(Box<[Formula; 3]>),
    Prefix(Prefix, Box<Formula>),
    Infix(Box<Formula>, Infix, Box<Formula>),
}

#[derive(Clone, Debug)]
pub enum Term {
    Number(i64),
    /// An index or a parameter, counted from the outermost.
    Index(usize),
    /// A member of an agent's integer variables.
    Var(Who, Box<Term>),
    /// Of [`LIST`].
    Element(Box<Term>),
    Negate(Box<Term>),
    Abs(Box<Term>),
    Binary(Box<Term>, Arithmetic, Box<Term>),
    If(Box<Formula>, Box<Term>, Box<Term>),
    Count(Set, Box<Formula>),
    Sum(Set, Box<Term>),
    /// A `let` with one more parameter.
    Call {
        argument: Box<Term>,
        body: Box<Term>,
    },
}

#[derive(Clone, Debug)]
pub enum Who {
    /// The agent whose rule or edit this is.
    Own,
    Agent(usize),
    /// Of the family whose first member is this agent.
    Member(usize, Box<Term>),
}

#[derive(Clone, Debug)]
pub enum Set {
    /// Both ends are in.
    Range(Box<Term>, Box<Term>),
    List(Vec<i64>),
}

#[derive(Clone, Copy, Debug)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy, Debug)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Min,
    Max,
}

impl Arithmetic {
    pub fn of(self, left: Term, right: Term) -> Term {
        Term::Binary(Box::new(left), self, Box::new(right))
    }
}

impl From<usize> for Term {
    fn from(number: usize) -> Self {
        Self::Number(number as i64)
    }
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

impl Formula {
    pub fn does(agent: usize, action: usize) -> Self {
        Self::Does(Who::Agent(agent), action.into())
    }

    /// Only a fold over a list may hold any.
    pub fn temporal_operators(&self) -> u32 {
        match self {
            Self::Quantified { over: Set::List(list), body, .. } => {
                list.len() as u32 * body.temporal_operators()
            }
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
            _ => 0,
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
