//! The positions whose moves an edit may change.

use super::positions::Positions;
use crate::budget::{List, Meter, Stop};
use crate::model::expression::{Expression, Op};
use crate::model::{Condition, Cube, Edit, Plan};

/// Looking a position up, or deciding a cube, costs about as much as testing this many in turn.
const LOOK_UP_COST: usize = 8;

/// Appends the places of those positions, or of some more.
pub fn touched(
    edit: &Edit,
    monitored: &Plan,
    positions: &Positions,
    out: &mut List<u32>,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let guard = guard(edit, monitored);
    let whole = Cube::read_by(&guard, monitored);
    let mut most = positions.len() / LOOK_UP_COST;
    let cubes = whole.clone().parts_that_may_meet(&guard, most, meter)?;
    let all = Cube::whole(monitored, monitored.state_variables());
    let widened = cubes.iter().map(|cube| {
        let cube = all.narrowed_to(cube);
        most = most.checked_sub(cube.size()?)?;
        Some(cube)
    });
    if let Some(cubes) = widened.collect::<Option<Vec<_>>>() {
        return cubes
            .into_iter()
            .try_for_each(|cube| look_up(&cube, monitored, positions, out, meter));
    }
    let hull = cubes.into_iter().reduce(Cube::hull).unwrap_or(whole);
    let fields: Vec<_> = hull
        .sides()
        .iter()
        .filter_map(|(it, range)| Some((positions.layout.field_of(*it)?, range)))
        .collect();
    for place in 0..positions.len() {
        meter.work(1)?;
        let key = positions.key(place);
        let only = |it| positions.layout.number(key, it).map(|number| number..number + 1);
        if fields.iter().all(|(field, range)| range.contains(&(field.get(key) as u32)))
            && guard.bounds_within(only).high > 0
        {
            out.push(place as u32, meter.budget())?;
        }
    }
    Ok(())
}

/// The situations whose entries `edit` may write, or some more.
fn guard(edit: &Edit, plan: &Plan) -> Expression {
    let parts = match edit {
        Edit::Agent { agent, state, operation } => {
            let on = operation.guard().cloned().unwrap_or(Condition::TRUE);
            vec![plan.is_in(*agent, *state), on]
        }
        Edit::Joint { state, .. } => {
            let parts = state.iter().filter(|&(agent, _)| !plan[agent].is_environment());
            parts.map(|(agent, own)| plan.is_in(agent, own)).collect()
        }
        Edit::DeleteActionEverywhere { .. } | Edit::Rows { .. } => Vec::new(),
    };
    Expression::build(|builder| {
        let terms: Vec<_> = parts.iter().map(|part| part.term(builder)).collect();
        builder.apply(Op::And, &terms)
    })
}

/// Appends the place of each position in `cube`, which has all the variables of one.
fn look_up(
    cube: &Cube,
    plan: &Plan,
    positions: &Positions,
    out: &mut List<u32>,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let mut key = positions.pack(&plan.situation(|_| 0).state);
    for mut nth in 0..cube.size().unwrap_or(0) {
        meter.work(1)?;
        key.fill(0);
        for (variable, range) in cube.sides() {
            let field = positions.layout.field_of(*variable).unwrap_or_default();
            key[field.word] |= ((range.start as usize + nth % range.len()) as u64) << field.shift;
            nth /= range.len();
        }
        if let Some(place) = positions.find(&key) {
            out.push(place as u32, meter.budget())?;
        }
    }
    Ok(())
}
