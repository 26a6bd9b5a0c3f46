//! Whether two claims about one plan mean the same. What is too hard to decide counts as different.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::model::buchi::automaton_for;
use crate::model::{Automaton, Claim, Condition, Fairness, Formula, FormulaNode};

pub fn is_same_claim(a: &Claim, b: &Claim) -> bool {
    use Claim::*;
    match (a, b) {
        (Invariance { forbidden: a }, Invariance { forbidden: b })
        | (Recovery { goal: a }, Recovery { goal: b }) => is_same(a, b),
        (Deadline { within: a, .. }, Deadline { within: b, .. }) if a != b => false,
        (Response { trigger: p, response: q }, Response { trigger, response })
        | (Deadline { trigger: p, response: q, .. }, Deadline { trigger, response, .. }) => {
            is_same_response([p, q], [trigger, response])
        }
        (FirstResponse { trigger: p, response: q }, FirstResponse { trigger, response }) => {
            is_same(p, trigger) && is_same(q, response)
        }
        (Ltl(a), Ltl(b)) | (Possibly(a), Possibly(b)) => is_same_formula(a, b),
        (Forbids(a), Forbids(b)) => are_bisimilar(a, b),
        (NeverDeadlock, NeverDeadlock) | (StaysFair, StaysFair) | (NoVeto, NoVeto) => true,
        _ => false,
    }
}

pub fn is_same_fairness(a: &Fairness, b: &Fairness) -> bool {
    let sides = |it: &'_ Fairness| {
        [it.trigger().unwrap_or(&Condition::TRUE).clone(), it.response().clone()]
    };
    std::mem::discriminant(a) == std::mem::discriminant(b)
        && is_same_response(sides(a).each_ref(), sides(b).each_ref())
}

fn is_same(a: &Condition, b: &Condition) -> bool {
    a == b || a.combine(b, |a, b| a != b).is_ok_and(|differs| differs.is_false())
}

/// A trigger that comes with its response counts for nothing.
fn is_same_response([p, q]: [&Condition; 2], [trigger, response]: [&Condition; 2]) -> bool {
    let unanswered = p.without(q).ok().zip(trigger.without(response).ok());
    is_same(q, response) && unanswered.is_some_and(|(a, b)| is_same(&a, &b))
}

/// Gives equal conditions one form.
#[derive(Default)]
struct Representatives(IndexSet<Condition, FxBuildHasher>);

impl Representatives {
    fn of(&mut self, condition: &Condition) -> usize {
        let known = self.0.get_index_of(condition).or_else(|| {
            let may_be =
                |other: &Condition| other.as_diagram().zip(condition.as_diagram()).is_none();
            self.0.iter().position(|other| may_be(other) && is_same(other, condition))
        });
        known.unwrap_or_else(|| self.0.insert_full(condition.clone()).0)
    }
}

fn is_same_formula(a: &Formula, b: &Formula) -> bool {
    let (mut both, mut atoms) = (Formula::default(), Representatives::default());
    let mut representative = |condition: &Condition| {
        let place = atoms.of(condition);
        atoms.0.get_index(place).cloned()
    };
    let [Some(a), Some(b)] = [a, b].map(|it| both.import(it, &mut representative)) else {
        return false;
    };
    both.add(FormulaNode::Iff(a, b));
    a == b
        || automaton_for(&Claim::Ltl(both))
            .is_ok_and(|it| it.is_some_and(|it| it.initial.is_empty()))
}

/// Refines a partition of the states of both until each class has one behaviour.
fn are_bisimilar(a: &Automaton, b: &Automaton) -> bool {
    let offset = a.transitions.len();
    let (mut classes, mut count) = (vec![0; offset + b.transitions.len()], 1);
    let mut labels = Representatives::default();
    loop {
        let mut signatures: IndexSet<_, FxBuildHasher> = IndexSet::default();
        let states = a
            .transitions
            .iter()
            .map(|it| (it, 0))
            .chain(b.transitions.iter().map(|it| (it, offset)));
        let refined = states.enumerate().map(|(state, (leaving, offset))| {
            let kind =
                |it: &crate::model::Transition| (classes[offset + it.target.index()], it.accepting);
            let mut leaving: Vec<_> = leaving.iter().filter(|it| !it.on.is_false()).collect();
            leaving.sort_by_key(|it| kind(it));
            let edges = leaving.chunk_by(|x, y| kind(x) == kind(y)).map(|alike| {
                let on = Condition::any(alike.iter().map(|it| it.on.clone()).collect()).ok()?;
                Some((kind(alike[0]), labels.of(&on)))
            });
            Some(signatures.insert_full((classes[state], edges.collect::<Option<Vec<_>>>()?)).0)
        });
        let Some(refined) = refined.collect() else { return false };
        classes = refined;
        if std::mem::replace(&mut count, signatures.len()) == signatures.len() {
            break;
        }
    }
    let starts = |it: &Automaton, offset| -> IndexSet<_> {
        it.initial.iter().map(|state| classes[offset + state.index()]).collect()
    };
    starts(a, 0) == starts(b, offset)
}
