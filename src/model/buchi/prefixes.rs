//! The monitor of a formula's hopeless runs, which the literature calls its bad prefixes.
//!
//! Once the automaton of the runs that satisfy the formula is trimmed, each of its states accepts
//! some run. So a finite run is hopeless exactly when that automaton has no path for it, and the
//! subset construction tells when (Kupferman and Vardi, 2001).

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::labels::{Edge, Label, Labels};
use super::{MAX_WORK, TooComplex, automaton_of, check_size, reduce};
use crate::budget::Budget;
use crate::model::{
    Automaton, Condition, Formula, FormulaId, FormulaNode, Plan, PrefixMonitor, StateId,
};

/// The place of the empty set among the subsets.
const HOPELESS: usize = 0;

/// `None` if no run is hopeless for `formula`.
pub fn prefix_monitor(
    formula: &Formula,
    plan: &Plan,
    budget: &Budget,
) -> Result<Option<PrefixMonitor>, TooComplex> {
    if is_plainly_live(formula, plan) {
        return Ok(None);
    }
    let mut satisfying = automaton_of(formula, true, budget)?;
    for leaving in &mut satisfying.transitions {
        leaving.retain(|transition| plan.can_satisfy(&transition.on));
    }
    // Only paths matter from here on, and without acceptance many more states merge.
    let mut paths = reduce::trim(satisfying);
    paths.transitions.iter_mut().flatten().for_each(|transition| transition.accepting = true);
    let mut labels = Labels::new(MAX_WORK, budget);
    let (start, mut edges) = determinize(&reduce::reduce(paths), &mut labels)?;
    for leaving in &mut edges {
        leaving.retain(|edge| plan.can_satisfy(&labels[edge.on]));
    }
    let is_at_risk = leads_to_hopeless(&edges);
    if !is_at_risk[start] {
        return Ok(None);
    }
    let kept: IndexSet<usize, FxBuildHasher> =
        (0..edges.len()).filter(|&at| is_at_risk[at]).collect();
    let renumber = |edge: &Edge| Some(Edge { target: kept.get_index_of(&edge.target)?, ..*edge });
    let leaving = |&at: &usize| labels.transitions(edges[at].iter().filter_map(renumber).collect());
    let transitions = kept.iter().map(leaving).collect::<Result<_, _>>()?;
    let initial = kept.get_index_of(&start).map(StateId::from).into_iter().collect();
    Ok(Some(PrefixMonitor::new(Automaton { initial, transitions }, HOPELESS.into())))
}

/// The subset that runs start in, and the edges that leave each subset.
fn determinize(
    automaton: &Automaton,
    labels: &mut Labels,
) -> Result<(usize, Vec<Vec<Edge>>), TooComplex> {
    let mut subsets: IndexSet<Vec<StateId>, FxBuildHasher> = [Vec::new()].into_iter().collect();
    let start = subsets.insert_full(automaton.initial.clone()).0;
    let (mut edges, mut count) = (Vec::<Vec<Edge>>::new(), 0);
    while let Some(subset) = subsets.get_index(edges.len()) {
        let mut leaving: Vec<_> =
            subset.iter().flat_map(|state| &automaton.transitions[state.index()]).collect();
        leaving.sort_by_key(|transition| transition.target);
        // The steps, split by the set of states that they lead to.
        let mut parts = vec![(Label::TRUE, Vec::new())];
        for parallel in leaving.chunk_by(|a, b| a.target == b.target) {
            let on = parallel.iter().try_fold(Label::FALSE, |on, transition| {
                let label = labels.label(transition.on.clone());
                labels.or(on, label)
            })?;
            for (part, targets) in std::mem::take(&mut parts) {
                labels.spend(4 + targets.len())?;
                let more = [&targets[..], &[parallel[0].target]].concat();
                let halves = [(labels.and(part, on)?, more), (labels.without(part, on)?, targets)];
                parts.extend(halves.into_iter().filter(|(half, _)| *half != Label::FALSE));
            }
            check_size(subsets.len(), count + parts.len())?;
        }
        count += parts.len();
        let edge = |(on, next)| Edge { target: subsets.insert_full(next).0, accepting: false, on };
        edges.push(parts.into_iter().map(edge).collect());
    }
    Ok((start, edges))
}

