//! Operations on sets of joint actions, which answer to the budget.

use crate::budget::{Meter, Stop};
use crate::model::circuit::Valuation;
use crate::model::expression::Op;
use crate::model::{Condition, Diagram, TooLarge, Variable};

/// A set whose diagram would be larger than this is left to the SAT solver.
pub const LARGEST_DIAGRAM: usize = 1 << 16;

pub fn too_large(_: TooLarge) -> Stop {
    Stop::Memory
}

/// Numbers that satisfy `condition`, however long the budget lets that take.
pub fn solve(condition: &Condition, meter: &mut Meter) -> Result<Option<Valuation>, Stop> {
    meter.work(condition.as_diagram().map_or_else(|| 64 * condition.size(), |_| 8))?;
    let found = condition.solve_within(&mut (usize::MAX / 2), meter.budget());
    found.map_err(|_| meter.budget().check().err().unwrap_or(Stop::Memory))
}

/// The lowest number of each range of `variable` within which `diagram` tells none apart.
pub fn boundaries(diagram: &Diagram, variable: Variable) -> Vec<u32> {
    let tests = diagram.nodes().filter(|&(_, tested, _)| tested == variable);
    let branches = tests.flat_map(|(_, _, branches)| branches);
    let mut numbers: Vec<_> = branches.map(|branch| branch.first).chain([0]).collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}

/// The numbers of `variable` at which the value of `op` changes.
pub fn tested(op: Op, variable: Variable) -> impl Iterator<Item = u32> {
    let ends = match op {
        Op::Within { variable: own, start, end } if own == variable => [start, end],
        _ => [0, 0],
    };
    ends.into_iter().filter(|&number| number != 0 && number != u32::MAX)
}

pub fn fix(diagram: &Diagram, variable: Variable, number: u32) -> Diagram {
    diagram.restrict(|it| (it == variable).then_some(number))
}

/// For each nonzero leaf, in order: one less than it, and the set where `diagram` has it, with the
/// variables in `unread` quantified away. Halving the leaves keeps that from being quadratic.
pub fn split(
    diagram: Diagram,
    unread: &[Variable],
    meter: &mut Meter,
) -> Result<Vec<(u32, Diagram)>, Stop> {
    let (mut found, mut waiting) = (Vec::new(), vec![diagram]);
    while let Some(diagram) = waiting.pop() {
        meter.work(4 * diagram.size())?;
        let mut leaves: Vec<_> = diagram.leaves().filter(|&leaf| leaf != 0).collect();
        leaves.sort_unstable();
        leaves.dedup();
        if diagram.variables().all(|variable| unread.binary_search(&variable).is_ok()) {
            found.extend(leaves.iter().map(|leaf| (leaf - 1, Diagram::constant(1))));
        } else if let [leaf] = leaves[..] {
            found.push((leaf - 1, quantify(diagram.map(|leaf| leaf.min(1)), unread, meter)?));
        } else {
            let middle = leaves[leaves.len() / 2];
            let half =
                |is_low| diagram.map(|leaf| if (leaf < middle) == is_low { leaf } else { 0 });
            waiting.extend([false, true].map(half));
        }
    }
    Ok(found)
}

/// Where some numbers of `variables` are in `set`. One stays if the set would be large without it.
fn quantify(mut set: Diagram, variables: &[Variable], meter: &mut Meter) -> Result<Diagram, Stop> {
    for &variable in variables {
        let mut union = Ok(Diagram::constant(0));
        for number in boundaries(&set, variable) {
            meter.work(2 * set.size())?;
            let case = fix(&set, variable, number);
            union = union.and_then(|it| it.zip_within(&case, LARGEST_DIAGRAM, |a, b| a | b));
        }
        set = union.unwrap_or(set);
    }
    Ok(set)
}
