//! Pushes a formula's negations down to its conditions.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::TooComplex;
use super::terms::{Junction, TermId, Terms};
use crate::model::{Formula, FormulaId, FormulaNode};

/// A subformula, and the value that it is to have.
type Signed = (FormulaId, bool);

/// The term that holds where `formula` has the value `truth`.
pub fn normal_form(
    formula: &Formula,
    truth: bool,
    terms: &mut Terms,
) -> Result<TermId, TooComplex> {
    let root = (formula.root(), truth);
    let mut needed: BTreeMap<Signed, Vec<Signed>> = BTreeMap::new();
    let mut pending = vec![root];
    while let Some(signed) = pending.pop() {
        if let Entry::Vacant(entry) = needed.entry(signed) {
            pending.extend(entry.insert(parts(formula, signed, terms)?).iter());
        }
    }
    // A formula's parts have lower ids, so the map's order builds them first.
    let mut built: FxHashMap<Signed, TermId> = FxHashMap::default();
    for (signed, parts) in needed {
        let parts = parts.iter().map(|part| built[part]).collect();
        built.insert(signed, build(&formula[signed.0], signed.1, parts, terms)?);
    }
    Ok(built[&root])
}

/// What [`build`] needs for a subformula.
fn parts(formula: &Formula, whole: Signed, terms: &mut Terms) -> Result<Vec<Signed>, TooComplex> {
    use FormulaNode::*;
    let (id, truth) = whole;
    Ok(match formula[id] {
        Now(_) => vec![],
        Not(a) => vec![(a, !truth)],
        Next(a) | Always(a) | Eventually(a) => vec![(a, truth)],
        Until(a, b) | Unless(a, b) | Release(a, b) => vec![(a, truth), (b, truth)],
        Iff(a, b) => vec![(a, true), (b, truth), (a, false), (b, !truth)],
        // A whole chain at once: the rules see all its operands, and it is copied only once.
        And(..) | Or(..) | Implies(..) => {
            let kind = junction(&formula[id], truth).map(|(kind, _)| kind);
            let (mut pending, mut seen, mut chain) = (vec![whole], FxHashSet::default(), vec![]);
            while let Some((id, truth)) = pending.pop() {
                terms.labels.spend(4)?;
                match (&formula[id], junction(&formula[id], truth)) {
                    _ if !seen.insert((id, truth)) => {}
                    (&Not(a), _) => pending.push((a, !truth)),
                    (_, Some((inner, operands))) if Some(inner) == kind => pending.extend(operands),
                    _ => chain.push((id, truth)),
                }
            }
            chain
        }
    })
}

fn junction(node: &FormulaNode, truth: bool) -> Option<(Junction, [Signed; 2])> {
    let (is_and, operands) = match *node {
        FormulaNode::And(a, b) => (truth, [(a, truth), (b, truth)]),
        FormulaNode::Or(a, b) => (!truth, [(a, truth), (b, truth)]),
        FormulaNode::Implies(a, b) => (!truth, [(a, !truth), (b, truth)]),
        _ => return None,
    };
    Some((if is_and { Junction::And } else { Junction::Or }, operands))
}

fn build(
    node: &FormulaNode,
    truth: bool,
    parts: Vec<TermId>,
    terms: &mut Terms,
) -> Result<TermId, TooComplex> {
    use FormulaNode::*;
    match (node, truth) {
        (Now(condition), _) => {
            terms.labels.spend(2 * condition.size())?;
            let label = terms.labels.label(if truth { condition.clone() } else { condition.not() });
            Ok(terms.now(label))
        }
        (Not(_), _) => Ok(parts[0]),
        (And(..), true) | (Or(..) | Implies(..), false) => terms.and(parts),
        (And(..), false) | (Or(..) | Implies(..), true) => terms.or(parts),
        (Iff(..), _) => {
            let cases = vec![terms.and(parts[..2].to_vec())?, terms.and(parts[2..].to_vec())?];
            terms.or(cases)
        }
        (Next(_), _) => Ok(terms.next(parts[0])),
        (Always(_), true) | (Eventually(_), false) => terms.always(parts[0]),
        (Always(_), false) | (Eventually(_), true) => terms.eventually(parts[0]),
        (Until(..), true) | (Release(..), false) => terms.until(parts[0], parts[1]),
        (Until(..), false) | (Release(..), true) => terms.release(parts[0], parts[1]),
        // `a W b` is `b R (a | b)`.
        (Unless(..), true) => {
            let end = parts[1];
            let either = terms.or(parts)?;
            terms.release(end, either)
        }
        (Unless(..), false) => {
            let meanwhile = parts[1];
            let both = terms.and(parts)?;
            terms.until(meanwhile, both)
        }
    }
}
