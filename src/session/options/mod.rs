//! The joint actions that are enabled in one joint state, however many there are.

mod diagram;
mod search;

use std::sync::{Mutex, MutexGuard, PoisonError};

use rand::Rng;

use crate::budget::Budget;
use crate::model::{ActionId, AgentId, Condition, JointAction, JointState, Plan, TooLarge};
use diagram::Paths;
use search::Search;

pub struct Options<'a> {
    plan: &'a Plan,
    form: Form<'a>,
}

enum Form<'a> {
    Paths(Paths<'a>),
    /// Where there is no small diagram. The solver learns from each question.
    Search(Box<Mutex<Search<'a>>>),
}

impl<'a> Options<'a> {
    pub fn at(plan: &'a Plan, state: &JointState) -> Result<Self, TooLarge> {
        Self::within(plan, &plan.enabled(state)?)
    }

    /// The joint actions that satisfy `wanted`, which reads nothing else.
    pub fn within(plan: &'a Plan, wanted: &Condition) -> Result<Self, TooLarge> {
        Self::new(plan, wanted, true)
    }

    fn new(plan: &'a Plan, wanted: &Condition, may_be_large: bool) -> Result<Self, TooLarge> {
        // A seed's run depends on the form, and for a plan of tables that run is promised.
        let is_worth_trying = wanted.as_diagram().is_some() || may_be_large && plan.is_tabular();
        let form = match is_worth_trying.then(|| wanted.to_diagram()) {
            Some(Ok(diagram)) => Form::Paths(Paths::new(plan, diagram.into_owned())),
            _ => match Search::new(plan, wanted.to_expression())? {
                Some(search) => Form::Search(Box::new(Mutex::new(search))),
                None => return Self::within(plan, &Condition::FALSE),
            },
        };
        Ok(Self { plan, form })
    }

    /// Once `budget` has run out the answers may leave some out, so look at it after them.
    pub fn limited_by(self, budget: &Budget) -> Self {
        if let Form::Search(search) = &self.form {
            lock(search).budget = budget.clone();
        }
        self
    }

    /// What `agent` does in at least one of them.
    pub fn of_agent(&self, agent: AgentId) -> impl Iterator<Item = ActionId> + use<> {
        let possible = match &self.form {
            Form::Paths(paths) => paths.possible(agent),
            Form::Search(search) => lock(search).possible(agent),
        };
        self.plan[agent].actions.ids().filter(move |action| possible[action.index()])
    }

    /// All of them, the last agent's action changing fastest.
    pub fn list(self) -> impl Iterator<Item = JointAction> + use<'a> {
        let (mut last, mut is_over) = (None, false);
        std::iter::from_fn(move || {
            if !is_over {
                last = match &self.form {
                    Form::Paths(paths) => paths.after(last.as_ref()),
                    Form::Search(search) => lock(search).after(last.as_ref()),
                };
                is_over = last.is_none();
            }
            last.clone()
        })
    }

    /// One of them. Each is as likely as another, unless they are rare and have no small diagram.
    pub fn draw(&self, random: &mut impl Rng) -> Option<JointAction> {
        match &self.form {
            Form::Paths(paths) => paths.draw(random),
            Form::Search(search) => Some(lock(search).draw(random)),
        }
    }
}

/// Draws the joint actions of one run.
#[derive(Default)]
pub struct Draws {
    /// Finding out that a diagram is too large is slow, so a run does it once.
    has_searched: bool,
}

impl Draws {
    /// `None` at a dead end.
    pub fn next(
        &mut self,
        plan: &Plan,
        state: &JointState,
        budget: &Budget,
        random: &mut impl Rng,
    ) -> Result<Option<JointAction>, TooLarge> {
        let options = Options::new(plan, &plan.enabled(state)?, !self.has_searched)?;
        self.has_searched |= matches!(options.form, Form::Search(_));
        Ok(options.limited_by(budget).draw(random))
    }
}

fn lock<'s, 'a>(search: &'s Mutex<Search<'a>>) -> MutexGuard<'s, Search<'a>> {
    search.lock().unwrap_or_else(PoisonError::into_inner)
}
