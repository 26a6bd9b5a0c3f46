//! A condition as a short formula.
//!
//! No one way of writing suits every condition, so three compete: a disjunction of cubes, the
//! negation of one, and a formula that follows the shape of the decision diagram. The first two
//! make use of the cases that do not matter. The last stays short where any list of cubes would
//! be exponential.

mod cover;
mod expression;
mod shape;

use super::TooLong;
use crate::model::{AgentId, Condition, Plan, Variable};
use cover::Cover;
pub use cover::possible_values;

/// A formula for `condition`. The actions of `speaker` are written without its name.
pub fn guard(
    plan: &Plan,
    speaker: Option<AgentId>,
    condition: &Condition,
) -> Result<String, TooLong> {
    guard_within(plan, speaker, condition, &Condition::TRUE)
}

/// A formula that agrees with `condition` wherever `care` holds, and is short by being free elsewhere.
pub fn guard_within(
    plan: &Plan,
    speaker: Option<AgentId>,
    condition: &Condition,
    care: &Condition,
) -> Result<String, TooLong> {
    let (on, off) = (care.and(condition)?, care.without(condition)?);
    if on.is_false() || off.is_false() {
        return Ok((!on.is_false()).to_string());
    }
    let (direct, opposite) = (Cover::find(plan, &on, &off), Cover::find(plan, &off, &on));
    let shaped = shape::follow(plan, direct.as_ref().map_or(condition, Cover::condition));
    let candidates = [
        direct.map(Cover::into_expression),
        opposite.map(|cover| cover.into_expression().negated()),
        shaped,
    ];
    let shortest = candidates.into_iter().flatten().min_by_key(|candidate| candidate.cost());
    Ok(shortest.ok_or(TooLong)?.write(plan, speaker))
}

/// How many values `variable` has.
pub fn value_count(plan: &Plan, variable: Variable) -> usize {
    let agent = &plan[variable.agent()];
    if variable.is_state() { agent.states.len() } else { agent.actions.len() }
}
