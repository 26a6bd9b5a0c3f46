//! A forbidden condition as parts that each speak of a few agents.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::question::{Goal, Question};
use super::system::{Netlist, System, sorted};
use crate::model::circuit::Bit;
use crate::model::{Branch, Condition, Diagram, NodeRef, Variable, View};

/// A part that speaks of more agents than this is not local.
const LOCAL: usize = 6;

/// A diagram with more cubes than this for each variable is left whole.
const CUBES_PER_VARIABLE: usize = 4;

/// Bits of which one is true exactly where `forbidden` is.
pub fn split(net: &mut Netlist, forbidden: &Condition) -> Vec<Bit> {
    if forbidden.as_expression().is_none() {
        let parts = local_cubes(net, forbidden).unwrap_or_else(|| vec![forbidden.clone()]);
        return parts.iter().map(|part| net.condition(part)).collect();
    }
    let written = net.as_written(forbidden);
    net.disjuncts(written)
}

/// A question for each few agents that some of `goals` speak of, and one for all other goals. That
/// one takes in the goals that are only about its agents, if it is about most of what all are.
pub fn grouped(system: &System, goals: impl Iterator<Item = Goal>) -> Vec<Question> {
    let goals: Vec<_> = goals.map(|goal| (system.net.owners([goal.bit]), goal)).collect();
    let agents_of =
        |least| sorted(goals.iter().filter(|it| it.0.len() >= least).flat_map(|it| it.0.clone()));
    let (wide, all) = (agents_of(LOCAL + 1), agents_of(0));
    let mut groups: IndexMap<_, Vec<_>, FxBuildHasher> = IndexMap::default();
    for (owners, goal) in goals {
        let is_within = owners.iter().all(|id| wide.binary_search(id).is_ok());
        let is_local = owners.len() <= LOCAL && !(is_within && 2 * wide.len() > all.len());
        groups.entry(is_local.then_some(owners)).or_default().push(goal);
    }
    groups.into_values().map(|goals| Question::Reach(goals.into())).collect()
}

/// A diagram has lost the shape that it was written in. Its prime implicants give that back.
fn local_cubes(net: &Netlist, condition: &Condition) -> Option<Vec<Condition>> {
    let (diagram, variables) = (condition.as_diagram()?, sorted(condition.variables()).len());
    let (mut cubes, mut rest) = (Vec::new(), condition.clone());
    while let Some(point) = rest.solve().ok()? {
        let tests = prime_implicant(net, diagram, |it| point.get(&it).copied().unwrap_or(0))?;
        let cube = Condition::all(tests).ok()?;
        rest = rest.without(&cube).ok().filter(|rest| rest.size() <= 8 * diagram.size() + 64)?;
        cubes.push(cube);
        if variables <= LOCAL || cubes.len() > CUBES_PER_VARIABLE * variables {
            return None;
        }
    }
    Some(cubes)
}

/// Tests that `point` passes and that together imply `diagram`, unless there are too many. Each
/// variable in turn takes all the values that it can while the later ones keep theirs.
fn prime_implicant(
    net: &Netlist,
    diagram: &Diagram,
    point: impl Fn(Variable) -> u32,
) -> Option<Vec<Condition>> {
    let mut is_true = FxHashMap::from_iter([(NodeRef::leaf(0), false), (NodeRef::leaf(1), true)]);
    for (node, variable, branches) in diagram.nodes() {
        is_true.insert(node, is_true[&Branch::follow(branches, point(variable))]);
    }
    let tested = |node: NodeRef| match diagram.view(node) {
        View::Test(variable, _) => Some(variable),
        View::Leaf(_) => None,
    };
    let (mut tests, mut reached) = (Vec::new(), vec![diagram.root()]);
    while let Some(variable) = reached.iter().copied().filter_map(tested).min() {
        let count =
            usize::try_from(net[net.signal(variable)].count).ok().filter(|&it| it <= 1 << 10)?;
        let (here, later): (Vec<_>, Vec<_>) =
            reached.iter().partition(|&&it| tested(it) == Some(variable));
        let children = |value| here.iter().map(move |&node| diagram.view(node).branch(value).0);
        let values: Vec<_> =
            (0..count as u32).filter(|&it| children(it).all(|child| is_true[&child])).collect();
        reached = sorted(values.iter().flat_map(|&it| children(it)).chain(later));
        if values.len() < count {
            tests.push(Condition::among(variable, count, values.into_iter()));
        }
    }
    (tests.len() <= LOCAL).then_some(tests)
}
