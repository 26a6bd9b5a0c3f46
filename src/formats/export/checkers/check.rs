//! Every class of property as one of the three questions that other checkers answer.

use super::identifiers::Identifiers;
use super::symbolic::{Tables, for_all_actions};
use crate::formats::export::shown;
use crate::model::{
    Automaton, Claim, Class, Condition, Formula, FormulaNode, Plan, Property, TooLarge,
};

pub struct Check<'a> {
    pub identifier: String,
    /// A comment that names the property.
    pub title: String,
    pub question: Question<'a>,
}

pub enum Question<'a> {
    /// No enabled `step` and no `state` is reachable.
    Never { step: Condition, state: Condition },
    /// Every infinite run satisfies the formula.
    Satisfies(Formula),
    /// The automaton accepts no infinite run.
    Avoids(&'a Automaton),
}

/// A check for each property, and notes on those that do not go by the property's name.
/// A formula that the checker `can_read` is left for it to translate.
pub fn checks<'a>(
    plan: &Plan,
    tables: &Tables,
    properties: &'a [Property],
    identifiers: &mut Identifiers,
    can_read: impl Fn(Class, &Formula) -> bool,
) -> Result<(Vec<Check<'a>>, Vec<String>), TooLarge> {
    let is_denied = |property: &Property| property.claim.class() == Class::Possibly;
    // Names that can be kept go first, so that no stand-in takes one.
    let mut keep = |p: &Property| if is_denied(p) { None } else { identifiers.exactly(&p.name) };
    let kept: Vec<_> = properties.iter().map(&mut keep).collect();
    let (mut checks, mut notes) = (Vec::new(), Vec::new());
    for (property, kept) in properties.iter().zip(kept) {
        let name = shown(&property.name);
        let mut title = format!("{name} ({})", property.claim.class().name());
        let identifier = kept.unwrap_or_else(|| {
            let prefix = if is_denied(property) { "not_" } else { "" };
            let identifier = identifiers.fresh(&format!("{prefix}{}", property.name));
            if is_denied(property) {
                title += &format!(" holds exactly when {identifier} fails");
                notes.push(format!(
                    "`{name}` asks for a run, so it holds exactly when `{identifier}` fails"
                ));
            } else {
                notes.push(format!("`{name}` is called `{identifier}` there"));
            }
            identifier
        });
        let question = match (&property.claim, property.automaton.as_deref()) {
            // A state whose every action is forbidden violates it whether it is a dead end or not.
            (Claim::Invariance { forbidden }, _) => Question::Never {
                step: forbidden.clone(),
                state: for_all_actions(forbidden, |_| true)?,
            },
            (claim, Some(automaton)) => formula_of(claim)
                .filter(|formula| can_read(claim.class(), formula))
                .map_or(Question::Avoids(automaton), Question::Satisfies),
            (_, None) => Question::Never { step: Condition::FALSE, state: tables.dead_ends(plan)? },
        };
        checks.push(Check { identifier, title, question });
    }
    Ok((checks, notes))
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
