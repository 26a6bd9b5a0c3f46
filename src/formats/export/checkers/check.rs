//! Every class of property as one of the few questions that other checkers answer.

use std::cell::OnceCell;

use super::identifiers::{Identifiers, without_brackets};
use super::quantify::{dead_ends, vetoes};
use super::rows::has_entry;
use super::watchers::{self, Event, FairRuns};
use crate::formats::export::text::title;
use crate::formats::export::{ExportError, Notes, Refusal};
use crate::model::learn::without_overlay;
use crate::model::{
    Automaton, Claim, Class, Condition, Formula, FormulaNode, Plan, Prefixes, Property, TooLarge,
};

/// A plan with what a checker is to be asked about it.
pub struct Model<'a> {
    /// With no `joint` edits, and with the watchers that the checks need.
    pub plan: Plan,
    /// For each of the user's agents, the situations in which it has an entry.
    pub entries: Vec<Condition>,
    /// `None` if there are no assumptions, or no check heeds them.
    pub fair_runs: Option<FairRuns>,
    pub checks: Vec<Check<'a>>,
}

pub struct Check<'a> {
    pub property: &'a Property,
    pub identifier: String,
    /// A comment that names the property.
    pub title: String,
    pub question: Question<'a>,
}

/// With a formula or an automaton may come the event that a finite run is hopeless, which must
/// never happen either.
pub enum Question<'a> {
    Never(Event),
    /// Every fair run satisfies the formula.
    Satisfies(Formula, Option<Event>),
    /// The automaton accepts no fair run.
    Avoids(&'a Automaton, Option<Event>),
    /// The event stays in reach.
    Recovers(Event),
    /// A fair cycle stays in reach.
    StaysFair,
}

/// What a checker can be asked.
pub struct Abilities {
    /// Whether it can speak of what stays in reach.
    pub has_branching_time: bool,
    /// Whether a formula about a plan is left for it to translate.
    pub can_read: fn(&Plan, Class, &Formula) -> bool,
}

impl<'a> Model<'a> {
    /// `notes` gains the properties that are left out, and those that go by another name.
    pub fn new(
        plan: &Plan,
        properties: &'a [Property],
        abilities: &Abilities,
        identifiers: &mut Identifiers,
        notes: &mut Notes,
    ) -> Result<Self, ExportError> {
        let plan = without_overlay(plan)?.into_owned();
        let entries = plan.iter().map(|(id, _)| has_entry(&plan, id)).collect();
        let mut model = Self { plan, entries, fair_runs: None, checks: Vec::new() };
        let (names, dead_ends) = (identify(properties, identifiers), OnceCell::new());
        let mut has_members = false;
        for (property, identifier) in properties.iter().zip(names) {
            let question = match model.question(property, &identifier, abilities, &dead_ends) {
                Ok(question) => question,
                Err(refusal) => {
                    notes.leave_out(property, refusal);
                    continue;
                }
            };
            let (name, class) = (title(property), property.claim.class());
            let mut title = format!("{name} ({})", class.name());
            if class == Class::Possibly {
                title += &format!(" holds exactly when {identifier} fails");
                notes.add(format!(
                    "`{name}` asks for a run, so it holds exactly when `{identifier}` fails"
                ));
            } else if identifier != without_brackets(&property.name) {
                notes.add(format!("`{name}` is called `{identifier}` there"));
            } else if identifier != *property.name && !std::mem::replace(&mut has_members, true) {
                notes.add(format!(
                    "`{name}` is called `{identifier}` there, and other members likewise"
                ));
            }
            model.checks.push(Check { property, identifier, title, question });
        }
        let heeds_fairness =
            |it: &Check<'_>| !matches!(it.question, Question::Never(_) | Question::Recovers(_));
        if !model.plan.fairness.is_empty() && model.checks.iter().any(heeds_fairness) {
            let fair_runs = watchers::fair_runs(&mut model.plan);
            model.fair_runs = Some(fair_runs.map_err(|refusal| refusal.of("fairness"))?);
        }
        Ok(model)
    }

