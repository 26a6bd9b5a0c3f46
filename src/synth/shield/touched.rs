//! The positions whose moves an edit may change.
//!
//! The joint states are halved for as long as interval arithmetic cannot decide the edit's guard, so
//! a guard that picks out a few states costs little, however it is written.

use std::ops::Range;

use super::positions::Positions;
use crate::budget::{List, Meter, Stop};
use crate::model::expression::{Expression, Op};
use crate::model::{Condition, Edit, Operation, Plan, Variable};

/// Looking a position up, or deciding a cube, costs about as much as testing this many in turn.
const LOOK_UP_COST: usize = 8;

/// A range of numbers for each of some variables, which are in order.
#[derive(Clone)]
struct Cube(Vec<(Variable, Range<u32>)>);

/// Appends the places of those positions, or of some more.
pub fn touched(
    edit: &Edit,
    monitored: &Plan,
    positions: &Positions,
    out: &mut List<u32>,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let guard = guard(edit, monitored);
    let read = monitored.state_variables().filter(|&it| guard.variables().any(|read| read == it));
    let whole = Cube::whole(monitored, read);
    let mut most = positions.len() / LOOK_UP_COST;
    let cubes = whole.clone().parts_that_may_meet(&guard, most, meter)?;
    let all = Cube::whole(monitored, monitored.state_variables());
    let widened = cubes.iter().map(|cube| {
        let cube = Cube(
            all.0.iter().map(|(it, own)| (*it, cube.get(*it).unwrap_or(own.clone()))).collect(),
        );
        most = most.checked_sub(cube.size()?)?;
        Some(cube)
    });
    if let Some(cubes) = widened.collect::<Option<Vec<_>>>() {
        return cubes
            .into_iter()
            .try_for_each(|cube| cube.look_up(monitored, positions, out, meter));
    }
    let hull = cubes.into_iter().reduce(Cube::hull).unwrap_or(whole);
    let fields: Vec<_> = hull
        .0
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
            let on = match operation {
                Operation::Clear { on, .. }
                | Operation::Fill { on, .. }
                | Operation::Move { on, .. }
                | Operation::Change { on, .. } => on.clone(),
                Operation::DeleteAction { .. }
                | Operation::AddAction { .. }
                | Operation::ChangeByCases { .. } => Condition::TRUE,
            };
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

impl Cube {
    fn whole(plan: &Plan, variables: impl Iterator<Item = Variable>) -> Self {
        Self(variables.map(|it| (it, 0..plan.count(it) as u32)).collect())
    }

    fn get(&self, variable: Variable) -> Option<Range<u32>> {
        let place = self.0.binary_search_by_key(&variable, |side| side.0).ok()?;
        Some(self.0[place].1.clone())
    }

    fn size(&self) -> Option<usize> {
        self.0.iter().try_fold(1_usize, |size, (_, range)| size.checked_mul(range.len()))
    }

    fn hull(mut self, other: Self) -> Self {
        for ((_, own), (_, other)) in self.0.iter_mut().zip(other.0) {
            *own = own.start.min(other.start)..own.end.max(other.end);
        }
        self
    }

    /// Disjoint parts, outside of which `guard` is false. It is halved at most `cuts` times.
    fn parts_that_may_meet(
        self,
        guard: &Expression,
        mut cuts: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Self>, Stop> {
        let (mut parts, mut waiting) = (Vec::new(), vec![self]);
        while let Some(mut cube) = waiting.pop() {
            meter.work(guard.nodes().len())?;
            let bounds = guard.bounds_within(|variable| cube.get(variable));
            let widest = (0..cube.0.len()).max_by_key(|&at| cube.0[at].1.len());
            match widest.filter(|&at| cube.0[at].1.len() > 1 && cuts > 0 && bounds.low == 0) {
                _ if bounds.high == 0 => {}
                Some(at) => {
                    let (mut upper, Range { start, end }) = (cube.clone(), cube.0[at].1.clone());
                    (cube.0[at].1.end, upper.0[at].1.start) =
                        (start.midpoint(end), start.midpoint(end));
                    waiting.extend([upper, cube]);
                    cuts -= 1;
                }
                None => parts.push(cube),
            }
        }
        Ok(parts)
    }

    /// Appends the place of each position in this cube, which has all the variables of one.
    fn look_up(
        &self,
        plan: &Plan,
        positions: &Positions,
        out: &mut List<u32>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let mut key = positions.pack(&plan.situation(|_| 0).state);
        for mut nth in 0..self.size().unwrap_or(0) {
            meter.work(1)?;
            key.fill(0);
            for (variable, range) in &self.0 {
                let field = positions.layout.field_of(*variable).unwrap_or_default();
                key[field.word] |=
                    ((range.start as usize + nth % range.len()) as u64) << field.shift;
                nth /= range.len();
            }
            if let Some(place) = positions.find(&key) {
                out.push(place as u32, meter.budget())?;
            }
        }
        Ok(())
    }
}
