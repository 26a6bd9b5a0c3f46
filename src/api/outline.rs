//! What a session's plan is made of.

use std::ops::RangeInclusive;

use super::{Error, Session};
use crate::formats::export::Picture;

/// A larger graph is no picture to anyone.
pub(super) const MAX_PICTURE_SIZE: usize = 1000;

/// An agent, or one member of a family.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Agent {
    /// Such as `Robot[0]`.
    pub name: String,
    /// In order. A watcher has none.
    pub actions: Vec<String>,
    /// In order. An environment has none.
    pub states: Vec<String>,
    /// Whether it is part of the world, which no step may edit.
    pub is_fixed: bool,
}

/// A `var`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// With its owner's, such as `Robot[0].cell`.
    pub name: String,
    /// `None` for a `bool`.
    pub range: Option<RangeInclusive<i64>>,
}

impl Session {
    /// The agents, in file order.
    pub fn agents(&self) -> impl ExactSizeIterator<Item = Agent> {
        self.inner.plan().agents.iter().map(|agent| Agent {
            name: agent.name.to_string(),
            actions: agent
                .actions
                .iter()
                .filter(|_| !agent.is_watcher)
                .map(|it| it.1.into())
                .collect(),
            states: agent.states.iter().map(|(_, name)| name.into()).collect(),
            is_fixed: agent.is_fixed,
        })
    }

    /// The variables, in file order.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Variable> {
        let plan = self.inner.plan();
        plan.vars.iter().enumerate().map(|(id, var)| Variable {
            name: plan.var_name(id.into()),
            range: (!var.is_bool).then(|| var.low..=var.high()),
        })
    }

    /// The texts of the kept steps, the file's included, in order.
    pub fn steps(&self) -> Result<Vec<String>, Error> {
        let texts = self.inner.kept().map(|kept| self.inner.text_of(kept));
        let mut texts = texts.collect::<Result<Vec<_>, _>>().map_err(|_| Error::TooLarge)?;
        texts.reverse();
        Ok(texts)
    }

    /// A picture of the agents as they are now, or of their product if `joint` steps have edited it.
    pub fn to_svg(&self) -> Result<String, Error> {
        let (plan, budget) = (self.inner.plan(), self.inner.engine().budget());
        let agents: Vec<_> = plan.stateful().map(|(id, _)| id).collect();
        let picture = match plan.overlay.is_empty() {
            true => Some(Picture::of_agents(plan, &agents, None)),
            false => Picture::of_product(plan, None, budget).ok(),
        };
        budget.check()?;
        let picture = picture.filter(|picture| picture.size() <= MAX_PICTURE_SIZE);
        picture.map(|picture| picture.svg()).ok_or(Error::TooLarge)
    }

    /// The live run, if there is one, as [`resume_run`](Self::resume_run) of the same release takes it.
    #[doc(hidden)]
    pub fn run_snapshot(&self) -> Option<Vec<u64>> {
        self.inner.run_snapshot()
    }

    /// Goes on with the live run of another session with the same plan.
    #[doc(hidden)]
    pub fn resume_run(&mut self, snapshot: &[u64]) -> Result<(), Error> {
        let unfit = || Error::Mismatch("that is no run of this plan".into());
        Ok(self.inner.resume_run(snapshot).ok_or_else(unfit)??)
    }
}
