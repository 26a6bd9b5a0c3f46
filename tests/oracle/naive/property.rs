//! The property classes, and what violates each.

use super::runs::Runs;
use super::{Formula, Infix, Moment, Monitor, Plan, Prefix, Rule, Run, Target, Term};

#[derive(Clone, Debug)]
pub enum Property {
    Formula(Formula),
    First { trigger: Formula, response: Formula },
    Possibly(Formula),
    NeverDeadlock,
    Forbids(Vec<AutomatonState>),
    Deadline { trigger: Formula, response: Formula, within: u64 },
    Recovery(Formula),
    StaysFair,
    NoVeto,
}

/// A state of a `forbids` automaton.
#[derive(Clone, Debug)]
pub struct AutomatonState {
    pub initial: bool,
    pub bad: bool,
    pub rules: Vec<Rule>,
}

impl AutomatonState {
    pub fn targets(&self, plan: &Plan, moment: Moment) -> impl Iterator<Item = usize> {
        let fires = move |rule: &Rule| rule.guard.as_ref().map(|g| plan.satisfies(moment, g));
        let uncovered = !self.rules.iter().any(|rule| fires(rule) == Some(true));
        let taken = self.rules.iter().filter(move |rule| fires(rule).unwrap_or(uncovered));
        taken.filter_map(|rule| match rule.effect.target {
            Target::Goto(Term::Number(state)) => Some(state as usize),
            _ => None,
        })
    }
}

impl Property {
    /// `declared`, and those that `plan` has besides.
    pub fn with_implied(declared: &[Self], plan: &Plan) -> Vec<Self> {
        let stays_fair = (!plan.fairness.is_empty()).then_some(Self::StaysFair);
        let no_veto = plan.agents.iter().any(|agent| agent.is_fixed).then_some(Self::NoVeto);
        declared.iter().cloned().chain(stays_fair).chain(no_veto).collect()
    }

    pub fn class(&self) -> &'static str {
        match self {
            Self::Formula(_) if self.forbidden().is_some() => "invariance",
            Self::Formula(formula) if is_response(formula) => "response",
            Self::Formula(_) => "ltl",
            Self::First { .. } => "first-response",
            Self::Possibly(_) => "possibly",
            Self::NeverDeadlock => "deadlock",
            Self::Forbids(_) => "automaton",
            Self::Deadline { .. } => "deadline",
            Self::Recovery(_) => "recovery",
            Self::StaysFair => "fairness",
            Self::NoVeto => "veto",
        }
    }

    /// The `p` of an invariance property.
    pub fn forbidden(&self) -> Option<Formula> {
        let Self::Formula(formula) = self else { return None };
        let not_eventually = || formula.under(Prefix::Not)?.under(Prefix::Eventually);
        let always = || Some(Prefix::Not.of(formula.under(Prefix::Always)?.clone()));
        let forbidden = formula.under(Prefix::Never).or_else(not_eventually).cloned();
        forbidden.or_else(always).filter(|p| p.temporal_operators() == 0)
    }

    /// Whether its first counterexample is promised to be a shortest one.
    pub fn promises_shortest(&self) -> bool {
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
        let no_finite_run_breaks =
            || Monitor::new(plan, self, states).distance_to_violation(past, states).is_none();
        let infinite_runs_keep = || self.holds_on(&Runs::continuing(plan, past, states));
        match self.class() {
            "ltl" => infinite_runs_keep() && no_finite_run_breaks(),
            "response" | "first-response" | "possibly" | "automaton" => infinite_runs_keep(),
            _ => no_finite_run_breaks(),
        }
    }

    /// Whether the run of `moments`, which repeats all but the first `prefix`, is a fair one that
    /// violates this or, for `possibly`, that satisfies it.
    pub fn is_shown_by_lasso(&self, plan: &Plan, moments: &[Moment], prefix: usize) -> bool {
        let holds = self.holds_on(&Runs::lasso(plan, moments, prefix));
        self.forbidden().is_none() && holds == matches!(self, Self::Possibly(_))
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
            Self::Forbids(automaton) => !runs.some_is_accepted(automaton),
            _ => true,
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
