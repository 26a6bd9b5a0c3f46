//! The property classes, and what violates each.

use super::runs::Runs;
use super::{Formula, Infix, Moment, Plan, Prefix, Rule, Run};

#[derive(Clone, Debug)]
pub enum Property {
    Formula(Formula),
    First { trigger: Formula, response: Formula },
    Possibly(Formula),
    NeverDeadlock,
    Forbids(Vec<Watcher>),
}

/// A state of a `forbids` automaton.
#[derive(Clone, Debug)]
pub struct Watcher {
    pub initial: bool,
    pub bad: bool,
    pub rules: Vec<Rule>,
}

impl Watcher {
    pub fn targets(&self, plan: &Plan, moment: Moment) -> impl Iterator<Item = usize> {
        let fires = move |rule: &Rule| rule.guard.as_ref().map(|g| plan.satisfies(moment, g));
        let uncovered = !self.rules.iter().any(|rule| fires(rule) == Some(true));
        let taken = self.rules.iter().filter(move |rule| fires(rule).unwrap_or(uncovered));
        taken.filter_map(|rule| rule.target)
    }
}

impl Property {
    pub fn class(&self) -> &'static str {
        match self {
            Self::Formula(_) if self.forbidden().is_some() => "invariance",
            Self::Formula(formula) if is_response(formula) => "response",
            Self::Formula(_) => "ltl",
            Self::First { .. } => "first-response",
            Self::Possibly(_) => "possibly",
            Self::NeverDeadlock => "deadlock",
            Self::Forbids(_) => "automaton",
        }
    }

    /// The `p` of an invariance property.
    fn forbidden(&self) -> Option<Formula> {
        let Self::Formula(formula) = self else { return None };
        let not_eventually = || formula.under(Prefix::Not)?.under(Prefix::Eventually);
        let always = || Some(Prefix::Not.of(formula.under(Prefix::Always)?.clone()));
        let forbidden = formula.under(Prefix::Never).or_else(not_eventually).cloned();
        forbidden.or_else(always).filter(|p| p.temporal_operators() == 0)
    }

    /// Whether a violation is a finite trace.
    pub fn is_about_states(&self) -> bool {
        matches!(self.class(), "invariance" | "deadlock")
    }

    pub fn holds(&self, plan: &Plan) -> bool {
        self.holds_from(plan, &plan.initial)
    }

    pub fn holds_from(&self, plan: &Plan, states: &[usize]) -> bool {
        self.holds_after(plan, &[], states)
    }

    pub fn holds_for_continuations(&self, plan: &Plan, run: &Run) -> bool {
        self.holds_after(plan, &run.past, &[run.state])
    }

    /// Whether this holds of `before` and not of `after`.
    pub fn is_broken(&self, before: &Plan, after: &Plan) -> bool {
        !self.holds(after) && self.holds(before)
    }

    fn holds_after(&self, plan: &Plan, past: &[Moment], states: &[usize]) -> bool {
        if self.is_about_states() {
            self.distance_to_violation(plan, states).is_none()
        } else {
            self.holds_on(&Runs::continuing(plan, past, states))
        }
    }

    /// For invariance and deadlock, the fewest steps from `states` to where the property fails.
    pub fn distance_to_violation(&self, plan: &Plan, states: &[usize]) -> Option<usize> {
        let forbidden = self.forbidden();
        let fails = |&(state, _): &(usize, usize)| {
            let is_forbidden = |m| forbidden.as_ref().is_some_and(|p| plan.satisfies(m, p));
            plan.enabled(state).any(is_forbidden) || self.forbids_ending_in(plan, state)
        };
        plan.reachable(states).into_iter().find(fails).map(|(_, distance)| distance)
    }

    pub fn forbids_step(&self, plan: &Plan, moment: Moment) -> bool {
        self.forbidden().is_some_and(|p| plan.satisfies(moment, &p))
    }

    pub fn forbids_ending_in(&self, plan: &Plan, state: usize) -> bool {
        plan.is_dead_end(state)
            && (matches!(self, Self::NeverDeadlock)
                || plan.moments(state).all(|moment| self.forbids_step(plan, moment)))
    }

    /// Whether the run of `moments`, which repeats all but the first `prefix`, is a violation.
    pub fn forbids_lasso(&self, plan: &Plan, moments: &[Moment], prefix: usize) -> bool {
        !self.holds_on(&Runs::lasso(plan, moments, prefix))
    }

    fn holds_on(&self, runs: &Runs) -> bool {
        match self {
            Self::Formula(formula) => !runs.some_gives(formula, false),
            Self::First { trigger, response } => {
                let unanswered = Infix::And.of(trigger.clone(), Prefix::Never.of(response.clone()));
                !runs
                    .some_gives(&Infix::Until.of(Prefix::Not.of(trigger.clone()), unanswered), true)
            }
            Self::Possibly(formula) => runs.some_gives(formula, true),
            Self::NeverDeadlock => true,
            Self::Forbids(automaton) => !runs.some_is_accepted(automaton),
        }
    }
}

fn is_response(formula: &Formula) -> bool {
    let written_out = || {
        let (trigger, later) = formula.under(Prefix::Always)?.around(Infix::Implies)?;
        Some((trigger, later.under(Prefix::Eventually)?))
    };
    let parts = formula.around(Infix::LeadsTo).or_else(written_out);
    parts.is_some_and(|(p, q)| p.temporal_operators() + q.temporal_operators() == 0)
}
