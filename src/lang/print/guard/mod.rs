//! A condition as a short formula.
//!
//! No one way of writing suits every condition, so three compete: a disjunction of cubes, the
//! negation of one, and a formula that follows the shape of the decision diagram. The first two
//! make use of the cases that do not matter. The last stays short where any list of cubes would
//! be exponential.

mod cover;
mod formula;
mod shape;

use super::TooLong;
use super::expression::truth_value;
use crate::model::{AgentId, Condition, Plan, Variable, VariableKind};
use cover::Cover;
pub use cover::possible_values;

/// Cubes and shapes mark each value of a variable.
const MAX_VALUES_LISTED: u32 = 4096;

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
    let written = condition.as_expression().map(|written| truth_value(plan, speaker, written));
    let is_wide = |it: &Condition| {
        let is_large_var = |variable: Variable| matches!(variable.kind(), VariableKind::Var(var) if plan[var].count > MAX_VALUES_LISTED);
        it.as_diagram().is_none() || it.variables().any(is_large_var)
    };
    if [condition, &on, &off].into_iter().any(is_wide) {
        return written.unwrap_or_else(|| truth_value(plan, speaker, &condition.to_expression()));
    }
    let (direct, opposite) = (Cover::find(plan, &on, &off), Cover::find(plan, &off, &on));
    let shaped = shape::follow(plan, direct.as_ref().map_or(condition, Cover::condition));
    let candidates = [
        direct.map(Cover::into_formula),
        opposite.map(|cover| cover.into_formula().negated()),
        shaped,
    ];
    let shortest = candidates.into_iter().flatten().min_by_key(|candidate| candidate.cost());
    let texts =
        shortest.map(|it| it.write(plan, speaker)).into_iter().chain(written.and_then(Result::ok));
    texts.min_by_key(String::len).ok_or(TooLong)
}
