//! Properties and fairness assumptions: their classes, read from the formula as written.

use super::codes;
use super::context::Context;
use super::family::{Indexes, Space};
use super::map::{Parts, PropertySpans, SourceMap, WrittenPremise};
use super::terms::{Term, extract};
use super::value::Kind;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::lang::syntax::{self, Formula};
use crate::model::{
    Assumption, Claim, Class, Condition, Fairness, FormulaId, FormulaNode, Plan, Property,
};

const DEADLINE_FORM: &str = "write `p ~> q within K`, with no temporal operator in `p` or `q`, \
    and a constant `K` from 0 up";

/// What a property's text comes to.
struct Reading {
    claim: Claim,
    parts: Parts,
    premises: Vec<WrittenPremise>,
}

impl From<Claim> for Reading {
    fn from(claim: Claim) -> Self {
        Self { claim, parts: Parts::Whole, premises: Vec::new() }
    }
}

impl Context<'_> {
    pub fn properties(&mut self, written: &[syntax::Property]) -> Vec<(Property, PropertySpans)> {
        let space: Space<usize> =
            self.space("property", written.iter().map(|it| (&it.name, &it.binders[..])));
        let members = space.names.iter().zip(&space.members);
        let lowered = members.filter_map(|((_, name), member)| {
            let written = &written[member.item];
            let Reading { claim, parts, premises } =
                self.bound(&written.binders, &member.path, |it| it.property(written))?;
            let (span, indexes) = (written.span, Indexes::of(&written.binders, &member.path));
            let spans = PropertySpans {
                span,
                name: written.name.span,
                indexes,
                claim: written.claim_span,
                parts,
                premises,
            };
            Some((Property::new(name, claim), spans))
        });
        lowered.collect()
    }

    fn property(&mut self, written: &syntax::Property) -> Option<Reading> {
        let reading = match &written.claim {
            syntax::Claim::Formula(formula) => {
                let root = self.formula(formula)?;
                self.warn_of_one_step(root, formula, "always");
                self.classified(root, formula)?
            }
            syntax::Claim::First(formula) => self.first_response(formula)?,
            syntax::Claim::Within(formula, steps) => self.deadline(formula, steps)?,
            syntax::Claim::Possibly(formula) => {
                let root = self.formula(formula)?;
                self.warn_of_one_step(root, formula, "eventually");
                Claim::Possibly(extract(&self.terms, root)).into()
            }
            syntax::Claim::AlwaysPossibly(formula) => self.recovery(formula)?.into(),
            syntax::Claim::NeverDeadlock => Claim::NeverDeadlock.into(),
            syntax::Claim::Forbids(states) => {
                Claim::Forbids(self.automaton(written, states)?).into()
            }
        };
        let paid = self.logic.work.pay(cost(&reading.claim));
        self.within_limits(written.claim_span, paid).map(|()| reading)
    }

    /// `root` is the term of `formula`.
    fn classified(&mut self, root: FormulaId, formula: &Formula) -> Option<Reading> {
        let (claim, parts) = classify(&self.terms, root);
        let premises = self.premises(root, claim.class());
        Some(Reading { premises: self.within_limits(formula.span(), premises)?, claim, parts })
    }

    fn first_response(&mut self, formula: &Formula) -> Option<Reading> {
        let root = self.formula(formula)?;
        let reading = self.classified(root, formula)?;
        if let Claim::Response { trigger, response } = reading.claim {
            return Some(Reading { claim: Claim::FirstResponse { trigger, response }, ..reading });
        }
        let error = Diagnostic::error(&codes::MALFORMED_FIRST, "`first` needs the form `p ~> q`")
            .primary(formula.span(), "not of that form");
        self.fail(error.help("write `first p ~> q`, with no temporal operator in `p` or `q`"))
    }

    fn deadline(&mut self, formula: &Formula, steps: &Formula) -> Option<Reading> {
        let malformed = |message: &str, span, label: &str| {
            Diagnostic::error(&codes::MALFORMED_DEADLINE, message)
                .primary(span, label)
                .help(DEADLINE_FORM)
        };
        let (root, bound) = (self.formula(formula), self.checked(steps)?);
        let value =
            if let Kind::Integer(term) = bound { self.logic.as_constant(term) } else { None };
        let Some(within) = value.and_then(|value| u64::try_from(value).ok()) else {
            let label = match (value, &bound) {
                (Some(value), _) => format!("this is {value}"),
                (None, Kind::Integer(_)) => "depends on the situation".to_owned(),
                _ => format!("this is {}", bound.noun()),
            };
            let message = "a deadline is a constant number of steps, from 0 up";
            return self.fail_here(malformed(message, steps.span(), &label));
        };
        let reading = self.classified(root?, formula)?;
        let Claim::Response { trigger, response } = reading.claim else {
            return self.fail(malformed(
                "`within` needs the form `p ~> q`",
                formula.span(),
                "not of that form",
            ));
        };
        Some(Reading { claim: Claim::Deadline { trigger, response, within }, ..reading })
    }

    fn recovery(&mut self, formula: &Formula) -> Option<Claim> {
        let root = self.formula(formula)?;
        if let Some((goal, _)) = now(&self.terms, root) {
            return Some(Claim::Recovery { goal });
        }
        let message = "`always possibly` needs a condition on one step";
        let error = Diagnostic::error(&codes::MALFORMED_RECOVERY, message)
            .primary(formula.span(), "has a temporal operator");
        self.fail(
            error.help("write `always possibly p`, which says that a step with `p` stays in reach"),
        )
    }

    pub fn fairness(&mut self, written: &[syntax::Fairness]) -> Vec<(Assumption, PropertySpans)> {
        let space: Space<usize> =
            self.space("assumption", written.iter().map(|it| (&it.name, &it.binders[..])));
        let members = space.names.iter().zip(&space.members);
        let lowered = members.filter_map(|((_, name), member)| {
            let syntax::Fairness { span, name: written, binders, formula } = &written[member.item];
            let root = self.bound(binders, &member.path, |it| it.formula(formula))?;
            let Some(form) = fairness_form(&self.terms, root) else {
                return self.fail(malformed_fairness(&self.terms, root, formula.span()));
            };
            let (indexes, claim) = (Indexes::of(binders, &member.path), formula.span());
            let spans = PropertySpans {
                span: *span,
                name: written.span,
                indexes,
                claim,
                parts: Parts::Whole,
                premises: Vec::new(),
            };
            Some((Assumption { name: name.into(), form }, spans))
        });
        lowered.collect()
    }

    /// Adds the properties that `plan` has without declaring them.
    pub fn imply(&mut self, plan: &Plan, properties: &mut Vec<Property>, map: &mut SourceMap) {
        for implied in Property::implied_by(plan) {
            let (span, name, claim) = match implied.claim.class() {
                Class::Fairness => {
                    (map.fairness[0].span, map.fairness[0].name, map.fairness[0].claim)
                }
                _ => {
                    let fixed = plan.iter().find(|(_, agent)| agent.is_fixed);
                    let agent = map.agent(fixed.map(|it| it.0).unwrap_or_default());
                    (agent.span, agent.name, agent.span.before().to(agent.name))
                }
            };
            if let Some(declared) = properties.iter().position(|it| it.name == implied.name) {
                let message = format!("the plan has a property `{}` already", implied.name);
                let error = Diagnostic::error(&codes::DUPLICATE_NAME, message)
                    .primary(map.properties[declared].name, "")
                    .secondary(name, "this implies it");
                self.report(error.help("choose another name"));
            }
            let (indexes, parts, premises) = (Indexes::default(), Parts::Whole, Vec::new());
            map.properties.push(PropertySpans { span, name, indexes, claim, parts, premises });
            properties.push(implied);
        }
    }
}

