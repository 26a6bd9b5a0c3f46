//! Finds two rules that apply in one situation and differ in effect, with no look at every pair.

use std::collections::BTreeSet;
use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::effect::{Effect, Target};
use super::explain::Example;
use super::logic::{Logic, OwnState};
use super::work::Limit;
use crate::model::expression::{Op, TermId};
use crate::model::{Plan, VarId, Variable};

/// A rule, by its place, with the situations in which it applies.
#[derive(Clone, Copy)]
pub struct Case<'e> {
    pub rule: usize,
    pub on: TermId,
    pub effect: &'e Effect,
}

pub struct Conflict {
    /// The earlier first.
    pub rules: [usize; 2],
    /// The variable that they give different values, unless they differ in target.
    pub var: Option<VarId>,
    pub example: Example,
    /// Where they apply, and what they give.
    pub terms: [TermId; 4],
}

/// What a guard plainly asks of some variables.
type Cube = IndexMap<Variable, Range<u32>, FxBuildHasher>;

pub fn find_conflict(
    cases: &[Case],
    own: OwnState,
    plan: &Plan,
    logic: &mut Logic,
) -> Result<Option<Conflict>, Limit> {
    let cubes = cases.iter().map(|case| cube(case.on, logic)).collect::<Result<Vec<_>, _>>()?;
    let mut waiting = vec![(0..cases.len()).collect::<Vec<_>>()];
    while let Some(group) = waiting.pop() {
        logic.work.pay(group.len())?;
        if group.iter().all(|&case| cases[case].effect == cases[group[0]].effect) {
            continue;
        }
        let mut tested = group.iter().take(4).flat_map(|&case| cubes[case].keys());
        if let Some(parts) = tested.find_map(|&variable| split(&group, &cubes, variable)) {
            waiting.extend(parts.into_iter().rev());
            continue;
        }
        let group: Vec<_> = group.into_iter().map(|case| cases[case]).collect();
        if can_meet(&group, logic)?
            && let Some(conflict) = disagreement(&group, own, plan, logic)?
        {
            return Ok(Some(conflict));
        }
    }
    Ok(None)
}

fn cube(guard: TermId, logic: &Logic) -> Result<Cube, Limit> {
    let (mut cube, mut waiting, mut seen) = (Cube::default(), vec![guard], FxHashSet::default());
    while let Some(term) = waiting.pop() {
        let node = &logic.terms[term];
        match (node.op, &node.operands[..]) {
            (Op::And, parts) => waiting.extend(parts.iter().rev().filter(|&&it| seen.insert(it))),
            (Op::Within { variable, start, end }, _) => drop(cube.insert(variable, start..end)),
            (Op::Equal, &[a, b]) => {
                if let [Op::Var { var, low, .. }, Op::Constant(value)]
                | [Op::Constant(value), Op::Var { var, low, .. }] =
                    [a, b].map(|it| logic.terms[it].op)
                {
                    let number = (value - low) as u32;
                    cube.insert(Variable::var(var), number..number + 1);
                }
            }
            _ => {}
        }
    }
    logic.work.pay(seen.len())?;
    Ok(cube)
}

/// Smaller groups, such that any two of `group` that `variable` does not keep apart share one.
fn split(group: &[usize], cubes: &[Cube], variable: Variable) -> Option<Vec<Vec<usize>>> {
    let (mut bound, free): (Vec<usize>, Vec<usize>) =
        group.iter().partition(|&&case| cubes[case].contains_key(&variable));
    bound.sort_by_key(|&case| cubes[case][&variable].start);
    let (mut parts, mut end) = (Vec::<Vec<usize>>::new(), 0);
    for case in bound {
        let numbers = &cubes[case][&variable];
        match parts.last_mut() {
            Some(part) if numbers.start < end => part.push(case),
            _ => parts.push(vec![case]),
        }
        end = end.max(numbers.end);
    }
    if parts.len() < 2 || free.len() * parts.len() > 2 * group.len() {
        return None;
    }
    for part in &mut parts {
        part.extend(&free);
        part.sort_unstable();
    }
    Some(parts)
}

/// Whether two cases whose effects are written differently apply in one situation.
fn can_meet(cases: &[Case], logic: &mut Logic) -> Result<bool, Limit> {
    let mut guards: IndexMap<_, Vec<_>, FxBuildHasher> = IndexMap::default();
    cases.iter().for_each(|case| guards.entry(case.effect).or_default().push(case.on));
    let (mut earlier, mut meetings) = (logic.constant(false), Vec::new());
    for guards in guards.values() {
        let on = logic.apply(Op::Or, guards);
        meetings.push(logic.and(earlier, on));
        earlier = logic.apply(Op::Or, &[earlier, on]);
    }
    let meet = logic.apply(Op::Or, &meetings);
    Ok(logic.solve(meet)?.is_some())
}

/// Holds each case against the first that applies, for the target and then for each variable.
fn disagreement(
    cases: &[Case],
    own: OwnState,
    plan: &Plan,
    logic: &mut Logic,
) -> Result<Option<Conflict>, Limit> {
    let vars: BTreeSet<_> = cases.iter().flat_map(|it| &it.effect.updates).map(|it| it.0).collect();
    for var in [None].into_iter().chain(vars.into_iter().map(Some)) {
        logic.expand(cases.len())?;
        let values: Vec<_> = cases.iter().map(|it| outcome(it.effect, var, plan, logic)).collect();
        let pairs = || cases.iter().zip(values.iter().copied());
        let choose =
            |later, (case, value): (&Case, _)| logic.apply(Op::If, &[case.on, value, later]);
        let first = pairs().rev().fold(values[values.len() - 1], choose);
        let departs = |(case, value): (&Case, _)| {
            let differs = logic.differ(value, first);
            logic.and(case.on, differs)
        };
        let departures: Vec<_> = pairs().map(departs).collect();
        let any = logic.apply(Op::Or, &departures);
        let Some(numbers) = logic.solve(any)? else { continue };
        let mut example = Example::new(numbers, own);
        let mut holds = |term| example.value(&logic.terms, term) != 0;
        let earlier = cases.iter().position(|case| holds(case.on)).expect("some case applies");
        let later = departures.into_iter().position(holds).expect("some case departs");
        let (a, b) = (cases[earlier], cases[later]);
        let terms = [a.on, b.on, values[earlier], values[later]];
        return Ok(Some(Conflict { rules: [a.rule, b.rule], var, example, terms }));
    }
    Ok(None)
}

/// The value that `effect` gives `var`, or with `None` the number of its target.
fn outcome(effect: &Effect, var: Option<VarId>, plan: &Plan, logic: &mut Logic) -> TermId {
    match (var, &effect.target) {
        (Some(var), _) => match effect.updates.binary_search_by_key(&var, |it| it.0) {
            Ok(place) => effect.updates[place].1,
            Err(_) => plan[var].term(var, &mut logic.terms),
        },
        (None, Target::Block) => logic.constant(-1),
        (None, Target::State(state)) => logic.constant(state.0),
        (None, Target::Computed(number, _)) => *number,
    }
}