fn leads_to_hopeless(edges: &[Vec<Edge>]) -> Vec<bool> {
    let mut sources = vec![Vec::new(); edges.len()];
    for (source, leaving) in edges.iter().enumerate() {
        leaving.iter().for_each(|edge| sources[edge.target].push(source));
    }
    let (mut leads, mut waiting) = (vec![false; edges.len()], vec![HOPELESS]);
    while let Some(subset) = waiting.pop() {
        if !std::mem::replace(&mut leads[subset], true) {
            waiting.extend(&sources[subset]);
        }
    }
    leads
}

/// Whether the formula's shape shows that it holds on every run with each step in it infinitely
/// often. Any finite run can be continued so. This spares a conjunction of Responses an automaton
/// of exponential size.
fn is_plainly_live(formula: &Formula, plan: &Plan) -> bool {
    /// What is known of a subformula on such runs, and of its negation.
    #[derive(Clone, Copy)]
    struct Known {
        always: [bool; 2],
        recurs: [bool; 2],
    }
    let not = |Known { always: [a, b], recurs: [c, d] }| Known { always: [b, a], recurs: [d, c] };
    let and = |a: Known, b: Known| Known {
        always: [a.always[0] && b.always[0], a.always[1] || b.always[1]],
        recurs: [
            a.always[0] && b.recurs[0] || a.recurs[0] && b.always[0],
            a.recurs[1] || b.recurs[1],
        ],
    };
    let eventually = |it: Known| {
        let always = [it.recurs[0], it.always[1]];
        Known { always, recurs: always }
    };
    let now = |condition: &Condition| {
        let recurs = [plan.can_satisfy(condition), plan.can_satisfy(&condition.not())];
        Known { always: [!recurs[1], !recurs[0]], recurs }
    };
    let mut known: Vec<Known> = Vec::new();
    for (_, node) in formula.nodes() {
        let of = |id: &FormulaId| known[id.index()];
        known.push(match node {
            FormulaNode::Now(condition) => now(condition),
            FormulaNode::Not(a) => not(of(a)),
            FormulaNode::And(a, b) => and(of(a), of(b)),
            FormulaNode::Or(a, b) => not(and(not(of(a)), not(of(b)))),
            FormulaNode::Implies(a, b) => not(and(of(a), not(of(b)))),
            FormulaNode::Next(a) => of(a),
            FormulaNode::Eventually(a) => eventually(of(a)),
            FormulaNode::Always(a) => not(eventually(not(of(a)))),
            _ => Known { always: [false; 2], recurs: [false; 2] },
        });
    }
    known.get(formula.root().index()).is_some_and(|root| root.always[0])
}

/// Whether the formula's shape shows that each run that violates it begins with a hopeless one:
/// with its negations pushed inward, it waits for nothing (Sistla, 1994).
pub fn is_safety(formula: &Formula) -> bool {
    // For each subformula, whether it is so, and whether its negation is.
    let mut known: Vec<[bool; 2]> = Vec::new();
    for (_, node) in formula.nodes() {
        let of = |id: &FormulaId| known[id.index()];
        let not = |[own, negated]: [bool; 2]| [negated, own];
        let both = |a: [bool; 2], b: [bool; 2]| [a[0] && b[0], a[1] && b[1]];
        known.push(match node {
            FormulaNode::Now(_) => [true; 2],
            FormulaNode::Not(a) => not(of(a)),
            FormulaNode::Next(a) => of(a),
            FormulaNode::And(a, b) | FormulaNode::Or(a, b) => both(of(a), of(b)),
            FormulaNode::Implies(a, b) => both(not(of(a)), of(b)),
            FormulaNode::Iff(a, b) => [both(of(a), of(b)) == [true; 2]; 2],
            FormulaNode::Always(a) => [of(a)[0], false],
            FormulaNode::Eventually(a) => [false, of(a)[1]],
            FormulaNode::Unless(a, b) | FormulaNode::Release(a, b) => {
                [both(of(a), of(b))[0], false]
            }
            FormulaNode::Until(a, b) => [false, both(of(a), of(b))[1]],
        });
    }
    known[formula.root().index()][0]
}
