//! Counted work, by which the methods take turns. A unit is some tens of nanoseconds.

use crate::budget::{Budget, Meter, Stop};

/// Why a method has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Stop(Stop),
    /// Its turn is over.
    Spent,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl Halt {
    /// The reason, outside any [`Effort::within`].
    pub fn into_stop(self) -> Stop {
        match self {
            Self::Stop(stop) => stop,
            Self::Spent => unreachable!("only a turn can be spent"),
        }
    }
}

pub struct Effort<'a> {
    meter: Meter<'a>,
    spent: u64,
    limit: u64,
}

impl<'a> Effort<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { meter: Meter::new(budget), spent: 0, limit: u64::MAX }
    }

    pub fn budget(&self) -> &'a Budget {
        self.meter.budget()
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn spend(&mut self, amount: usize) -> Result<(), Halt> {
        self.spent += amount as u64;
        self.meter.work(amount)?;
        if self.spent > self.limit { Err(Halt::Spent) } else { Ok(()) }
    }

    /// What `work` gives, unless it takes more than `amount`.
    pub fn within<T>(
        &mut self,
        amount: u64,
        work: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let outer = self.limit;
        self.limit = outer.min(self.spent.saturating_add(amount));
        let result = work(self);
        let is_own_limit = std::mem::replace(&mut self.limit, outer) < outer;
        match result {
            Err(Halt::Spent) if is_own_limit => Ok(None),
            _ => result.map(Some),
        }
    }
}