/// The condition of `term` and its place, if it has no temporal operator.
fn now(terms: &[Term], term: FormulaId) -> Option<(Condition, Span)> {
    let Term { node: FormulaNode::Now(condition), span, .. } = &terms[term.index()] else {
        return None;
    };
    Some((condition.clone(), *span))
}

fn classify(terms: &[Term], root: FormulaId) -> (Claim, Parts) {
    use FormulaNode::{Always, Eventually, Not};
    let node = |id: &FormulaId| &terms[id.index()].node;
    if let Always(body) = node(&root)
        && let Some((required, span)) = now(terms, *body)
    {
        return (Claim::Invariance { forbidden: required.not() }, Parts::Required(span));
    }
    if let Always(body) | Not(body) = node(&root)
        && let (Always(_), Not(event)) | (Not(_), Eventually(event)) = (node(&root), node(body))
        && let Some((forbidden, span)) = now(terms, *event)
    {
        return (Claim::Invariance { forbidden }, Parts::Forbidden(span));
    }
    if let Some([trigger, response]) = leads_to(terms, root) {
        let parts = Parts::Response { trigger: trigger.1, response: response.1 };
        return (Claim::Response { trigger: trigger.0, response: response.0 }, parts);
    }
    (Claim::Ltl(extract(terms, root)), Parts::Whole)
}

