//! A condition as a few cubes, each grown from one case until it would meet a case to be left out.

use super::formula::{Connective, Formula, Literal, marked};
use crate::model::{Branch, Condition, Diagram, NodeRef, Plan, TooLarge, Variable, View};

/// A longer disjunction is no easier to read than the diagram's own shape.
const MAX_CUBES: usize = 24;
/// Growing a cube takes a pass over the diagram for each variable, which bounds what is worth trying.
const MAX_WORK: usize = 1 << 17;

/// The values that each of some variables may take.
type Cube = Vec<(Variable, Vec<bool>)>;

/// Cubes that hold all of one condition and none of another.
pub struct Cover {
    cubes: Vec<Vec<Literal>>,
    condition: Condition,
}

impl Cover {
    /// Covers `on` and avoids `off`, neither of which is false, if a few cubes can.
    pub fn find(plan: &Plan, on: &Condition, off: &Condition) -> Option<Self> {
        let mut variables: Vec<_> =
            on.as_diagram()?.variables().chain(off.as_diagram()?.variables()).collect();
        variables.sort_unstable();
        variables.dedup();
        let work_for_a_cube = variables.len() * (on.size() + off.size());
        let most_cubes = MAX_CUBES.min(MAX_WORK / work_for_a_cube);
        let (mut cubes, mut uncovered) = (Vec::new(), on.clone());
        while !uncovered.is_false() {
            if cubes.len() == most_cubes {
                return None;
            }
            let cube =
                grow(plan, first_case(plan, uncovered.as_diagram()?, &variables), off).ok()?;
            uncovered = uncovered.without(&condition_of(&cube).ok()?).ok()?;
            cubes.push(cube);
        }
        Self::trim(plan, cubes, on).ok()
    }

    /// Drops the cubes that the others make needless, and in the rest the values that they do.
    fn trim(plan: &Plan, cubes: Vec<Cube>, on: &Condition) -> Result<Self, TooLarge> {
        let mut conditions =
            cubes.iter().map(|cube| condition_of(cube)).collect::<Result<Vec<_>, _>>()?;
        let mut kept = Vec::new();
        for (place, mut cube) in cubes.into_iter().enumerate() {
            conditions[place] = Condition::FALSE;
            let own_part = on.without(&Condition::any(conditions.clone())?)?;
            if own_part.is_false() {
                continue;
            }
            let mut literals = Vec::new();
            for (variable, values) in &mut cube {
                let needed = possible_values(plan, &*own_part.to_diagram()?, *variable);
                let (inside, outside) = (marked(&needed, true), marked(values, false));
                literals.push(Literal { variable: *variable, inside, outside });
                // Later cubes may count only on what is covered however the literal is written.
                *values = needed;
            }
            conditions[place] = condition_of(&cube)?;
            kept.push(literals);
        }
        Ok(Self { cubes: kept, condition: Condition::any(conditions)? })
    }

    /// A condition that the cubes could stand for.
    pub fn condition(&self) -> &Condition {
        &self.condition
    }

    pub fn into_formula(mut self) -> Formula {
        self.cubes
            .sort_by_key(|cube| cube.iter().map(|literal| literal.variable).collect::<Vec<_>>());
        let conjunction = |cube: Vec<Literal>| {
            Formula::join(Connective::And, cube.into_iter().map(Formula::Literal))
        };
        Formula::join(Connective::Or, self.cubes.into_iter().map(conjunction))
    }
}

/// The cube of the first case of `variables` that satisfies `condition`.
fn first_case(plan: &Plan, condition: &Diagram, variables: &[Variable]) -> Cube {
    let mut link = condition.root();
    let choose = |&variable: &Variable| {
        let mut chosen = 0;
        if let View::Test(tested, branches) = condition.view(link)
            && tested == variable
            && let Some(branch) = branches.iter().find(|branch| branch.link != NodeRef::leaf(0))
        {
            (chosen, link) = (branch.first as usize, branch.link);
        }
        (variable, (0..plan.count(variable)).map(|value| value == chosen).collect())
    };
    variables.iter().map(choose).collect()
}

/// Widens `cube` as far as it can go without meeting `off`. Whole variables go first, since a
/// variable less is worth more to a reader than a value more.
fn grow(plan: &Plan, mut cube: Cube, off: &Condition) -> Result<Cube, TooLarge> {
    for only_whole in [true, false] {
        let mut after = vec![Condition::TRUE; cube.len() + 1];
        for (place, (variable, values)) in cube.iter().enumerate().rev() {
            after[place] = indicator(*variable, values).and(&after[place + 1])?;
        }
        let mut off_so_far = off.clone();
        for (place, (variable, values)) in cube.iter_mut().enumerate() {
            let in_the_way = off_so_far.and(&after[place + 1])?;
            if in_the_way.is_false() || !only_whole {
                let taken = possible_values(plan, &*in_the_way.to_diagram()?, *variable);
                *values = taken.into_iter().map(|taken| !taken).collect();
            }
            off_so_far = off_so_far.and(&indicator(*variable, values))?;
        }
        cube.retain(|(_, values)| values.contains(&false));
    }
    Ok(cube)
}

/// Marks each value of `variable` with which `diagram` can be true.
pub fn possible_values(plan: &Plan, diagram: &Diagram, variable: Variable) -> Vec<bool> {
    let count = plan.count(variable);
    let skips_variable = |link| match diagram.view(link) {
        View::Leaf(value) => value != 0,
        View::Test(tested, _) => tested > variable,
    };
    let mut possible = vec![skips_variable(diagram.root()); count];
    for (_, tested, branches) in diagram.nodes() {
        if tested < variable && branches.iter().any(|branch| skips_variable(branch.link)) {
            return vec![true; count];
        } else if tested == variable {
            let ranges = Branch::ranges(branches, count as u32);
            for (values, _) in ranges.filter(|(_, link)| *link != NodeRef::leaf(0)) {
                possible[values.start as usize..values.end as usize].fill(true);
            }
        }
    }
    possible
}

fn condition_of(cube: &[(Variable, Vec<bool>)]) -> Result<Condition, TooLarge> {
    Condition::all(cube.iter().map(|(variable, values)| indicator(*variable, values)).collect())
}

fn indicator(variable: Variable, values: &[bool]) -> Condition {
    Condition::among(variable, values.len(), marked(values, true).into_iter())
}
