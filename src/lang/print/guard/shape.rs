//! A condition as a formula that follows its decision diagram.
//!
//! A node that every path to true must pass splits the condition into a conjunction, and one that
//! every path to false must pass into a disjunction. Only where there is neither are the cases of
//! a variable listed.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::formula::{Connective, Formula, Literal};
use crate::model::{Branch, Condition, Diagram, NodeRef, Plan, Variable, View};

/// Bounds the recursion here and in [`Formula`], and keeps the text within the parser's nesting.
const MAX_DEPTH: usize = 120;
/// The branches and values that may be looked at, which also bounds the length of the text.
const MAX_WORK: usize = 1 << 19;
/// Comparing each case of a variable with each other is quadratic.
const MAX_COMPARED_CASES: usize = 8;

/// A formula for `condition`, which is not constant, unless it would be too long or too deep.
pub fn follow(plan: &Plan, condition: &Condition) -> Option<Formula> {
    let diagram = condition.as_diagram()?;
    let ends = Ends { yes: NodeRef::leaf(1), no: NodeRef::leaf(0) };
    Walk { plan, diagram, work_left: MAX_WORK }.formula(diagram.root(), ends, 0)
}

/// The two links at which every path through a part of the diagram leaves that part.
#[derive(Clone, Copy)]
struct Ends {
    yes: NodeRef,
    no: NodeRef,
}

impl Ends {
    fn contains(self, link: NodeRef) -> bool {
        link == self.yes || link == self.no
    }

    fn swapped(self) -> Self {
        Self { yes: self.no, no: self.yes }
    }
}

struct Walk<'a> {
    plan: &'a Plan,
    diagram: &'a Diagram,
    work_left: usize,
}

impl<'a> Walk<'a> {
    /// When the path from `node` arrives at `ends.yes`.
    fn formula(&mut self, node: NodeRef, ends: Ends, depth: usize) -> Option<Formula> {
        if depth == MAX_DEPTH {
            return None;
        }
        for (connective, sides) in [(Connective::And, ends), (Connective::Or, ends.swapped())] {
            let gates = self.gates(node, sides)?;
            if gates.len() > 1 {
                let goals = gates[1..].iter().chain([&sides.yes]);
                let parts = gates.iter().zip(goals).map(|(&gate, &goal)| {
                    let stretch = Ends { yes: goal, no: sides.no };
                    let ends =
                        if connective == Connective::And { stretch } else { stretch.swapped() };
                    self.formula(gate, ends, depth + 1)
                });
                return Some(Formula::join(connective, parts.collect::<Option<Vec<_>>>()?));
            }
        }
        self.cases(node, ends, depth)
    }

    /// The nodes on every path from `node` to `ends.yes`, in order, starting with `node`.
    fn gates(&mut self, node: NodeRef, ends: Ends) -> Option<Vec<NodeRef>> {
        // A node's link is greater than those of the nodes below it.
        let (mut frontier, mut gates) = (BTreeSet::from([node]), Vec::new());
        while let Some(next) = frontier.pop_last() {
            if frontier.is_empty() {
                gates.push(next);
            }
            let (_, branches) = self.test(next)?;
            if branches.iter().any(|branch| branch.link == ends.yes) {
                break;
            }
            frontier
                .extend(branches.iter().map(|branch| branch.link).filter(|&link| link != ends.no));
        }
        Some(gates)
    }

    /// Lists what must follow each value of the variable that `node` tests.
    fn cases(&mut self, node: NodeRef, ends: Ends, depth: usize) -> Option<Formula> {
        let (variable, branches) = self.test(node)?;
        let children: IndexSet<NodeRef> = branches.iter().map(|branch| branch.link).collect();
        if let [first, second] = children.iter().copied().collect::<Vec<_>>()[..]
            && !ends.contains(first)
            && !self.can_arrive([first, second], [ends.yes, ends.yes], ends)?
            && !self.can_arrive([first, second], [ends.no, ends.no], ends)?
        {
            let test = self.literal(variable, branches, &[first])?;
            let rest = self.formula(first, ends, depth + 1)?;
            return Some(Formula::join(Connective::Iff, [test, rest]));
        }
        let mut terms = Vec::new();
        for &child in children.iter().filter(|&&child| child != ends.no) {
            // A value that asks for less than this child does need not be told apart from it.
            let mut weaker = vec![child];
            if children.len() <= MAX_COMPARED_CASES {
                for &other in children.iter().filter(|&&other| other != child) {
                    if !self.can_arrive([child, other], [ends.yes, ends.no], ends)? {
                        weaker.push(other);
                    }
                }
            }
            let mut factors = Vec::new();
            if weaker.len() < children.len() {
                factors.push(self.literal(variable, branches, &weaker)?);
            }
            if child != ends.yes {
                factors.push(self.formula(child, ends, depth + 1)?);
            }
            terms.push((weaker.len(), Formula::join(Connective::And, factors)));
        }
        terms.sort_by_key(|&(width, _)| width);
        Some(Formula::join(Connective::Or, terms.into_iter().map(|(_, term)| term)))
    }

    /// That `variable` has a value whose branch leads to one of `children`.
    fn literal(
        &mut self,
        variable: Variable,
        branches: &[Branch],
        children: &[NodeRef],
    ) -> Option<Formula> {
        let count = self.plan.count(variable);
        self.work_left = self.work_left.checked_sub(count)?;
        let leads_there = |value| children.contains(&Branch::follow(branches, value));
        let values: Vec<_> = (0..count as u32).map(leads_there).collect();
        Some(Formula::Literal(Literal::exactly(variable, &values)))
    }

    /// Whether some one case takes both of `starts` to their `goals`, which are among `ends`.
    fn can_arrive(
        &mut self,
        starts: [NodeRef; 2],
        goals: [NodeRef; 2],
        ends: Ends,
    ) -> Option<bool> {
        let (mut pending, mut seen) = (vec![starts], FxHashSet::default());
        while let Some(pair) = pending.pop() {
            if pair.iter().any(|&link| ends.contains(link)) {
                // Both ends can be reached from any node between.
                let may_arrive =
                    |side: usize| pair[side] == goals[side] || !ends.contains(pair[side]);
                if may_arrive(0) && may_arrive(1) {
                    return Some(true);
                }
            } else if pair[0] == pair[1] {
                if goals[0] == goals[1] {
                    return Some(true);
                }
            } else if seen.insert(pair) {
                let tests = [self.test(pair[0])?, self.test(pair[1])?];
                let variable = tests[0].0.min(tests[1].0);
                let splits = tests.iter().filter(|test| test.0 == variable).flat_map(|test| test.1);
                pending.extend(splits.map(|split| {
                    [0, 1].map(|side| match tests[side] {
                        (tested, branches) if tested == variable => {
                            Branch::follow(branches, split.first)
                        }
                        _ => pair[side],
                    })
                }));
            }
        }
        Some(false)
    }

    /// What `node` tests, if there is work left to look.
    fn test(&mut self, node: NodeRef) -> Option<(Variable, &'a [Branch])> {
        let View::Test(variable, branches) = self.diagram.view(node) else { return None };
        self.work_left = self.work_left.checked_sub(branches.len())?;
        Some((variable, branches))
    }
}