/// The sides of `p ~> q`.
fn leads_to(terms: &[Term], root: FormulaId) -> Option<[(Condition, Span); 2]> {
    let node = |id: FormulaId| &terms[id.index()].node;
    let &FormulaNode::Always(body) = node(root) else { return None };
    let &FormulaNode::Implies(trigger, consequence) = node(body) else { return None };
    let &FormulaNode::Eventually(response) = node(consequence) else { return None };
    Some([now(terms, trigger)?, now(terms, response)?])
}

fn fairness_form(terms: &[Term], root: FormulaId) -> Option<Fairness> {
    let node = |id: FormulaId| &terms[id.index()].node;
    let recurring = |term| {
        let &FormulaNode::Always(body) = node(term) else { return None };
        let &FormulaNode::Eventually(event) = node(body) else { return None };
        Some(now(terms, event)?.0)
    };
    if let &FormulaNode::Implies(left, right) = node(root) {
        return Some(Fairness::Strong { trigger: recurring(left)?, response: recurring(right)? });
    }
    let response = |[p, q]: [(_, _); 2]| Fairness::Response { trigger: p.0, response: q.0 };
    recurring(root).map(Fairness::Weak).or_else(|| leads_to(terms, root).map(response))
}

fn malformed_fairness(terms: &[Term], root: FormulaId, span: Span) -> Diagnostic {
    let error = Diagnostic::error(&codes::MALFORMED_FAIRNESS, "this is no form of fairness")
        .primary(span, "")
        .help(
            "write `always eventually p`, `always eventually p -> always eventually q`, or `p ~> q`, \
             with no temporal operator in `p` or `q`",
        );
    match terms[root.index()].node {
        FormulaNode::And(..) => {
            error.note("each part needs a declaration, or a family: `fairness NAME[i in SET]: …;`")
        }
        _ => error,
    }
}

/// What a claim counts for in the limit on work. Each has its own copy of the `let`s that it uses,
/// and building its automaton goes over its conditions several times.
fn cost(claim: &Claim) -> usize {
    const PER_NODE: usize = 32;
    let of = |condition: &Condition| 8 * condition.size();
    match claim {
        Claim::Invariance { forbidden: it } | Claim::Recovery { goal: it } => of(it),
        Claim::Response { trigger, response }
        | Claim::FirstResponse { trigger, response }
        | Claim::Deadline { trigger, response, .. } => of(trigger) + of(response),
        Claim::Ltl(formula) | Claim::Possibly(formula) => (formula.nodes())
            .map(|(_, node)| if let FormulaNode::Now(now) = node { of(now) } else { PER_NODE })
            .sum(),
        Claim::Forbids(_) | Claim::NeverDeadlock | Claim::StaysFair | Claim::NoVeto => 0,
    }
}
