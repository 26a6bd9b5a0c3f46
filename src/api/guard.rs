//! Guards built as data.

use std::ops::{BitAnd, BitOr, Not};

use super::{Error, Joint};
use crate::model::{Condition, Plan};
use crate::session::{find_action, find_agent};

/// A set of joint actions, built with `&`, `|` and `!`.
///
/// ```
/// use asimovian::Guard;
///
/// let quiet = Guard::does("I", "receive") & !Guard::does("L", "transmit");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Guard(Vec<Term>);

/// A guard lists its terms with each operator after its operands, so that nothing recurses.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Term {
    True,
    Does { agent: String, action: String },
    Not,
    And,
    Or,
}

impl Guard {
    /// The joint actions in which `agent` does `action`.
    pub fn does(agent: impl Into<String>, action: impl Into<String>) -> Self {
        Self(vec![Term::Does { agent: agent.into(), action: action.into() }])
    }

    pub(super) fn anything() -> Self {
        Self(vec![Term::True])
    }

    pub(super) fn resolve(&self, plan: &Plan) -> Result<Condition, Error> {
        let mut operands: Vec<Condition> = Vec::new();
        for term in &self.0 {
            let mut operand = || operands.pop().expect("an operator follows its operands");
            let value = match term {
                Term::True => Condition::TRUE,
                Term::Does { agent, action } => {
                    let agent = find_agent(plan, agent)?;
                    plan.does(agent, find_action(plan, agent, action)?)
                }
                Term::Not => operand().not(),
                Term::And => operand().and(&operand())?,
                Term::Or => operand().or(&operand())?,
            };
            operands.push(value);
        }
        Ok(operands.pop().expect("a guard has a term"))
    }

    fn then(mut self, terms: impl IntoIterator<Item = Term>) -> Self {
        self.0.extend(terms);
        self
    }
}

/// The joint actions in which each agent named does what is named for it.
impl From<&Joint> for Guard {
    fn from(action: &Joint) -> Self {
        action.iter().fold(Self::anything(), |guard, (agent, own)| guard & Self::does(agent, own))
    }
}

impl BitAnd for Guard {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.then(other.0).then([Term::And])
    }
}

impl BitOr for Guard {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.then(other.0).then([Term::Or])
    }
}

impl Not for Guard {
    type Output = Self;

    fn not(self) -> Self {
        self.then([Term::Not])
    }
}