    fn question(
        &mut self,
        property: &'a Property,
        identifier: &str,
        abilities: &Abilities,
        known_dead_ends: &OnceCell<Result<Condition, TooLarge>>,
    ) -> Result<Question<'a>, Refusal> {
        let (plan, entries) = (&mut self.plan, &self.entries);
        let dead_ends =
            |plan: &Plan| known_dead_ends.get_or_init(|| dead_ends(plan, entries)).clone();
        Ok(match (&property.claim, property.automaton.as_deref()) {
            (Claim::Invariance { forbidden }, _) => {
                Question::Never(Event::unavoidable(plan, forbidden)?)
            }
            (Claim::NeverDeadlock, _) => Question::Never(Event::in_state(dead_ends(plan)?)),
            (Claim::NoVeto, _) => Question::Never(Event::in_state(vetoes(plan, entries)?)),
            (Claim::Deadline { trigger, response, within }, _) => {
                let dead_ends = dead_ends(plan)?;
                Question::Never(watchers::deadline(
                    plan,
                    identifier,
                    [trigger, response],
                    *within,
                    &dead_ends,
                )?)
            }
            (Claim::Recovery { .. } | Claim::StaysFair, _) if !abilities.has_branching_time => {
                return Err(Refusal::Branching);
            }
            (Claim::Recovery { goal }, _) => Question::Recovers(Event::unavoidable(plan, goal)?),
            (Claim::StaysFair, _) => Question::StaysFair,
            (claim, automaton) => {
                // Otherwise a hopeless run goes on to an infinite one that violates the formula.
                let may_be_excused =
                    || !plan.fairness.is_empty() || !dead_ends(plan).is_ok_and(|it| it.is_false());
                let hopeless = match &property.prefixes {
                    Prefixes::Monitored(monitor) if may_be_excused() => {
                        Some(watchers::hopeless(plan, identifier, monitor)?)
                    }
                    Prefixes::TooComplex if may_be_excused() => return Err(Refusal::TooLarge),
                    _ => None,
                };
                match formula_of(claim).filter(|it| (abilities.can_read)(plan, claim.class(), it)) {
                    Some(formula) => Question::Satisfies(formula, hopeless),
                    None => Question::Avoids(automaton.ok_or(Refusal::NoAutomaton)?, hopeless),
                }
            }
        })
    }
}

/// Names that can be kept go first, so that no stand-in takes one.
fn identify(properties: &[Property], identifiers: &mut Identifiers) -> Vec<String> {
    let is_denied = |property: &Property| property.claim.class() == Class::Possibly;
    let keep = |it: &Property| if is_denied(it) { None } else { identifiers.exactly(&it.name) };
    let kept: Vec<_> = properties.iter().map(keep).collect();
    let identify = |(property, kept): (&Property, Option<String>)| {
        let prefix = if is_denied(property) { "not_" } else { "" };
        kept.unwrap_or_else(|| {
            identifiers.fresh(&format!("{prefix}{}", without_brackets(&property.name)))
        })
    };
    properties.iter().zip(kept).map(identify).collect()
}

/// The formula of the runs that the claim's automaton rejects.
fn formula_of(claim: &Claim) -> Option<Formula> {
    let mut formula = Formula::default();
    match claim {
        Claim::Response { trigger, response } | Claim::FirstResponse { trigger, response } => {
            let trigger = formula.add(FormulaNode::Now(trigger.clone()));
            let response = formula.add(FormulaNode::Now(response.clone()));
            let later = formula.add(FormulaNode::Eventually(response));
            let answered = formula.add(FormulaNode::Implies(trigger, later));
            formula.add(match claim {
                Claim::Response { .. } => FormulaNode::Always(answered),
                _ => FormulaNode::Release(trigger, answered),
            });
        }
        Claim::Ltl(whole) => formula.clone_from(whole),
        Claim::Possibly(wanted) => {
            formula.clone_from(wanted);
            formula.add(FormulaNode::Not(wanted.root()));
        }
        _ => return None,
    }
    Some(formula)
}
