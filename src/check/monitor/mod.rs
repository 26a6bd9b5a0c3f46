//! Follows a log with gaps: every run of the plan that fits it, and what the properties make of
//! those runs. Memory depends on the plan, and not on the length of the log.

mod belief;
mod departed;
mod departure;
mod fitting;
mod image;
mod obligations;
mod observer;
mod residuals;
mod slots;
#[cfg(test)]
mod tests;
mod transitions;
mod universality;
mod work;

use self::belief::OPEN;
use self::departed::Departed;
pub use self::departure::{Departure, Mismatch};
use self::fitting::Fitting;
use self::image::System;
use self::observer::Observer;
pub use self::observer::Standing;
pub use self::slots::Observation;
use self::slots::UNKNOWN;
pub use self::work::Unfollowed;
use self::work::Work;
use crate::budget::Budget;
use crate::model::{Plan, Property};

/// The clock is read once in this many lines, besides within a costly one.
const LINES_BETWEEN_CHECKS: u64 = 64;

#[derive(Clone, Debug)]
pub struct Monitor {
    system: System,
    runs: Runs,
    budget: Budget,
    steps: u64,
    departure: Option<(u64, Departure)>,
    findings: Vec<Finding>,
}

#[derive(Clone, Debug)]
enum Runs {
    Fitting(Box<Fitting>),
    /// Past a departure or a dead end.
    Departed(Departed),
    /// A line could not be followed.
    Lost(Unfollowed),
}

/// What the log so far shows of one property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Finding {
    pub property: usize,
    pub standing: Standing,
    /// The line that violated it, or from which it has been pending.
    pub line: Option<u64>,
}

impl Monitor {
    pub fn new(plan: &Plan, properties: &[Property], budget: Budget) -> Self {
        let observed = properties.iter().enumerate().filter_map(|(property, it)| {
            let observer = Observer::new(it)?;
            // It takes a line to violate a property, even one that no run satisfies.
            let standing = Some(observer.standing(0)).filter(|&it| it != Standing::Violated);
            let standing = standing.unwrap_or(Standing::Pending);
            Some((observer, Finding { property, standing, line: None }))
        });
        let (observers, findings) = observed.unzip();
        let system = System::new(plan.clone(), observers);
        let runs = Runs::Fitting(Box::new(Fitting::new(&system)));
        Self { system, runs, budget, steps: 0, departure: None, findings }
    }

    #[cfg(test)]
    pub fn plan(&self) -> &Plan {
        &self.system.plan
    }

    pub fn set_budget(&mut self, budget: Budget) {
        self.budget = budget;
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The first line that no run fits, and why.
    pub fn departure(&self) -> Option<&(u64, Departure)> {
        self.departure.as_ref()
    }

    /// For each property that a single run can break, in order.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Whether there is a departure or a violation.
    pub fn has_failed(&self) -> bool {
        self.departure.is_some() || self.findings.iter().any(|it| it.standing == Standing::Violated)
    }

    /// Whether the whole log is known to fit the plan and to violate nothing.
    pub fn is_ok(&self) -> bool {
        let is_known = self.findings.iter().all(|it| it.standing != Standing::Unknown);
        is_known && !self.has_failed() && !matches!(self.runs, Runs::Lost(_))
    }

    /// Takes the step on `line`, and says whether it departs or violates a property. After an
    /// error, no later line is taken, and all that is not violated is unknown.
    pub fn observe(&mut self, line: u64, said: &Observation) -> Result<bool, Unfollowed> {
        if let Err(why) = self.follow(line, said) {
            self.runs = Runs::Lost(why);
            for finding in self.findings.iter_mut().filter(|it| it.standing != Standing::Violated) {
                (finding.standing, finding.line) = (Standing::Unknown, None);
            }
            return Err(why);
        }
        self.steps += 1;
        let mut has_news = self.departure.as_ref().is_some_and(|&(at, _)| at == line);
        for (nth, (finding, observer)) in
            self.findings.iter_mut().zip(&self.system.observers).enumerate()
        {
            let memories = match &self.runs {
                Runs::Fitting(runs) => runs.belief.labels(self.system.slots.memories() + nth),
                Runs::Departed(runs) => &runs.memories[nth],
                Runs::Lost(_) => &[],
            };
            let best = memories.iter().map(|&memory| observer.standing(memory)).min();
            let standing = best.unwrap_or(Standing::Unknown);
            if standing != finding.standing || finding.line.is_none() {
                let has_line = matches!(standing, Standing::Pending | Standing::Violated);
                (finding.standing, finding.line) = (standing, has_line.then_some(line));
                has_news |= standing == Standing::Violated;
            }
        }
        Ok(has_news)
    }

    fn follow(&mut self, line: u64, said: &Observation) -> Result<(), Unfollowed> {
        if self.steps.is_multiple_of(LINES_BETWEEN_CHECKS) {
            self.budget.check()?;
        }
        let system = &mut self.system;
        let runs = match &mut self.runs {
            Runs::Lost(why) => return Err(*why),
            Runs::Departed(runs) => {
                self.departure.get_or_insert((line, Departure::AfterDeadEnd));
                return Ok(runs.follow(system, &said.numbers)?);
            }
            Runs::Fitting(runs) => runs,
        };
        if runs.follow(system, &said.numbers, &self.budget)? {
            return Ok(());
        }
        let (belief, work) = (&*runs.belief, &mut Work::new(&self.budget));
        let mut numbers = said.numbers.clone();
        if said.may_halt && system.situation(belief, &numbers, work)?.is_some() {
            let states = numbers.iter_mut().zip(&belief.known).skip(system.slots.agents);
            states.filter(|it| *it.0 == UNKNOWN && *it.1 < OPEN).for_each(|it| *it.0 = *it.1);
        } else {
            let why = departure::explain(system, belief, &numbers, work);
            self.departure = Some((line, why.unwrap_or(Departure::Unexplained)));
        }
        let mut departed = Departed::new(system, belief);
        departed.follow(system, &numbers)?;
        self.runs = Runs::Departed(departed);
        Ok(())
    }
}
