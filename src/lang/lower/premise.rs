//! The premises of a property. One that nothing meets makes its implication hold vacuously.

use rustc_hash::FxHashSet;

use super::context::Context;
use super::map::WrittenPremise;
use super::terms::{Term, TriggerId, Triggers, extract};
use super::work::Limit;
use crate::model::{Class, Condition, Formula, FormulaId, FormulaNode, Premise};

/// Something that a property asserts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Term(FormulaId),
    Triggers(TriggerId),
}

impl Context<'_> {
    /// The left sides of the implications that `root` asserts, outermost first. One that constants
    /// decide, such as `i != j`, is no premise: it only says which members are meant. Nor is one
    /// that has had a warning as a contradiction.
    pub fn premises(
        &mut self,
        root: FormulaId,
        class: Class,
    ) -> Result<Vec<WrittenPremise>, Limit> {
        let (mut premises, mut waiting) = (Vec::new(), vec![(Part::Term(root), false, false)]);
        // Parts are shared, so there may be exponentially many ways to one.
        let (mut seen, mut conditions) = (FxHashSet::default(), FxHashSet::default());
        while let Some((part, is_always, is_of_a_part)) = waiting.pop() {
            if !seen.insert((part, is_always)) {
                continue;
            }
            self.logic.work.pay(1)?;
            let on_one_step = |condition: Condition| match class {
                Class::Invariance => Premise::Case(condition),
                _ if is_always => Premise::Trigger(condition),
                _ => Premise::Assumption(Formula::now(condition)),
            };
            let mut descend = |part, is_of_a_part| waiting.push((part, is_always, is_of_a_part));
            match part {
                Part::Triggers(triggers) => match self.triggers[triggers.0] {
                    Triggers::Conjunction(ref parts) => {
                        parts.iter().rev().for_each(|&it| descend(Part::Triggers(it), true));
                    }
                    Triggers::Implication { premise, span, rest } => {
                        rest.into_iter().for_each(|it| descend(Part::Triggers(it), is_of_a_part));
                        if conditions.insert((premise, span, is_always)) {
                            let premise = on_one_step(self.logic.condition(premise)?);
                            premises.push(WrittenPremise { premise, span, is_of_a_part });
                        }
                    }
                },
                Part::Term(term) => match self.terms[term.index()] {
                    Term { triggers: Some(it), .. } => descend(Part::Triggers(it), is_of_a_part),
                    Term { node: FormulaNode::Always(body), .. } => {
                        waiting.push((Part::Term(body), true, is_of_a_part));
                    }
                    Term { node: FormulaNode::And(a, b), .. } => {
                        [b, a].into_iter().for_each(|it| descend(Part::Term(it), true));
                    }
                    Term { node: FormulaNode::Implies(left, right), .. } => {
                        let Term { ref node, span, is_settled, .. } = self.terms[left.index()];
                        let premise = match node {
                            FormulaNode::Now(it) if is_settled && it.is_false() => continue,
                            FormulaNode::Now(_) if is_settled => None,
                            FormulaNode::Now(condition) => Some(on_one_step(condition.clone())),
                            _ => {
                                let formula = extract(&self.terms, left);
                                self.logic.work.pay(formula.nodes().count())?;
                                Some(if is_always { Premise::Ever } else { Premise::Assumption }(
                                    formula,
                                ))
                            }
                        };
                        premises.extend(premise.map(|premise| WrittenPremise {
                            premise,
                            span,
                            is_of_a_part,
                        }));
                        descend(Part::Term(right), is_of_a_part);
                    }
                    _ => {}
                },
            }
        }
        let is_false = |it: &Premise| matches!(it, Premise::Case(it) | Premise::Trigger(it) if *it == Condition::FALSE);
        premises.retain(|it| !(is_false(&it.premise) && self.has_contradiction(it.span)));
        Ok(premises)
    }
}
